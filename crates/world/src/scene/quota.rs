//! How much of a world its scripts may make, and how much memory each script gets.

use lslvm_bytecode::Program;
use lslvm_vm::MAX_MEMORY;

use crate::limits::{MAX_REZZED_PRIMS, MAX_REZZED_SCRIPTS, rezzed_memory};
use crate::{InputError, ScriptSpec, World};

/// Who is making something. Only what scripts make counts against the quotas.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Maker {
    Caller,
    Script,
}

/// How much of the world scripts have made.
#[derive(Default)]
pub(crate) struct Rezzed {
    pub(crate) prims: usize,
    pub(crate) scripts: usize,
}

impl World {
    pub(super) fn check_quota<'a>(
        &self,
        prims: usize,
        scripts: impl IntoIterator<Item = &'a ScriptSpec>,
        maker: Maker,
    ) -> Result<(), InputError> {
        if maker == Maker::Caller {
            return Ok(());
        }
        if self.rezzed.prims + prims > MAX_REZZED_PRIMS {
            return Err(InputError::Full("rezzed prims", MAX_REZZED_PRIMS));
        }
        for (count, script) in (self.rezzed.scripts + 1..).zip(scripts) {
            if count > MAX_REZZED_SCRIPTS {
                return Err(InputError::Full("rezzed scripts", MAX_REZZED_SCRIPTS));
            }
            let (program, most) = (self.programs.get(&script.program), rezzed_memory(count));
            if program.is_some_and(|program| variable_bytes(program.program()) > most) {
                return Err(InputError::Full("bytes of variables in the next rezzed script", most));
            }
        }
        Ok(())
    }

    pub(super) fn memory_for_next(&self, maker: Maker) -> usize {
        match maker {
            Maker::Caller => self.settings.memory_limit,
            Maker::Script => self.settings.memory_limit.min(rezzed_memory(self.rezzed.scripts + 1)),
        }
    }

    pub(crate) fn set_memory_limit(&mut self, bytes: usize) {
        self.settings.memory_limit = bytes.min(MAX_MEMORY);
        let mut rezzed = 0;
        for id in self.scripts_in_order() {
            let script = &mut self.scripts[id];
            rezzed += usize::from(script.rezzed);
            let limit = if script.rezzed { bytes.min(rezzed_memory(rezzed)) } else { bytes };
            if let Some(vm) = &mut script.vm {
                vm.set_memory_limit(limit);
            }
        }
    }
}

/// About what a script holds before its limit is first looked at: its globals and its largest frame.
fn variable_bytes(program: &Program) -> usize {
    const BYTES_PER_VARIABLE: usize = 16;
    let frames = program.functions.iter().map(|function| function.registers.len());
    (program.globals.len() + frames.max().unwrap_or(0)) * BYTES_PER_VARIABLE
}
