//! Finding scripts without looking at them all.

use std::collections::BTreeMap;

use crate::instance::ScriptId;
use crate::world::Serial;

/// Scripts by something that they have asked for, oldest first.
pub(crate) struct ScriptIndex<K>(BTreeMap<(K, Serial), ScriptId>);

impl<K: Ord + Copy> ScriptIndex<K> {
    pub(crate) const fn new() -> Self {
        Self(BTreeMap::new())
    }

    pub(crate) fn insert(&mut self, under: K, serial: Serial, script: ScriptId) {
        self.0.insert((under, serial), script);
    }

    pub(crate) fn remove(&mut self, under: K, serial: Serial) {
        self.0.remove(&(under, serial));
    }

    pub(crate) fn get(&self, under: K) -> Vec<ScriptId> {
        let entries = self.0.range((under, Serial::FIRST)..=(under, Serial::LAST));
        entries.map(|(_, &script)| script).collect()
    }

    pub(crate) fn first(&self) -> Option<(K, ScriptId)> {
        self.0.first_key_value().map(|(&(under, _), &script)| (under, script))
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (K, ScriptId)> {
        self.0.iter().map(|(&(under, _), &script)| (under, script))
    }
}
