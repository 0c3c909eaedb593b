//! Strings: UTF-8, held in the value itself up to 15 bytes, and shared until written beyond that.
//!
//! # Safety
//! A text of 15 bytes or fewer is always short, so equal short texts have equal bits. Only whole
//! `str`s are ever written, at character boundaries, so the bytes are always UTF-8.

use std::alloc::{self, Layout};
use std::cell::Cell;
use std::ops::{Deref, Range};
use std::{fmt, ptr, slice, str};

use super::{Value, tag};
use crate::meter::Meter;
use crate::trap::Attempt;

const MAX_SHORT: usize = 15;
/// The top bit of each byte of a short text.
const NON_ASCII: u128 = u128::from_le_bytes([0x80; 16]) & !0xFF;

/// The bytes follow it.
#[repr(C)]
pub(super) struct Header {
    count: Cell<u32>,
    length: u32,
    capacity: u32,
    /// Equal to `length` for ASCII, which can then be indexed without a search.
    characters: u32,
}

/// A string or a key. A value of any other type reads as an empty one.
#[derive(Clone)]
#[repr(transparent)]
pub(crate) struct Text(Value);

fn layout(capacity: usize) -> Layout {
    // The limit on memory keeps lengths below 2 GiB.
    Layout::from_size_align(size_of::<Header>() + capacity, 8).expect("a length within the limit")
}

/// # Safety
/// `header` must be a long text's allocation, with no holder left.
pub(super) unsafe fn free(header: *mut Header) {
    // SAFETY: it was allocated with this layout.
    unsafe { alloc::dealloc(header.cast(), layout((*header).capacity as usize)) }
}

/// Reads up to 15 bytes as a number, without a call and without going through memory.
#[inline]
fn pack(bytes: &[u8]) -> u128 {
    let length = bytes.len();
    if let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        let (first, last) = (u64::from_le_bytes(*first), u64::from_le_bytes(*last));
        u128::from(first) | u128::from(last) << (8 * (length - 8))
    } else if let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        let (first, last) = (u32::from_le_bytes(*first), u32::from_le_bytes(*last));
        u128::from(u64::from(first) | u64::from(last) << (8 * (length - 4)))
    } else if length > 0 {
        let byte = |at: usize| u32::from(bytes[at]) << (8 * at);
        u128::from(byte(0) | byte(length / 2) | byte(length - 1))
    } else {
        0
    }
}

#[inline]
fn count_characters(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { text.chars().count() }
}

impl Text {
    pub(crate) const EMPTY: Self = Self(Value::from_words(0, 0));

    #[inline]
    pub(crate) fn new(meter: &mut Meter, text: &str) -> Attempt<Self> {
        if text.len() <= MAX_SHORT {
            return Ok(Self::short(pack(text.as_bytes()), text.len()));
        }
        meter.scan(text.len());
        meter.reserve(Self::size_for(text.len()))?;
        let mut long = Self::with_capacity(text.len());
        // SAFETY: it is new, and has the room.
        unsafe { long.push(text, count_characters(text)) };
        Ok(long)
    }

    #[inline]
    pub(crate) fn from_char(character: char) -> Self {
        let mut buffer = [0; 4];
        let length = character.encode_utf8(&mut buffer).len();
        Self::short(u32::from_le_bytes(buffer).into(), length)
    }

    /// A number that is no code point gives U+FFFD.
    pub(crate) fn from_code(code: i32) -> Self {
        Self::from_char(char::from_u32(code as u32).unwrap_or(char::REPLACEMENT_CHARACTER))
    }

    /// In decimal. It is always short.
    #[inline]
    pub(crate) fn from_integer(value: i32) -> Self {
        let (mut rest, mut bytes, mut length) = (value.unsigned_abs(), 0u128, 0);
        loop {
            bytes = bytes << 8 | u128::from(b'0' + (rest % 10) as u8);
            length += 1;
            rest /= 10;
            if rest == 0 {
                break;
            }
        }
        if value < 0 {
            bytes = bytes << 8 | u128::from(b'-');
            length += 1;
        }
        Self::short(bytes, length)
    }

    /// The memory that a text of `length` bytes counts for, beyond the value that holds it.
    #[inline]
    pub(crate) const fn size_for(length: usize) -> usize {
        if length <= MAX_SHORT { 0 } else { length.saturating_add(size_of::<Header>()) }
    }

    #[inline]
    pub(crate) const fn wrap(value: &Value) -> &Self {
        // SAFETY: `Text` is a transparent wrapper, and accepts any value.
        unsafe { &*ptr::from_ref(value).cast() }
    }

    #[inline]
    pub(crate) const fn from_value(value: Value) -> Self {
        Self(value)
    }

