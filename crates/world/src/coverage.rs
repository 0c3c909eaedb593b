//! Which statements have run, over all scripts.

use std::collections::BTreeMap;

use lslvm_bytecode::{FunctionId, Pc};

use crate::instance::Instance;
use crate::{Compiled, ProgramId, World};

/// How often the statements of one program were started, by all the scripts that have run it.
#[derive(Clone, Debug)]
pub struct Coverage {
    pub program: Compiled,
    pub counts: BTreeMap<(FunctionId, Pc), u64>,
}

#[derive(Clone, Default)]
pub(crate) struct Tally(BTreeMap<ProgramId, Coverage>);

impl Tally {
    pub(crate) fn add(&mut self, script: &Instance) {
        let (Some(program), Some(vm)) = (&script.program, &script.vm) else { return };
        let empty = || Coverage { program: program.clone(), counts: BTreeMap::new() };
        let coverage = self.0.entry(program.id()).or_insert_with(empty);
        for (position, count) in vm.coverage() {
            *coverage.counts.entry((position.function, position.pc)).or_default() += count;
        }
    }
}

impl World {
    /// From now on, counts the statements of every script, present or yet to come. Snapshots keep
    /// neither this choice nor the counts. For one script alone, see [`World::edit_script`].
    pub fn enable_coverage(&mut self) {
        self.tally.get_or_insert_default();
        for id in self.scripts_in_order() {
            if let Some(vm) = &mut self.scripts[id].vm {
                vm.enable_coverage();
            }
        }
    }

    /// Includes the scripts that have since been deleted.
    pub fn coverage(&self) -> Vec<Coverage> {
        let mut tally = self.tally.clone().unwrap_or_default();
        self.scripts.unordered().for_each(|(_, script)| tally.add(script));
        tally.0.into_values().collect()
    }
}
