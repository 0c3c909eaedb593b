//! Programs, named by their content.

use std::fmt;
use std::sync::Arc;

use lslvm_bytecode::envelope::Unreadable;
use lslvm_bytecode::{Program, Verified, codec, verify};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::Executable;

/// The SHA-256 of an encoded program, source included.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct ProgramId(pub [u8; 32]);

impl ProgramId {
    fn of(bytes: &[u8]) -> Self {
        Self(Sha256::digest(bytes).into())
    }
}

impl fmt::Display for ProgramId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|byte| write!(f, "{byte:02x}"))
    }
}

impl fmt::Debug for ProgramId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A program that is ready to run and to store. Clones are cheap, and any number of scripts and
/// worlds can share one.
#[derive(Clone)]
pub struct Compiled(Arc<Parts>);

struct Parts {
    id: ProgramId,
    bytes: Box<[u8]>,
    executable: Arc<Executable>,
}

impl Compiled {
    pub fn new(verified: Verified) -> Self {
        let bytes = codec::encode(verified.program());
        Self::assemble(bytes.into(), verified)
    }

    /// Decodes and verifies what [`Compiled::bytes`] gave.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Unreadable> {
        let damaged = |why: &dyn fmt::Display| Unreadable::Damaged(format!("a program: {why}"));
        let program = codec::decode(bytes).map_err(|why| damaged(&why))?;
        Ok(Self::assemble(bytes.into(), verify(program).map_err(|why| damaged(&why))?))
    }

    fn assemble(bytes: Box<[u8]>, verified: Verified) -> Self {
        let (id, executable) = (ProgramId::of(&bytes), Executable::new(verified));
        Self(Arc::new(Parts { id, bytes, executable }))
    }

    pub fn id(&self) -> ProgramId {
        self.0.id
    }

    pub fn bytes(&self) -> &[u8] {
        &self.0.bytes
    }

    pub fn executable(&self) -> &Arc<Executable> {
        &self.0.executable
    }

    pub fn program(&self) -> &Program {
        self.0.executable.program()
    }
}

impl fmt::Debug for Compiled {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Compiled({})", self.id())
    }
}
