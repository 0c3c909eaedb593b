//! Lists: a vector of values, shared until written.

use std::cell::Cell;
use std::ops::{Deref, Range};
use std::{fmt, ptr};

use super::{Shared, Value, tag};
use crate::meter::Meter;
use crate::trap::{Attempt, ExceptionKind, Trap};

const HEADER_SIZE: usize = 32;

struct Empty(Shared<Vec<Value>>);
// SAFETY: it is never counted or written.
unsafe impl Sync for Empty {}
static EMPTY: Empty = Empty(Shared { count: Cell::new(0), value: Vec::new() });

/// A value of any other type reads as an empty list.
#[derive(Clone)]
#[repr(transparent)]
pub(crate) struct List(Value);

impl List {
    #[inline]
    pub(crate) fn empty() -> Self {
        Self(Value::from_pointer(tag::LIST.into(), ptr::from_ref(&EMPTY.0).cast_mut()))
    }

    /// Each item must come from another list, be no list itself, or pass [`List::admit`].
    pub(crate) fn new(meter: &mut Meter, items: Vec<Value>) -> Attempt<Self> {
        if items.is_empty() {
            return Ok(Self::empty());
        }
        meter.scan(items.len() * Value::SIZE);
        meter.reserve(Self::size_for(items.len()))?;
        Ok(Self(Value::share(tag::LIST, items)))
    }

    pub(crate) fn from_slice(meter: &mut Meter, items: &[Value]) -> Attempt<Self> {
        meter.ensure(Self::size_for(items.len()))?;
        Self::new(meter, items.to_vec())
    }

    /// Checks that `item` may be an element. Lists nest two deep at most, as an event's arguments
    /// need, so nothing that walks one can exhaust the stack.
    #[inline]
    pub(crate) fn admit(meter: &mut Meter, item: &Value) -> Attempt<()> {
        let Some(inner) = item.as_list() else { return Ok(()) };
        meter.scan(inner.len() * Value::SIZE);
        if inner.iter().all(|item| item.as_list().is_none()) {
            return Ok(());
        }
        let message = "a list that holds lists cannot be put in a list";
        Err(Trap::throw(ExceptionKind::InvalidCast, message))
    }

    /// The memory that a list of `length` elements counts for, without what they point at.
    #[inline]
    pub(crate) const fn size_for(length: usize) -> usize {
        if length == 0 { 0 } else { length.saturating_mul(Value::SIZE).saturating_add(HEADER_SIZE) }
    }

    #[inline]
    pub(crate) const fn wrap(value: &Value) -> &Self {
        // SAFETY: `List` is a transparent wrapper, and accepts any value.
        unsafe { &*ptr::from_ref(value).cast() }
    }

    /// The elements, if nothing else holds them.
    #[inline]
    pub(crate) fn unique_items(&mut self) -> Option<&mut Vec<Value>> {
        let is_unique = self.0.tag() == tag::LIST && self.0.is_unique();
        // SAFETY: this is the only holder, and it is borrowed mutably.
        is_unique.then(|| unsafe { &mut (*self.0.pointer::<Shared<Vec<Value>>>()).value })
    }

    /// The elements, with room for `added` more that the caller must then push. They are copied
    /// first if something else holds them. On failure nothing has changed.
    #[inline]
    pub(crate) fn make_room(
        &mut self,
        meter: &mut Meter,
        added: usize,
    ) -> Attempt<&mut Vec<Value>> {
        let length = self.len().saturating_add(added);
        meter.scan(added.saturating_mul(Value::SIZE));
        if self.unique_items().is_some() {
            meter.reserve(Self::size_for(length) - Self::size_for(self.len()))?;
        } else {
            meter.reserve(Self::size_for(length))?;
            meter.hidden_copy(self.len() * Value::SIZE);
            let mut copy = Vec::with_capacity(length);
            copy.extend_from_slice(self);
            *self = Self(Value::share(tag::LIST, copy));
        }
        Ok(self.unique_items().expect("it was unique, or has just been copied"))
    }

    /// Replaces a range of elements, in place if nothing else holds the list. On failure nothing
    /// has changed. Panics, like slicing, unless the range is within the list.
    #[inline]
    pub(crate) fn splice(
        &mut self,
        meter: &mut Meter,
        range: Range<usize>,
        with: &[Value],
    ) -> Attempt<()> {
        let same_length = range.len() == with.len();
        let moved = if same_length { 0 } else { self.len() - range.end };
        meter.scan((with.len() + moved) * Value::SIZE);
        let length = self.len() - range.len() + with.len();
        let Some(items) = self.unique_items() else {
            meter.reserve(Self::size_for(length))?;
            meter.hidden_copy(length * Value::SIZE);
            let copy = [&self[..range.start], with, &self[range.end..]].concat();
            *self = Self(Value::share(tag::LIST, copy));
            return Ok(());
        };
        if same_length {
            items[range].clone_from_slice(with);
            return Ok(());
        }
        meter.reserve(Self::size_for(length).saturating_sub(Self::size_for(items.len())))?;
        items.splice(range, with.iter().cloned());
        // Room that is not counted against the limit must stay in proportion to the length.
        if items.capacity() > 4 * length + 64 {
            items.shrink_to(2 * length);
        }
        Ok(())
    }
}

impl Default for List {
    fn default() -> Self {
        Self::empty()
    }
}

impl Deref for List {
    type Target = [Value];
    #[inline]
    fn deref(&self) -> &[Value] {
        if self.0.tag() != tag::LIST {
            return &[];
        }
        // SAFETY: that tag points at this type.
        unsafe { &(*self.0.pointer::<Shared<Vec<Value>>>()).value }
    }
}

impl From<List> for Value {
    #[inline]
    fn from(list: List) -> Self {
        list.0
    }
}

impl fmt::Debug for List {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self[..].fmt(f)
    }
}
