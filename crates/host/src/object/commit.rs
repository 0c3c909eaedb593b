//! Making an object durable, and only then letting out what it has done.

use std::time::{Duration, Instant};

use bytes::Bytes;
use lslvm_world::{Effect, EffectKind};

use super::Object;
use super::mailbox::Caller;
use super::saved::{Body, SavedWorld};
use crate::call::Reply;
use crate::fault::Result;
use crate::format::seal;
use crate::store::{BlobKey, Change, Record, Resident};

/// Work that nobody has seen may be this old before it is saved. A crash has it done again.
const SILENT_INTERVAL: Duration = Duration::from_secs(1);
/// Unless a caller waits, an object spends at least this many times as long running as encoding.
const RUN_TO_SAVE_RATIO: u32 = 4;
/// With this many lines held back, an object commits before it goes on.
const MAX_HELD_LINES: usize = 1_024;

/// What has happened since the last commit.
#[derive(Default)]
pub(super) struct Unsaved {
    /// When the state first differed from the record.
    changed_at: Option<Instant>,
    lines: usize,
    /// Those that reach beyond the object.
    pub(super) effects: Vec<Effect>,
    replies: Vec<(Caller, Reply)>,
    /// What encoding the last checkpoint took.
    cost: Duration,
    /// Those that the host knows it to listen on.
    channels: Option<Vec<i32>>,
}

impl Unsaved {
    pub(super) fn note_change(&mut self) {
        self.changed_at.get_or_insert_with(Instant::now);
    }

    pub(super) fn note_line(&mut self) {
        self.lines += 1;
        self.note_change();
    }

    /// The reply goes out with the next commit, which is made at once.
    pub(super) fn promise(&mut self, caller: Caller, reply: Reply) {
        self.replies.push((caller, reply));
        self.note_change();
    }

    pub(super) const fn lines(&self) -> usize {
        self.lines
    }

    pub(super) const fn is_overflowing(&self) -> bool {
        self.lines >= MAX_HELD_LINES
    }

    /// `None` if there is nothing to save.
    pub(super) fn time_to_commit(&self) -> Option<Duration> {
        let rest = self.cost * RUN_TO_SAVE_RATIO;
        let delay = if !self.replies.is_empty() || self.is_overflowing() {
            Duration::ZERO
        } else if self.lines > 0 {
            // A timer's resolution is a millisecond.
            rest.saturating_sub(Duration::from_millis(1))
        } else {
            rest.max(SILENT_INTERVAL)
        };
        Some(delay.saturating_sub(self.changed_at?.elapsed()))
    }
}

impl Object {
    pub(super) async fn commit_if_due(&mut self) -> Result<()> {
        match self.unsaved.time_to_commit() {
            Some(Duration::ZERO) => return self.commit().await,
            // A script hears from the moment that it listens.
            Some(_) if self.unsaved.channels != Some(self.channels()) => self.publish_watch(),
            _ => {}
        }
        Ok(())
    }

    pub(super) async fn commit_if_changed(&mut self) -> Result<()> {
        if self.unsaved.changed_at.is_some() { self.commit().await } else { Ok(()) }
    }

    pub(super) async fn commit(&mut self) -> Result<()> {
        let change = self.checkpoint();
        self.apply(change).await?;
        self.publish_watch();
        Ok(())
    }

    pub(super) fn publish_watch(&mut self) {
        let watch = self.watch();
        self.unsaved.channels = Some(watch.channels.clone());
        self.host.set_watch(&self.name, watch);
    }

    /// The change that saves the object as it is now.
    pub(super) fn checkpoint(&mut self) -> Change {
        let started = Instant::now();
        let mut change = Change::of(&self.name, &self.revision);
        self.log.turn_pages(&mut change);
        self.receipts.trail.turn_pages(&mut change);
        let body = seal(&Body {
            world: SavedWorld::of(&self.world),
            inbox: self.inbox.clone(),
            log: self.log.clone(),
            receipts: self.receipts.trail.clone(),
            came_by: self.came_by,
        });
        let saved_at = self.origin.after(self.world.now());
        change.record =
            Some(Record::Resident(Resident { summary: self.summary(), saved_at, body }));
        self.unsaved.cost = started.elapsed();
        change
    }

    /// The change that takes the object out of the store, and leaves `record` in its place.
    pub(super) fn removal(&self, record: Option<Record>) -> Change {
        Change {
            record,
            growth: -1,
            added: self.came_by.iter().map(|&it| (BlobKey::Receipt(it), Bytes::new())).collect(),
            dropped: self.log.blobs().chain(self.receipts.trail.blobs()).collect(),
            ..Change::of(&self.name, &self.revision)
        }
    }

    /// Commits, and lets out all that waited for that.
    pub(super) async fn apply(&mut self, change: Change) -> Result<()> {
        let outcome = self.host.store.commit(change).await;
        let kept = Unsaved { cost: self.unsaved.cost, ..Unsaved::default() };
        let Unsaved { lines, effects, replies, .. } = std::mem::replace(&mut self.unsaved, kept);
        for (caller, reply) in replies {
            caller.answer(outcome.as_ref().map(|_| reply).map_err(Clone::clone));
        }
        self.revision = outcome?;
        self.host.site.metrics.checkpoints.add(1);
        self.host.site.metrics.lines.add(lines as u64);
        effects.into_iter().for_each(|effect| self.let_out(effect));
        Ok(())
    }

    fn let_out(&mut self, effect: Effect) {
        if let Some(message) = effect.message() {
            self.host.spread(&self.name, &message);
        }
        match effect.kind {
            EffectKind::HttpRequest(request) => self.host.fetch(&self.name, *request),
            EffectKind::HttpResponse { request, status, content_type, body } => {
                if let Some(visitor) = self.visitors.remove(&request) {
                    visitor.answer(Ok(Reply::Http { status, content_type, body }));
                }
            }
            _ => {}
        }
    }
}
