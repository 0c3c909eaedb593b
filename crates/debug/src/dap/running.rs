//! Launching, going on, and telling the client of each stop.

use serde::Deserialize;
use serde_json::json;

use super::transport::Sender;
use super::{Adapter, Answer, Launch, refuse};
use crate::{Direction, News, Reason, Stride};

/// The exit code when a script has died, as for `lslvm run`.
const SCRIPT_DIED: u8 = 3;

pub(super) enum Sequel {
    /// The client may now set breakpoints.
    Initialized,
    Start,
    Travel(Direction, Stride),
    /// A typed command has moved the debugger.
    Moved,
    Exit,
}

pub(super) struct Exception {
    /// Its type and its message.
    summary: String,
    is_fatal: bool,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Thread {
    thread_id: Option<usize>,
}

impl Adapter<'_> {
    pub(super) fn launch(&mut self, launch: Launch) -> Answer {
        if self.debugger.is_some() {
            return refuse("a program has been launched already");
        }
        let (mut debugger, warnings) = self.launcher.launch(&launch).or_else(refuse)?;
        debugger.set_interrupt(self.interrupt.clone());
        if !warnings.is_empty() {
            self.sender.output("stderr", warnings.trim_end());
        }
        (self.debugger, self.launch) = (Some(debugger), launch);
        self.sequel = Some(if self.is_configured { Sequel::Start } else { Sequel::Initialized });
        Ok(json!({}))
    }

    pub(super) fn finish_configuration(&mut self) -> Answer {
        let is_first = !std::mem::replace(&mut self.is_configured, true);
        self.sequel = (is_first && self.debugger.is_some()).then_some(Sequel::Start);
        Ok(json!({}))
    }

    pub(super) fn resume(
        &mut self,
        direction: Direction,
        stride: Stride,
        thread: Thread,
    ) -> Answer {
        let script = thread.thread_id.and_then(|id| self.handles.script(id).ok());
        let debugger = self.debugger()?;
        // The thread may have ended since the client last asked, and the rest can still go on.
        let _ = script.map(|script| debugger.look_at(script, 0));
        let stride = if stride == Stride::Finish && debugger.call().is_err() {
            Stride::Step
        } else {
            stride
        };
        self.sequel = Some(Sequel::Travel(direction, stride));
        Ok(json!({ "allThreadsContinued": true }))
    }

    pub(super) fn exception_info(&self) -> Answer {
        let Some(Exception { summary, is_fatal }) = &self.exception else {
            return refuse("the last stop was not for an exception");
        };
        let (kind, message) = summary.split_once(": ").unwrap_or(("error", summary));
        let mode = if *is_fatal { "unhandled" } else { "always" };
        Ok(json!({ "exceptionId": kind, "description": message, "breakMode": mode }))
    }

    pub(super) fn carry_out(&mut self, sequel: Sequel) {
        match sequel {
            Sequel::Initialized => self.sender.event("initialized", json!({})),
            Sequel::Start => self.start(),
            Sequel::Travel(direction, stride) => self.travel(direction, stride),
            Sequel::Moved => self.announce(&[Reason::Arrived], "goto"),
            Sequel::Exit => self.exit(),
        }
    }

    fn start(&mut self) {
        let Some(debugger) = &mut self.debugger else { return };
        let has_failed = debugger.script().is_ok_and(|script| script.vm().failure().is_some());
        if self.launch.no_debug {
            debugger.traps.clear();
        } else if self.launch.stop_on_entry || has_failed {
            let reasons = debugger.open(&mut |news| self.sender.tell(news));
            return self.announce(&reasons, "entry");
        }
        self.travel(Direction::Forward, Stride::Continue);
    }

    fn travel(&mut self, direction: Direction, stride: Stride) {
        let Some(debugger) = &mut self.debugger else { return };
        loop {
            let reasons = debugger.travel(direction, stride, &mut |news| self.sender.tell(news));
            match reasons.as_deref().unwrap_or(&[Reason::Arrived]) {
                [Reason::Failure(message), ..] if self.launch.no_debug => {
                    self.sender.output("stderr", message)
                }
                [Reason::Idle] if !self.launch.stop_on_idle => return self.exit(),
                [Reason::TimeLimit(_) | Reason::RecordingEnded] if self.launch.no_debug => {
                    return self.exit();
                }
                reasons => return self.announce(reasons, "step"),
            }
        }
    }

    fn exit(&mut self) {
        let mut scripts = self.debugger.iter().flat_map(|debugger| debugger.world().scripts());
        let has_died = scripts.any(|script| script.vm().failure().is_some());
        self.sender.event("exited", json!({ "exitCode": if has_died { SCRIPT_DIED } else { 0 } }));
        self.sender.event("terminated", json!({}));
    }

    /// `arrival` is the protocol's reason for a stop that is just where it was meant to be.
    fn announce(&mut self, reasons: &[Reason], arrival: &str) {
        self.handles.forget_frames();
        let (mut reason, mut hit) = (None, Vec::new());
        self.exception = None;
        for own in reasons {
            let name = match own {
                Reason::Arrived => arrival,
                Reason::Breakpoint(id) | Reason::BadCondition(id, _) => {
                    hit.push(id);
                    if self.requested.functions.contains(id) {
                        "function breakpoint"
                    } else {
                        "breakpoint"
                    }
                }
                Reason::Watch { id, .. } => {
                    hit.push(id);
                    "data breakpoint"
                }
                Reason::Throw(summary) | Reason::Failure(summary) => {
                    let is_fatal = matches!(own, Reason::Failure(_));
                    self.exception = Some(Exception { summary: summary.clone(), is_fatal });
                    "exception"
                }
                Reason::StateChange { .. } => "state change",
                Reason::Start => "entry",
                Reason::RecordingEnded
                | Reason::Idle
                | Reason::TimeLimit(_)
                | Reason::Interrupted => "pause",
            };
            reason.get_or_insert((name, own));
            if !matches!(own, Reason::Arrived | Reason::Breakpoint(_) | Reason::Interrupted) {
                self.sender.output("console", &own.to_string());
            }
        }
        let (name, reason) = reason.unwrap_or((arrival, &Reason::Arrived));
        let mut body =
            json!({ "reason": name, "allThreadsStopped": true, "hitBreakpointIds": hit });
        if let Some(script) = self.debugger.as_ref().and_then(|debugger| debugger.script().ok()) {
            body["threadId"] = self.handles.thread(script.key()).into();
        }
        if *reason != Reason::Arrived {
            body["description"] = reason.to_string().into();
        }
        if let Some(exception) = &self.exception {
            body["text"] = exception.summary.as_str().into();
        }
        self.sender.event("stopped", body);
    }
}

impl Sender<'_> {
    pub(super) fn tell(&mut self, news: News) {
        match news {
            News::Effect(effect) => match effect.text() {
                Some(text) => self.output("stdout", text),
                None => self.output("console", &effect.to_string()),
            },
            // A failure is told by its stop.
            News::Notice(notice) if notice.is_failure() => {}
            News::Notice(notice) => self.output("stderr", &notice.to_string()),
            News::Remark(text) => self.output("console", &text),
            News::Passing(_) => {}
        }
    }
}
