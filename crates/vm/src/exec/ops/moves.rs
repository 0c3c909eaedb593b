//! Moving values between registers and globals.

use std::marker::PhantomData;

use crate::exec::dispatch::{Cursor, Exit, Step};
use crate::exec::modes::{Any, Operand, Place, Source, Variant, variants};
use crate::exec::op::{A, B, C, D, E};

use crate::{Rotation, Vector};

/// Copies `b`. A component of a vector is a float at its own address.
pub(in crate::exec) struct Move<T, To, From>(PhantomData<(T, To, From)>);

impl<T: Operand, To: Place, From: Source> Step for Move<T, To, From> {
    #[inline(always)]
    unsafe fn step(cursor: &mut Cursor<'_>) -> Result<(), Exit> {
        unsafe {
            To::prepare::<T>(cursor)?;
            To::finish(cursor, From::get::<T>(cursor, B))
        }
    }
}

pub(in crate::exec) const fn moves<T: Operand>() -> &'static [Variant] {
    variants!(Move T: [Reg, Imm], [Reg, Reg], [Any, Any])
}

/// Drops register `a`, whose value is dead, so that it does not keep another holder from writing in
/// place.
pub(in crate::exec) struct Release;

impl Step for Release {
    #[inline(always)]
    unsafe fn step(cursor: &mut Cursor<'_>) -> Result<(), Exit> {
        unsafe {
            cursor.release(cursor.site.register(A))?;
            cursor.advance()
        }
    }
}

/// From the floats `b`, `c` and `d`.
pub(in crate::exec) struct MakeVector;

impl Step for MakeVector {
    #[inline(always)]
    unsafe fn step(cursor: &mut Cursor<'_>) -> Result<(), Exit> {
        unsafe {
            let vector = Vector::new(Any::get(cursor, B), Any::get(cursor, C), Any::get(cursor, D));
            Any::finish(cursor, vector)
        }
    }
}

/// From the floats `b` to `e`.
pub(in crate::exec) struct MakeRotation;

impl Step for MakeRotation {
    #[inline(always)]
    unsafe fn step(cursor: &mut Cursor<'_>) -> Result<(), Exit> {
        unsafe {
            let (x, y) = (Any::get(cursor, B), Any::get(cursor, C));
            let rotation = Rotation::new(x, y, Any::get(cursor, D), Any::get(cursor, E));
            Any::finish(cursor, rotation)
        }
    }
}
