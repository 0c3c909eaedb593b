//! A hash of a value with all that it leads to, which owes nothing to addresses.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use lslvm_vm::{Label, Rotation, Seen, Vector};

pub(crate) fn fingerprint(seen: Seen<'_>) -> u64 {
    let mut hasher = DefaultHasher::new();
    let (mut numbers, mut waiting) = (HashMap::new(), Vec::new());
    let mut next = Some(seen);
    while let Some(seen) = next.take().or_else(|| waiting.pop()) {
        seen.type_name().hash(&mut hasher);
        match seen {
            Seen::Integer(value) | Seen::Char(value) => value.hash(&mut hasher),
            Seen::Float(value) => value.to_bits().hash(&mut hasher),
            Seen::String(text) | Seen::Key(text) => text.hash(&mut hasher),
            Seen::Vector(Vector { x, y, z }) => [x, y, z].map(f64::to_bits).hash(&mut hasher),
            Seen::Rotation(Rotation { x, y, z, s }) => {
                [x, y, z, s].map(f64::to_bits).hash(&mut hasher)
            }
            Seen::Undef => {}
            Seen::List(list) => {
                list.part_count().hash(&mut hasher);
                waiting.extend(list.parts().map(|(_, item)| item));
            }
            Seen::Reference(object) => {
                let fresh = numbers.len();
                let number = *numbers.entry(object.identity()).or_insert(fresh);
                (number, object.part_count(), object.dimensions(), object.summary())
                    .hash(&mut hasher);
                for (label, part) in (number == fresh).then(|| object.parts()).into_iter().flatten()
                {
                    waiting.extend(if let Label::Key(key) = label { Some(key) } else { None });
                    waiting.push(part);
                }
            }
        }
    }
    hasher.finish()
}
