//! The execution form's instruction, and how its operands are addressed.

use std::ptr;

use super::dispatch::Handler;

/// What the fields mean is up to the handler. A result's address is in `a`.
#[derive(Clone, Copy)]
#[repr(C, align(32))]
pub(crate) struct Op {
    pub(super) handler: Handler,
    pub(super) fields: [u32; 6],
}

pub(super) const A: usize = 0;
pub(super) const B: usize = 1;
pub(super) const C: usize = 2;
pub(super) const D: usize = 3;
pub(super) const E: usize = 4;
pub(super) const F: usize = 5;

impl Op {
    pub(super) fn new(handler: Handler, given: &[u32]) -> Self {
        let mut fields = [0; 6];
        fields[..given.len()].copy_from_slice(given);
        Self { handler, fields }
    }

    /// Fields `e` and `f` as one number.
    #[inline(always)]
    pub(super) const fn wide(&self) -> u64 {
        self.fields[E] as u64 | (self.fields[F] as u64) << 32
    }

    pub(super) const fn with_wide(mut self, wide: u64) -> Self {
        self.fields[E] = wide as u32;
        self.fields[F] = (wide >> 32) as u32;
        self
    }

    pub(super) fn with_pointer<T>(self, pointer: *const T) -> Self {
        self.with_wide(pointer.expose_provenance() as u64)
    }

    #[inline(always)]
    pub(super) fn pointer<T>(&self) -> *const T {
        ptr::with_exposed_provenance(self.wide() as usize)
    }
}

/// Where an operand or a result is: a byte offset, with its area and a flag in the low three bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Address(pub(super) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Area {
    Frame,
    Globals,
    Constants,
    /// Takes results that nobody wants.
    Sink,
}

impl Address {
    const AREA: u32 = 3;
    const MOVABLE: u32 = 4;

    pub(super) const fn new(area: Area, offset: u32) -> Self {
        Self(offset | area as u32)
    }

    #[inline(always)]
    pub(super) const fn area(self) -> usize {
        (self.0 & Self::AREA) as usize
    }

    #[inline(always)]
    pub(super) const fn is_in_frame(self) -> bool {
        self.area() == Area::Frame as usize
    }

    #[inline(always)]
    pub(super) const fn offset(self) -> usize {
        (self.0 & !7) as usize
    }

    /// Marks a value that the instruction may take, since nothing else will read it.
    pub(super) const fn movable(self) -> Self {
        Self(self.0 | Self::MOVABLE)
    }

    #[inline(always)]
    pub(super) const fn is_movable(self) -> bool {
        self.0 & Self::MOVABLE != 0
    }
}
