//! Seeded randomness.

use serde::{Deserialize, Serialize};

use crate::Key;

/// SplitMix64. It is spelt out here because snapshots store its state, so its sequence must never
/// change with a dependency.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Random(u64);

impl Random {
    pub(crate) const fn new(seed: u64) -> Self {
        Self(seed)
    }

    fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    /// An independent sequence.
    pub(crate) fn fork(&mut self) -> Self {
        Self(self.bits())
    }

    /// In `[0, 1)`, with as many significant `bits` as the caller's floats hold.
    pub(crate) fn fraction(&mut self, bits: u32) -> f64 {
        (self.bits() >> (64 - bits)) as f64 / (1_u64 << bits) as f64
    }

    pub(crate) fn below(&mut self, bound: usize) -> usize {
        ((u128::from(self.bits()) * bound as u128) >> 64) as usize
    }

    /// A version 4 UUID.
    pub(crate) fn key(&mut self) -> Key {
        let high = self.bits() & !0xf000 | 0x4000;
        let low = self.bits() >> 2 | 1 << 63;
        Key::from_u128(u128::from(high) << 64 | u128::from(low))
    }
}
