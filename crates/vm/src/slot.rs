//! Registers, globals, fields and elements: words whose type is known from the program.
//!
//! # Safety
//! A slot of `String`, `List` or `Object` storage always holds a valid [`Value`], and owns it. Any
//! bits are valid in the others. Callers must pass a pointer to a slot of the storage they name.
#![allow(unsafe_code)]

use lslvm_bytecode::Storage;

use crate::value::{List, Text, Value, View};
use crate::{Rotation, Vector};

/// The Rust type of one `Storage`.
pub(crate) trait Slot: Sized {
    /// # Safety
    /// `place` must be a slot of this storage.
    #[inline(always)]
    unsafe fn store(self, place: *mut Self) {
        // Writing first lets the drop, which may call out to free memory, come last.
        drop(unsafe { place.replace(self) });
    }
}

impl Slot for i32 {
    /// Fills the whole word, since a processor stalls on copying a word that was half written.
    #[inline(always)]
    unsafe fn store(self, place: *mut Self) {
        unsafe { place.cast::<u64>().write(u64::from(self as u32)) }
    }
}

impl Slot for u64 {}
impl Slot for f64 {}
impl Slot for Vector {}
impl Slot for Rotation {}
impl Slot for Text {}
impl Slot for List {}
impl Slot for Value {}

/// The contents of a slot, for code that learns its storage only at run time.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Contents<V> {
    Integer(i32),
    Float(f64),
    Vector(Vector),
    Rotation(Rotation),
    Value(V),
}

/// Contents that have been taken out of their slot.
pub(crate) type Held = Contents<Value>;
/// Contents that are still in their slot.
pub(crate) type Stored<'a> = Contents<&'a Value>;

impl Stored<'_> {
    /// # Safety
    /// `place` must be a slot of `storage`, and not be written while the result is used.
    #[inline]
    pub(crate) unsafe fn at(place: *const u8, storage: Storage) -> Self {
        unsafe {
            match storage {
                Storage::Integer => Self::Integer(*place.cast()),
                Storage::Float => Self::Float(*place.cast()),
                Storage::Vector => Self::Vector(*place.cast()),
                Storage::Rotation => Self::Rotation(*place.cast()),
                _ => Self::Value(&*place.cast()),
            }
        }
    }
}

impl Held {
    #[inline]
    pub(crate) fn default_of(storage: Storage) -> Self {
        match storage {
            Storage::Integer => Self::Integer(0),
            Storage::Float => Self::Float(0.0),
            Storage::Vector => Self::Vector(Vector::ZERO),
            Storage::Rotation => Self::Rotation(Rotation::IDENTITY),
            Storage::String => Self::Value(Text::EMPTY.into()),
            Storage::List => Self::Value(List::empty().into()),
            Storage::Object => Self::Value(Value::UNDEF),
        }
    }

    /// An `object` as a slot of `storage` holds it, if it has that very type.
    #[inline]
    pub(crate) fn unboxed(object: Value, storage: Storage) -> Option<Self> {
        Some(match (object.view(), storage) {
            (View::Integer(value), Storage::Integer) => Self::Integer(value),
            (View::Float(value), Storage::Float) => Self::Float(value),
            (View::Vector(value), Storage::Vector) => Self::Vector(value),
            (View::Rotation(value), Storage::Rotation) => Self::Rotation(value),
            (View::String(_), Storage::String)
            | (View::List(_), Storage::List)
            | (_, Storage::Object) => Self::Value(object),
            _ => return None,
        })
    }

    pub(crate) fn fits(&self, storage: Storage) -> bool {
        match (self, storage) {
            (Self::Value(value), Storage::String) => value.is_text(),
            (Self::Value(value), Storage::List) => value.as_list().is_some(),
            (Self::Value(_), Storage::Object)
            | (Self::Integer(_), Storage::Integer)
            | (Self::Float(_), Storage::Float)
            | (Self::Vector(_), Storage::Vector)
            | (Self::Rotation(_), Storage::Rotation) => true,
            _ => false,
        }
    }

