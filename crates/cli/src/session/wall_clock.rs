//! Keeps script time in step with real time.

use std::time::{Duration, Instant};

pub(super) struct WallClock {
    start: Instant,
    /// The script time that has passed since. A restore does not set it back.
    pub(super) played: Duration,
}

impl WallClock {
    pub(super) fn start() -> Self {
        Self { start: Instant::now(), played: Duration::ZERO }
    }

    /// How far script time may go on without getting ahead.
    pub(super) fn lead(&self) -> Duration {
        self.start.elapsed().saturating_sub(self.played)
    }

    /// How far script time is ahead.
    pub(super) fn lag(&self) -> Duration {
        self.played.saturating_sub(self.start.elapsed())
    }
}
