//! An object's key-value store.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize, Serializer};

use crate::Key;
use crate::rules::Length;

/// What a password counts for, where the capacity is in bytes.
const PASSWORD_BYTES: usize = 32;
/// About what an entry takes of our own memory, beside its texts.
pub(crate) const ENTRY_OVERHEAD: usize = 150;

/// Stored as its entries alone.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(from = "BTreeMap<String, Entry>")]
pub struct LinksetData {
    entries: BTreeMap<String, Entry>,
    used: Cost,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Entry {
    value: String,
    lock: Option<Lock>,
}

/// What is kept of a password.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Lock {
    digest: Key,
    length: u32,
}

impl Lock {
    pub(crate) fn of(password: &str) -> Option<Self> {
        let length = password.chars().count().try_into().unwrap_or(u32::MAX);
        (length > 0).then(|| Self { digest: Key::derived_from(password), length })
    }
}

/// As each dialect counts it: scripts of both may share a store.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Cost {
    characters: usize,
    bytes: usize,
}

impl Cost {
    fn of(name: &str, value: &str, lock: Option<Lock>) -> Self {
        let password = lock.map_or(0, |lock| lock.length as usize);
        Self {
            characters: name.chars().count() + value.chars().count() + password,
            bytes: name.len() + value.len() + lock.map_or(0, |_| PASSWORD_BYTES),
        }
    }

    const fn against(self, capacity: Length) -> usize {
        match capacity {
            Length::Characters(_) => self.characters,
            Length::Bytes(_) => self.bytes,
        }
    }
}

/// Why nothing was changed, as its `LINKSETDATA_*` constant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unchanged {
    NoMemory = 1,
    NoKey = 2,
    Protected = 3,
    NotFound = 4,
    SameValue = 5,
}

impl LinksetData {
    /// Names and values, protected ones too, in order of name.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &str)> {
        self.entries.iter().map(|(name, entry)| (name.as_str(), entry.value.as_str()))
    }

    pub(crate) fn read(&self, name: &str, lock: Option<Lock>) -> Option<&str> {
        self.entries.get(name).filter(|entry| entry.lock == lock).map(|it| it.value.as_str())
    }

    pub(crate) const fn available(&self, capacity: Length) -> usize {
        let (Length::Characters(most) | Length::Bytes(most)) = capacity;
        most.saturating_sub(self.used.against(capacity))
    }

    pub(crate) fn write(
        &mut self,
        name: &str,
        value: &str,
        lock: Option<Lock>,
        capacity: Length,
    ) -> Result<(), Unchanged> {
        let freed = match self.entries.get(name) {
            Some(old) if old.lock != lock => return Err(Unchanged::Protected),
            Some(old) if old.value == value => return Err(Unchanged::SameValue),
            Some(old) => Cost::of(name, &old.value, lock).against(capacity),
            None => 0,
        };
        if Cost::of(name, value, lock).against(capacity) > self.available(capacity) + freed {
            return Err(Unchanged::NoMemory);
        }
        self.remove(name);
        self.add(name.to_owned(), Entry { value: value.to_owned(), lock });
        Ok(())
    }

    pub(crate) fn delete(&mut self, name: &str, lock: Option<Lock>) -> Result<(), Unchanged> {
        if self.entries.get(name).ok_or(Unchanged::NotFound)?.lock != lock {
            return Err(Unchanged::Protected);
        }
        self.remove(name);
        Ok(())
    }

    /// Takes in the entries of an object that is linked to this one, as far as they are new and fit.
    pub(crate) fn absorb(&mut self, other: Self, capacity: Length) {
        for (name, entry) in other.entries {
            let cost = Cost::of(&name, &entry.value, entry.lock).against(capacity);
            if !self.entries.contains_key(&name) && cost <= self.available(capacity) {
                self.add(name, entry);
            }
        }
    }

    /// About how much memory it takes.
    pub(crate) fn size(&self) -> usize {
        self.used.bytes + self.entries.len() * ENTRY_OVERHEAD
    }

    fn add(&mut self, name: String, entry: Entry) {
        let cost = Cost::of(&name, &entry.value, entry.lock);
        self.used.characters += cost.characters;
        self.used.bytes += cost.bytes;
        self.entries.insert(name, entry);
    }

    fn remove(&mut self, name: &str) {
        let Some(entry) = self.entries.remove(name) else { return };
        let cost = Cost::of(name, &entry.value, entry.lock);
        self.used.characters -= cost.characters;
        self.used.bytes -= cost.bytes;
    }
}

impl From<BTreeMap<String, Entry>> for LinksetData {
    fn from(entries: BTreeMap<String, Entry>) -> Self {
        let mut data = Self::default();
        entries.into_iter().for_each(|(name, entry)| data.add(name, entry));
        data
    }
}

impl Serialize for LinksetData {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.entries.serialize(to)
    }
}
