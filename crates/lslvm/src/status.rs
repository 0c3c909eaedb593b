//! What a script tells about itself.

use std::time::Duration;

use crate::Location;

/// What a script needs next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// An event: no handler is running, and none is queued.
    Idle,
    /// Another run.
    Ready,
    /// Time: it sleeps, or is in `xmrEventDequeue`. In the second case an event may make it ready.
    Waiting {
        /// When to run it again, on the clock of [`Host::now`](crate::Host::now).
        until: Duration,
    },
    /// An [answer](crate::Script::answer), after [`Reply::Suspend`](crate::Reply::Suspend).
    Suspended,
    /// A [reset](crate::Script::reset): see [`Script::failure`](crate::Script::failure).
    Failed,
}

impl Status {
    pub(crate) const fn of(status: lslvm_vm::Status) -> Self {
        match status {
            lslvm_vm::Status::Idle => Self::Idle,
            lslvm_vm::Status::Ready => Self::Ready,
            lslvm_vm::Status::Waiting { until } => Self::Waiting { until },
            lslvm_vm::Status::Pending => Self::Suspended,
            lslvm_vm::Status::Failed => Self::Failed,
        }
    }
}

/// What one [`Script::run`](crate::Script::run) did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Run {
    /// How it left the script.
    pub status: Status,
    /// The same on every machine, and the same in sum however the work is cut into runs.
    pub steps: u64,
}

/// Why a script stopped for good.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Failure<'a> {
    /// The cause.
    pub kind: FailureKind,
    /// For the script's author. It may hold any text that the script threw.
    pub message: &'a str,
}

/// The causes of a [`Failure`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FailureKind {
    /// An exception that nothing caught.
    Exception,
    /// Its values passed the limit on memory.
    Memory,
    /// Its calls went too deep.
    Depth,
    /// One operation would have taken too long.
    Work,
    /// [`Reply::Fail`](crate::Reply::Fail).
    Host,
}

impl<'a> Failure<'a> {
    pub(crate) fn of(failure: &'a lslvm_vm::Failure) -> Self {
        let kind = match failure.kind {
            lslvm_vm::FailureKind::Exception => FailureKind::Exception,
            lslvm_vm::FailureKind::Memory => FailureKind::Memory,
            lslvm_vm::FailureKind::Depth => FailureKind::Depth,
            lslvm_vm::FailureKind::Work => FailureKind::Work,
            lslvm_vm::FailureKind::Host => FailureKind::Host,
        };
        Self { kind, message: &failure.message }
    }
}

/// One call on a script's stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Frame<'a> {
    /// As a stack trace shows it: `Name(types)`, or `default state_entry`.
    pub function: &'a str,
    /// Where it has got to, if the program says.
    pub location: Option<Location<'a>>,
}