    #[inline]
    fn short(bytes: u128, length: usize) -> Self {
        let bits = bytes << 8 | length as u128;
        Self(Value::from_words(bits as u64, (bits >> 64) as u64))
    }

    /// An empty long text, which the caller must fill to more than 15 bytes.
    fn with_capacity(capacity: usize) -> Self {
        let layout = layout(capacity);
        // SAFETY: the layout is not empty, and the header is written before use.
        unsafe {
            let header = alloc::alloc(layout).cast::<Header>();
            if header.is_null() {
                alloc::handle_alloc_error(layout);
            }
            let capacity = capacity as u32;
            header.write(Header { count: Cell::new(1), length: 0, capacity, characters: 0 });
            Self(Value::from_pointer(u64::from(tag::LONG_TEXT | tag::COUNTED), header))
        }
    }

    #[inline]
    const fn is_short(&self) -> bool {
        self.0.head as u8 & (tag::NOT_TEXT | tag::LONG_TEXT) == 0
    }

    #[inline]
    const fn is_long(&self) -> bool {
        self.0.head as u8 & (tag::NOT_TEXT | tag::LONG_TEXT) == tag::LONG_TEXT
    }

    /// The bytes of a short text, first one lowest, and their number.
    #[inline]
    fn short_bytes(&self) -> Option<(u128, usize)> {
        let bits = u128::from(self.0.head) | u128::from(self.0.body) << 64;
        self.is_short().then_some((bits >> 8, usize::from(self.0.head as u8 & tag::LENGTH)))
    }

    #[inline]
    fn header(&self) -> Option<&Header> {
        // SAFETY: a long text points at its header.
        self.is_long().then(|| unsafe { &*self.0.pointer::<Header>() })
    }

    #[inline]
    pub(crate) fn as_str(&self) -> &str {
        // SAFETY: the bytes follow the tag or the header, and are UTF-8.
        unsafe {
            let (start, length) = if self.is_short() {
                let length = self.0.head as u8 & tag::LENGTH;
                (ptr::from_ref(self).cast::<u8>().add(1), usize::from(length))
            } else if let Some(header) = self.header() {
                (self.0.pointer::<Header>().add(1).cast_const().cast(), header.length as usize)
            } else {
                return "";
            };
            str::from_utf8_unchecked(slice::from_raw_parts(start, length))
        }
    }

    /// In constant time.
    #[inline]
    pub(crate) fn is_ascii(&self) -> bool {
        match self.header() {
            Some(header) => header.characters == header.length,
            None => self.short_bytes().is_none_or(|(bytes, _)| (bytes << 8) & NON_ASCII == 0),
        }
    }

    /// The number of code points, in constant time.
    #[inline]
    pub(crate) fn char_count(&self) -> usize {
        match self.header() {
            Some(header) => header.characters as usize,
            None if self.is_ascii() => self.len(),
            None => self.chars().count(),
        }
    }

    /// The bytes that hold a range of code points, which is cut to fit the text.
    #[inline]
    pub(crate) fn byte_range(&self, meter: &mut Meter, characters: Range<usize>) -> Range<usize> {
        let start = characters.start.min(characters.end);
        if self.is_ascii() {
            return start.min(self.len())..characters.end.min(self.len());
        }
        let skip = |from: usize, count: usize| {
            let mut rest = self[from..].chars();
            if let Some(last) = count.checked_sub(1) {
                rest.nth(last);
            }
            self.len() - rest.as_str().len()
        };
        let first = skip(0, start);
        let end = skip(first, characters.end - start);
        meter.scan(end * 4);
        first..end
    }

    /// The code point at `index`.
    #[inline]
    pub(crate) fn char_at(&self, meter: &mut Meter, index: usize) -> Option<char> {
        if self.is_ascii() {
            return self.as_bytes().get(index).map(|byte| char::from(*byte));
        }
        self[self.byte_range(meter, index..index.saturating_add(1))].chars().next()
    }

    /// # Safety
    /// `self` must be long, have no other holder, and have room for `text`.
    #[inline]
    unsafe fn push(&mut self, text: &str, characters: usize) {
        // SAFETY: the caller's.
        unsafe {
            let header = self.0.pointer::<Header>();
            let end = header.add(1).cast::<u8>().add((*header).length as usize);
            ptr::copy_nonoverlapping(text.as_ptr(), end, text.len());
            (*header).length += text.len() as u32;
            (*header).characters += characters as u32;
        }
    }

