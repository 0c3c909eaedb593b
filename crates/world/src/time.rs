//! Script time.

use std::ops::{Add, Sub};
use std::time::Duration;

use serde::{Deserialize, Serialize};

/// A moment on the world's clock or on a script's own, or a span between two, in nanoseconds.
/// Arithmetic saturates, so that a sleep of any length simply never ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Time(i64);

const NANOS_PER_STEP: u64 = 10;

impl Time {
    pub(crate) const ZERO: Self = Self(0);
    pub(crate) const NEVER: Self = Self(i64::MAX);
    /// Where a script's clock stops, so that it never reaches `NEVER`.
    pub(crate) const LATEST: Self = Self(i64::MAX - 1);

    pub(crate) const fn millis(millis: u32) -> Self {
        Self(millis as i64 * 1_000_000)
    }

    /// What is negative or not a number is no time at all.
    pub(crate) fn seconds(seconds: f64) -> Self {
        Self(((seconds * 1e9).round() as i64).max(0))
    }

    pub(crate) fn of_steps(steps: u64) -> Self {
        Self(steps.saturating_mul(NANOS_PER_STEP).try_into().unwrap_or(i64::MAX))
    }

    /// The steps that it takes for at least this long to pass.
    pub(crate) fn in_steps(self) -> u64 {
        (self.0.max(0) as u64).div_ceil(NANOS_PER_STEP)
    }

    pub(crate) fn duration(self) -> Duration {
        Duration::from_nanos(self.0.max(0) as u64)
    }

    pub(crate) fn as_seconds(self) -> f64 {
        self.0 as f64 / 1e9
    }
}

impl From<Duration> for Time {
    fn from(duration: Duration) -> Self {
        Self(duration.as_nanos().try_into().unwrap_or(i64::MAX))
    }
}

impl Add for Time {
    type Output = Self;
    fn add(self, span: Self) -> Self {
        if self == Self::NEVER { self } else { Self(self.0.saturating_add(span.0)) }
    }
}

impl Sub for Time {
    type Output = Self;
    fn sub(self, span: Self) -> Self {
        Self(self.0.saturating_sub(span.0))
    }
}

/// Something that happens again and again, on a script's own clock.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Period {
    pub(crate) due: Time,
    pub(crate) interval: Time,
}

impl Period {
    pub(crate) const OFF: Self = Self { due: Time::NEVER, interval: Time::NEVER };

    pub(crate) fn starting(now: Time, interval: Time) -> Self {
        Self { due: now + interval, interval }
    }

    /// Whether it is due. If so it moves on, keeping its phase unless a whole beat was missed.
    pub(crate) fn tick(&mut self, now: Time) -> bool {
        let is_due = self.due <= now;
        if is_due {
            let on_the_beat = self.due + self.interval;
            self.due = if on_the_beat > now { on_the_beat } else { now + self.interval };
        }
        is_due
    }
}
