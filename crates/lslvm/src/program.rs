//! Compiled code.

use std::fmt;

use lslvm_vm::{Compiled, Executable};

use crate::Dialect;

/// A compiled and verified script, with its source. Clones are cheap and share the code, on any
/// thread.
#[derive(Clone, Debug)]
pub struct Program(pub(crate) Compiled);

impl Program {
    /// The hash that a saved state names its program by.
    pub fn id(&self) -> ProgramId {
        ProgramId(self.0.id())
    }

    /// What it was compiled as.
    pub fn dialect(&self) -> Dialect {
        match self.0.program().dialect {
            lslvm_builtins::Dialect::OpenSim => Dialect::OpenSim,
            lslvm_builtins::Dialect::SecondLife => Dialect::SecondLife,
        }
    }

    /// The names of the functions that it may ask a [`Host`](crate::Host) for, once for each
    /// overload that it uses.
    pub fn host_functions(&self) -> impl Iterator<Item = &str> {
        let imports = self.0.program().imports.iter();
        imports.filter(|import| !Executable::computes(import)).map(|import| import.name.as_str())
    }
}

/// The SHA-256 of a program. It displays in hexadecimal.
///
/// Another release of lslvm may compile the same source to another program. So store the program,
/// with [`Program::save`], for as long as you keep states that name it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ProgramId(pub(crate) lslvm_vm::ProgramId);

impl ProgramId {
    /// The hash itself.
    pub const fn to_bytes(self) -> [u8; 32] {
        self.0.0
    }
}

impl fmt::Display for ProgramId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
