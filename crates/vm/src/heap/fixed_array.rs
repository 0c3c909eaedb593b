//! Fixed-dimension arrays: a header, the number of elements, each dimension, and then the elements
//! row by row, untagged.

use std::alloc;

use lslvm_bytecode::{FixedArrayId, FixedArrayType, Storage};

use super::{Heap, fixed_array_head, type_number, words};
use crate::Executable;
use crate::layout::{OBJECT_HEADER, WORD, size_of_storage};
use crate::meter::Meter;
use crate::slot::{Held, Stored};
use crate::trap::Attempt;
use crate::value::{Value, tag};

#[derive(Clone, Copy)]
pub(crate) struct FixedArray<'a> {
    pub(crate) id: FixedArrayId,
    pub(crate) ty: &'a FixedArrayType,
    object: *mut u8,
}

impl<'a> FixedArray<'a> {
    pub(crate) const LENGTH_OFFSET: usize = OBJECT_HEADER as usize;
    pub(crate) const DIMENSIONS_OFFSET: usize = Self::LENGTH_OFFSET + WORD as usize;

    pub(crate) const fn elements_offset(rank: usize) -> usize {
        Self::DIMENSIONS_OFFSET + rank * WORD as usize
    }

    /// # Safety
    /// `reference` must be a fixed array.
    pub(super) unsafe fn at(executable: &'a Executable, reference: &Value) -> Self {
        let id = FixedArrayId(type_number(reference));
        Self { id, ty: &executable.program().fixed_arrays[id.index()], object: reference.object() }
    }

    pub(crate) const fn storage(self) -> Storage {
        self.ty.element.storage()
    }

    pub(crate) fn len(self) -> usize {
        unsafe { *self.object.add(Self::LENGTH_OFFSET).cast::<u64>() as usize }
    }

    pub(crate) fn dimensions(self) -> &'a [u64] {
        let rank = self.ty.rank as usize;
        unsafe { std::slice::from_raw_parts(self.object.add(Self::DIMENSIONS_OFFSET).cast(), rank) }
    }

    pub(super) fn bytes(self) -> usize {
        self.offset(self.len())
    }

    fn offset(self, index: usize) -> usize {
        Self::elements_offset(self.ty.rank as usize)
            + index * size_of_storage(self.storage()) as usize
    }

    fn element(self, index: usize) -> *mut u8 {
        assert!(index < self.len());
        unsafe { self.object.add(self.offset(index)) }
    }

    pub(crate) fn get(self, index: usize) -> Held {
        unsafe { Held::read(self.element(index), self.storage()) }
    }

    /// The result must not be used once the element has been written.
    pub(crate) fn stored(self, index: usize) -> Stored<'a> {
        unsafe { Stored::at(self.element(index), self.storage()) }
    }

    /// Panics unless the value fits.
    pub(crate) fn set(self, index: usize, value: Held) {
        unsafe { value.store(self.element(index), self.storage()) }
    }

    /// Shows the elements, if they are `Value`s.
    pub(super) fn for_each_value(self, show: impl FnMut(&Value)) {
        if self.storage().is_reference() {
            let first = unsafe { self.object.add(self.offset(0)) };
            unsafe { std::slice::from_raw_parts(first.cast(), self.len()) }.iter().for_each(show);
        }
    }

    /// # Safety
    /// The array must not be used again.
    pub(super) unsafe fn free(self) {
        unsafe {
            if self.storage().is_reference() {
                (0..self.len()).for_each(|at| self.element(at).cast::<Value>().drop_in_place());
            }
            alloc::dealloc(self.object, words(self.bytes()));
        }
    }
}

impl Heap {
    /// Panics unless there is one length for each dimension.
    pub(crate) fn new_fixed_array(
        &mut self,
        meter: &mut Meter,
        executable: &Executable,
        id: FixedArrayId,
        dimensions: &[u32],
    ) -> Attempt<Value> {
        let ty = &executable.program().fixed_arrays[id.index()];
        assert_eq!(dimensions.len(), ty.rank as usize);
        let storage = ty.element.storage();
        let length = dimensions.iter().fold(1, |all: usize, n| all.saturating_mul(*n as usize));
        let bytes = length
            .saturating_mul(size_of_storage(storage) as usize)
            .saturating_add(FixedArray::elements_offset(dimensions.len()));
        unsafe {
            let reference = self.allocate(meter, fixed_array_head(id), bytes)?;
            let array = FixedArray::at(executable, &reference);
            let lengths = array.object.add(FixedArray::LENGTH_OFFSET).cast::<u64>();
            lengths.write(length as u64);
            for (index, dimension) in dimensions.iter().enumerate() {
                lengths.add(1 + index).write(u64::from(*dimension));
            }
            for index in 0..length {
                Held::default_of(storage).initialize(array.object.add(array.offset(index)));
            }
            Ok(reference)
        }
    }

    #[inline]
    pub(crate) fn fixed_array<'a>(
        &self,
        executable: &'a Executable,
        reference: &Value,
    ) -> Option<FixedArray<'a>> {
        (reference.tag() == tag::FIXED_ARRAY)
            .then(|| unsafe { FixedArray::at(executable, reference) })
    }
}
