//! One script: its state, and what a host can do with it.

mod activity;
mod breakpoints;
mod driver;
mod events;
mod imports;
mod inspect;
mod kept;
mod memory;
mod path;
mod probes;
mod saved;
mod status;
mod unwind;
mod upgrade;

use std::sync::Arc;

use lslvm_builtins::EventCode;
use lslvm_bytecode::{FunctionId, GlobalId, StateId, ValueType};

use activity::{Activity, Phase, Suspension};
pub use breakpoints::{Breakpoints, Halt, Places};
pub use inspect::{Call, Compound, Label, Seen};
pub use path::{Assigned, Path, PathError, Root, Selector};
use probes::Probes;
pub use saved::RestoreError;
pub use status::{Failure, FailureKind, Position, Run, Status};
pub use upgrade::{CannotUpgrade, Upgrade};

use crate::event::Queue;
use crate::globals::Globals;
use crate::heap::Heap;
use crate::{Data, Event, Executable, Host, Refusal};

/// The usual limit on a script's values, and separately on its frames and on its queue.
pub const DEFAULT_MEMORY: usize = 64 << 20;
/// Higher limits are lowered to this.
pub const MAX_MEMORY: usize = 1 << 30;

pub struct Script {
    globals: Globals,
    heap: Heap,
    queue: Queue,
    /// `None` between events, so that an idle script is small.
    activity: Option<Box<Activity>>,
    state: StateId,
    memory_limit: usize,
    /// See `Meter::allowance`.
    allowance: usize,
    probes: Option<Box<Probes>>,
    /// Last, since the values above may borrow its constants.
    executable: Arc<Executable>,
}

impl Script {
    /// `Ready` to initialise its globals and enter `default`.
    pub fn new(executable: Arc<Executable>, memory_limit: usize) -> Self {
        let mut script = Self::blank(executable, memory_limit);
        script.begin(Phase::Initializing, script.executable.program().initializer);
        script
    }

    fn blank(executable: Arc<Executable>, memory_limit: usize) -> Self {
        Self {
            globals: Globals::new(&executable),
            heap: Heap::default(),
            queue: Queue::default(),
            activity: None,
            state: StateId(0),
            memory_limit: memory_limit.min(MAX_MEMORY),
            allowance: 0,
            probes: None,
            executable,
        }
    }

    /// Runs until the first safe point at or after `budget` steps, or until the script cannot go on,
    /// or until it is between events. So one run starts at most one queued event, and a budget of 1
    /// goes to the next safe point. Every statement starts at one.
    pub fn run(&mut self, host: &mut dyn Host, budget: u64) -> Run {
        driver::Driver::new(self, host).run(budget)
    }

    pub fn status(&self) -> Status {
        let Some(activity) = &self.activity else {
            return if self.queue.events().len() == 0 { Status::Idle } else { Status::Ready };
        };
        match &activity.suspension {
            None => Status::Ready,
            Some(Suspension::Sleep { until }) => Status::Waiting { until: *until },
            Some(Suspension::Dequeue(wait)) if self.queue.has(wait.wanted()) => Status::Ready,
            Some(Suspension::Dequeue(wait)) => Status::Waiting { until: wait.until },
            Some(Suspension::Host) => Status::Pending,
            Some(Suspension::Failed(_)) => Status::Failed,
        }
    }

    /// Whether no handler is under way. Events may be queued.
    pub const fn is_between_events(&self) -> bool {
        self.activity.is_none()
    }

    pub fn post(&mut self, event: Event) -> Result<(), Refusal> {
        self.accepts(&event)?;
        self.queue.push(event);
        Ok(())
    }

    /// What [`Script::post`] would say.
    pub fn accepts(&self, event: &Event) -> Result<(), Refusal> {
        let dialect = self.executable.program().dialect;
        if !event.is_well_formed() {
            Err(Refusal::WrongArguments)
        } else if self.failure().is_some() {
            Err(Refusal::Failed)
        } else if !self.handles(event.code) {
            Err(Refusal::Unhandled)
        } else if !self.queue.has_room_for(event, dialect, self.memory_limit) {
            Err(Refusal::Full)
        } else {
            Ok(())
        }
    }

    pub fn handles(&self, code: EventCode) -> bool {
        self.handler(code).is_some()
    }

    fn handler(&self, code: EventCode) -> Option<FunctionId> {
        let handlers = &self.executable.program().states[self.state.index()].handlers;
        handlers.iter().find(|(handled, _)| *handled == code).map(|(_, function)| *function)
    }

    pub fn queue(&self) -> impl ExactSizeIterator<Item = &Event> {
        self.queue.events()
    }

    pub fn clear_queue(&mut self) {
        self.queue = Queue::default();
    }

    /// Starts again at once, as new, even after a failure. [`Host::reset`] is not called.
    pub fn reset(&mut self) {
        self.release_all();
        self.clear_queue();
        self.state = StateId(0);
        self.begin(Phase::Initializing, self.executable.program().initializer);
    }

    /// Gives the result of the call for which the script is [`Status::Pending`].
    pub fn answer(&mut self, result: Option<Data>) {
        if self.status() == Status::Pending {
            self.finish_import(result.as_ref());
        }
    }

    pub const fn executable(&self) -> &Arc<Executable> {
        &self.executable
    }

    pub const fn state(&self) -> StateId {
        self.state
    }

    /// A reference arrives as its text.
    pub fn global(&self, id: GlobalId) -> Option<Data> {
        let ty = match self.executable.program().globals.get(id.index())?.ty {
            ValueType::Builtin(ty) => ty,
            _ => lslvm_builtins::Type::Object,
        };
        self.exporter().export(&self.globals.slots(&self.executable).get(id.index()), ty)
    }

    /// See [`Event::detected`].
    pub fn detected(&self) -> &[Data] {
        self.activity.as_ref().map_or(&[], |activity| &activity.detected)
    }

    pub const fn memory_limit(&self) -> usize {
        self.memory_limit
    }

    pub fn set_memory_limit(&mut self, bytes: usize) {
        self.memory_limit = bytes.min(MAX_MEMORY);
        self.allowance = 0;
    }

    pub fn failure(&self) -> Option<&Failure> {
        match &self.activity.as_ref()?.suspension {
            Some(Suspension::Failed(failure)) => Some(failure),
            _ => None,
        }
    }

    /// The frames, innermost first. After a failure, as they were at the throw.
    pub fn stack(&self) -> impl Iterator<Item = Position> {
        let frames = self.activity.iter().flat_map(|it| it.stack.frames(&self.executable));
        frames.map(|frame| frame.position)
    }
}
