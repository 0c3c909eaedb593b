//! What reaches the world from outside: recorded inputs, and the debugger's own edits.

use std::time::Duration;

use lslvm_vm::{Assigned, Path, PathError};
use lslvm_world::{Change, Compiled, InputError, Key, Mark, World};

use super::{News, Tick, Timeline, restore};

/// How long a postponed input that first came to idle scripts waits for them to be idle again.
const PATIENCE: Duration = Duration::from_millis(100);

pub(super) struct Entry {
    pub(super) mark: Mark,
    /// See [`Moment::is_poised`](super::Moment::is_poised).
    pub(super) is_poised: bool,
    /// Whether it was done from the debugger.
    is_edit: bool,
    deed: Deed,
}

pub(super) enum Deed {
    Change(Change),
    Assign {
        script: Key,
        path: Path,
        value: Assigned,
    },
    /// The recorded run stopped here.
    End,
}

type Action = Box<dyn FnOnce(&mut World) -> Result<(), InputError>>;

/// An input that is delivered as soon as the scripts are idle between two times, or else after them.
pub(super) struct Postponed {
    pub(super) earliest: Duration,
    latest: Duration,
    action: Action,
}

impl Entry {
    pub(super) const fn recorded(mark: Mark, deed: Deed) -> Self {
        Self { mark, is_poised: false, is_edit: false, deed }
    }
}

impl Timeline {
    /// Does `action` beyond all entries, once the scripts have nothing to do right then.
    pub fn postpone(
        &mut self,
        action: impl FnOnce(&mut World) -> Result<(), InputError> + 'static,
    ) {
        let action = Box::new(action);
        self.postponed.push_back(Postponed {
            earliest: Duration::ZERO,
            latest: Duration::MAX,
            action,
        });
    }

    /// Those that the entries bring.
    pub(crate) fn programs(&self) -> impl Iterator<Item = &Compiled> {
        self.entries.iter().filter_map(|entry| match &entry.deed {
            Deed::Change(Change::AddProgram(program)) => Some(program),
            _ => None,
        })
    }

    /// Gives the world inputs here and now. Unless they are refused, history takes another course.
    pub(crate) fn act(
        &mut self,
        action: impl FnOnce(&mut World) -> Result<(), InputError>,
    ) -> Result<(), InputError> {
        let changes = self.note(action)?;
        self.branch();
        changes.into_iter().for_each(|(mark, it)| self.append(mark, true, Deed::Change(it)));
        self.gather_news(true);
        Ok(())
    }

    /// The same for setting a variable.
    pub(crate) fn assign(
        &mut self,
        script: Key,
        path: Path,
        value: Assigned,
    ) -> Result<(), PathError> {
        let mark = self.world.mark();
        let outcome = self.world.edit_script(script, |vm| vm.assign(&path, &value));
        outcome.unwrap_or(Err(PathError::OutOfScope))?;
        self.branch();
        self.append(mark, true, Deed::Assign { script, path, value });
        Ok(())
    }

    fn note(
        &mut self,
        action: impl FnOnce(&mut World) -> Result<(), InputError>,
    ) -> Result<Vec<(Mark, Change)>, InputError> {
        self.world.open_journal();
        let outcome = action(&mut self.world);
        let changes = self.world.close_journal().unwrap_or_default();
        outcome.map(|()| changes)
    }

    fn append(&mut self, mark: Mark, is_edit: bool, deed: Deed) {
        self.entries.push(Entry { mark, is_poised: self.now.is_poised, is_edit, deed });
        self.now.applied += 1;
        self.frontier = self.now;
    }

    /// Forgets the future. Its recorded inputs are postponed, to come at their old times.
    fn branch(&mut self) {
        let future = self.entries.split_off(self.now.applied);
        let (mut kept, mut dropped, mut has_lost_track) = (Vec::new(), 0, false);
        for Entry { mark, is_edit, deed, .. } in future {
            has_lost_track |= matches!(deed, Deed::Change(Change::Replace(_)));
            match deed {
                Deed::Change(change) if !is_edit && !has_lost_track => {
                    let latest = mark.time.saturating_add(PATIENCE * u32::from(mark.is_idle));
                    let action = Box::new(move |world: &mut World| carry_out(&change, world));
                    kept.push(Postponed { earliest: mark.time, latest, action });
                }
                Deed::End => {}
                _ => dropped += 1,
            }
        }
        if self.now < self.frontier {
            self.remark("history takes a new course from here, and its old future is forgotten");
        }
        if dropped > 0 {
            self.remark(&format!(
                "later inputs that rested on the old course are dropped: {dropped}"
            ));
        }
        kept.into_iter().rev().for_each(|input| self.postponed.push_front(input));
        self.checkpoints.forget_after(self.now);
        self.frontier = self.now;
    }

    fn remark(&mut self, text: &str) {
        self.news.push(News::Remark(text.to_owned()));
    }

    /// The world has not come to where an entry says that it should.
    pub(super) fn diverge(&mut self) -> Tick {
        let step = self.now.step;
        self.remark(&format!("the run no longer follows the recording at step {step}"));
        self.branch();
        Tick::RecordingEnded
    }

    pub(super) fn has_poised_entry_due(&self) -> bool {
        self.next_entry()
            .is_some_and(|entry| entry.is_poised && entry.mark.steps == self.world.steps())
    }

    pub(super) fn apply_next(&mut self) -> Tick {
        let is_new = self.now.applied >= self.frontier.applied;
        // What was refused when it was recorded is refused again, and changes as little.
        let tick = match &self.entries[self.now.applied].deed {
            Deed::Change(change) => {
                let _ = carry_out(change, &mut self.world);
                Tick::Changed
            }
            Deed::Assign { script, path, value } => {
                self.world.edit_script(*script, |vm| vm.assign(path, value));
                Tick::Changed
            }
            Deed::End => Tick::RecordingEnded,
        };
        self.now.applied += 1;
        self.frontier = self.frontier.max(self.now);
        self.gather_news(is_new);
        tick
    }

    /// Tells whether one was due.
    pub(super) fn deliver_postponed(&mut self) -> bool {
        let (now, is_idle) = (self.world.now(), self.world.next_script().is_none());
        let is_due = |input: &mut Postponed| {
            !self.now.is_poised && now >= if is_idle { input.earliest } else { input.latest }
        };
        let Some(input) = self.postponed.pop_front_if(is_due) else { return false };
        match self.note(input.action) {
            Ok(changes) => {
                changes
                    .into_iter()
                    .for_each(|(mark, it)| self.append(mark, false, Deed::Change(it)));
            }
            Err(why) => self.remark(&format!("an input is refused: {why}")),
        }
        self.gather_news(true);
        true
    }
}

fn carry_out(change: &Change, world: &mut World) -> Result<(), InputError> {
    match change {
        Change::Input(input) => world.apply(input.clone())?,
        Change::AddProgram(program) => _ = world.add_program(program),
        Change::Replace(checkpoint) => {
            *world = restore(checkpoint);
            world.keep_variables();
        }
    }
    Ok(())
}
