//! A world's history, and the way to any moment of it.
//!
//! A world is deterministic, so its history is its first state and the entries that reached it from
//! outside. Going back restores a checkpoint and replays from there. What scripts do is passed on
//! only beyond the *frontier*, the furthest moment reached, so a replay repeats nothing.

mod checkpoints;
mod entries;

use std::collections::VecDeque;
use std::time::Duration;

use lslvm_vm::{Breakpoints, Halt};
use lslvm_world::{Checkpoint, Effect, Notice, Recording, ScriptView, Turn, World};

use self::checkpoints::Checkpoints;
use self::entries::{Deed, Entry, Postponed};

/// A point in a history. Later ones are greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Moment {
    /// The world's steps, except that a restore within the history does not set them back.
    pub(crate) step: u64,
    /// Whether all that takes no step is behind: time has passed, and a script has woken or begun
    /// its handler. If not, the last step or entry has only just happened.
    pub(crate) is_poised: bool,
    /// How many entries are behind.
    pub(crate) applied: usize,
}

impl Moment {
    /// Just before all moments with this step.
    pub(crate) const fn at_step(step: u64) -> Self {
        Self { step, is_poised: false, applied: 0 }
    }
}

/// What the person at the debugger should be shown, once.
#[derive(Clone, Debug)]
pub enum News {
    Effect(Effect),
    Notice(Notice),
    /// From the debugger itself.
    Remark(String),
    /// A journey is under way, and has come to this step.
    Passing(u64),
}

/// The least that a timeline moves by.
pub(crate) enum Tick {
    Ran(Turn),
    /// An entry was applied.
    Changed,
    /// Time passed.
    Waited,
    RecordingEnded,
    /// Nothing more will happen by itself.
    Idle,
}

pub struct Timeline {
    world: World,
    now: Moment,
    start: Moment,
    frontier: Moment,
    entries: Vec<Entry>,
    /// Inputs for beyond the frontier, which become entries as they are delivered.
    postponed: VecDeque<Postponed>,
    checkpoints: Checkpoints,
    news: Vec<News>,
}

impl Timeline {
    /// A history that starts with `world`, and has no entries yet.
    pub fn new(mut world: World) -> Self {
        world.keep_variables();
        let now = Moment::at_step(world.steps());
        let mut timeline = Self {
            checkpoints: Checkpoints::new(now, world.checkpoint()),
            world,
            now,
            start: now,
            frontier: now,
            entries: Vec::new(),
            postponed: VecDeque::new(),
            news: Vec::new(),
        };
        timeline.gather_news(false);
        timeline
    }

    /// The history of a recorded run. The scripts go on by themselves after its last input.
    pub fn replaying(recording: Recording) -> Self {
        let entry = |(mark, change)| Entry::recorded(mark, Deed::Change(change));
        let entries = recording.changes.into_iter().map(entry).collect();
        let mut timeline = Self { entries, ..Self::new(restore(&recording.start)) };
        if timeline.world.scripts().len() == 0 {
            timeline.set_the_scene();
        }
        timeline
    }

    /// Makes the history start after the entries that come before any step, where there is
    /// something to look at.
    fn set_the_scene(&mut self) {
        while self.next_entry().is_some_and(|entry| entry.mark.steps == self.world.steps()) {
            self.advance(None, |_| Breakpoints::default());
        }
        self.start = self.now;
    }

    fn next_entry(&self) -> Option<&Entry> {
        self.entries.get(self.now.applied)
    }

    /// The same, but a run stops once where the recorded one did.
    pub fn replaying_to_its_end(recording: Recording) -> Self {
        let end = Entry::recorded(recording.end, Deed::End);
        let mut timeline = Self::replaying(recording);
        timeline.entries.push(end);
        timeline
    }

    pub const fn world(&self) -> &World {
        &self.world
    }

    pub(crate) const fn now(&self) -> Moment {
        self.now
    }

    pub(crate) const fn start(&self) -> Moment {
        self.start
    }

    /// Whether what comes next has never been seen, and no entry says what it is.
    pub(crate) fn is_live(&self) -> bool {
        self.now >= self.frontier && self.now.applied == self.entries.len()
    }

    pub(crate) fn take_news(&mut self) -> Vec<News> {
        std::mem::take(&mut self.news)
    }

    #[cfg(test)]
    pub(crate) fn checkpoints(&mut self) -> &mut Checkpoints {
        &mut self.checkpoints
    }

