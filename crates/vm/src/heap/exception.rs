//! What unwinds the stack.

use lslvm_bytecode::StateId;
use serde::{Deserialize, Serialize};

use super::Kind;
use crate::Position;
use crate::trap::ExceptionKind;
use crate::value::{Value, tag};

#[derive(Debug)]
pub(crate) struct Exception {
    pub(crate) reason: Reason,
    /// What `throw` was given, or the message of any other error.
    pub(crate) value: Value,
    /// The innermost frames at the throw.
    pub(crate) trace: Vec<Position>,
    /// The frame that is known to catch it, so that each `finally` on the way need not look again.
    pub(crate) catcher: Option<usize>,
}

/// Stored in snapshots.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Reason {
    Error(ExceptionKind),
    /// It runs `finally` clauses, but cannot be caught.
    Exit(Exit),
}

/// Stored in snapshots.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Exit {
    ChangeState(StateId),
    Reset,
}

impl Exception {
    pub(crate) const MAX_TRACE: usize = 100;

    pub(crate) const fn type_name(&self) -> &'static str {
        match self.reason {
            Reason::Error(kind) => kind.name(),
            Reason::Exit(Exit::ChangeState(_)) => "ScriptChangeStateException",
            Reason::Exit(Exit::Reset) => "ScriptResetException",
        }
    }
}

impl Kind for Exception {
    const TAG: u8 = tag::EXCEPTION;
    fn size(&self) -> usize {
        96 + 8 * self.trace.len()
    }
}
