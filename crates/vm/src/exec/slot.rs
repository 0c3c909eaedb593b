//! Writing a value into a register, a global, a field or an element.

use crate::value::{List, Text, Value};
use crate::{Rotation, Vector};

/// The Rust type of one `Storage`.
pub(crate) trait Slot: Sized {
    /// # Safety
    /// `place` must hold a valid value of this storage.
    #[inline(always)]
    unsafe fn store(self, place: *mut Self) {
        // Writing first lets the drop, which may call out to free memory, come last.
        drop(unsafe { place.replace(self) });
    }
}

impl Slot for i32 {
    /// Fills the whole word, so that no mark of an absent value is left in it.
    #[inline(always)]
    unsafe fn store(self, place: *mut Self) {
        unsafe { place.cast::<u64>().write(u64::from(self as u32)) }
    }
}

impl Slot for f64 {}
impl Slot for Vector {}
impl Slot for Rotation {}
impl Slot for Text {}
impl Slot for List {}
impl Slot for Value {}
