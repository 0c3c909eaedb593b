//! The world as a running script sees it.

use std::time::Duration;

use lslvm_vm::{Caller, Data, Event, Host, HostCall, Reply, Run, Script, Status};

use crate::instance::ScriptId;
use crate::library;
use crate::time::Time;
use crate::{Key, NoticeKind, World};

/// What has been done to the running script during a call, while the world could not reach it.
pub(crate) struct Execution {
    pub(crate) script: ScriptId,
    pub(crate) posted: Vec<Event>,
    pub(crate) must_reset: bool,
    pub(crate) doom: Option<Doom>,
}

/// A deletion that waits until the running script has stopped.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Doom {
    Script(Key),
    Object(Key),
}

impl Execution {
    pub(crate) const fn of(script: ScriptId) -> Self {
        Self { script, posted: Vec::new(), must_reset: false, doom: None }
    }
}

/// One `Script::run`.
struct Session<'a> {
    world: &'a mut World,
    script: ScriptId,
    start: Time,
}

impl Session<'_> {
    fn catch_up(&mut self, steps: u64) {
        self.world.now = self.start + Time::of_steps(steps);
    }
}

impl Host for Session<'_> {
    fn call(&mut self, mut call: HostCall<'_>) -> Reply {
        self.catch_up(call.steps);
        let caller = Some(&mut call.script);
        self.world.call_function(self.script, &call.function.name, &call.arguments, caller)
    }

    fn now(&self, steps: u64) -> Duration {
        self.world.scripts[self.script].clock(self.start + Time::of_steps(steps)).duration()
    }

    fn state_changed(&mut self, _: &Script, steps: u64) {
        self.catch_up(steps);
        self.world.forget_state(self.script);
    }

    fn reset(&mut self, steps: u64) {
        self.catch_up(steps);
        self.world.forget_run(self.script);
    }
}

impl World {
    /// Runs one script, and moves the clock on by its steps.
    pub(crate) fn execute(&mut self, id: ScriptId, budget: u64) -> (Run, Option<Doom>) {
        let mut vm = self.scripts[id].vm.take().expect("one script runs at a time");
        self.execution = Some(Execution::of(id));
        let mut session = Session { start: self.now, world: self, script: id };
        let (run, halt) = match session.world.breakpoints.take() {
            Some(breakpoints) => vm.run_to(&mut session, budget, breakpoints),
            None => (vm.run(&mut session, budget), None),
        };
        session.catch_up(run.steps);
        self.halt = halt;
        self.steps = self.steps.saturating_add(run.steps);
        if !self.scripts[id].is_on {
            vm.clear_queue();
        }
        if run.status == Status::Failed {
            self.notify(id, NoticeKind::failure_of(&vm));
        }
        self.scripts[id].vm = Some(vm);
        (run, self.execution.take().and_then(|execution| execution.doom))
    }

    /// Calls a world function for a script, and settles what it did to that script itself.
    pub(crate) fn call_function(
        &mut self,
        script: ScriptId,
        name: &str,
        arguments: &[Data],
        mut caller: Option<&mut Caller<'_>>,
    ) -> Reply {
        let earlier_work = std::mem::take(&mut self.work);
        let reply = library::call(self, script, name, arguments, caller.as_deref_mut());
        let work = std::mem::replace(&mut self.work, earlier_work);
        let (Some(caller), Some(execution)) = (caller, &mut self.execution) else { return reply };
        caller.charge(work);
        for event in execution.posted.drain(..) {
            // As for any other script, an event that cannot be queued is dropped.
            let _ = caller.post(event);
        }
        let must_reset = std::mem::take(&mut execution.must_reset);
        let must_stop = execution.doom.is_some() || !self.scripts[script].is_on;
        match reply {
            _ if must_reset && !must_stop => Reply::Reset,
            Reply::Return(result) if must_stop => Reply::Yield(result),
            reply => reply,
        }
    }

    pub(crate) fn carry_out(&mut self, doom: Option<Doom>) {
        match doom {
            Some(Doom::Script(key)) => {
                if let Some(script) = self.scripts.find(key) {
                    self.remove_script(script);
                }
            }
            Some(Doom::Object(key)) => {
                if let Some(object) = self.find_object(key) {
                    self.delete_object(object);
                }
            }
            None => {}
        }
    }
}
