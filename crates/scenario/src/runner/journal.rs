//! What scripts have done since the last action, for expectations to look through.

use std::collections::VecDeque;

use lslvm_world::{Effect, EffectKind, Key, World};

use crate::cast::{Cast, Path};

/// Beyond about this much, the oldest entries are forgotten.
const MAX_BYTES: usize = 64 << 20;
/// How many entries the report of a failure shows.
const EXCERPT_LENGTH: usize = 12;

#[derive(Clone, Default)]
pub(super) struct Journal {
    entries: VecDeque<Entry>,
    bytes: usize,
    forgotten: usize,
    /// How many entries the waiting expectation has already turned down.
    searched: usize,
}

#[derive(Clone)]
pub(super) struct Entry {
    pub(super) effect: Effect,
    pub(super) source: Path,
    /// Of the object, unless it was gone at once.
    pub(super) owner: Option<Key>,
}

impl Entry {
    fn size(&self) -> usize {
        let names = self.source.0.iter().map(|name| size_of::<String>() + name.len());
        self.effect.size() + names.sum::<usize>()
    }
}

impl Journal {
    pub(super) fn add(&mut self, effect: &Effect, cast: &Cast, world: &World) {
        let is_internal =
            matches!(effect.kind, EffectKind::LinkMessage { .. } | EffectKind::HttpResponse { .. });
        if is_internal || effect.speaker.script.is_none() {
            return;
        }
        let source = cast.speaker_path(&effect.speaker, world);
        let owner = world.object(effect.speaker.key).map(|object| object.owner());
        let entry = Entry { effect: effect.clone(), source, owner };
        self.bytes += entry.size();
        self.entries.push_back(entry);
        while self.bytes > MAX_BYTES {
            self.drop_oldest(1);
            self.forgotten += 1;
        }
    }

    /// The position of the first entry that is `wanted`. Until `rewind`, none is tried twice.
    pub(super) fn find(&mut self, wanted: impl Fn(&Entry) -> bool) -> Option<usize> {
        let found =
            self.entries.range(self.searched..).position(wanted).map(|at| at + self.searched);
        self.searched = found.unwrap_or(self.entries.len());
        found
    }

    pub(super) fn rewind(&mut self) {
        self.searched = 0;
    }

    pub(super) fn get(&self, position: usize) -> &Entry {
        &self.entries[position]
    }

    pub(super) fn drop_oldest(&mut self, count: usize) {
        self.bytes -= self.entries.drain(..count).map(|entry| entry.size()).sum::<usize>();
        self.searched = self.searched.saturating_sub(count);
    }

    pub(super) fn clear(&mut self) {
        *self = Self::default();
    }

    /// The first entries, as lines of a transcript.
    pub(super) fn excerpt(&self) -> Vec<String> {
        let forgotten = (self.forgotten > 0).then(|| format!("({} forgotten)", self.forgotten));
        let lines = self.entries.iter().take(EXCERPT_LENGTH).map(|entry| entry.effect.to_string());
        let more = self.entries.len().saturating_sub(EXCERPT_LENGTH);
        forgotten
            .into_iter()
            .chain(lines)
            .chain((more > 0).then(|| format!("({more} more)")))
            .collect()
    }
}
