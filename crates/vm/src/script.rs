//! One running script. (Interface only: the lead is writing the bodies.)
#![allow(unused)]

use std::sync::Arc;
use std::time::Duration;

use lslvm_builtins::EventCode;
use lslvm_bytecode::*;

use crate::{Data, Event, Host, Refusal};

/// A verified program, lowered for execution and shared by all the scripts that run it.
pub struct Executable;
impl Executable {
    pub fn new(verified: Verified) -> Arc<Self> { loop {} }
    pub fn program(&self) -> &Program { loop {} }
    pub fn verified(&self) -> &Verified { loop {} }
    /// Whether the VM computes this function itself, and never asks the host.
    pub fn computes(import: &Import) -> bool { loop {} }
}

pub const DEFAULT_MEMORY: usize = 64 << 20;
pub const MAX_MEMORY: usize = 1 << 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// No handler is running and no event is queued.
    Idle,
    /// There is work to do now.
    Ready,
    /// Sleeping, or in `xmrEventDequeue`, until this time on `Host::now`. Posting an event may make it `Ready`.
    Waiting { until: Duration },
    /// Suspended by `Reply::Pending`.
    Pending,
    /// Stopped by an error; see `Script::failure`.
    Failed,
}

/// What one `Script::run` did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Run {
    pub status: Status,
    /// Deterministic, and the same however a run is cut up.
    pub steps: u64,
    /// Real work that scripts cannot see (collections, copies of shared values), in the unit of steps. A run
    /// also ends early, at a safe point, when this passes its budget. It may differ after a restore.
    pub effort: u64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Failure {
    pub kind: FailureKind,
    pub message: String,
}
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FailureKind { Exception, Memory, Depth, Work, Host }

/// Where one frame is. `Function::location_at` gives the line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position { pub function: FunctionId, pub pc: Pc }

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct RestoreError(String);

pub struct Script;
impl Script {
    /// `Ready` to initialise its globals and enter `default`.
    pub fn new(executable: Arc<Executable>, memory_limit: usize) -> Self { loop {} }
    /// Runs until the first safe point at or after `budget` steps, or until it cannot go on, or until a handler has
    /// ended (one run starts at most one queued event, so a scheduler can act in between).
    /// A budget of 1 goes to the next safe point; every statement start is one.
    pub fn run(&mut self, host: &mut dyn Host, budget: u64) -> Run { loop {} }
    pub fn status(&self) -> Status { loop {} }
    /// Whether no handler is under way (events may be queued).
    pub fn is_between_events(&self) -> bool { loop {} }
    pub fn post(&mut self, event: Event) -> Result<(), Refusal> { loop {} }
    /// What `post` would say.
    pub fn accepts(&self, event: &Event) -> Result<(), Refusal> { loop {} }
    pub fn handles(&self, code: EventCode) -> bool { loop {} }
    pub fn queue(&self) -> impl ExactSizeIterator<Item = &Event> { [].iter() }
    pub fn clear_queue(&mut self) { loop {} }
    /// Starts again at once, as new, even after a failure. `Host::reset` is not called.
    pub fn reset(&mut self) { loop {} }
    pub fn answer(&mut self, result: Option<Data>) { loop {} }
    /// Makes a script that is between events run one of its functions as if it were a handler.
    pub fn start_call(&mut self, function: FunctionId, arguments: Vec<Data>) -> Result<(), Refusal> { loop {} }
    /// The result of the last `start_call`, once it has returned.
    pub fn take_call_result(&mut self) -> Option<Data> { loop {} }
    pub fn executable(&self) -> &Arc<Executable> { loop {} }
    pub fn state(&self) -> StateId { loop {} }
    /// A reference arrives as its text.
    pub fn global(&self, id: GlobalId) -> Option<Data> { loop {} }
    pub fn detected(&self) -> &[Data] { loop {} }
    pub fn memory_limit(&self) -> usize { loop {} }
    pub fn set_memory_limit(&mut self, bytes: usize) { loop {} }
    pub fn memory_used(&self) -> usize { loop {} }
    pub fn failure(&self) -> Option<&Failure> { loop {} }
    /// The frames, innermost first. After a failure, as they were at the throw.
    pub fn stack(&self) -> impl Iterator<Item = Position> { [].into_iter() }
    /// From now on, counts each statement that is started. Slower; steps are the same. Not saved.
    pub fn enable_coverage(&mut self) { loop {} }
    pub fn coverage(&self) -> impl Iterator<Item = (Position, u64)> { [].into_iter() }
    /// The state without the program, with no header or checksum. The same state gives the same bytes.
    pub fn save(&self) -> Vec<u8> { loop {} }
    pub fn restore(executable: Arc<Executable>, bytes: &[u8]) -> Result<Self, RestoreError> { loop {} }
}
pub struct Verified;
