//! How far a run may go, and why it stopped.

use std::time::Duration;

use crate::time::Time;

/// A run that is limited in time may always take this much effort, so that what a short wait
/// achieves does not depend on when a script last collected its garbage.
const MIN_EFFORT: u64 = 100_000_000;

/// What is left for a run. [`World::run`](crate::World::run) uses it up, over any number of calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RunLimits {
    pub(crate) steps: u64,
    pub(crate) time: Time,
    pub(crate) effort: u64,
    pub(crate) when_idle: WhenIdle,
}

/// What the clock does when no script has anything to do right now.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WhenIdle {
    /// It stands: the run ends with [`Stop::Waiting`] or [`Stop::Idle`].
    Stop,
    /// It jumps to the next timer or end of a sleep, if there is one.
    SkipAhead,
    /// The same, and then on to the time limit even if nothing is due.
    PassTime,
}

impl RunLimits {
    /// No limit on steps or time.
    pub const fn new(when_idle: WhenIdle) -> Self {
        Self { steps: u64::MAX, time: Time::NEVER, effort: u64::MAX, when_idle }
    }

    /// Stops at the first safe point after this many more steps.
    pub const fn steps(self, steps: u64) -> Self {
        Self { steps, ..self }
    }

    /// Stops after this much more script time, or after as much real work as that time stands for.
    pub fn lasting(self, time: Duration) -> Self {
        let time = Time::from(time);
        Self { time, effort: time.in_steps().max(MIN_EFFORT), ..self }
    }

    pub fn time_left(&self) -> Option<Duration> {
        (self.time != Time::NEVER).then(|| self.time.duration())
    }

    pub(crate) fn spend_time(&mut self, span: Time) {
        if self.time != Time::NEVER {
            self.time = (self.time - span).max(Time::ZERO);
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// Not a stop, but the caller's chance to take effects and notices or to look at a signal.
    /// Call again with the same limits.
    Yielded,
    /// Nothing will happen without an input.
    Idle,
    /// Nothing will happen before this time on [`World::now`](crate::World::now).
    Waiting {
        until: Duration,
    },
    StepLimit,
    /// Work is left.
    TimeLimit,
    /// Work that takes no script time, such as collecting garbage, has used up the time limit.
    EffortLimit,
}
