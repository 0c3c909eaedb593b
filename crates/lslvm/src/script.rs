//! One running script.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use lslvm_bytecode::GlobalId;

use crate::event::code_of;
use crate::host::Adapter;
use crate::{Event, Failure, Frame, Host, Location, PostError, Program, Run, Status, Value};

/// A program's globals, heap, stack and queue of events. It is `Send`, and between any two runs it
/// can be [saved](Script::save).
pub struct Script {
    pub(crate) vm: lslvm_vm::Script,
    pub(crate) program: Program,
}

impl Script {
    /// [`Ready`](Status::Ready) to initialise its globals and enter `default`, with 64 MiB of
    /// memory.
    pub fn new(program: &Program) -> Self {
        let vm = lslvm_vm::Script::new(program.0.executable().clone(), lslvm_vm::DEFAULT_MEMORY);
        Self { vm, program: program.clone() }
    }

    /// Runs until `budget` steps are spent, or the handler ends, or the script must wait. So one
    /// run starts at most one queued event.
    ///
    /// A step is about one instruction, and library work is charged by its size. The run goes on to
    /// the next point at which it can be saved, which is never further than the next statement. It
    /// may stop early if collecting garbage has taken as long as the budget would.
    pub fn run(&mut self, host: &mut dyn Host, budget: u64) -> Run {
        match catch_unwind(AssertUnwindSafe(|| self.vm.run(&mut Adapter(host), budget))) {
            Ok(run) => Run { status: Status::of(run.status), steps: run.steps },
            Err(panic) => {
                // It is half way through a call, from where it could neither go on nor be saved.
                self.vm.reset();
                resume_unwind(panic)
            }
        }
    }

    /// What it needs next.
    pub fn status(&self) -> Status {
        Status::of(self.vm.status())
    }

    /// Queues an event.
    ///
    /// # Errors
    ///
    /// If the script cannot take it. Nothing has changed.
    pub fn post(&mut self, event: Event) -> Result<(), PostError> {
        event.post_with(|event| self.vm.post(event))
    }

    /// Whether its present state has a handler for the event of this name.
    pub fn handles(&self, event: &str) -> bool {
        code_of(event).is_some_and(|code| self.vm.handles(code))
    }

    /// Gives the result of the call in which it is [`Suspended`](Status::Suspended). If it is not,
    /// nothing happens.
    pub fn answer(&mut self, result: Option<Value>) {
        self.vm.answer(result.map(Value::into_data));
    }

    /// Starts again as new, even after a failure. No `finally` clause runs.
    pub fn reset(&mut self) {
        self.vm.reset();
    }

    /// What it runs.
    pub const fn program(&self) -> &Program {
        &self.program
    }

    /// The name of the state that it is in.
    pub fn state(&self) -> &str {
        &self.program.0.program().states[self.vm.state().index()].name
    }

    /// A copy of the global variable of this name, or of the static field `Class.field`.
    pub fn global(&self, name: &str) -> Option<Value> {
        let index = self.program.0.program().globals.iter().position(|it| it.name == name)?;
        self.vm.global(GlobalId::new(index)).map(Value::from_data)
    }

    /// Why it has [`Failed`](Status::Failed).
    pub fn failure(&self) -> Option<Failure<'_>> {
        self.vm.failure().map(Failure::of)
    }

    /// The calls under way, innermost first. After a failure, as they were when it happened.
    pub fn stack(&self) -> impl Iterator<Item = Frame<'_>> {
        let program = self.program.0.program();
        self.vm.stack().map(|position| {
            let function = &program.functions[position.function.index()];
            let location = function.location_at(position.pc).map(|at| Location {
                file: &program.sources[at.source.index()].name,
                line: at.line,
                column: at.column,
            });
            Frame { function: &function.name, location }
        })
    }

    /// The bytes that its values use, counted the same way on every machine. This walks them all.
    pub fn memory_used(&self) -> usize {
        self.vm.memory_used()
    }

    /// The bytes that its values may use, and separately its frames, and its queue.
    pub const fn memory_limit(&self) -> usize {
        self.vm.memory_limit()
    }

    /// Changes that limit, up to 1 GiB. It is saved with the script, so set it again after restoring
    /// bytes that you do not trust.
    pub fn set_memory_limit(&mut self, bytes: usize) {
        self.vm.set_memory_limit(bytes);
    }
}

impl fmt::Debug for Script {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Script");
        fields.field("program", &self.program.id()).field("state", &self.state());
        fields.field("status", &self.status()).finish_non_exhaustive()
    }
}
