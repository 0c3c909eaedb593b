//! Ending a run at the places and happenings that a debugger asks for.

use std::sync::Arc;

use lslvm_bytecode::StateId;

use super::driver::Driver;
use super::{Host, Position, Run, Script};
use crate::Executable;

/// A set of places in one program. Only those that are safe points ever stop a run.
#[derive(Clone)]
pub struct Places(Arc<[bool]>);

impl Places {
    pub fn of(executable: &Executable, places: impl IntoIterator<Item = Position>) -> Self {
        let mut table = vec![false; executable.instruction_count()];
        for at in places.into_iter().filter(|at| executable.has_position(*at)) {
            table[executable.instruction_number(at)] = true;
        }
        Self(table.into())
    }

    pub fn contains(&self, executable: &Executable, at: Position) -> bool {
        executable.has_position(at) && self.0.get(executable.instruction_number(at)) == Some(&true)
    }
}

/// What ends one run early. Stopping changes neither the steps nor anything that a script sees.
#[derive(Clone, Default)]
pub struct Breakpoints {
    pub places: Option<Places>,
    /// Stops at every safe point, as if all were among `places`.
    pub everywhere: bool,
    /// The script was stopped where it is now, and is not to stop there again.
    pub is_resuming: bool,
    pub throws: bool,
    pub state_changes: bool,
}

impl Breakpoints {
    /// For a burst. One with a single step of fuel may start on a place, and reaches no other.
    pub(super) fn places_ahead(&self, fuel: u64) -> Option<Arc<[bool]>> {
        self.places.as_ref().filter(|_| fuel > 1).map(|places| Arc::clone(&places.0))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Halt {
    /// Before one of the places, with nothing left to do but run it.
    Place,
    /// At the first safe point after the throw of this exception.
    Thrown(String),
    /// At the first safe point after leaving this state.
    Left(StateId),
}

impl Script {
    /// As [`Script::run`], and tells what ended the run if one of the `breakpoints` did.
    pub fn run_to(
        &mut self,
        host: &mut dyn Host,
        budget: u64,
        breakpoints: Breakpoints,
    ) -> (Run, Option<Halt>) {
        self.keep_variables();
        self.probes.get_or_insert_default().breakpoints = breakpoints;
        let run = self.run(host, budget);
        let probes = self.probes.get_or_insert_default();
        probes.breakpoints = Breakpoints::default();
        (run, probes.halt.take())
    }
}

impl Driver<'_> {
    /// The fuel for the next burst, or `None` if the script has come to a breakpoint.
    pub(super) fn fuel_before_breakpoints(&mut self, left: u64) -> Option<u64> {
        let at = self.script.top().position;
        let Script { probes: Some(probes), executable, .. } = &mut *self.script else {
            return Some(left);
        };
        let Breakpoints { places, everywhere, is_resuming, .. } = &probes.breakpoints;
        let to_next_safe_point = Some(left.min(1));
        if *is_resuming && self.steps == 0 {
            return to_next_safe_point;
        }
        let is_wanted =
            *everywhere || places.as_ref().is_some_and(|it| it.contains(executable, at));
        if is_wanted && executable.is_safe_point(at) {
            probes.halt = Some(Halt::Place);
            return None;
        }
        if *everywhere { to_next_safe_point } else { Some(left) }
    }

    /// Ends the run at the next safe point, if the breakpoints give a reason.
    pub(super) fn halt_if(&mut self, reason: impl FnOnce(&Breakpoints, &Script) -> Option<Halt>) {
        let script = &*self.script;
        if let Some(halt) = script.probes.as_ref().and_then(|it| reason(&it.breakpoints, script)) {
            self.script.probes.get_or_insert_default().halt = Some(halt);
            self.must_yield = true;
        }
    }
}
