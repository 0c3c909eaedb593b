//! Starting and ending handlers, nested ones included, and changing state.

use lslvm_builtins::{EventCode, Type};
use lslvm_bytecode::StateId;

use super::Halt;
use super::activity::{Nest, Phase, Suspension, Wait};
use super::driver::Driver;
use crate::event::EventMask;
use crate::heap::Exit;
use crate::slot::Held;
use crate::{Data, Event};

/// What a handler costs beyond its instructions. It is charged at the end.
const HANDLER_STEPS: u64 = 50;

impl Driver<'_> {
    pub(super) fn start_queued_event(&mut self) {
        let Some(event) = self.script.queue.take(EventMask::ALL) else { return };
        if let Some(function) = self.script.handler(event.code) {
            self.script.begin(Phase::Handling, function);
            self.pass_event(&event);
            self.script.activity_mut().detected = event.detected;
        }
    }

    fn pay_for_handler(&mut self) {
        self.charge(HANDLER_STEPS);
        // Its stack had to have room for the program's largest frame.
        self.effort += u64::from(self.script.executable.largest_frame / 256);
    }

    fn pass_event(&mut self, event: &Event) {
        let steps = self.script.pass_arguments(&event.arguments, event.parameter_types());
        self.charge(steps);
    }

    /// Starts the event's handler inside the top frame's call, if the state has one.
    pub(super) fn start_nested(&mut self, event: &Event, nest: Nest) -> bool {
        let Some(function) = self.script.handler(event.code) else { return false };
        let held = match &nest {
            Nest::CallHandler => 0,
            Nest::Dequeue { detected, .. } => detected.iter().map(Data::size).sum(),
        };
        self.script.push_handler(function);
        let activity = self.script.activity_mut();
        activity.suspension = None;
        activity.nests.push(nest);
        self.pass_event(event);
        // As if every level held as much, which bounds their sum without keeping count of it.
        if self.script.activity().nests.len().saturating_mul(held) > self.script.memory_limit {
            self.script.fail_for_depth();
        }
        true
    }

    /// Goes on with a call of `xmrEventDequeue`, if there is an event for it or its time is up.
    pub(super) fn dequeue(&mut self, wait: Wait) {
        while let Some(mut event) = self.script.queue.take(wait.wanted()) {
            let detected = std::mem::take(&mut event.detected);
            if wait.returned.contains(event.code) {
                self.script.activity_mut().detected = detected;
                event.arguments.insert(0, Data::Integer(event.code.0.into()));
                return self.finish_import(Some(Data::List(event.arguments)));
            }
            let outer = self.script.activity().detected.clone();
            if self.start_nested(&event, Nest::Dequeue { wait, detected: outer }) {
                self.script.activity_mut().detected = detected;
                return;
            }
        }
        if wait.until <= self.now() {
            self.finish_import(None);
        }
    }

    pub(super) fn handler_returned(&mut self, result: Option<Held>) {
        self.pay_for_handler();
        if self.script.activity().stack.top().is_some() {
            // The time is checked first, so that a stream of events cannot prolong a wait for ever.
            return match self.script.activity_mut().leave_nest() {
                Some(wait) if self.now() < wait.until => {
                    self.script.activity_mut().suspension = Some(Suspension::Dequeue(wait));
                }
                _ => self.finish_import(None),
            };
        }
        if let Some(result) = result {
            let result = self.script.exporter().export(&result, Type::Object);
            self.script.probes.get_or_insert_default().call_result = result;
        }
        self.next_phase();
    }

    fn next_phase(&mut self) {
        let phase = self.script.activity().phase;
        self.script.end_activity();
        match phase {
            Phase::Handling | Phase::Calling(_) => {}
            Phase::Initializing => self.start_state_entry(),
            Phase::Leaving(state) => self.enter_state(state),
        }
    }

    /// Does what a handler was left for, now that its `finally` clauses have run.
    pub(super) fn complete_exit(&mut self, exit: Exit) {
        self.pay_for_handler();
        let Exit::ChangeState(state) = exit else {
            self.charge(self.script.executable.globals.slots.len() as u64);
            self.script.reset();
            return self.host.reset(self.steps);
        };
        let has_exited = matches!(self.script.activity().phase, Phase::Leaving(_));
        if state == self.script.state {
            self.next_phase();
        } else if !has_exited && let Some(function) = self.script.handler(EventCode::STATE_EXIT) {
            self.script.begin(Phase::Leaving(state), function);
        } else {
            self.script.end_activity();
            self.enter_state(state);
        }
    }

    fn enter_state(&mut self, state: StateId) {
        self.halt_if(|wanted, script| wanted.state_changes.then_some(Halt::Left(script.state)));
        self.script.state = state;
        self.script.clear_queue();
        self.host.state_changed(self.script, self.steps);
        self.start_state_entry();
    }

    fn start_state_entry(&mut self) {
        if let Some(function) = self.script.handler(EventCode::STATE_ENTRY) {
            self.script.begin(Phase::Handling, function);
        }
    }
}
