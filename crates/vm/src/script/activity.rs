//! What a script has only while a handler is under way.

use std::time::Duration;

use lslvm_builtins::Type;
use lslvm_bytecode::{FunctionId, Operand, Place, StateId};
use serde::{Deserialize, Serialize};

use super::{Failure, FailureKind, Script};
use crate::event::EventMask;
use crate::exec::{Frame, Stack};
use crate::slot::{Held, Slots};
use crate::value::Value;
use crate::{Data, marshal};

pub(super) struct Activity {
    pub(super) stack: Stack,
    pub(super) phase: Phase,
    pub(super) suspension: Option<Suspension>,
    pub(super) detected: Vec<Data>,
    /// One for each handler that runs inside another, outermost first.
    pub(super) nests: Vec<Nest>,
    pub(super) crash_site: Option<Box<CrashSite>>,
    /// More has been allocated than the allowance, so the limit must be checked before going on.
    pub(super) is_overdrawn: bool,
}

/// What the outermost frame is for, and so what follows it. Stored in snapshots.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Phase {
    Handling,
    Initializing,
    /// In `state_exit`, on the way to this state.
    Leaving(StateId),
    /// In a function that the host called.
    Calling(FunctionId),
}

/// Stored in snapshots.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum Suspension {
    /// The call has already returned.
    Sleep {
        until: Duration,
    },
    Dequeue(Wait),
    Host,
    Failed(Failure),
}

/// A call of `xmrEventDequeue`. Stored in snapshots.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Wait {
    pub(super) until: Duration,
    pub(super) returned: EventMask,
    pub(super) background: EventMask,
}

impl Wait {
    pub(super) const fn wanted(&self) -> EventMask {
        EventMask(self.returned.0 | self.background.0)
    }
}

/// What a nested handler goes back to. Stored in snapshots.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum Nest {
    CallHandler,
    Dequeue { wait: Wait, detected: Vec<Data> },
}

/// The frames at the throw of an exception that nothing will catch, kept while `finally` clauses run.
pub(super) struct CrashSite {
    pub(super) exception: Value,
    pub(super) stack: Stack,
}

impl Activity {
    pub(super) fn new(phase: Phase) -> Self {
        Self {
            stack: Stack::default(),
            phase,
            suspension: None,
            detected: Vec::new(),
            nests: Vec::new(),
            crash_site: None,
            is_overdrawn: false,
        }
    }

    pub(super) fn stacks(&self) -> impl Iterator<Item = &Stack> {
        std::iter::once(&self.stack).chain(self.crash_site.as_ref().map(|site| &site.stack))
    }

    /// Leaves a nested handler, and gives the wait that it interrupted.
    pub(super) fn leave_nest(&mut self) -> Option<Wait> {
        let Nest::Dequeue { wait, detected } = self.nests.pop()? else { return None };
        self.detected = detected;
        Some(wait)
    }
}

const RUNNING: &str = "the script is in a handler";

impl Script {
    pub(super) fn activity(&self) -> &Activity {
        self.activity.as_ref().expect(RUNNING)
    }

    pub(super) fn activity_mut(&mut self) -> &mut Activity {
        self.activity.as_mut().expect(RUNNING)
    }

    pub(super) fn top(&self) -> Frame {
        self.activity().stack.top().expect(RUNNING)
    }

    pub(super) fn registers(&self) -> Slots<'_> {
        self.activity().stack.registers(&self.executable, self.top())
    }

    pub(super) fn read(&self, operand: Operand) -> Held {
        match operand {
            Operand::Register(id) => self.registers().get(id.index()),
            Operand::Global(id) => self.globals.slots(&self.executable).get(id.index()),
            Operand::Constant(id) => self.executable.constants.get(id),
        }
    }

    pub(super) fn write(&mut self, place: Place, value: Held) {
        match place {
            Place::Register(id) => self.registers().set(id.index(), value),
            Place::Global(id) => self.globals.slots(&self.executable).set(id.index(), value),
        }
    }

    pub(super) fn go_to(&mut self, pc: lslvm_bytecode::Pc, is_calling: bool) {
        self.activity.as_mut().expect(RUNNING).stack.go_to(&self.executable, pc, is_calling);
    }

    /// Drops the top frame, and tells whether it was a handler's.
    pub(super) fn pop_frame(&mut self) -> bool {
        self.activity.as_mut().expect(RUNNING).stack.pop(&self.executable)
    }

    pub(super) fn push_handler(&mut self, function: FunctionId) {
        self.activity.as_mut().expect(RUNNING).stack.push_handler(&self.executable, function);
    }

    /// Starts `function` as the outermost frame, in place of whatever was running.
    pub(super) fn begin(&mut self, phase: Phase, function: FunctionId) {
        self.end_activity();
        self.activity = Some(Box::new(Activity::new(phase)));
        self.push_handler(function);
    }

    pub(super) fn end_activity(&mut self) {
        if let Some(mut activity) = self.activity.take() {
            activity.stack.clear(&self.executable);
            activity.crash_site.iter_mut().for_each(|site| site.stack.clear(&self.executable));
        }
    }

    /// Fills the parameters of the top frame, and gives the steps that it took.
    pub(super) fn pass_arguments(&mut self, arguments: &[Data], types: &[Type]) -> u64 {
        let mut steps = 0;
        for (index, ty) in types.iter().enumerate() {
            let (value, cost) = self.import(arguments.get(index), *ty);
            self.registers().set(index, value);
            steps += cost;
        }
        steps
    }

    /// Copies data in, and gives the steps that it took. The script fails if it is far too large.
    pub(super) fn import(&mut self, data: Option<&Data>, ty: Type) -> (Held, u64) {
        let imported = self.overdraw(|meter, _| marshal::import(meter, data, ty));
        imported.unwrap_or_else(|| (Held::default_of(lslvm_bytecode::Storage::of(ty)), 0))
    }

    pub(super) fn fail(&mut self, kind: FailureKind, message: String) {
        let activity = self.activity.as_mut().expect(RUNNING);
        activity.suspension = Some(Suspension::Failed(Failure { kind, message }));
        if let Some(mut site) = activity.crash_site.take() {
            site.stack.clear(&self.executable);
        }
    }
}
