//! The ways in which a handler can reach an operand. A hot op has a handler for each common mix.

use super::dispatch::{Cursor, Exit, Handler};
use super::op::{A, Address, Op};
use crate::slot::Slot;
use crate::value::Value;
use crate::{Rotation, Vector};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    /// The field is an offset in the frame.
    Reg,
    /// The field is an [`Address`]. It suits every operand.
    Any,
    /// The op holds the constant: an integer in the field, a float in `wide`.
    Imm,
    /// The operand is the previous op's result, and still in the cursor.
    Latest,
}

/// A handler, and the mode that it uses for each operand.
pub(super) type Variant = (&'static [Mode], Handler);

/// The handlers of `Step<Given…, Modes…>` for several mixes of modes, best first.
macro_rules! variants {
    ($step:ident $given:tt: $([$($mode:ident),*]),*) => {
        &[$((
            &[$($crate::exec::modes::Mode::$mode),*],
            $crate::exec::dispatch::handler::<$step<$given, $($crate::exec::modes::$mode),*>>,
        )),*]
    };
}
pub(super) use variants;

/// A type that handlers load and store.
pub(super) trait Operand: Slot + Clone {
    /// Reads by an address that may be movable.
    #[inline(always)]
    unsafe fn fetch(cursor: &Cursor<'_>, address: Address) -> Self {
        unsafe { (*cursor.site.resolve::<Self>(address)).clone() }
    }

    fn immediate(_: &Op, _field: usize) -> Self {
        unreachable!("only integers and floats are immediate")
    }

    fn latest(_: &Cursor<'_>) -> Self {
        unreachable!("only integers and floats stay in the cursor")
    }

    #[inline(always)]
    fn make_latest(&self, _: &mut Cursor<'_>) {}
}

impl Operand for i32 {
    #[inline(always)]
    fn immediate(op: &Op, field: usize) -> Self {
        op.fields[field] as Self
    }

    #[inline(always)]
    fn latest(cursor: &Cursor<'_>) -> Self {
        cursor.integer
    }

    #[inline(always)]
    fn make_latest(&self, cursor: &mut Cursor<'_>) {
        cursor.integer = *self;
    }
}

impl Operand for f64 {
    #[inline(always)]
    fn immediate(op: &Op, _: usize) -> Self {
        Self::from_bits(op.wide())
    }

    #[inline(always)]
    fn latest(cursor: &Cursor<'_>) -> Self {
        cursor.float
    }

    #[inline(always)]
    fn make_latest(&self, cursor: &mut Cursor<'_>) {
        cursor.float = *self;
    }
}

impl Operand for Value {
    #[inline(always)]
    unsafe fn fetch(cursor: &Cursor<'_>, address: Address) -> Self {
        unsafe { cursor.site.take_or_clone(address) }
    }
}

impl Operand for u64 {}
impl Operand for Vector {}
impl Operand for Rotation {}

pub(super) trait Source {
    unsafe fn get<T: Operand>(cursor: &Cursor<'_>, field: usize) -> T;
}

pub(super) trait Place: Source {
    unsafe fn at<T>(cursor: &Cursor<'_>, field: usize) -> *mut T;

    /// Must come before an op reads a `Value` that it will store as its result.
    #[inline(always)]
    unsafe fn prepare<T>(cursor: &Cursor<'_>) -> Result<(), Exit> {
        unsafe { cursor.may_overwrite(Self::at::<T>(cursor, A)) }
    }

    /// Stores the op's result and moves on.
    #[inline(always)]
    unsafe fn finish<T: Operand>(cursor: &mut Cursor<'_>, result: T) -> Result<(), Exit> {
        unsafe {
            result.make_latest(cursor);
            cursor.overwrite(Self::at(cursor, A), result);
            cursor.advance()
        }
    }
}

pub(super) struct Reg;
pub(super) struct Any;
pub(super) struct Imm;
pub(super) struct Latest;

impl Source for Reg {
    #[inline(always)]
    unsafe fn get<T: Operand>(cursor: &Cursor<'_>, field: usize) -> T {
        unsafe { (*Self::at::<T>(cursor, field)).clone() }
    }
}

impl Place for Reg {
    #[inline(always)]
    unsafe fn at<T>(cursor: &Cursor<'_>, field: usize) -> *mut T {
        unsafe { cursor.site.register(field) }
    }
}

impl Source for Any {
    #[inline(always)]
    unsafe fn get<T: Operand>(cursor: &Cursor<'_>, field: usize) -> T {
        unsafe { T::fetch(cursor, Address(cursor.site.field(field))) }
    }
}

impl Place for Any {
    #[inline(always)]
    unsafe fn at<T>(cursor: &Cursor<'_>, field: usize) -> *mut T {
        unsafe { cursor.site.place(field) }
    }
}

impl Source for Imm {
    #[inline(always)]
    unsafe fn get<T: Operand>(cursor: &Cursor<'_>, field: usize) -> T {
        T::immediate(unsafe { cursor.site.op() }, field)
    }
}

impl Source for Latest {
    #[inline(always)]
    unsafe fn get<T: Operand>(cursor: &Cursor<'_>, _: usize) -> T {
        T::latest(cursor)
    }
}
