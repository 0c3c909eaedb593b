//! The commands that move through time or change its course, and the account of each stop.

use lslvm_world::Frame;

use super::{Console, Done, number, usage};
use crate::expression::split_assignment;
use crate::report::{Names, status};
use crate::{Direction, Reason, Stride};

impl Console<'_> {
    pub(super) fn travel(&mut self, direction: Direction, stride: Stride, count: &str) -> Done {
        let count: u32 = if count.is_empty() { 1 } else { number(count, "times")? };
        let mut reasons = Vec::new();
        for _ in 0..count {
            reasons =
                self.debugger.travel(direction, stride, &mut |news| self.screen.show(news))?;
            let is_as_asked = |reason: &Reason| match reason {
                Reason::Breakpoint(_) | Reason::Watch { .. } => stride == Stride::Continue,
                other => *other == Reason::Arrived,
            };
            if !reasons.iter().all(is_as_asked) {
                break;
            }
        }
        self.show_stop(&reasons);
        Ok(())
    }

    pub(super) fn go_to(&mut self, step: &str) -> Done {
        let reasons =
            self.debugger.go_to(number(step, "a step")?, &mut |news| self.screen.show(news));
        self.show_stop(&reasons);
        Ok(())
    }

    pub(super) fn set(&mut self, assignment: &str) -> Done {
        let (name, value) = split_assignment(assignment)?;
        let place = self.debugger.place(name)?;
        self.debugger.set(&place, value)?;
        self.pass_on_news();
        let value = self.debugger.show(&place)?;
        self.say(format!("{name} = {value}"));
        Ok(())
    }

    pub(super) fn event(&mut self, event: &str) -> Done {
        self.debugger.send(event)?;
        self.pass_on_news();
        self.say(format!("queued {event}"));
        Ok(())
    }

    pub(super) fn save(&mut self, path: &str) -> Done {
        if path.is_empty() {
            return usage("expected the name of a file");
        }
        self.screen.write_file(path, &self.debugger.world().save()).or_else(usage)?;
        self.say(format!("saved step {} to {path}", self.debugger.step()));
        Ok(())
    }

    pub(super) fn show_stop(&mut self, reasons: &[Reason]) {
        for reason in reasons.iter().filter(|reason| **reason != Reason::Arrived) {
            self.say(reason.to_string());
        }
        let world = self.debugger.world();
        let when = format!("step {}, {:.3} s", self.debugger.step(), world.now().as_secs_f64());
        let Ok(script) = self.debugger.script() else {
            return self.say(format!("there is no script ({when})"));
        };
        let name = Names::of(world).script(script);
        let call = script.vm().innermost_call();
        match call.and_then(|call| Frame::at(script.program().program(), call.position())) {
            Some(frame) => {
                let owner =
                    if world.scripts().len() > 1 { format!("{name}: ") } else { String::new() };
                let doing =
                    Some(status(script)).filter(|it| *it != "running").map(|it| format!(", {it}"));
                self.say(format!("{owner}{} ({when}{})", place(&frame), doing.unwrap_or_default()));
                self.say_line(&frame);
            }
            None => self.say(format!("{name} is between events ({when})")),
        }
    }

    pub(super) fn say_line(&mut self, frame: &Frame) {
        if !frame.text.is_empty() {
            self.say(format!("{:>5} | {}", frame.line, frame.text));
        }
    }
}

pub(super) fn place(Frame { function, file, line, .. }: &Frame) -> String {
    format!("{function} at {file}:{line}")
}
