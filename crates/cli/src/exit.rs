//! How a command ends.

use std::fmt::Display;
use std::io;
use std::process::ExitCode;

/// The exit status. When several apply, the greatest is the one reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Exit {
    /// Finished, or stopped as asked.
    Success = 0,
    /// A compile error or a failed test.
    Rejected = 1,
    Usage = 2,
    /// A script died of a run-time error.
    ScriptDied = 3,
    /// A file, snapshot or host could not be used.
    Unusable = 4,
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> Self {
        Self::from(exit as u8)
    }
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a command cannot go on.
#[derive(Debug)]
pub(crate) struct Error {
    pub(crate) exit: Exit,
    /// `None` when all has been said.
    pub(crate) message: Option<String>,
}

impl Error {
    pub(crate) fn usage(message: impl Display) -> Self {
        Self { exit: Exit::Usage, message: Some(message.to_string()) }
    }

    pub(crate) fn rejected(message: impl Display) -> Self {
        Self { exit: Exit::Rejected, message: Some(message.to_string()) }
    }

    pub(crate) fn unusable(message: impl Display) -> Self {
        Self { exit: Exit::Unusable, message: Some(message.to_string()) }
    }

    pub(crate) fn silent(exit: Exit) -> Self {
        Self { exit, message: None }
    }

    /// A reader that has seen enough, such as `head`, is no fault.
    pub(crate) fn writing_output(cause: io::Error) -> Self {
        match cause.kind() {
            io::ErrorKind::BrokenPipe => Self::silent(Exit::Success),
            _ => Self::unusable(format!("cannot write to standard output: {cause}")),
        }
    }
}
