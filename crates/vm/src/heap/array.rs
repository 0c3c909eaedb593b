//! Associative arrays: a hash table for lookups, and an order that is sorted only when asked for.

use std::cmp::Ordering;
use std::collections::VecDeque;
use std::hash::{BuildHasher, Hash, Hasher};

use hashbrown::{DefaultHashBuilder, HashTable};

use super::Kind;
use crate::meter::Meter;
use crate::trap::{Attempt, ExceptionKind, Trap};
use crate::value::{Text, Value, View, tag};

const ENTRY_SIZE: usize = 48;

/// An entry with `undef` for its value is vacant.
#[derive(Debug, Default)]
struct Entry {
    key: Value,
    value: Value,
}

#[derive(Clone, Copy, Debug)]
struct Bucket {
    /// A position in `entries`.
    at: u32,
    /// Kept, so that the table can grow without reading the keys.
    hash: u32,
}

#[derive(Debug, Default)]
pub(crate) struct Array {
    entries: Vec<Entry>,
    vacant: Vec<u32>,
    table: HashTable<Bucket>,
    /// Seeded at random, which nothing can observe, so no script can make its keys collide.
    hasher: DefaultHashBuilder,
    /// All the entries in order of key, or none if that is not known.
    order: VecDeque<u32>,
}

impl Kind for Array {
    const TAG: u8 = tag::ARRAY;
    fn size(&self) -> usize {
        144 + ENTRY_SIZE * self.len()
    }
}

impl Array {
    pub(crate) fn len(&self) -> usize {
        self.table.len()
    }

    #[inline(always)]
    pub(crate) fn get(&self, meter: &mut Meter, key: &Value) -> Attempt<Option<&Value>> {
        let key = checked(meter, key)?;
        let mut candidates = self.table.iter_hash(spread(hash(&self.hasher, key)));
        let holds_key = |bucket: &Bucket| {
            Some(&self.entries[bucket.at as usize]).filter(|entry| same(&entry.key, key))
        };
        Ok(candidates.find_map(holds_key).map(|entry| &entry.value))
    }

    /// Storing `undef` removes the key. On failure nothing has changed.
    #[inline(always)]
    pub(crate) fn set(&mut self, meter: &mut Meter, key: &Value, value: Value) -> Attempt<()> {
        let key = checked(meter, key)?;
        let code = hash(&self.hasher, key);
        let holds_key = |bucket: &Bucket| same(&self.entries[bucket.at as usize].key, key);
        match self.table.find_entry(spread(code), holds_key) {
            Ok(found) if value.is_undef() => {
                let (bucket, _) = found.remove();
                self.vacate(bucket.at);
            }
            Ok(found) => self.entries[found.get().at as usize].value = value,
            Err(_) if value.is_undef() => {}
            Err(_) => {
                meter.reserve(ENTRY_SIZE)?;
                self.insert(code, Entry { key: key.clone(), value });
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn insert(&mut self, code: u32, entry: Entry) {
        let last = self.order.back().map(|last| &self.entries[*last as usize].key);
        let keeps_order = last.is_some_and(|last| compare(last, &entry.key).is_lt());
        let at = self.vacant.pop().unwrap_or(self.entries.len() as u32);
        match self.entries.get_mut(at as usize) {
            Some(vacant) => *vacant = entry,
            None => self.entries.push(entry),
        }
        self.table
            .insert_unique(spread(code), Bucket { at, hash: code }, |bucket| spread(bucket.hash));
        if keeps_order { self.order.push_back(at) } else { self.order.clear() }
    }

    fn vacate(&mut self, at: u32) {
        self.entries[at as usize] = Entry::default();
        self.vacant.push(at);
        // Taking from either end, as a queue does, needs no new sort.
        let is_it = |end: &mut u32| *end == at;
        if self.order.pop_front_if(is_it).or_else(|| self.order.pop_back_if(is_it)).is_none() {
            self.order.clear();
        }
        // Room that is not counted against the limit must stay in proportion to the count.
        if self.vacant.len() > 3 * self.len() + 32 {
            let entries = std::mem::take(self).entries;
            for entry in entries.into_iter().filter(|entry| !entry.value.is_undef()) {
                self.insert(hash(&self.hasher, &entry.key), entry);
            }
        }
    }

    /// The key and value at `index` in order of key.
    #[inline(always)]
    pub(crate) fn nth(&mut self, meter: &mut Meter, index: usize) -> Option<(&Value, &Value)> {
        if self.order.len() != self.len() {
            meter.effort += 32 * self.len() as u64;
            self.order = self.sorted().into();
        }
        let entry = &self.entries[*self.order.get(index)? as usize];
        Some((&entry.key, &entry.value))
    }

    /// In no particular order.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (&Value, &Value)> {
        let occupied = self.entries.iter().filter(|entry| !entry.value.is_undef());
        occupied.map(|entry| (&entry.key, &entry.value))
    }

    pub(crate) fn iter_in_order(&self) -> impl Iterator<Item = (&Value, &Value)> {
        let entries = self.sorted().into_iter().map(|at| &self.entries[at as usize]);
        entries.map(|entry| (&entry.key, &entry.value))
    }

    #[inline(never)]
    fn sorted(&self) -> Vec<u32> {
        // Sorting plain numbers is several times quicker than comparing values, and leaves few ties.
        let occupied = self.entries.iter().enumerate().filter(|(_, entry)| !entry.value.is_undef());
        let mut numbers: Vec<u128> =
            occupied.map(|(at, entry)| rough_order(&entry.key) << 32 | at as u128).collect();
        numbers.sort();
        let key = |number: &u128| &self.entries[*number as u32 as usize].key;
        for ties in numbers.chunk_by_mut(|a, b| a >> 32 == b >> 32).filter(|ties| ties.len() > 1) {
            ties.sort_unstable_by(|a, b| compare(key(a), key(b)));
        }
        numbers.into_iter().map(|number| number as u32).collect()
    }
}

/// Whether equal keys of this kind always have equal bits.
#[inline]
fn is_plain(key: &Value) -> bool {
    key.tag() == tag::INTEGER || key.tag() <= tag::LENGTH
}

/// Refuses what cannot be a key, charges for reading it, and unwraps a list of one.
#[inline(always)]
fn checked<'a>(meter: &mut Meter, key: &'a Value) -> Attempt<&'a Value> {
    if is_plain(key) { Ok(key) } else { check_parts(meter, key) }
}