    /// # Safety
    /// `self` must be long and have no other holder.
    #[inline]
    unsafe fn grow_to(&mut self, length: usize) {
        let header = self.0.pointer::<Header>();
        // SAFETY: the caller's, and the allocation has the layout of its capacity.
        unsafe {
            let old = (*header).capacity as usize;
            if length > old {
                let new = layout(length.max((old * 2).min(i32::MAX as usize - 64)));
                let grown = alloc::realloc(header.cast(), layout(old), new.size()).cast::<Header>();
                if grown.is_null() {
                    alloc::handle_alloc_error(new);
                }
                (*grown).capacity = (new.size() - size_of::<Header>()) as u32;
                self.0.body = grown.expose_provenance() as u64;
            }
        }
    }

    /// Adds `parts` to the end, in place if nothing else holds the text. Only they are charged.
    /// On failure nothing has changed.
    #[inline]
    pub(crate) fn append<'a>(
        &mut self,
        meter: &mut Meter,
        parts: impl Iterator<Item = &'a Self> + Clone,
    ) -> Attempt<()> {
        let added = parts.clone().fold(0, |sum: usize, part| sum.saturating_add(part.len()));
        let length = added.saturating_add(self.len());
        if length <= MAX_SHORT {
            let (mut bytes, mut at) = self.short_bytes().unwrap_or_default();
            for (more, count) in parts.filter_map(Self::short_bytes) {
                bytes |= more << (8 * at);
                at += count;
            }
            *self = Self::short(bytes, at);
            return Ok(());
        }
        meter.scan(added);
        // SAFETY: either way `self` becomes long, unique and large enough. Each part is a holder,
        // so none is the allocation that is written to.
        unsafe {
            if self.is_long() && self.0.is_unique() {
                meter.reserve(added)?;
                self.grow_to(length);
            } else {
                meter.reserve(Self::size_for(length))?;
                meter.hidden_copy(self.len());
                let mut copy = Self::with_capacity(length);
                copy.push(self, self.char_count());
                *self = copy;
            }
            parts.for_each(|part| self.push(part, part.char_count()));
        }
        Ok(())
    }

    /// Replaces a range of bytes, in place if nothing else holds the text. On failure nothing has
    /// changed. Panics, like slicing, unless the range lies on character boundaries.
    pub(crate) fn splice(
        &mut self,
        meter: &mut Meter,
        bytes: Range<usize>,
        with: &str,
    ) -> Attempt<()> {
        let (before, removed) = (&self[..bytes.start], &self[bytes.clone()]);
        let after = &self[bytes.end..];
        let length = before.len() + with.len() + after.len();
        if length <= MAX_SHORT {
            let bytes = pack(before.as_bytes())
                | pack(with.as_bytes()) << (8 * before.len())
                | pack(after.as_bytes()) << (8 * (length - after.len()));
            *self = Self::short(bytes, length);
            return Ok(());
        }
        let moved = if with.len() == removed.len() { 0 } else { after.len() };
        meter.scan(with.len() + moved);
        let lost = if self.is_ascii() { removed.len() } else { count_characters(removed) };
        let characters = self.char_count() - lost + count_characters(with);
        // Room that is not counted against the limit must stay in proportion to the length.
        let is_snug = self.header().is_some_and(|h| h.capacity as usize <= 4 * length + 1024);
        // SAFETY: as in `append`; the tail is moved within the capacity.
        unsafe {
            if is_snug && self.0.is_unique() {
                meter.reserve(length.saturating_sub(self.len()))?;
                self.grow_to(length);
                let header = self.0.pointer::<Header>();
                let text = header.add(1).cast::<u8>();
                ptr::copy(text.add(bytes.end), text.add(bytes.start + with.len()), moved);
                ptr::copy_nonoverlapping(with.as_ptr(), text.add(bytes.start), with.len());
                (*header).length = length as u32;
                (*header).characters = characters as u32;
            } else {
                let freed = if self.0.is_unique() { self.0.counted_size() } else { 0 };
                meter.reserve(Self::size_for(length).saturating_sub(freed))?;
                meter.hidden_copy(length);
                let mut copy = Self::with_capacity(length);
                copy.push(before, characters);
                copy.push(with, 0);
                copy.push(after, 0);
                *self = copy;
            }
        }
        Ok(())
    }
}

impl Default for Text {
    fn default() -> Self {
        Self::EMPTY
    }
}

impl Deref for Text {
    type Target = str;
    #[inline]
    fn deref(&self) -> &str {
        self.as_str()
    }
}

/// Always a string, even if the text was read from a key.
impl From<Text> for Value {
    #[inline]
    fn from(Text(mut value): Text) -> Self {
        value.head &= !u64::from(tag::KEY);
        value
    }
}

impl PartialEq for Text {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        let differences = (self.0.head ^ other.0.head) & !u64::from(tag::KEY);
        differences == 0 && self.0.body == other.0.body
            || self.is_long() && other.is_long() && self.as_str() == other.as_str()
    }
}

impl fmt::Debug for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}
