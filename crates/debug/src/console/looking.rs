//! The commands that show what is there.

use lslvm_bytecode::{GlobalId, Location, Program};
use lslvm_vm::Position;
use lslvm_world::Frame;

use super::moving::place;
use super::{Console, Done, number, usage};
use crate::debugger::Spot;
use crate::report::{Inspection, Names, Outliner, status};
use crate::{DebugError, Reason};

/// Of a deeper stack, those from the chosen one on are shown.
const MAX_FRAMES_LISTED: usize = 100;
/// `list` shows this many lines before the one in question, and as many after it.
const CONTEXT_LINES: u32 = 5;

impl Console<'_> {
    pub(super) fn backtrace(&mut self) -> Done {
        let (script, chosen) = (self.debugger.script()?, self.debugger.frame_number());
        let first = if chosen < MAX_FRAMES_LISTED { 0 } else { chosen };
        let mut calls = script.vm().calls().enumerate().skip(first);
        let listed = calls.by_ref().take(MAX_FRAMES_LISTED).filter_map(|(number, call)| {
            Some(format!(
                "#{number} {}",
                place(&Frame::at(script.program().program(), call.position())?)
            ))
        });
        let mut lines: Vec<_> = listed.collect();
        lines.extend(
            Some(calls.count())
                .filter(|more| *more > 0)
                .map(|more| format!("… {more} more frames")),
        );
        if lines.is_empty() {
            return Err(DebugError::NoFrame);
        }
        self.say(lines.join("\n"));
        Ok(())
    }

    pub(super) fn frame(&mut self, wanted: &str) -> Done {
        if !wanted.is_empty() {
            self.debugger.look_at(self.debugger.script()?.key(), number(wanted, "a frame")?)?;
        }
        let program = self.debugger.script()?.program().program();
        let frame =
            Frame::at(program, self.debugger.call()?.position()).ok_or(DebugError::NoFrame)?;
        self.say(format!("#{} {}", self.debugger.frame_number(), place(&frame)));
        self.say_line(&frame);
        Ok(())
    }

    pub(super) fn script(&mut self, wanted: &str) -> Done {
        let world = self.debugger.world();
        let names = Names::of(world);
        if wanted.is_empty() {
            let lines = world.scripts().map(|it| format!("{} is {}", names.script(it), status(it)));
            self.say(lines.collect::<Vec<_>>().join("\n"));
            return Ok(());
        }
        let is_it = |name: &String| name == wanted || wanted.strip_suffix(".lsl") == Some(name);
        let named: Vec<_> =
            world.scripts().filter(|it| names.choices(*it).iter().any(is_it)).collect();
        let [script] = named[..] else {
            let how_many = if named.is_empty() { "no" } else { "more than one" };
            return usage(format!("{how_many} script is called `{wanted}`; `script` lists them"));
        };
        self.debugger.look_at(script.key(), 0)?;
        self.show_stop(&[Reason::Arrived]);
        Ok(())
    }

    pub(super) fn locals(&mut self) -> Done {
        let (vm, call) = (self.debugger.script()?.vm(), self.debugger.call()?);
        let lines = call
            .variables()
            .map(|it| format!("{} = {}", it.name, Outliner::line(vm, call.see(it))));
        self.say_all(lines.collect(), "no variable is in scope");
        Ok(())
    }

    pub(super) fn globals(&mut self) -> Done {
        let vm = self.debugger.script()?.vm();
        let lines = vm.executable().program().globals.iter().enumerate().map(|(at, global)| {
            format!(
                "{} = {}",
                global.name,
                Outliner::line(vm, Some(vm.see_global(GlobalId::new(at))))
            )
        });
        self.say_all(lines.collect(), "the script has no globals");
        Ok(())
    }

    fn say_all(&mut self, lines: Vec<String>, if_none: &str) {
        self.say(if lines.is_empty() { if_none.to_owned() } else { lines.join("\n") });
    }

    pub(super) fn inspect(&mut self) -> Done {
        self.say(Inspection::of_script(self.debugger.script()?));
        Ok(())
    }

    pub(super) fn print(&mut self, text: &str) -> Done {
        let value = self.debugger.print(text)?;
        self.say(format!("{text} = {value}"));
        Ok(())
    }

    pub(super) fn list(&mut self, wanted: &str) -> Done {
        let own = self.debugger.script()?.program().program();
        let here = self.debugger.call().ok().and_then(|call| locate(own, call.position()));
        let (program, source, line) = if wanted.is_empty() {
            here.map_or((own, 0, 1), |here| (own, here.source.index(), here.line))
        } else {
            let spot = self.spot(wanted)?;
            let mut programs = std::iter::once(own).chain(self.debugger.programs());
            let found = programs.find_map(|program| match &spot {
                Spot::Line { line, .. } => {
                    Some((program, spot.sources(program).next()?.index(), *line))
                }
                Spot::Function(_) => {
                    let location = locate(program, *spot.positions(program).first()?)?;
                    Some((program, location.source.index(), location.line))
                }
            });
            found.ok_or_else(|| DebugError::Usage(format!("no script has `{wanted}`")))?
        };
        let marked = here
            .filter(|it| std::ptr::eq(program, own) && it.source.index() == source)
            .map(|it| it.line);
        let text = program.sources.get(source).map_or("", |source| &source.text);
        let near =
            (1..).zip(text.lines()).filter(|(number, _)| line.abs_diff(*number) <= CONTEXT_LINES);
        let lines = near.map(|(number, text)| {
            let mark = if marked == Some(number) { '>' } else { ' ' };
            format!("{mark}{number:>4} | {text}").trim_end().to_owned()
        });
        self.say_all(lines.collect(), "there is no source for that line");
        Ok(())
    }
}

fn locate(program: &Program, at: Position) -> Option<&Location> {
    program.functions[at.function.index()].location_at(at.pc)
}
