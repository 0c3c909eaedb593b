//! A host's clock, which stands while the host is down.

use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

/// A reading, in microseconds. It is negative for what happened before this host began.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Tick(i64);

impl Tick {
    pub(crate) fn after(self, span: Duration) -> Self {
        Self(self.0.saturating_add(micros(span)))
    }

    pub(crate) fn before(self, span: Duration) -> Self {
        Self(self.0.saturating_sub(micros(span)))
    }

    /// Zero if `earlier` is not.
    pub(crate) fn since(self, earlier: Self) -> Duration {
        Duration::from_micros(self.0.saturating_sub(earlier.0).max(0) as u64)
    }
}

fn micros(span: Duration) -> i64 {
    span.as_nanos().div_ceil(1_000).try_into().unwrap_or(i64::MAX)
}

#[derive(Clone, Copy)]
pub(crate) struct Clock {
    started: Instant,
    reading_then: Tick,
}

impl Clock {
    pub(crate) fn starting_at(reading: Tick) -> Self {
        Self { started: Instant::now(), reading_then: reading }
    }

    pub(crate) fn now(&self) -> Tick {
        self.reading_then.after(self.started.elapsed())
    }
}