    /// # Safety
    /// `place` must be a slot of `storage`.
    #[inline]
    pub(crate) unsafe fn read(place: *const u8, storage: Storage) -> Self {
        match unsafe { Stored::at(place, storage) } {
            Stored::Integer(value) => Self::Integer(value),
            Stored::Float(value) => Self::Float(value),
            Stored::Vector(value) => Self::Vector(value),
            Stored::Rotation(value) => Self::Rotation(value),
            Stored::Value(value) => Self::Value(value.clone()),
        }
    }

    /// Fills a slot that holds nothing yet.
    ///
    /// # Safety
    /// `place` must have room for this value.
    #[inline]
    pub(crate) unsafe fn initialize(self, place: *mut u8) {
        unsafe {
            match self {
                Self::Integer(value) => value.store(place.cast()),
                Self::Float(value) => value.store(place.cast()),
                Self::Vector(value) => value.store(place.cast()),
                Self::Rotation(value) => value.store(place.cast()),
                Self::Value(value) => place.cast::<Value>().write(value),
            }
        }
    }

    /// Panics unless the value fits.
    ///
    /// # Safety
    /// `place` must be a slot of `storage`.
    pub(crate) unsafe fn store(self, place: *mut u8, storage: Storage) {
        assert!(self.fits(storage), "{self:?} does not fit {storage:?}");
        unsafe {
            match self {
                Self::Value(value) => value.store(place.cast()),
                scalar => scalar.initialize(place),
            }
        }
    }
}

/// Drops the values at `offsets` from `base`, which must not be read again.
///
/// # Safety
/// Each must be a slot that holds a `Value`.
#[inline(always)]
pub(crate) unsafe fn release(base: *mut u8, offsets: &[u32]) {
    for offset in offsets {
        unsafe { base.add(*offset as usize).cast::<Value>().drop_in_place() };
    }
}

/// The slots of a frame, an instance or the globals, reached safely by index.
pub(crate) struct Slots<'a> {
    base: *mut u8,
    layout: &'a [(u32, Storage)],
}

impl<'a> Slots<'a> {
    /// # Safety
    /// `layout` must describe valid slots from `base`, which stay so while the result is used.
    pub(crate) const unsafe fn new(base: *mut u8, layout: &'a [(u32, Storage)]) -> Self {
        Self { base, layout }
    }

    pub(crate) const fn len(&self) -> usize {
        self.layout.len()
    }

    pub(crate) fn storage(&self, index: usize) -> Storage {
        self.layout[index].1
    }

    #[inline]
    pub(crate) fn get(&self, index: usize) -> Held {
        let (offset, storage) = self.layout[index];
        unsafe { Held::read(self.base.add(offset as usize), storage) }
    }

    /// Panics unless the value fits.
    pub(crate) fn set(&self, index: usize, value: Held) {
        let (offset, storage) = self.layout[index];
        unsafe { value.store(self.base.add(offset as usize), storage) }
    }

    /// The result must not be used once the slot has been written.
    #[inline]
    pub(crate) fn stored(&self, index: usize) -> Stored<'a> {
        let (offset, storage) = self.layout[index];
        unsafe { Stored::at(self.base.add(offset as usize), storage) }
    }

    /// Shows a slot's `Value`, if it holds one, without counting another holder.
    #[inline]
    pub(crate) fn with_value<R>(&self, index: usize, show: impl FnOnce(&Value) -> R) -> Option<R> {
        let (offset, storage) = self.layout[index];
        storage.is_reference().then(|| show(unsafe { &*self.base.add(offset as usize).cast() }))
    }

    /// Drops a dead register's `Value`, if it holds one.
    pub(crate) fn forget(&self, index: usize) {
        let (offset, storage) = self.layout[index];
        if storage.is_reference() {
            unsafe { Value::ABSENT.store(self.base.add(offset as usize).cast()) }
        }
    }
}
