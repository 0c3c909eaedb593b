//! What the user has asked to stop at.

use lslvm_bytecode::Program;
use lslvm_world::Frame;

use super::watch::Watch;
use super::{DebugError, Debugger, Spot};
use crate::expression::check_form;

pub(crate) type TrapId = u32;

pub(crate) struct Breakpoint {
    pub(crate) id: TrapId,
    pub(crate) spot: Spot,
    pub(crate) condition: Option<String>,
}

#[derive(Default)]
pub(crate) struct Traps {
    pub(crate) breakpoints: Vec<Breakpoint>,
    pub(crate) watches: Vec<Watch>,
    pub(crate) throws: bool,
    pub(crate) state_changes: bool,
    last_id: TrapId,
}

impl Traps {
    const fn next_id(&mut self) -> TrapId {
        self.last_id += 1;
        self.last_id
    }

    /// Tells whether there was one.
    pub(crate) fn remove(&mut self, id: TrapId) -> bool {
        let count = self.breakpoints.len() + self.watches.len();
        self.breakpoints.retain(|breakpoint| breakpoint.id != id);
        self.watches.retain(|watch| watch.id != id);
        count > self.breakpoints.len() + self.watches.len()
    }

    pub(crate) fn clear(&mut self) {
        *self = Self { last_id: self.last_id, ..Self::default() };
    }
}

impl Debugger {
    /// Those in the world, and those that a recording has yet to bring.
    pub(crate) fn programs(&self) -> impl Iterator<Item = &Program> {
        self.world().programs().chain(self.timeline.programs()).map(|it| it.program())
    }

    /// Gives the first place where it will stop.
    pub(crate) fn add_breakpoint(
        &mut self,
        spot: Spot,
        condition: Option<&str>,
    ) -> Result<(TrapId, Frame), DebugError> {
        condition.map(check_form).transpose()?;
        let place = self.programs().find_map(|it| Frame::at(it, *spot.positions(it).first()?));
        let place = place.ok_or_else(|| {
            DebugError::Usage(match &spot {
                Spot::Line { .. } => format!("no script has a statement at or after {spot}"),
                Spot::Function(name) => {
                    format!("no script has a function or handler called `{name}`")
                }
            })
        })?;
        let id = self.traps.next_id();
        self.traps.breakpoints.push(Breakpoint {
            id,
            spot,
            condition: condition.map(str::to_owned),
        });
        Ok((id, place))
    }

    /// Watches an expression of the chosen frame, and gives its value now.
    pub(crate) fn add_watch(&mut self, text: &str) -> Result<(TrapId, String), DebugError> {
        let value = match self.print(text) {
            // What cannot be read yet is often just what is worth waiting for.
            Err(DebugError::Unreadable(..)) => super::watch::NO_VALUE.to_owned(),
            value => value?,
        };
        let (expression, script) = (self.read(text)?, self.script()?.key());
        let id = self.traps.next_id();
        self.traps.watches.push(Watch { id, text: text.to_owned(), script, expression });
        Ok((id, value))
    }
}
