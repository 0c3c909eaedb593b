//! A prim's items other than scripts.

mod item;

use std::cmp::Ordering;
use std::sync::Arc;

use serde::{Deserialize, Serialize, Serializer};

pub use self::item::{Content, Item, ItemDetails, Rights};
pub(crate) use self::item::{PERM_COPY, PERM_MODIFY, PERM_TRANSFER};
use crate::object::{CHANGED_INVENTORY, PrimId, changed};
use crate::sparse::blank;
use crate::{InputError, Key, ProgramId, World};

/// In one prim, beside its scripts.
pub(crate) const MAX_ITEMS: usize = 10_000;

/// Stored as a list of [`Item`]s.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(from = "Vec<Item>")]
pub struct Inventory {
    /// In [`alphabetical`] order, each name once.
    entries: Vec<Arc<Entry>>,
}
blank!(Inventory);

/// An item, with what takes too long to work out at each call.
#[derive(Debug, PartialEq)]
pub(crate) struct Entry {
    pub(crate) item: Item,
    /// A notecard's changes with its text, which is how scripts notice an edit.
    pub(crate) asset: Key,
    pub(crate) size: usize,
    line_starts: Vec<usize>,
}

impl Entry {
    fn new(item: Item) -> Arc<Self> {
        let (asset, line_starts) = if let Content::Notecard(text) = &item.content {
            let after_breaks = text.match_indices('\n').map(|(at, _)| at + 1);
            let starts = [0].into_iter().chain(after_breaks).filter(|&at| at < text.len());
            (Key::derived_from(&format!("{}\n{text}", item.name)), starts.collect())
        } else {
            (Key::derived_from(&item.name), Vec::new())
        };
        Arc::new(Self { size: item.size(), item, asset, line_starts })
    }

    pub(crate) fn line_count(&self) -> usize {
        self.line_starts.len()
    }

    /// A line of a notecard, without its ending.
    pub(crate) fn line(&self, index: usize) -> Option<&str> {
        let Content::Notecard(text) = &self.item.content else { return None };
        let start = *self.line_starts.get(index)?;
        let line = &text[start..self.line_starts.get(index + 1).copied().unwrap_or(text.len())];
        Some(line.strip_suffix("\r\n").or(line.strip_suffix('\n')).unwrap_or(line))
    }
}

/// The order in which scripts see names: signs, digits, then letters without regard to case.
pub(crate) fn alphabetical(a: &str, b: &str) -> Ordering {
    let rank = |it: char| (it.is_alphanumeric(), it.to_lowercase().next());
    a.chars().map(rank).cmp(b.chars().map(rank)).then_with(|| b.cmp(a))
}

impl Inventory {
    /// Replaces any item of the same name.
    pub fn insert(&mut self, item: Item) {
        match self.position(&item.name) {
            Ok(index) => self.entries[index] = Entry::new(item),
            Err(index) => self.entries.insert(index, Entry::new(item)),
        }
    }

    /// Returns whether there was such an item.
    pub fn remove(&mut self, name: &str) -> bool {
        self.position(name).map(|index| self.entries.remove(index)).is_ok()
    }

    pub fn get(&self, name: &str) -> Option<&Item> {
        self.entry(name).map(|entry| &entry.item)
    }

    pub fn items(&self) -> impl ExactSizeIterator<Item = &Item> {
        self.entries.iter().map(|entry| &entry.item)
    }

    fn position(&self, name: &str) -> Result<usize, usize> {
        self.entries.binary_search_by(|entry| alphabetical(&entry.item.name, name))
    }

    pub(crate) fn entry(&self, name: &str) -> Option<&Arc<Entry>> {
        self.position(name).ok().map(|index| &self.entries[index])
    }

    pub(crate) fn entries(&self) -> &[Arc<Entry>] {
        &self.entries
    }

    /// Those of the objects in it.
    pub(crate) fn programs(&self) -> impl Iterator<Item = ProgramId> {
        let programs = self.items().flat_map(|item| match &item.content {
            Content::Object(template) => template.programs(),
            _ => &[],
        });
        programs.copied()
    }

    /// The asset key of the animation called `name`.
    pub(crate) fn animation_key(&self, name: &str) -> Option<Key> {
        self.entry(name).filter(|it| it.item.content == Content::Animation).map(|it| it.asset)
    }

    /// About how much memory it takes.
    pub(crate) fn size(&self) -> usize {
        self.entries.iter().map(|entry| entry.size).sum()
    }

    pub(crate) fn check(&self) -> Result<(), String> {
        if self.entries.len() > MAX_ITEMS {
            return Err(too_many_items().to_string());
        }
        Ok(())
    }
}

pub(crate) const fn too_many_items() -> InputError {
    InputError::Full("items in one prim", MAX_ITEMS)
}

impl From<Vec<Item>> for Inventory {
    fn from(mut items: Vec<Item>) -> Self {
        items.sort_by(|a, b| alphabetical(&a.name, &b.name));
        items.dedup_by(|a, b| a.name == b.name);
        Self { entries: items.into_iter().map(Entry::new).collect() }
    }
}

impl Serialize for Inventory {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_seq(self.items())
    }
}

impl World {
    /// Adds or replaces an item from outside, and raises `changed`.
    pub(crate) fn put_item(&mut self, prim: PrimId, item: Item) -> Result<(), InputError> {
        if self.script_named(prim, &item.name).is_some() {
            return Err(InputError::NameTaken(item.name));
        }
        let inventory = self.prims[prim].inventory.edit();
        if inventory.entries.len() >= MAX_ITEMS && inventory.get(&item.name).is_none() {
            return Err(too_many_items());
        }
        inventory.insert(item);
        self.post_to_prim(prim, &changed(CHANGED_INVENTORY));
        Ok(())
    }
}
