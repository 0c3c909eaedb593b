//! Compact tables of things that have keys.

use std::hash::BuildHasher;
use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

use hashbrown::{DefaultHashBuilder, HashTable};

use crate::Key;

pub(crate) trait Keyed {
    /// Must not change while the value is in an arena.
    fn key(&self) -> Key;
}

/// A place in an [`Arena`], good until its value is removed. Ids differ after a restore, so they
/// are never stored, shown or used to put things in order.
pub(crate) struct Id<T>(u32, PhantomData<fn() -> T>);

impl<T> Clone for Id<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Id<T> {}

impl<T> std::fmt::Debug for Id<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "#{}", self.0)
    }
}

impl<T> PartialEq for Id<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

pub(crate) struct Arena<T> {
    slots: Vec<Option<T>>,
    free: Vec<Id<T>>,
    /// Holds only ids, and finds their keys in `slots`.
    index: HashTable<Id<T>>,
    hasher: DefaultHashBuilder,
}

impl<T> Default for Arena<T> {
    fn default() -> Self {
        let hasher = DefaultHashBuilder::default();
        Self { slots: Vec::new(), free: Vec::new(), index: HashTable::new(), hasher }
    }
}

impl<T: Keyed> Arena<T> {
    /// The id that the next `insert` will give.
    pub(crate) fn next_id(&self) -> Id<T> {
        self.free.last().copied().unwrap_or(Id(self.slots.len() as u32, PhantomData))
    }

    pub(crate) fn insert(&mut self, value: T) -> Id<T> {
        let (id, hash) = (self.next_id(), self.hasher.hash_one(value.key()));
        if self.free.pop().is_none() {
            push_sparingly(&mut self.slots, None);
        }
        self.slots[id.0 as usize] = Some(value);
        let key_at = |id: &Id<T>| self.slots[id.0 as usize].as_ref().map_or(Key::NULL, T::key);
        self.index.insert_unique(hash, id, |id| self.hasher.hash_one(key_at(id)));
        id
    }

    pub(crate) fn remove(&mut self, id: Id<T>) -> T {
        let value = self.slots[id.0 as usize].take().expect("an id is removed once");
        if let Ok(entry) = self.index.find_entry(self.hasher.hash_one(value.key()), |&it| it == id)
        {
            entry.remove();
        }
        self.free.push(id);
        value
    }

    pub(crate) fn find(&self, key: Key) -> Option<Id<T>> {
        self.index.find(self.hasher.hash_one(key), |&id| self[id].key() == key).copied()
    }

    pub(crate) fn len(&self) -> usize {
        self.index.len()
    }

    /// In an order that differs after a restore: sort whatever a script or a caller will see.
    pub(crate) fn unordered(&self) -> impl Iterator<Item = (Id<T>, &T)> {
        let slots = (0..).zip(&self.slots);
        slots.filter_map(|(index, slot)| Some((Id(index, PhantomData), slot.as_ref()?)))
    }
}

impl<T> Index<Id<T>> for Arena<T> {
    type Output = T;
    fn index(&self, id: Id<T>) -> &T {
        self.slots[id.0 as usize].as_ref().expect("an id does not outlive its value")
    }
}

impl<T> IndexMut<Id<T>> for Arena<T> {
    fn index_mut(&mut self, id: Id<T>) -> &mut T {
        self.slots[id.0 as usize].as_mut().expect("an id does not outlive its value")
    }
}

/// Pushes without reserving the four places that a first `push` does: many lists only ever hold one.
pub(crate) fn push_sparingly<T>(list: &mut Vec<T>, value: T) {
    if list.capacity() == 0 {
        list.reserve_exact(1);
    }
    list.push(value);
}
