//! Why a program is refused.

use crate::Storage;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("in {part}, {fault}")]
pub struct VerifyError {
    /// The function, class or table at fault. Names in it are quoted and escaped.
    pub part: String,
    pub fault: Fault,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    #[error("there is no {kind} {index}")]
    Missing { kind: &'static str, index: u32 },
    #[error("a value is held as {found:?} where {expected:?} is needed")]
    Storage { expected: Storage, found: Storage },
    #[error("there are {found} {of} where {expected} are needed")]
    Count { of: &'static str, expected: usize, found: usize },
    #[error("there are more than {limit} {of}")]
    TooMany { of: &'static str, limit: usize },
    #[error("register {0} may be read before it is written")]
    Unwritten(u32),
    #[error("there are too many variables and branches: split the function")]
    TooTangled,
    #[error("{0}")]
    Broken(&'static str),
}
