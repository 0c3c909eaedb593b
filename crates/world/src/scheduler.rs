//! Which script runs when.
//!
//! Scripts with work take turns in a queue. A turn ends when its slice of steps is used up or the
//! script has nothing left to do, and alarms ring only between turns. Limits and effort only ever
//! pause a turn, and what is left of it is saved, so the order of things does not depend on how a
//! run is cut up. Idle scripts are in neither the queue nor the agenda, and cost nothing.

use std::collections::VecDeque;
use std::time::Duration;

use lslvm_vm::Status;

use crate::instance::ScriptId;
use crate::script_index::ScriptIndex;
use crate::time::Time;
use crate::{Key, RunLimits, Stop, WhenIdle, World};

/// The steps of one turn.
pub(crate) const SLICE: u64 = 20_000;

/// One call of `run` returns after about this much work, or this many effects.
const WORK_PER_CALL: u64 = 2_000_000;
const EFFECTS_PER_CALL: usize = 256;

/// The effort of going round the scheduler's loop, in the unit of steps.
const ROUND_EFFORT: u64 = 8;

pub(crate) struct Scheduler {
    /// The first has the turn.
    pub(crate) ready: VecDeque<ScriptId>,
    /// The steps left in that turn, or 0 if it has not begun.
    pub(crate) turn_left: u64,
    /// By when they are next due.
    agenda: ScriptIndex<Time>,
}

impl Scheduler {
    pub(crate) const fn new() -> Self {
        Self { ready: VecDeque::new(), turn_left: 0, agenda: ScriptIndex::new() }
    }
}

impl World {
    /// Lets the scripts work for a few milliseconds at most. Call it until it says something other
    /// than [`Stop::Yielded`], and take the effects and notices after every call.
    pub fn run(&mut self, limits: &mut RunLimits) -> Stop {
        let (effects, notices) = (self.effects.len(), self.notices.len());
        let mut done = 0;
        self.work = 0;
        loop {
            self.ring_due_alarms();
            let effort = std::mem::take(&mut self.work) + ROUND_EFFORT;
            limits.effort = limits.effort.saturating_sub(effort);
            done += effort;
            if let Some(stop) = self.reason_to_stop(limits) {
                return stop;
            }
            if done >= WORK_PER_CALL
                || self.effects.len() - effects >= EFFECTS_PER_CALL
                || self.notices.len() > notices
            {
                return Stop::Yielded;
            }
            let before = self.now;
            match self.scheduler.ready.front() {
                Some(&script) => {
                    let steps = self.take_turn(script, limits.steps.min(limits.time.in_steps()));
                    limits.steps = limits.steps.saturating_sub(steps);
                    done += steps;
                }
                None => self.now = self.next_alarm().min(self.now + limits.time),
            }
            limits.spend_time(self.now - before);
        }
    }

    /// The script that the next step belongs to, if any has something to do right now.
    pub fn next_script(&self) -> Option<Key> {
        self.scheduler.ready.front().map(|&script| self.scripts[script].key)
    }

    /// When a timer, a sleep or a deadline is next due, on [`World::now`].
    pub fn next_wake(&self) -> Option<Duration> {
        self.scheduler.agenda.first().map(|(due, _)| due.duration())
    }

    /// If no script has anything to do, jumps to [`World::next_wake`] as `run` would, but takes no
    /// step. Returns whether it did.
    pub fn skip_ahead(&mut self) -> bool {
        let can_skip = self.scheduler.ready.is_empty() && self.next_alarm() != Time::NEVER;
        if can_skip {
            self.now = self.now.max(self.next_alarm());
            self.ring_due_alarms();
        }
        can_skip
    }

    pub(crate) fn next_alarm(&self) -> Time {
        self.scheduler.agenda.first().map_or(Time::NEVER, |(due, _)| due)
    }

    fn reason_to_stop(&self, limits: &RunLimits) -> Option<Stop> {
        if self.scheduler.ready.is_empty() {
            let must_pass_time = limits.when_idle == WhenIdle::PassTime
                && limits.time > Time::ZERO
                && self.now + limits.time != Time::NEVER;
            match self.next_wake() {
                None if !must_pass_time => return Some(Stop::Idle),
                Some(until) if limits.when_idle == WhenIdle::Stop => {
                    return Some(Stop::Waiting { until });
                }
                _ => {}
            }
        }
        let used_up = [
            (limits.steps == 0, Stop::StepLimit),
            (limits.time == Time::ZERO, Stop::TimeLimit),
            (limits.effort == 0, Stop::EffortLimit),
        ];
        used_up.into_iter().find_map(|(is_used_up, stop)| is_used_up.then_some(stop))
    }

    pub(crate) fn ring_due_alarms(&mut self) {
        while self.scheduler.turn_left == 0
            && let Some((due, script)) = self.scheduler.agenda.first()
            && due <= self.now
        {
            self.ring(script);
        }
    }

    /// Goes on with the turn of the first ready script, for at most `budget` steps.
    pub(crate) fn take_turn(&mut self, id: ScriptId, budget: u64) -> u64 {
        if self.scheduler.turn_left == 0 {
            self.scheduler.turn_left = SLICE;
        }
        let (run, doom) = self.execute(id, budget.min(self.scheduler.turn_left));
        self.work += run.effort;
        self.scheduler.turn_left = self.scheduler.turn_left.saturating_sub(run.steps);
        if self.scheduler.turn_left == 0 || run.status != Status::Ready {
            self.dequeue(id);
        }
        self.reschedule(id);
        self.carry_out(doom);
        run.steps
    }

    /// Brings the queue and the agenda up to date after any change to a script.
    pub(crate) fn reschedule(&mut self, id: ScriptId) {
        let script = &self.scripts[id];
        let has_slept = |until| Time::from(until) <= script.clock(self.now);
        if matches!(script.status(), Some(Status::Waiting { until }) if has_slept(until)) {
            self.enqueue(id);
        }
        self.reinstate(id);
    }

    /// The same, but it leaves a sleep that is over for its alarm to end. A restore must, or the
    /// script would get ahead of those that become ready later in the turn under way.
    pub(crate) fn reinstate(&mut self, id: ScriptId) {
        // The running script has no status, and is rescheduled when it stops.
        let Some(status) = self.scripts[id].status() else { return };
        if !self.scripts[id].is_alive() {
            return self.unschedule(id);
        }
        if status == Status::Ready {
            self.enqueue(id);
        }
        let script = &self.scripts[id];
        self.set_alarm(id, script.next_due() + script.origin);
    }

    fn enqueue(&mut self, id: ScriptId) {
        if !std::mem::replace(&mut self.scripts[id].is_queued, true) {
            self.scheduler.ready.push_back(id);
        }
    }

    pub(crate) fn unschedule(&mut self, id: ScriptId) {
        self.dequeue(id);
        self.set_alarm(id, Time::NEVER);
    }

    fn dequeue(&mut self, id: ScriptId) {
        if !std::mem::take(&mut self.scripts[id].is_queued) {
            return;
        }
        if self.scheduler.ready.pop_front_if(|first| *first == id).is_some() {
            self.scheduler.turn_left = 0;
        } else {
            self.scheduler.ready.retain(|&other| other != id);
        }
    }

    fn set_alarm(&mut self, id: ScriptId, alarm: Time) {
        let script = &mut self.scripts[id];
        if alarm != script.alarm {
            self.scheduler.agenda.remove(script.alarm, script.serial);
            script.alarm = alarm;
            if alarm != Time::NEVER {
                self.scheduler.agenda.insert(alarm, script.serial, id);
            }
        }
    }
}