fn check_parts<'a>(meter: &mut Meter, key: &'a Value) -> Attempt<&'a Value> {
    let parts = key.as_list().map_or(std::slice::from_ref(key), |list| list);
    for part in parts {
        match part.view() {
            View::Undef => return Err(Trap::null_reference()),
            View::Reference | View::List(_) => {
                let message = "a key must be a number, char, string, vector or rotation, or a \
                               list of them";
                return Err(Trap::throw(ExceptionKind::Argument, message));
            }
            _ => meter.work(1 + Text::wrap(part).len() / 16)?,
        }
    }
    Ok(if let [only] = parts { only } else { key })
}

#[inline(always)]
fn same(a: &Value, b: &Value) -> bool {
    a.bits() == b.bits() || !is_plain(a) && compare(a, b).is_eq()
}

/// The table takes bits from both ends of a hash.
#[inline]
const fn spread(hash: u32) -> u64 {
    (hash as u64) << 32 | hash as u64
}

#[inline(always)]
fn hash(hasher: &DefaultHashBuilder, key: &Value) -> u32 {
    if is_plain(key) { hasher.hash_one(key.bits()) as u32 } else { hash_contents(hasher, key) }
}

fn hash_contents(hasher: &DefaultHashBuilder, key: &Value) -> u32 {
    fn feed(state: &mut impl Hasher, key: &Value) {
        match key.view() {
            View::Float(x) => float_order(x).hash(state),
            View::String(text) | View::Key(text) => text.as_str().hash(state),
            View::Vector(v) => [v.x, v.y, v.z].map(float_order).hash(state),
            View::Rotation(r) => [r.x, r.y, r.z, r.s].map(float_order).hash(state),
            View::List(parts) => parts.iter().for_each(|part| feed(state, part)),
            _ => key.bits().hash(state),
        }
    }
    let mut state = hasher.build_hasher();
    feed(&mut state, key);
    state.finish() as u32
}

/// YEngine orders keys first by the names of their .NET types.
const fn rank(key: View<'_>) -> u8 {
    match key {
        View::Char(_) => 0,
        View::Float(_) => 1,
        View::Integer(_) => 2,
        View::Rotation(_) => 3,
        View::String(_) => 4,
        View::Key(_) => 5,
        View::Vector(_) => 6,
        View::List(_) | View::Undef | View::Reference => 7,
    }
}

/// A number that orders as the float does, with one zero and one NaN.
fn float_order(x: f64) -> u64 {
    if x.is_nan() {
        return 0;
    }
    let bits = (x + 0.0).to_bits();
    if bits >> 63 == 0 { bits | 1 << 63 } else { !bits }
}

/// 96 bits that never contradict [`compare`].
fn rough_order(key: &Value) -> u128 {
    let within_type = match key.view() {
        View::Integer(n) | View::Char(n) => u128::from(n.abs_diff(i32::MIN)),
        View::Float(x) => float_order(x).into(),
        View::String(text) => {
            let start = text.bytes().chain(std::iter::repeat(0)).take(11);
            start.fold(0, |number, byte| number << 8 | u128::from(byte))
        }
        _ => 0,
    };
    u128::from(rank(key.view())) << 88 | within_type
}

fn compare(a: &Value, b: &Value) -> Ordering {
    match (a.view(), b.view()) {
        (View::Integer(a), View::Integer(b)) | (View::Char(a), View::Char(b)) => a.cmp(&b),
        (View::Float(a), View::Float(b)) => float_order(a).cmp(&float_order(b)),
        (View::String(a), View::String(b)) | (View::Key(a), View::Key(b)) => a.as_str().cmp(b),
        (View::Vector(a), View::Vector(b)) => {
            [a.x, a.y, a.z].map(float_order).cmp(&[b.x, b.y, b.z].map(float_order))
        }
        (View::Rotation(a), View::Rotation(b)) => {
            [a.x, a.y, a.z, a.s].map(float_order).cmp(&[b.x, b.y, b.z, b.s].map(float_order))
        }
        (View::List(a), View::List(b)) => a.len().cmp(&b.len()).then_with(|| {
            let mut parts = a.iter().zip(b.iter()).map(|(a, b)| compare(a, b));
            parts.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
        }),
        (a, b) => rank(a).cmp(&rank(b)),
    }
}
