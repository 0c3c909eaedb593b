//! Which registers of a stopped frame count: for the collector, for the limit and in a snapshot.
//!
//! They are the live ones and, for the sake of a post-mortem, the variables in scope. A dead list is
//! left out, since holding it would keep others from changing it in place.

use hashbrown::HashMap;
use lslvm_bytecode::{RegisterId, Storage};

use super::{Position, Script};
use crate::Executable;
use crate::exec::Frame;

/// Remembers its answers, since a deep stack repeats a few positions.
pub(super) struct Kept<'a> {
    executable: &'a Executable,
    keeps_variables: bool,
    keeps_lists: bool,
    known: HashMap<(Position, bool), Vec<RegisterId>>,
}

impl<'a> Kept<'a> {
    pub(super) fn of(script: &'a Script) -> Self {
        let (executable, keeps_lists) = (&*script.executable, script.keeps_variables());
        Self { executable, keeps_variables: true, keeps_lists, known: HashMap::new() }
    }

    pub(super) fn only_live(script: &'a Script) -> Self {
        Self { keeps_variables: false, ..Self::of(script) }
    }

    /// In rising order. A variable among them may be absent, because its value was moved.
    pub(super) fn registers(&mut self, frame: Frame) -> &[RegisterId] {
        let Self { executable, keeps_variables, keeps_lists, known } = self;
        known.entry((frame.position, frame.is_calling)).or_insert_with(|| {
            let Position { function: id, pc } = frame.position;
            let function = executable.function(id);
            let in_scope = function.variables.iter().filter(|v| v.start <= pc && pc < v.end);
            let variables = in_scope.map(|variable| variable.register).filter(|register| {
                (*keeps_lists || function.registers[register.index()] != Storage::List)
                    && executable.unwritten_variables(id).binary_search(register).is_err()
            });
            let mut registers = live(executable, frame);
            registers.extend(variables.filter(|_| *keeps_variables));
            registers.sort_unstable();
            registers.dedup();
            registers
        })
    }
}

/// The registers without which the frame cannot go on, in rising order.
pub(super) fn live(executable: &Executable, frame: Frame) -> Vec<RegisterId> {
    let Position { function: id, pc } = frame.position;
    let (function, liveness) = (executable.function(id), executable.verified().liveness(id));
    if frame.is_calling { liveness.across(function, pc) } else { liveness.before(function, pc) }
}
