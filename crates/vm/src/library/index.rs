//! LSL's indices and ranges, which strings and lists share.

use std::ops::Range;

/// Counts a negative index from the end. The result may still be out of range.
#[inline]
pub(super) fn resolve(index: i32, length: usize) -> i64 {
    i64::from(index) + if index < 0 { length as i64 } else { 0 }
}

/// The nearest place between two elements, or at either end.
#[inline]
pub(super) fn clamp(position: i64, length: usize) -> usize {
    (position.max(0) as usize).min(length)
}

/// The element that an index names, if there is one.
#[inline]
pub(super) fn position(index: i32, length: usize) -> Option<usize> {
    let position = resolve(index, length) as u64;
    (position < length as u64).then_some(position as usize)
}

/// The index that a search returns.
#[inline]
pub(super) fn or_not_found(position: Option<usize>) -> i32 {
    position.map_or(-1, |position| position as i32)
}

/// What an inclusive pair of indices selects.
pub(super) enum Selection {
    Inside(Range<usize>),
    /// The start comes after the end, which selects all but what lies between them.
    Outside(Range<usize>),
}

impl Selection {
    #[inline]
    pub(super) fn new(start: i32, end: i32, length: usize) -> Self {
        let (start, end) = (resolve(start, length), resolve(end, length));
        let (first, past) = (clamp(start, length), clamp(end + 1, length));
        if start <= end { Self::Inside(first..past) } else { Self::Outside(past..first) }
    }
}
