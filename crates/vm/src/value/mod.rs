//! The tagged value: a list element, an `object`, and what string and list registers hold.
//!
//! ```text
//!              head: byte 0  1..4        4..8    body
//! short text   length, key   the text, up to 15 bytes, padded with zeros
//! long text    tag, key      constant    0       → count, length, capacity, characters, bytes
//! number       tag           0           0       the bits
//! boxed, list  tag           constant    0       → count, components or elements
//! reference    tag           type        0       → an object of the script's heap
//! ```
//!
//! # Safety
//! A pointer is followed only after its tag is checked, so a value of the wrong type is harmless.
//! Three kinds of pointer must stay valid:
//! - With `COUNTED`, the value owns one count of a shared allocation.
//! - Without it, the allocation is a constant, which the script's `Executable` owns and never
//!   changes. That is why threads can share constants although counts are not atomic.
//! - A reference is kept alive by the collector, which runs only between instructions.
//!
//! All three hold because no value leaves its script: hosts get [`Data`](crate::Data) instead.
#![allow(unsafe_code)]

mod list;
#[cfg(test)]
mod tests;
mod text;

use std::cell::Cell;
use std::ptr::NonNull;

use lslvm_bytecode::ConstantId;

pub(crate) use list::List;
pub(crate) use text::Text;

use crate::meter::Meter;
use crate::trap::Attempt;
use crate::{Rotation, Vector};

#[cfg(target_endian = "big")]
compile_error!("short strings rely on a little-endian layout");

pub(crate) mod tag {
    /// Of a short text.
    pub(crate) const LENGTH: u8 = 0x0F;
    pub(crate) const KEY: u8 = 0x10;
    pub(crate) const LONG_TEXT: u8 = 0x20;
    /// Set in every tag but those of text.
    pub(crate) const NOT_TEXT: u8 = 0x40;
    pub(crate) const UNDEF: u8 = 0x40;
    pub(crate) const INTEGER: u8 = 0x41;
    pub(crate) const FLOAT: u8 = 0x42;
    pub(crate) const CHAR: u8 = 0x43;
    pub(crate) const VECTOR: u8 = 0x44;
    pub(crate) const ROTATION: u8 = 0x45;
    pub(crate) const LIST: u8 = 0x46;
    /// Marks a variable whose value a snapshot left out. It reads as `undef`.
    pub(crate) const ABSENT: u8 = 0x47;
    pub(crate) const INSTANCE: u8 = 0x48;
    pub(crate) const FIXED_ARRAY: u8 = 0x49;
    pub(crate) const ARRAY: u8 = 0x4A;
    pub(crate) const DELEGATE: u8 = 0x4B;
    pub(crate) const EXCEPTION: u8 = 0x4C;
    pub(crate) const COUNTED: u8 = 0x80;
}

#[repr(C)]
pub(crate) struct Value {
    head: u64,
    body: u64,
    /// Counts are not atomic.
    _not_send: std::marker::PhantomData<*const ()>,
}

/// Every shared allocation starts with its count. The limit on memory keeps it from overflowing.
#[repr(C)]
struct Shared<T> {
    count: Cell<u32>,
    value: T,
}

