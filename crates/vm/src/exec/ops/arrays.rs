//! Associative arrays. `b` is the array, and `c` a key to box as type `d`.

use super::objects::boxed;
use crate::context::Context;
use crate::exec::dispatch::{Routine, Site};
use crate::exec::op::{A, B, C, D, E};
use crate::heap::Array;
use crate::meter::Meter;
use crate::slot::Slot;
use crate::trap::Attempt;
use crate::value::Value;

#[inline(always)]
fn array<'a>(
    context: &'a mut Context<'_>,
    value: &Value,
) -> Attempt<(&'a mut Array, &'a mut Meter)> {
    if context.heap.get::<Array>(value).is_none() {
        return Err(context.mismatch(value, "array"));
    }
    Ok((context.heap.get_mut(value).expect("just checked"), &mut context.meter))
}

pub(in crate::exec) struct ArrayGet;

impl Routine for ArrayGet {
    #[inline(always)]
    unsafe fn run(site: Site<'_>) -> Attempt<()> {
        unsafe {
            let (array, meter) = array(site.context(), site.value(B))?;
            let key = boxed(site, meter, site.field(C), site.field(D))?;
            array.get(meter, &key)?.cloned().unwrap_or_default().store(site.place(A));
        }
        Ok(())
    }
}

/// Stores `a`, boxed as type `e`.
pub(in crate::exec) struct ArraySet;

impl Routine for ArraySet {
    #[inline(always)]
    unsafe fn run(site: Site<'_>) -> Attempt<()> {
        unsafe {
            let (array, meter) = array(site.context(), site.value(B))?;
            let key = boxed(site, meter, site.field(C), site.field(D))?;
            let value = boxed(site, meter, site.field(A), site.field(E))?;
            array.set(meter, &key, value)
        }
    }
}

pub(in crate::exec) fn new(context: &mut Context<'_>) -> Attempt<Value> {
    context.heap.add(&mut context.meter, Array::default())
}

pub(in crate::exec) fn clear(context: &mut Context<'_>, value: &Value) -> Attempt<()> {
    *array(context, value)?.0 = Array::default();
    Ok(())
}

pub(in crate::exec) fn count(context: &mut Context<'_>, value: &Value) -> Attempt<i32> {
    Ok(array(context, value)?.0.len() as i32)
}

pub(in crate::exec) fn key_at(context: &mut Context<'_>, of: &Value, index: i32) -> Attempt<Value> {
    let (array, meter) = array(context, of)?;
    Ok(array.nth(meter, index as usize).map_or(Value::UNDEF, |(key, _)| key.clone()))
}

pub(in crate::exec) fn value_at(
    context: &mut Context<'_>,
    of: &Value,
    index: i32,
) -> Attempt<Value> {
    let (array, meter) = array(context, of)?;
    Ok(array.nth(meter, index as usize).map_or(Value::UNDEF, |(_, value)| value.clone()))
}
