//! Why the debugger has stopped.

use std::fmt;
use std::time::Duration;

use lslvm_world::Frame;

use super::{DebugError, TrapId};

/// Its `Display` says so on one line.
#[derive(Clone, Debug, PartialEq)]
pub enum Reason {
    /// Where the stride or the `goto` was to end.
    Arrived,
    Breakpoint(TrapId),
    /// A breakpoint's condition could not be evaluated.
    BadCondition(TrapId, DebugError),
    /// `by` is `None` if no statement is to blame, but an input or a reset.
    Watch {
        id: TrapId,
        expression: String,
        old: String,
        new: String,
        by: Option<Frame>,
    },
    /// The statement is about to throw this.
    Throw(String),
    StateChange {
        from: String,
        to: String,
    },
    Failure(String),
    Start,
    RecordingEnded,
    Idle,
    TimeLimit(Duration),
    Interrupted,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Arrived => f.write_str("arrived"),
            Self::Breakpoint(id) => write!(f, "breakpoint {id}"),
            Self::BadCondition(id, why) => {
                write!(f, "breakpoint {id}, whose condition fails: {why}")
            }
            Self::Watch { id, expression, old, new, by } => {
                write!(f, "watch {id}: {expression} {old} → {new}, ")?;
                match by {
                    Some(Frame { function, file, line, .. }) => {
                        write!(f, "by {function} at {file}:{line}")
                    }
                    None => f.write_str("from outside the script"),
                }
            }
            Self::Throw(exception) => write!(f, "about to throw {exception}"),
            Self::StateChange { from, to } => write!(f, "state {from} → {to}"),
            Self::Failure(message) => write!(f, "stopped by an error: {message}"),
            Self::Start => f.write_str("this is the start of the history"),
            Self::RecordingEnded => f.write_str("this is the end of the recording"),
            Self::Idle => f.write_str("nothing more will happen without an event"),
            Self::TimeLimit(limit) => {
                write!(f, "paused after {} seconds of script time", limit.as_secs_f64())
            }
            Self::Interrupted => f.write_str("interrupted"),
        }
    }
}