    /// Goes to a moment that has been reached before.
    pub(crate) fn go_to(&mut self, target: Moment) {
        self.jump_towards(target);
        while self.now < target {
            if let Tick::Idle = self.advance(Some(target), |_| Breakpoints::default()) {
                break;
            }
        }
    }

    /// Restores the last checkpoint that is not after `target`, unless the present is nearer.
    pub(crate) fn jump_towards(&mut self, target: Moment) {
        let (moment, checkpoint) = self.checkpoints.last_before(target);
        if self.now > target || moment > self.now {
            (self.world, self.now) = (restore(checkpoint), moment);
            self.world.keep_variables();
        }
    }

    /// Moves on by one tick, and never past `target`. `ask` gives the breakpoints for a script
    /// that is about to run.
    pub(crate) fn advance(
        &mut self,
        target: Option<Moment>,
        ask: impl FnOnce(ScriptView<'_>) -> Breakpoints,
    ) -> Tick {
        let next = self.entries.get(self.now.applied);
        let to_entry = next.map(|entry| entry.mark.steps.saturating_sub(self.world.steps()));
        let mut must_poise = target.is_some_and(|it| it.is_poised && it.step == self.now.step);
        if let (Some(entry), Some(0)) = (next, to_entry) {
            if !self.world.catch_up(&entry.mark) {
                return self.diverge();
            }
            if !entry.is_poised || self.now.is_poised {
                return self.apply_next();
            }
            must_poise = true;
        }
        if self.is_live() && self.deliver_postponed() {
            return Tick::Changed;
        }
        let Some(script) = self.world.next_script().and_then(|key| self.world.script(key)) else {
            return self.wait();
        };
        let mut breakpoints = ask(script);
        breakpoints.everywhere |= must_poise;
        breakpoints.is_resuming = self.now.is_poised;
        let ends = [target.map(|it| it.step), Some(self.frontier.step)].into_iter().flatten();
        let ends = ends.chain([self.checkpoints.next_due(self.now)]);
        let to_ends = ends.filter(|step| *step > self.now.step).map(|step| step - self.now.step);
        self.run_turn(to_ends.chain(to_entry).min().unwrap_or(u64::MAX).max(1), breakpoints)
    }

    fn run_turn(&mut self, budget: u64, breakpoints: Breakpoints) -> Tick {
        let (steps, is_new) = (self.world.steps(), self.now.step >= self.frontier.step);
        let Some(turn) = self.world.run_turn(budget, Some(breakpoints)) else {
            return Tick::Waited;
        };
        let taken = self.world.steps() - steps;
        self.now.step = self.now.step.saturating_add(taken);
        self.now.is_poised = turn.halt == Some(Halt::Place);
        self.gather_news(is_new);
        // What was set at a statement belongs to it, so that no one sees it half way.
        while self.now.is_poised && self.has_poised_entry_due() {
            self.apply_next();
        }
        if !self.now.is_poised && taken > 0 && self.now.step >= self.checkpoints.next_due(self.now)
        {
            self.checkpoints.add(self.now, self.world.checkpoint());
        }
        self.frontier = self.frontier.max(self.now);
        Tick::Ran(turn)
    }

    /// With no script ready, lets time pass until something is due.
    fn wait(&mut self) -> Tick {
        let due = self.postponed.front().filter(|_| self.is_live()).map(|input| input.earliest);
        match due.filter(|due| self.world.next_wake().is_none_or(|wake| wake > *due)) {
            Some(due) => {
                let mut mark = self.world.mark();
                mark.time = due;
                self.world.catch_up(&mark);
                // The clock cannot reach every time that a damaged recording may name.
                self.postponed.front_mut().into_iter().for_each(|it| it.earliest = Duration::ZERO);
            }
            None if self.next_entry().is_some_and(|it| it.mark.time < self.world.now()) => {
                return self.diverge();
            }
            None if self.world.skip_ahead() => {}
            None if self.next_entry().is_some() => return self.diverge(),
            None => return Tick::Idle,
        }
        self.gather_news(self.now.step >= self.frontier.step);
        Tick::Waited
    }

    fn gather_news(&mut self, is_new: bool) {
        let (effects, notices) = (self.world.take_effects(), self.world.take_notices());
        if is_new {
            self.news.extend(effects.into_iter().map(News::Effect));
            self.news.extend(notices.into_iter().map(News::Notice));
        }
    }
}

fn restore(checkpoint: &Checkpoint) -> World {
    checkpoint.restore().expect("a checkpoint is made by a world, or checked when it is read")
}
