//! Cutting and joining lists.

use std::ops::Range;

use super::index::{Selection, clamp, position, resolve};
use super::rules::rules;
use crate::exec::binding::library;
use crate::meter::Meter;
use crate::trap::Attempt;
use crate::value::{List, Value};

library! {
    llGetListLength(list) -> integer = |_, list: &List| list.len() as i32;
    llList2List(list, integer, integer) -> list = get;
    llDeleteSubList(list, integer, integer) -> edited =
        |meter, list, start, end| replace(meter, list, &[], start, end);
    llListInsertList(list, list, integer) -> edited = insert;
    llListReplaceList(list, list, integer, integer) -> edited = replace;
    llList2ListStrided(list, integer, integer, integer) -> list = strided;
    llList2ListSlice(list, integer, integer, integer, integer) -> list = column;
    osOldList2ListStrided(list, integer, integer, integer) -> list = old_strided;
}

#[inline]
fn get(meter: &mut Meter, items: &[Value], start: i32, end: i32) -> Attempt<List> {
    match Selection::new(start, end, items.len()) {
        Selection::Inside(range) => List::from_slice(meter, &items[range]),
        Selection::Outside(gap) => concatenate(meter, &items[..gap.start], &items[gap.end..]),
    }
}

#[cold]
fn concatenate(meter: &mut Meter, first: &[Value], second: &[Value]) -> Attempt<List> {
    meter.ensure(List::size_for(first.len() + second.len()))?;
    List::new(meter, [first, second].concat())
}

#[inline]
fn insert(meter: &mut Meter, list: &mut List, items: &[Value], at: i32) -> Attempt<()> {
    let at = clamp(resolve(at, list.len()), list.len());
    list.splice(meter, at..at, items)
}

#[inline]
fn replace(
    meter: &mut Meter,
    list: &mut List,
    with: &[Value],
    start: i32,
    end: i32,
) -> Attempt<()> {
    // The new elements go where the range starts, and are lost if that is before the list.
    let with = if resolve(start, list.len()) < 0 { &[] } else { with };
    match Selection::new(start, end, list.len()) {
        Selection::Inside(range) => list.splice(meter, range, with),
        Selection::Outside(gap) => concatenate(meter, &list[gap], with).map(|kept| *list = kept),
    }
}

fn gather(items: &[Value], positions: impl Iterator<Item = usize>) -> Vec<Value> {
    positions.map(|at| items[at].clone()).collect()
}

/// The range from the first whole stride on. A start after the end selects the whole list.
fn aligned(start: i32, end: i32, stride: usize, length: usize) -> Range<usize> {
    match Selection::new(start, end, length) {
        Selection::Inside(range) => range.start.next_multiple_of(stride)..range.end,
        Selection::Outside(_) => 0..length,
    }
}

fn strided(_: &Meter, items: &[Value], start: i32, end: i32, stride: i32) -> Vec<Value> {
    let stride = stride.unsigned_abs().max(1) as usize;
    gather(items, aligned(start, end, stride, items.len()).step_by(stride))
}

/// The element at `offset` in each stride.
fn column(
    meter: &Meter,
    items: &[Value],
    start: i32,
    end: i32,
    stride: i32,
    offset: i32,
) -> Vec<Value> {
    let is_aligned = rules(meter).slices_are_aligned;
    let stride = stride.max(is_aligned.into()) as usize;
    let Some(offset) = position(offset, stride) else { return Vec::new() };
    let (head, tail) = match Selection::new(start, end, items.len()) {
        _ if is_aligned => (aligned(start, end, stride, items.len()), 0..0),
        Selection::Inside(range) => (range, 0..0),
        Selection::Outside(gap) => (0..gap.start, gap.end..items.len()),
    };
    gather(items, head.chain(tail).skip(offset).step_by(stride))
}

/// A start after the end wraps round, and a negative stride walks back from the last element.
fn old_strided(
    meter: &mut Meter,
    items: &[Value],
    start: i32,
    end: i32,
    stride: i32,
) -> Vec<Value> {
    let step = stride.unsigned_abs().max(1) as usize;
    meter.scan(items.len() / step * Value::SIZE);
    let selection = Selection::new(start, end, items.len());
    let is_selected = |at: &usize| match &selection {
        Selection::Inside(range) => range.contains(at),
        Selection::Outside(gap) => !gap.contains(at),
    };
    if stride < 0 && resolve(start, items.len()) != resolve(end, items.len()) {
        gather(items, (0..items.len()).rev().step_by(step).filter(is_selected))
    } else {
        gather(items, (0..items.len()).step_by(step).filter(is_selected))
    }
}
