//! Fixed-dimension arrays. `b` is the array.
//!
//! With one or two dimensions the indices are `c` and `d`, and `e` is the array's head. The other
//! ops have the type in `c`, and `d` addresses of indices or lengths in the table.

use std::marker::PhantomData;

use lslvm_bytecode::{FixedArrayId, FixedArrayType};

use super::instances::take;
use crate::context::Context;
use crate::exec::dispatch::{Cursor, Exit, Routine, Site, Step};
use crate::exec::modes::{Operand, Place, Source, Variant, variants};
use crate::exec::op::{A, Address, B, C, D, E};
use crate::heap::FixedArray;
use crate::slot::{Held, Slot};
use crate::trap::{Attempt, ExceptionKind, Trap};
use crate::value::Value;

/// The type of the elements, and the number of dimensions.
pub(in crate::exec) trait Shape {
    type Element: Operand;
    const RANK: usize;
}

pub(in crate::exec) struct Of<T, const RANK: usize>(T);

impl<T: Operand, const RANK: usize> Shape for Of<T, RANK> {
    type Element = T;
    const RANK: usize = RANK;
}

#[cold]
#[inline(never)]
fn wrong_array(context: &Context<'_>, value: &Value, ty: FixedArrayId) -> Trap {
    context.mismatch(value, &context.executable.program().fixed_arrays[ty.index()].name)
}

#[inline(always)]
fn within(index: i32, length: u64) -> Attempt<usize> {
    let position = u64::from(index as u32);
    if position < length {
        Ok(position as usize)
    } else {
        Err(Trap::index_out_of_range(index, length as usize))
    }
}

#[inline(always)]
unsafe fn element<S: Shape, Array: Place, Index: Source>(
    cursor: &mut Cursor<'_>,
) -> Result<*mut S::Element, Exit> {
    let site = cursor.site;
    unsafe {
        let (array, head) = (&*Array::at::<Value>(cursor, B), site.field(E));
        if array.head() != head.into() {
            return Err(cursor.fail(|| wrong_array(site.context(), array, FixedArrayId(head >> 8))));
        }
        let lengths = array.object().add(FixedArray::DIMENSIONS_OFFSET).cast::<usize>();
        let mut index = 0;
        for dimension in 0..S::RANK {
            let (at, length) =
                (Index::get::<i32>(cursor, C + dimension), *lengths.byte_add(8 * dimension));
            if at as u32 as usize >= length {
                return Err(cursor.fail(|| Trap::index_out_of_range(at, length)));
            }
            index = index * length + at as u32 as usize;
        }
        let size = size_of::<S::Element>().max(8);
        Ok(array.object().add(FixedArray::elements_offset(S::RANK) + index * size).cast())
    }
}

pub(in crate::exec) struct GetElement<S, To, Array, Index>(PhantomData<(S, To, Array, Index)>);

impl<S: Shape, To: Place, Array: Place, Index: Source> Step for GetElement<S, To, Array, Index> {
    #[inline(always)]
    unsafe fn step(cursor: &mut Cursor<'_>) -> Result<(), Exit> {
        unsafe {
            To::prepare::<S::Element>(cursor)?;
            let element = element::<S, Array, Index>(cursor)?;
            To::finish(cursor, (*element).clone())
        }
    }
}

/// `a` is the value to store.
pub(in crate::exec) struct SetElement<S, From, Array, Index>(PhantomData<(S, From, Array, Index)>);

impl<S: Shape, From: Source, Array: Place, Index: Source> Step
    for SetElement<S, From, Array, Index>
{
    #[inline(always)]
    unsafe fn step(cursor: &mut Cursor<'_>) -> Result<(), Exit> {
        unsafe {
            let element = element::<S, Array, Index>(cursor)?;
            cursor.may_overwrite(element)?;
            cursor.overwrite(element, From::get(cursor, A));
            cursor.advance()
        }
    }
}

