//! Changes to decoded structures, which leave them well formed, though seldom consistent.

use fastrand::Rng;
use lslvm_bytecode::codec;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::bytes::change_bytes;

pub(super) trait Stored: Clone + Serialize + DeserializeOwned {}

impl<T: Clone + Serialize + DeserializeOwned> Stored for T {}

pub(super) fn pick<'a, T>(rng: &mut Rng, items: &'a [T]) -> &'a T {
    &items[rng.usize(..items.len())]
}

pub(super) fn pick_mut<'a, T>(rng: &mut Rng, items: &'a mut [T]) -> Option<&'a mut T> {
    let index = rng.usize(..items.len().max(1));
    items.get_mut(index)
}

/// Changes a field or a variant of any stored value, by way of its encoding.
pub(super) fn change_value<T: Stored>(rng: &mut Rng, value: &mut T) {
    const TRIES: usize = 8;
    let mut changed = (0..TRIES).filter_map(|_| {
        let mut bytes = codec::encode(value);
        change_bytes(rng, &mut bytes);
        // The fields of a variant that has more of them.
        bytes.extend([(); 16].map(|()| rng.u8(..3)));
        codec::decode_next(&mut &bytes[..]).ok()
    });
    if let Some(changed) = changed.next() {
        *value = changed;
    }
}

/// Changes one item, or which items there are.
pub(super) fn change_list<T: Stored>(rng: &mut Rng, items: &mut Vec<T>) {
    match pick_mut(rng, items) {
        None => change_value(rng, items),
        Some(item) if rng.u8(..3) > 0 => change_value(rng, item),
        Some(_) => change_order(rng, items),
    }
}

/// Removes, repeats, overwrites or swaps items, of which there is at least one.
pub(super) fn change_order<T: Clone>(rng: &mut Rng, items: &mut Vec<T>) {
    let (at, other) = (rng.usize(..items.len()), rng.usize(..items.len()));
    let length = if rng.bool() { 1 } else { rng.usize(1..9) };
    let run = at..items.len().min(at + length);
    match rng.u8(..5) {
        0 => drop(items.drain(run)),
        1 => drop(items.splice(other..other, items[run].to_vec())),
        2 => items.swap(at, other),
        _ => items[at] = items[other].clone(),
    }
}
