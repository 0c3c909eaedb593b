//! Scripts and programs to bytes and back. `docs/snapshot-format.md` describes the bytes.

use lslvm_bytecode::codec;
use lslvm_bytecode::envelope::{self, Unreadable};
use lslvm_vm::Compiled;
use serde::{Deserialize, Serialize};

use crate::{Program, ProgramId, Script};

/// Why bytes could not be restored. Restoring trusts nothing: no bytes can make it, or the script
/// that it gives, crash or hang.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RestoreError {
    /// They were not saved by lslvm, or hold something else: a program for a script, say.
    #[error("the bytes are not what lslvm saves for this")]
    Foreign,
    /// They are cut short, changed or inconsistent, for this reason.
    #[error("the bytes are damaged: {0}")]
    Damaged(String),
    /// They need a later lslvm, which reads this version of the format.
    #[error("the bytes are too new: this lslvm does not read format version {0}")]
    TooNew(u32),
    /// They are the state of this program, which is not the one that was given.
    #[error("the state needs the program {0}")]
    NeedsProgram(ProgramId),
}

impl RestoreError {
    fn of(error: Unreadable) -> Self {
        match error {
            Unreadable::Foreign => Self::Foreign,
            Unreadable::TooNew(version) => Self::TooNew(version),
            Unreadable::Cut { .. } | Unreadable::Damaged(_) => Self::Damaged(error.to_string()),
        }
    }

    fn damaged(why: impl ToString) -> Self {
        Self::of(Unreadable::Damaged(why.to_string()))
    }
}

#[derive(Serialize, Deserialize)]
struct StoredScript<'a> {
    program_id: lslvm_vm::ProgramId,
    #[serde(borrow)]
    program: Option<Bytes<'a>>,
    state: Bytes<'a>,
}

/// Written in one piece, where a plain slice would be written byte by byte.
#[derive(Deserialize)]
struct Bytes<'a>(&'a [u8]);

impl Serialize for Bytes<'_> {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_bytes(self.0)
    }
}

impl<'a> StoredScript<'a> {
    fn open(bytes: &'a [u8]) -> Result<Self, RestoreError> {
        let body = envelope::open(envelope::SCRIPT, bytes).map_err(RestoreError::of)?;
        codec::decode(body).map_err(RestoreError::damaged)
    }

    fn needs_program(&self) -> RestoreError {
        RestoreError::NeedsProgram(ProgramId(self.program_id))
    }

    fn restore(&self, program: Program) -> Result<Script, RestoreError> {
        let vm = lslvm_vm::Script::restore(program.0.executable().clone(), self.state.0);
        Ok(Script { vm: vm.map_err(RestoreError::damaged)?, program })
    }
}

impl Script {
    /// The script with its program. The same state always gives the same bytes, and every later
    /// release of lslvm reads them.
    ///
    /// What your host keeps for the script, such as its clock, timer and listens, is yours to save.
    pub fn save(&self) -> Vec<u8> {
        self.seal(Some(Bytes(self.program.0.bytes())))
    }

    /// The same, but with only the program's [id](Program::id): small and quick, for when many
    /// scripts share a program or one is saved often.
    pub fn save_state(&self) -> Vec<u8> {
        self.seal(None)
    }

    fn seal(&self, program: Option<Bytes<'_>>) -> Vec<u8> {
        let state = self.vm.save();
        let stored =
            StoredScript { program_id: self.program.0.id(), program, state: Bytes(&state) };
        envelope::seal(envelope::SCRIPT, &codec::encode(&stored))
    }

    /// The script that [`Script::save`] saved, exactly where it was.
    ///
    /// # Errors
    ///
    /// If the bytes are anything else. Those of [`Script::save_state`] give
    /// [`RestoreError::NeedsProgram`], which tells you the program to find.
    pub fn restore(bytes: &[u8]) -> Result<Self, RestoreError> {
        let stored = StoredScript::open(bytes)?;
        let program = stored.program.as_ref().ok_or_else(|| stored.needs_program())?;
        let program = Compiled::from_bytes(program.0).map_err(RestoreError::of)?;
        if program.id() != stored.program_id {
            return Err(RestoreError::damaged("its program does not match its hash"));
        }
        stored.restore(Program(program))
    }

    /// The script that [`Script::save_state`] or [`Script::save`] saved, sharing `program`.
    ///
    /// # Errors
    ///
    /// If the bytes are anything else, or the script ran another program.
    pub fn restore_state(program: &Program, bytes: &[u8]) -> Result<Self, RestoreError> {
        let stored = StoredScript::open(bytes)?;
        if program.0.id() != stored.program_id {
            return Err(stored.needs_program());
        }
        stored.restore(program.clone())
    }
}

impl Program {
    /// The program with its source. Every later release of lslvm reads these bytes.
    pub fn save(&self) -> Vec<u8> {
        envelope::seal(envelope::PROGRAM, self.0.bytes())
    }

    /// Verifies and gives the program that [`Program::save`] saved, with the same id.
    ///
    /// # Errors
    ///
    /// If the bytes are anything else.
    pub fn restore(bytes: &[u8]) -> Result<Self, RestoreError> {
        let program = envelope::open(envelope::PROGRAM, bytes).and_then(Compiled::from_bytes);
        program.map(Self).map_err(RestoreError::of)
    }
}
