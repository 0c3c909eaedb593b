//! One run: bursts of threaded code, and whatever must be done between them.

use std::time::Duration;

use lslvm_bytecode::{Callee, Instruction};

use super::activity::{Phase, Suspension};
use super::{FailureKind, Run, Script};
use crate::Host;
use crate::context::Context;
use crate::exec::{Burst, Stop, Style};
use crate::heap::Exit;
use crate::meter::{MAX_INSTRUCTION_STEPS, Meter};
use crate::trap::{Cause, Trap};

pub(super) struct Driver<'a> {
    pub(super) script: &'a mut Script,
    pub(super) host: &'a mut dyn Host,
    pub(super) steps: u64,
    pub(super) effort: u64,
    /// Ends the run at the next safe point.
    pub(super) must_yield: bool,
    /// The step of the last collection, and the room that it found.
    collected: Option<(u64, usize)>,
}

impl<'a> Driver<'a> {
    pub(super) fn new(script: &'a mut Script, host: &'a mut dyn Host) -> Self {
        Self { script, host, steps: 0, effort: 0, must_yield: false, collected: None }
    }

    pub(super) fn run(mut self, budget: u64) -> Run {
        if self.script.activity.is_none() {
            self.start_queued_event();
        }
        while self.script.activity.is_some() && self.wake() {
            // A run always gets somewhere, however much effort that takes.
            self.must_yield |= self.effort > budget && self.steps > 0;
            let left = if self.must_yield { 0 } else { budget.saturating_sub(self.steps) };
            if left == 0 && self.script.executable.is_safe_point(self.script.top().position) {
                break;
            }
            let Some(fuel) = self.fuel_before_breakpoints(left) else { break };
            self.burst(fuel);
        }
        if self.script.activity.is_none() && self.script.heap.has_grown() {
            // It may now be idle for days, and should not hold garbage all that time.
            self.effort += self.script.collect().1;
            self.script.heap.shrink();
        }
        Run { status: self.script.status(), steps: self.steps, effort: self.effort }
    }

    pub(super) fn now(&self) -> Duration {
        self.host.now(self.steps)
    }

    pub(super) fn charge(&mut self, steps: u64) {
        self.steps = self.steps.saturating_add(steps);
    }

    /// Ends a suspension that is over and checks the limits. Tells whether the script can go on.
    fn wake(&mut self) -> bool {
        match self.script.activity().suspension {
            None => {}
            Some(Suspension::Sleep { until }) if until <= self.now() => {
                self.script.activity_mut().suspension = None;
            }
            Some(Suspension::Dequeue(wait)) => self.dequeue(wait),
            Some(_) => {}
        }
        if self.script.failure().is_none() {
            if self.script.top().offset > self.script.memory_limit {
                self.script.fail_for_depth();
            } else if std::mem::take(&mut self.script.activity_mut().is_overdrawn) {
                self.collect();
            }
        }
        self.script.activity().suspension.is_none()
    }

    fn burst(&mut self, left: u64) {
        let Script { globals, heap, activity, memory_limit, allowance, probes, executable, .. } =
            &mut *self.script;
        let activity = activity.as_mut().expect("the script is in a handler");
        let (style, fuel) = match probes {
            Some(probes) if probes.keeps_variables => (Style::Debug, left),
            Some(probes) if !probes.coverage.is_empty() => (Style::Exact, left),
            _ if left <= Style::OVERRUN => (Style::Exact, left),
            _ => (Style::Fast, left - Style::OVERRUN),
        };
        let meter = Meter::new(executable.program().dialect, *allowance);
        let places = probes.as_ref().and_then(|probes| probes.breakpoints.places_ahead(fuel));
        let burst = Burst {
            context: Context { meter, heap, executable },
            globals,
            stack: &mut activity.stack,
            stack_limit: *memory_limit,
            outermost_result: match activity.phase {
                Phase::Calling(function) => executable.function(function).signature.result,
                _ => None,
            },
            breakpoints: places.as_deref(),
            coverage: probes.as_mut().map(|probes| &mut probes.coverage[..]),
        };
        let (stop, steps, meter) = burst.run(style, fuel);
        *allowance = meter.allowance;
        self.effort += meter.effort;
        self.charge(steps);
        match stop {
            Stop::Poll => {}
            Stop::Trap(trap) => self.trap(trap, meter.steps),
            Stop::Driver => self.carry_out(),
            Stop::Returned(result) => self.handler_returned(result),
        }
    }

    fn carry_out(&mut self) {
        self.charge(1);
        match *self.script.executable.instruction(self.script.top().position) {
            Instruction::Call { callee: Callee::Import(import), .. } => self.call_import(import),
            Instruction::Throw { value } => self.throw(value),
            Instruction::Rethrow { exception } => self.rethrow(exception),
            Instruction::ChangeState { state } => self.exit(Exit::ChangeState(state)),
            _ => unreachable!("lowering leaves nothing else to the driver"),
        }
    }

    fn trap(&mut self, trap: Trap, steps: u64) {
        match *trap.0 {
            Cause::Memory => self.find_memory(),
            Cause::Work => {
                self.charge(MAX_INSTRUCTION_STEPS);
                let message = format!(
                    "too much work: one operation may take at most {MAX_INSTRUCTION_STEPS} steps"
                );
                self.script.fail(FailureKind::Work, message);
            }
            Cause::Throw(kind, message) => {
                self.charge(1 + steps);
                self.throw_error(kind, &message);
            }
        }
    }

    /// Lets an instruction that ran out of allowance try again: first after a collection, and then
    /// with all the room that there is.
    fn find_memory(&mut self) {
        match self.collected {
            Some((step, 0)) if step == self.steps => self.script.fail_for_memory(),
            Some((step, room)) if step == self.steps => {
                self.script.allowance = room;
                self.collected = Some((step, 0));
            }
            _ => self.collect(),
        }
    }

    fn collect(&mut self) {
        let (room, effort) = self.script.collect();
        self.effort += effort;
        match room {
            Some(room) => self.collected = Some((self.steps, room)),
            None => self.script.fail_for_memory(),
        }
    }
}
