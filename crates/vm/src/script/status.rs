//! What a script tells its host about itself.

use std::time::Duration;

use lslvm_bytecode::{FunctionId, Pc};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// No handler is running and no event is queued.
    Idle,
    /// There is work to do now.
    Ready,
    /// Sleeping, or in `xmrEventDequeue`, until this time on [`Host::now`](crate::Host::now).
    /// Posting an event may make it `Ready`.
    Waiting { until: Duration },
    /// Suspended by [`Reply::Pending`](crate::Reply::Pending).
    Pending,
    /// Stopped by an error: see [`Script::failure`](crate::Script::failure).
    Failed,
}

/// What one [`Script::run`](crate::Script::run) did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Run {
    pub status: Status,
    /// Deterministic, and the same in sum however a run is cut up.
    pub steps: u64,
    /// Real work that scripts cannot see, such as collections and copies of shared values, in the
    /// unit of steps. A run also ends, at a safe point, when this passes its budget. It may differ
    /// after a restore.
    pub effort: u64,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Failure {
    pub kind: FailureKind,
    pub message: String,
}

/// Snapshots store it, so new variants go at the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum FailureKind {
    /// Nothing caught it.
    Exception,
    Memory,
    Depth,
    /// One instruction would have taken too long.
    Work,
    /// [`Reply::Fail`](crate::Reply::Fail).
    Host,
}

/// Where one frame is. `Function::location_at` gives the line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Position {
    pub function: FunctionId,
    pub pc: Pc,
}
