//! A hash of a value with all that it leads to, which owes nothing to addresses.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use lslvm_vm::{Compound, Label, Rotation, Seen, Vector};

/// A string or list that is longer is read only once, however many places share it.
const LARGE: usize = 256;

pub(crate) fn fingerprint(seen: Seen<'_>) -> u64 {
    let (mut walk, mut hasher) = (Walk::default(), DefaultHasher::new());
    walk.value(seen, &mut hasher);
    while let Some(object) = walk.waiting.pop() {
        (object.dimensions(), object.summary()).hash(&mut hasher);
        walk.parts(object, &mut hasher);
    }
    hasher.finish()
}

/// What tells a large string or list from all others, for as long as its script stands still.
pub(super) fn address_if_large(seen: Seen<'_>) -> Option<u64> {
    match seen {
        Seen::String(text) | Seen::Key(text) if text.len() > LARGE => {
            Some(text.as_ptr().addr() as u64)
        }
        Seen::List(list) if list.part_count() > LARGE => Some(list.identity()),
        _ => None,
    }
}

#[derive(Default)]
struct Walk<'a> {
    /// Of objects, in the order in which they are met.
    numbers: HashMap<u64, usize>,
    /// The objects whose parts are yet to be hashed.
    waiting: Vec<Compound<'a>>,
    large: HashMap<u64, u64>,
}

impl<'a> Walk<'a> {
    fn value(&mut self, seen: Seen<'a>, hasher: &mut DefaultHasher) {
        seen.type_name().hash(hasher);
        let Some(address) = address_if_large(seen) else { return self.contents(seen, hasher) };
        if !self.large.contains_key(&address) {
            let mut own = DefaultHasher::new();
            self.contents(seen, &mut own);
            self.large.insert(address, own.finish());
        }
        self.large[&address].hash(hasher);
    }

    fn contents(&mut self, seen: Seen<'a>, hasher: &mut DefaultHasher) {
        match seen {
            Seen::Integer(value) | Seen::Char(value) => value.hash(hasher),
            Seen::Float(value) => value.to_bits().hash(hasher),
            Seen::String(text) | Seen::Key(text) => text.hash(hasher),
            Seen::Vector(Vector { x, y, z }) => [x, y, z].map(f64::to_bits).hash(hasher),
            Seen::Rotation(Rotation { x, y, z, s }) => [x, y, z, s].map(f64::to_bits).hash(hasher),
            Seen::Undef => {}
            // Lists nest only two deep.
            Seen::List(list) => self.parts(list, hasher),
            Seen::Reference(object) => {
                let fresh = self.numbers.len();
                let number = *self.numbers.entry(object.identity()).or_insert(fresh);
                self.waiting.extend((number == fresh).then_some(object));
                number.hash(hasher);
            }
        }
    }

    fn parts(&mut self, compound: Compound<'a>, hasher: &mut DefaultHasher) {
        compound.part_count().hash(hasher);
        for (label, part) in compound.parts() {
            if let Label::Key(key) = label {
                self.value(key, hasher);
            }
            self.value(part, hasher);
        }
    }
}
