//! The commands that choose what stops a run.

use super::moving::place;
use super::{Console, Done, number, usage};
use crate::DebugError;
use crate::debugger::Spot;

impl Console<'_> {
    /// A line alone is in the file of the chosen frame, or else in the script's own.
    pub(super) fn spot(&self, text: &str) -> Result<Spot, DebugError> {
        if let Ok(line) = text.parse() {
            let program = self.debugger.script()?.program().program();
            let location = self
                .debugger
                .call()
                .ok()
                .and_then(|it| it.function().location_at(it.position().pc));
            let source =
                program.sources.get(location.map_or(0, |location| location.source.index()));
            return Ok(Spot::Line {
                file: source.map(|it| it.name.clone()).unwrap_or_default(),
                line,
            });
        }
        Ok(match text.rsplit_once(':') {
            Some((file, line)) => {
                Spot::Line { file: file.to_owned(), line: number(line, "a line")? }
            }
            None => Spot::Function(text.to_owned()),
        })
    }

    pub(super) fn add_breakpoint(&mut self, text: &str) -> Done {
        if text.is_empty() {
            self.list_traps();
            return Ok(());
        }
        let is_keyword =
            |(at, _): &(usize, &str)| !text[at + 3..].starts_with(char::is_alphanumeric);
        let (spot, condition) = match text.match_indices(" if").find(is_keyword) {
            Some((at, _)) => (text[..at].trim(), Some(text[at + 3..].trim())),
            None => (text, None),
        };
        let (id, frame) = self.debugger.add_breakpoint(self.spot(spot)?, condition)?;
        self.say(format!("breakpoint {id} in {}", place(&frame)));
        Ok(())
    }

    pub(super) fn add_watch(&mut self, text: &str) -> Done {
        let (id, value) = self.debugger.add_watch(text)?;
        self.say(format!("watch {id}: {text} = {value}"));
        Ok(())
    }

    pub(super) fn catch(&mut self, what: &str) -> Done {
        let traps = &mut self.debugger.traps;
        match what {
            "throw" => traps.throws = true,
            "state" => traps.state_changes = true,
            "" | "off" => (traps.throws, traps.state_changes) = (what.is_empty(), what.is_empty()),
            _ => return usage(format!("expected `throw`, `state` or `off`, found `{what}`")),
        }
        self.say(self.catches().unwrap_or("catching nothing"));
        Ok(())
    }

    pub(super) fn delete(&mut self, id: &str) -> Done {
        if id.is_empty() {
            self.debugger.traps.clear();
        } else if !self.debugger.traps.remove(number(id, "a breakpoint or a watch")?) {
            return usage(format!("there is no breakpoint or watch {id}"));
        }
        Ok(())
    }

    const fn catches(&self) -> Option<&'static str> {
        match (self.debugger.traps.throws, self.debugger.traps.state_changes) {
            (true, true) => Some("catching throws and state changes"),
            (true, false) => Some("catching throws"),
            (false, true) => Some("catching state changes"),
            (false, false) => None,
        }
    }

    fn list_traps(&mut self) {
        let traps = &self.debugger.traps;
        let breakpoints = traps.breakpoints.iter().map(|it| match &it.condition {
            Some(condition) => format!("breakpoint {} at {} if {condition}", it.id, it.spot),
            None => format!("breakpoint {} at {}", it.id, it.spot),
        });
        let watches = traps.watches.iter().map(|it| format!("watch {}: {}", it.id, it.text));
        let lines: Vec<_> =
            breakpoints.chain(watches).chain(self.catches().map(str::to_owned)).collect();
        self.say(if lines.is_empty() {
            "only an error stops a run".to_owned()
        } else {
            lines.join("\n")
        });
    }
}
