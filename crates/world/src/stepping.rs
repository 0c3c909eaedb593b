//! Running a world one turn at a time, as a debugger must.

use lslvm_vm::{Breakpoints, Halt};

use crate::{Key, World};

/// What one script did with a turn, or with a piece of one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Turn {
    pub script: Key,
    pub halt: Option<Halt>,
}

impl World {
    /// Runs [`World::next_script`] as [`World::run`] would, up to the first safe point at or after
    /// `budget` steps at most. `None` if no script has anything to do right now.
    pub fn run_turn(&mut self, budget: u64, breakpoints: Option<Breakpoints>) -> Option<Turn> {
        self.ring_due_alarms();
        let id = *self.scheduler.ready.front()?;
        let script = self.scripts[id].key;
        self.breakpoints = breakpoints;
        self.take_turn(id, budget);
        self.ring_due_alarms();
        Some(Turn { script, halt: self.halt.take() })
    }

    /// Makes every script keep its variables, so that checkpoints hold them too. A restored world
    /// must be told again.
    pub fn keep_variables(&mut self) {
        for id in self.scripts_in_order() {
            if let Some(vm) = &mut self.scripts[id].vm {
                vm.keep_variables();
            }
        }
    }
}
