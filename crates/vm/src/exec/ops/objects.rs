//! Boxing, casts and type tests on `object`s.

use lslvm_builtins::Type;
use lslvm_bytecode::{Storage, ValueType};

use crate::exec::dispatch::{Cursor, Exit, Routine, Site, Step, calling};
use crate::exec::modes::{Any, Place};
use crate::exec::op::{A, Address, B, C};
use crate::meter::Meter;
use crate::slot::{Held, Slot};
use crate::trap::Attempt;
use crate::value::Value;

/// The types that an operand can be boxed as. An op names one by its position.
const BOXED_TYPES: [Type; 7] =
    [Type::Integer, Type::Object, Type::Float, Type::Key, Type::Char, Type::Vector, Type::Rotation];

/// Strings, lists and references are their own `object`.
pub(in crate::exec) fn boxed_type(ty: Type) -> u32 {
    BOXED_TYPES.iter().position(|known| *known == ty).unwrap_or(1) as u32
}

/// The operand at `address`, as an `object` of the type that [`boxed_type`] numbered.
#[inline(always)]
pub(super) unsafe fn boxed(
    site: Site<'_>,
    meter: &mut Meter,
    address: u32,
    ty: u32,
) -> Attempt<Value> {
    #[inline(never)]
    unsafe fn other(meter: &mut Meter, place: *const u8, ty: Type) -> Attempt<Value> {
        unsafe { Held::read(place, Storage::of(ty)) }.boxed(meter, ty)
    }
    unsafe {
        let place = site.resolve::<u8>(Address(address));
        match ty {
            0 => Ok(Value::integer(*place.cast())),
            1 => Ok((*place.cast::<Value>()).clone()),
            _ => other(meter, place, BOXED_TYPES[ty as usize]),
        }
    }
}

/// Boxes `b` as type `c`.
pub(in crate::exec) struct BoxValue;

impl Routine for BoxValue {
    #[inline(always)]
    unsafe fn run(site: Site<'_>) -> Attempt<()> {
        unsafe { boxed(site, site.context(), site.field(B), site.field(C))?.store(site.place(A)) };
        Ok(())
    }
}

/// Casts `b` to the type that `wide` points at.
pub(in crate::exec) struct Cast;

impl Routine for Cast {
    #[inline(always)]
    unsafe fn run(site: Site<'_>) -> Attempt<()> {
        unsafe {
            let ty = *site.op().pointer::<ValueType>();
            site.context().cast(site.value(B), ty)?.store(site.place(A), ty.storage());
        }
        Ok(())
    }
}

/// [`Cast`], with a short cut for the commonest case.
pub(in crate::exec) struct CastToInteger;

impl Step for CastToInteger {
    #[inline(always)]
    unsafe fn step(cursor: &mut Cursor<'_>) -> Result<(), Exit> {
        unsafe {
            match cursor.site.value(B).as_integer() {
                Some(value) => Any::finish(cursor, value),
                None if cursor.is_quick() => Err(Exit::Fallback),
                None => calling::<Cast>(cursor),
            }
        }
    }
}

/// Tests `b` for the type that `wide` points at.
pub(in crate::exec) struct Is;

impl Routine for Is {
    unsafe fn run(site: Site<'_>) -> Attempt<()> {
        unsafe {
            i32::from(site.context().is(site.value(B), *site.op().pointer())).store(site.place(A));
        }
        Ok(())
    }
}