/// What a value holds.
#[derive(Clone, Copy, Debug)]
pub(crate) enum View<'a> {
    Integer(i32),
    Float(f64),
    String(&'a Text),
    /// Only in the `sl` dialect: `opensim` boxes a key as a string.
    Key(&'a Text),
    Vector(Vector),
    Rotation(Rotation),
    List(&'a List),
    Char(i32),
    Undef,
    /// An array, instance, delegate or exception.
    Reference,
}

impl Value {
    pub(crate) const UNDEF: Self = Self::from_words(tag::UNDEF as u64, 0);
    pub(crate) const ABSENT: Self = Self::from_words(tag::ABSENT as u64, 0);
    /// What one value counts for in a list.
    pub(crate) const SIZE: usize = 16;
    const BOX_SIZE: usize = 40;

    const fn from_words(head: u64, body: u64) -> Self {
        Self { head, body, _not_send: std::marker::PhantomData }
    }

    fn from_pointer<T>(head: u64, pointer: *mut T) -> Self {
        Self::from_words(head, pointer.expose_provenance() as u64)
    }

    fn pointer<T>(&self) -> *mut T {
        std::ptr::with_exposed_provenance_mut(self.body as usize)
    }

    fn share<T>(tag: u8, value: T) -> Self {
        let shared = Box::into_raw(Box::new(Shared { count: Cell::new(1), value }));
        Self::from_pointer(u64::from(tag | tag::COUNTED), shared)
    }

    #[inline]
    pub(crate) const fn integer(value: i32) -> Self {
        Self::from_words(tag::INTEGER as u64, value as u32 as u64)
    }

    #[inline]
    pub(crate) const fn char(code: i32) -> Self {
        Self::from_words(tag::CHAR as u64, code as u32 as u64)
    }

    #[inline]
    pub(crate) const fn float(value: f64) -> Self {
        Self::from_words(tag::FLOAT as u64, value.to_bits())
    }

    pub(crate) fn vector(meter: &mut Meter, v: Vector) -> Attempt<Self> {
        meter.reserve(Self::BOX_SIZE)?;
        Ok(Self::share(tag::VECTOR, Rotation::new(v.x, v.y, v.z, 0.0)))
    }

    pub(crate) fn rotation(meter: &mut Meter, rotation: Rotation) -> Attempt<Self> {
        meter.reserve(Self::BOX_SIZE)?;
        Ok(Self::share(tag::ROTATION, rotation))
    }

    #[inline]
    pub(crate) fn key(text: Text) -> Self {
        let mut value = Self::from(text);
        if value.is_text() {
            value.head |= u64::from(tag::KEY);
        }
        value
    }

    /// # Safety
    /// `object` must be the heap's allocation for a reference with this `head`.
    pub(crate) unsafe fn reference(head: u64, object: NonNull<u8>) -> Self {
        Self::from_pointer(head, object.as_ptr())
    }

    /// The tag, and above it a reference's type.
    #[inline]
    pub(crate) const fn head(&self) -> u64 {
        self.head
    }

    /// Both words. Values with the same bits are the same value.
    #[inline]
    pub(crate) const fn bits(&self) -> (u64, u64) {
        (self.head, self.body)
    }

    /// Where a reference points.
    #[inline]
    pub(crate) fn object(&self) -> *mut u8 {
        self.pointer()
    }

    #[inline]
    pub(crate) const fn tag(&self) -> u8 {
        self.head as u8 & !tag::COUNTED
    }

    #[inline]
    pub(crate) const fn is_text(&self) -> bool {
        self.head as u8 & tag::NOT_TEXT == 0
    }

    #[inline]
    pub(crate) const fn is_undef(&self) -> bool {
        self.head as u8 == tag::UNDEF
    }

    #[inline]
    pub(crate) const fn is_reference(&self) -> bool {
        self.tag() >= tag::INSTANCE
    }

    #[inline]
    pub(crate) const fn is_counted(&self) -> bool {
        self.head as u8 & tag::COUNTED != 0
    }

    #[inline]
    fn count(&self) -> Option<&Cell<u32>> {
        // SAFETY: a counted value points at a live allocation that starts with its count.
        self.is_counted().then(|| unsafe { &*self.pointer::<Cell<u32>>() })
    }

    /// Whether this is the only holder of a counted allocation.
    #[inline]
    pub(crate) fn is_unique(&self) -> bool {
        self.count().is_some_and(|count| count.get() == 1)
    }

    #[inline]
    pub(crate) const fn as_integer(&self) -> Option<i32> {
        if self.head as u8 == tag::INTEGER { Some(self.body as i32) } else { None }
    }

    #[inline]
    pub(crate) const fn as_float(&self) -> Option<f64> {
        if self.head as u8 == tag::FLOAT { Some(f64::from_bits(self.body)) } else { None }
    }

    /// The text of a string or a key.
    #[inline]
    pub(crate) fn as_text(&self) -> Option<&Text> {
        self.is_text().then(|| Text::wrap(self))
    }

    #[inline]
    pub(crate) fn as_list(&self) -> Option<&List> {
        (self.tag() == tag::LIST).then(|| List::wrap(self))
    }

    #[inline]
    pub(crate) fn view(&self) -> View<'_> {
        // SAFETY: used only for the two tags that point at this type.
        let boxed = || unsafe { (*self.pointer::<Shared<Rotation>>()).value };
        match self.tag() {
            tag if self.is_text() && tag & tag::KEY == 0 => View::String(Text::wrap(self)),
            _ if self.is_text() => View::Key(Text::wrap(self)),
            tag::INTEGER => View::Integer(self.body as i32),
            tag::FLOAT => View::Float(f64::from_bits(self.body)),
            tag::CHAR => View::Char(self.body as i32),
            tag::VECTOR => View::Vector(Vector::new(boxed().x, boxed().y, boxed().z)),
            tag::ROTATION => View::Rotation(boxed()),
            tag::LIST => View::List(List::wrap(self)),
            tag::UNDEF | tag::ABSENT => View::Undef,
            _ => View::Reference,
        }
    }

    /// The memory that a counted value's own allocation counts for. It follows the length and not
    /// the capacity, so that it is the same after a restore.
    pub(crate) fn counted_size(&self) -> usize {
        match self.view() {
            _ if !self.is_counted() => 0,
            View::String(text) | View::Key(text) => Text::size_for(text.len()),
            View::List(list) => List::size_for(list.len()),
            _ => Self::BOX_SIZE,
        }
    }

    /// A value for `self`'s allocation that does not count it, and that knows its constant.
    ///
    /// # Safety
    /// `self` must stay alive and unchanged for as long as the result or any clone of it.
    pub(crate) unsafe fn borrow_as_constant(&self, id: ConstantId) -> Self {
        if !self.is_counted() {
            return Self::from_words(self.head, self.body);
        }
        Self::from_words(u64::from(self.tag()) | (u64::from(id.0) + 1) << 8, self.body)
    }

    /// The constant whose allocation this value borrows.
    #[inline]
    pub(crate) fn constant(&self) -> Option<ConstantId> {
        let borrows = matches!(self.tag(), tag::VECTOR | tag::ROTATION | tag::LIST)
            || self.is_text() && self.tag() & tag::LONG_TEXT != 0;
        if borrows { ((self.head >> 8) as u32).checked_sub(1).map(ConstantId) } else { None }
    }

    /// Takes the words by value, so that the caller's `Value` can stay in registers.
    ///
    /// # Safety
    /// They must be those of the last holder of a counted allocation.
    #[inline(never)]
    unsafe fn free(head: u64, body: u64) {
        let last = std::mem::ManuallyDrop::new(Self::from_words(head, body));
        // SAFETY: each tag is freed as what it was allocated as. Lists nest only two deep.
        unsafe {
            match last.tag() {
                tag::LIST => drop(Box::from_raw(last.pointer::<Shared<Vec<Self>>>())),
                tag::VECTOR | tag::ROTATION => {
                    drop(Box::from_raw(last.pointer::<Shared<Rotation>>()));
                }
                _ => text::free(last.pointer()),
            }
        }
    }
}

impl Clone for Value {
    #[inline]
    fn clone(&self) -> Self {
        if let Some(count) = self.count() {
            count.set(count.get() + 1);
        }
        Self::from_words(self.head, self.body)
    }
}

impl Drop for Value {
    #[inline]
    fn drop(&mut self) {
        if let Some(count) = self.count() {
            match count.get() {
                // SAFETY: this is the last holder.
                1 => unsafe { Self::free(self.head, self.body) },
                holders => count.set(holders - 1),
            }
        }
    }
}

impl Default for Value {
    fn default() -> Self {
        Self::UNDEF
    }
}

/// The same type and an equal value, or the same reference. NaN equals nothing.
impl PartialEq for Value {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        if self.tag() != other.tag() {
            return false;
        }
        match (self.view(), other.view()) {
            (View::Float(a), View::Float(b)) => a == b,
            (View::Vector(a), View::Vector(b)) => a == b,
            (View::Rotation(a), View::Rotation(b)) => a == b,
            (View::String(a), View::String(b)) | (View::Key(a), View::Key(b)) => a == b,
            (View::List(a), View::List(b)) => a[..] == b[..],
            _ => self.body == other.body,
        }
    }
}

impl std::fmt::Debug for Value {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.view().fmt(f)
    }
}
