//! The states that replays start from: close together near the present, and thinner further off.

use lslvm_world::Checkpoint;

use super::Moment;

const MAX_CHECKPOINTS: usize = 100;
const MAX_CHECKPOINT_BYTES: usize = 256 << 20;
/// The most steps that a step back replays, unless the state is large.
const SPACING: u64 = 500_000;
/// A large state waits longer for its next checkpoint, so that saving stays a small part of a run.
const STEPS_PER_BYTE: u64 = 32;

pub(crate) struct Checkpoints {
    /// In order. The first is the start of the history, and is never dropped.
    kept: Vec<(Moment, Checkpoint)>,
    /// Overrides the usual spacing.
    pub(crate) spacing: Option<u64>,
}

impl Checkpoints {
    pub(super) fn new(start: Moment, checkpoint: Checkpoint) -> Self {
        Self { kept: vec![(start, checkpoint)], spacing: None }
    }

    #[cfg(test)]
    pub(crate) fn count(&self) -> usize {
        self.kept.len()
    }

    fn count_up_to(&self, moment: Moment) -> usize {
        self.kept.partition_point(|(at, _)| *at <= moment).max(1)
    }

    /// The last that is not after `moment`, or else the first.
    pub(super) fn last_before(&self, moment: Moment) -> (Moment, &Checkpoint) {
        let (at, checkpoint) = &self.kept[self.count_up_to(moment) - 1];
        (*at, checkpoint)
    }

    /// The step at which a run that has come to `now` should leave one.
    pub(super) fn next_due(&self, now: Moment) -> u64 {
        let (at, checkpoint) = self.last_before(now);
        let usual = SPACING.max(checkpoint.state().len() as u64 * STEPS_PER_BYTE);
        at.step.saturating_add(self.spacing.unwrap_or(usual))
    }

    pub(super) fn add(&mut self, now: Moment, checkpoint: Checkpoint) {
        self.kept.insert(self.count_up_to(now), (now, checkpoint));
        while self.is_over_a_limit()
            && let Some(index) = self.least_useful(now)
        {
            self.kept.remove(index);
        }
    }

    pub(super) fn forget_after(&mut self, moment: Moment) {
        self.kept.truncate(self.count_up_to(moment));
    }

    fn is_over_a_limit(&self) -> bool {
        let bytes: usize = self.kept.iter().map(|(_, checkpoint)| checkpoint.state().len()).sum();
        self.kept.len() > MAX_CHECKPOINTS || bytes > MAX_CHECKPOINT_BYTES
    }

    /// The one that leaves the smallest gap for its distance from `now`. So a journey replays about
    /// as much as it goes back.
    fn least_useful(&self, now: Moment) -> Option<usize> {
        let step = |index: usize| self.kept.get(index).map(|(at, _)| at.step);
        let harm = |index: &usize| {
            let (before, own) = (self.kept[index - 1].0.step, self.kept[*index].0.step);
            let gap = step(index + 1).map_or(f64::MAX, |after| (after - before) as f64);
            gap / own.abs_diff(now.step) as f64
        };
        let others = (1..self.kept.len()).filter(|index| self.kept[*index].0 != now);
        others.min_by(|a, b| harm(a).total_cmp(&harm(b)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tests::settled;

    #[test]
    fn large_states_are_dropped_to_fit_but_never_the_first_or_the_present() {
        let hoard = r#"string s = "x";
            default { state_entry() { integer i; for (; i < 24; i++) s += s; } }"#;
        let large = settled(hoard).checkpoint();
        let mut checkpoints = Checkpoints::new(Moment::at_step(0), large.clone());
        (1..=20).for_each(|step| checkpoints.add(Moment::at_step(step), large.clone()));
        assert_eq!(checkpoints.count(), MAX_CHECKPOINT_BYTES / large.state().len());
        assert!(checkpoints.count() < 20);
        for end in [0, 20].map(Moment::at_step) {
            assert_eq!(checkpoints.last_before(end).0, end);
        }
    }
}
