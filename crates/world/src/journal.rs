//! Notes all that reaches a world from outside, and when, so that it can be done again.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::{Checkpoint, Compiled, Input, RunLimits, Stop, WhenIdle, World};

/// A moment between two runs of a world. Recordings store it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Mark {
    pub steps: u64,
    pub time: Duration,
    /// Whether no script had anything to do right then.
    pub is_idle: bool,
    /// Whether an earlier input had left an alarm due, with no run since.
    has_due_alarm: bool,
}

/// Something that was done to a world.
#[derive(Clone)]
pub enum Change {
    Input(Input),
    AddProgram(Compiled),
    /// The outcome of what no input can say, such as a restore.
    Replace(Checkpoint),
}

pub type Journal = Vec<(Mark, Change)>;

impl World {
    pub fn mark(&self) -> Mark {
        Mark {
            steps: self.steps,
            time: self.now(),
            is_idle: self.scheduler.ready.is_empty(),
            has_due_alarm: self.scheduler.turn_left == 0 && self.next_alarm() <= self.now,
        }
    }

    /// Once a replay has taken the steps of `mark`, goes the rest of the way to it. Tells whether
    /// the world is then as it was when the mark was made.
    pub fn catch_up(&mut self, mark: &Mark) -> bool {
        if self.steps != mark.steps {
            return false;
        }
        let wait = mark.time.saturating_sub(self.now());
        if !wait.is_zero() {
            self.run_out(RunLimits::new(WhenIdle::PassTime).steps(1).lasting(wait));
        }
        if !mark.has_due_alarm {
            self.ring_due_alarms();
        }
        if mark.is_idle && !self.scheduler.ready.is_empty() {
            // A script can fail, or find nothing to do, without taking a step.
            self.run_out(RunLimits::new(WhenIdle::Stop).steps(1));
        }
        self.mark() == *mark
    }

    fn run_out(&mut self, mut limits: RunLimits) {
        while self.run(&mut limits) == Stop::Yielded {}
    }

    /// From now on, notes every change. A snapshot keeps neither this choice nor the journal.
    pub fn open_journal(&mut self) {
        self.journal.get_or_insert_default();
    }

    /// Ends the noting. `None` if this world had no journal.
    pub fn close_journal(&mut self) -> Option<Journal> {
        self.journal.take()
    }

    /// Does `work`, and notes it as `change` unless a script or another change is its cause. One
    /// that is refused is noted too, and will be refused again.
    pub(crate) fn noting<R>(
        &mut self,
        change: impl FnOnce() -> Change,
        work: impl FnOnce(&mut Self) -> R,
    ) -> R {
        let mut journal = self.journal.take();
        if let Some(journal) = journal.as_mut().filter(|_| self.execution.is_none()) {
            journal.push((self.mark(), change()));
        }
        let result = work(self);
        self.journal = journal;
        result
    }

    /// Does `work`, and notes the world that it leaves.
    pub(crate) fn opaquely<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        let (mut journal, mark) = (self.journal.take(), self.mark());
        let result = work(self);
        if let Some(journal) = &mut journal {
            journal.push((mark, Change::Replace(self.checkpoint())));
        }
        self.journal = journal;
        result
    }
}