/// For an array of one or two dimensions. The last mode is that of both indices.
pub(in crate::exec) fn accesses<T: Operand>(rank: usize, writes: bool) -> &'static [Variant] {
    const fn of_shape<S: Shape>(writes: bool) -> &'static [Variant] {
        if writes {
            variants!(SetElement S: [Reg, Reg, Reg], [Any, Any, Reg], [Any, Any, Any])
        } else {
            variants!(GetElement S: [Reg, Reg, Reg], [Reg, Any, Reg], [Any, Any, Any])
        }
    }
    if rank == 1 { of_shape::<Of<T, 1>>(writes) } else { of_shape::<Of<T, 2>>(writes) }
}

unsafe fn integers(site: Site<'_>) -> impl Iterator<Item = i32> {
    unsafe { site.table::<u32>(D).iter().map(move |at| *site.resolve::<i32>(Address(*at))) }
}

unsafe fn locate(site: Site<'_>) -> Attempt<(FixedArray<'_>, usize)> {
    unsafe {
        let (context, value, ty) = (site.context(), site.value(B), FixedArrayId(site.field(C)));
        let found = context.heap.fixed_array(context.executable, value);
        let array = found.filter(|array| array.id == ty);
        let array = array.ok_or_else(|| wrong_array(context, value, ty))?;
        // Check every index first: with an empty dimension, the others' product can be huge.
        let pairs = || integers(site).zip(array.dimensions().iter().copied());
        pairs().try_for_each(|(index, length)| within(index, length).map(drop))?;
        Ok((array, pairs().fold(0, |all, (index, length)| all * length as usize + index as usize)))
    }
}

pub(in crate::exec) struct GetAnyElement<const TAKE: bool>;

impl<const TAKE: bool> Routine for GetAnyElement<TAKE> {
    unsafe fn run(site: Site<'_>) -> Attempt<()> {
        unsafe {
            let (array, index) = locate(site)?;
            let held = array.get(index);
            if TAKE && let Held::Value(value) = &held {
                let mut left_behind = value.clone();
                take(&mut left_behind);
                array.set(index, Held::Value(left_behind));
            }
            held.store(site.place(A), array.storage());
        }
        Ok(())
    }
}

/// `a` is the value to store.
pub(in crate::exec) struct SetAnyElement;

impl Routine for SetAnyElement {
    unsafe fn run(site: Site<'_>) -> Attempt<()> {
        unsafe {
            let (array, index) = locate(site)?;
            array.set(index, Held::read(site.place(A), array.storage()));
            site.discard(A);
        }
        Ok(())
    }
}

pub(in crate::exec) struct ElementIndex;

impl Routine for ElementIndex {
    unsafe fn run(site: Site<'_>) -> Attempt<()> {
        unsafe { (locate(site)?.1 as i32).store(site.place(A)) };
        Ok(())
    }
}

pub(in crate::exec) struct NewFixedArray;

impl Routine for NewFixedArray {
    unsafe fn run(site: Site<'_>) -> Attempt<()> {
        let mut lengths = [0; FixedArrayType::MAX_RANK as usize];
        unsafe {
            for (length, given) in lengths.iter_mut().zip(integers(site)) {
                *length = u32::try_from(given).map_err(|_| {
                    let message = format!("an array cannot have a length of {given}");
                    Trap::throw(ExceptionKind::Overflow, message)
                })?;
            }
            let Context { meter, heap, executable } = site.context();
            let (ty, lengths) = (FixedArrayId(site.field(C)), &lengths[..site.field(D) as usize]);
            heap.new_fixed_array(meter, executable, ty, lengths)?.store(site.place(A));
        }
        Ok(())
    }
}

fn any_array<'a>(context: &Context<'a>, value: &Value) -> Attempt<FixedArray<'a>> {
    let found = context.heap.fixed_array(context.executable, value);
    found.ok_or_else(|| context.mismatch(value, "a fixed-dimension array"))
}

pub(in crate::exec) fn length(context: &mut Context<'_>, array: &Value) -> Attempt<i32> {
    Ok(any_array(context, array)?.len() as i32)
}

pub(in crate::exec) fn dimension(context: &mut Context<'_>, array: &Value, n: i32) -> Attempt<i32> {
    let dimensions = any_array(context, array)?.dimensions();
    Ok(dimensions[within(n, dimensions.len() as u64)?] as i32)
}
