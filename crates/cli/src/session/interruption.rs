//! Why a run ends before its scripts or its scenario do.

use std::fmt;

use lslvm_scenario::Fault;

use super::recorder::MAX_RECORDING_BYTES;
use crate::exit::{Error, Exit};

/// Why a run was stopped with work left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    Steps,
    Time,
    Effort,
    Signal,
    RecordingFull,
}

impl fmt::Display for Halt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Steps => f.write_str("stopped at the limit on steps"),
            Self::Time => f.write_str("stopped at the limit on time"),
            Self::Effort => f.write_str(
                "stopped with work left: copying and collecting the scripts' values used up the time",
            ),
            Self::Signal => f.write_str("stopped by a signal"),
            Self::RecordingFull => write!(
                f,
                "stopped with work left: the recording ends here, at its limit of {} MiB",
                MAX_RECORDING_BYTES >> 20
            ),
        }
    }
}

pub(crate) enum Interruption {
    Halt(Halt),
    /// In a scenario, with the status that it calls for.
    Fault(Fault, Exit),
    Error(Error),
}

impl From<Halt> for Interruption {
    fn from(halt: Halt) -> Self {
        Self::Halt(halt)
    }
}

impl From<Error> for Interruption {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

pub(super) type Outcome<T> = Result<T, Interruption>;
