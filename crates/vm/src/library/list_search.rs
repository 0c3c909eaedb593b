//! Finding a run of elements in a list.

use std::ops::Range;

use super::index::{clamp, or_not_found, position, resolve};
use super::rules::{Like, rules};
use crate::exec::binding::library;
use crate::meter::Meter;
use crate::trap::Attempt;
use crate::value::{Text, Value, View};

library! {
    llListFindList(list, list) -> integer = find;
    llListFindStrided(list, list, integer, integer, integer) -> integer = find_strided;
    llListFindListNext(list, list, integer) -> integer = find_next;
    osListFindListNext(list, list, integer, integer, integer) -> integer = find_instance;
}

#[inline]
fn find(meter: &mut Meter, items: &[Value], run: &[Value]) -> Attempt<i32> {
    match run {
        [wanted] if equals_only_its_bits(wanted) => {
            let found = items.iter().position(|item| item.bits() == wanted.bits());
            meter.scan(found.unwrap_or(items.len()) * Value::SIZE);
            Ok(or_not_found(found))
        }
        _ => find_strided(meter, items, run, 0, -1, 1),
    }
}

#[inline]
fn equals_only_its_bits(value: &Value) -> bool {
    let is_short = |text: &Text| Text::size_for(text.len()) == 0;
    value.as_integer().is_some() || value.as_text().is_some_and(is_short)
}

/// Where a run of `count` elements could start, if it must lie from `start` to `end`.
fn starts(length: usize, count: usize, start: i32, end: i32) -> Range<usize> {
    let past = clamp(resolve(end, length) + 1, length);
    position(start, length).map_or(0..0, |start| start..(past + 1).saturating_sub(count.max(1)))
}

fn find_strided(
    meter: &mut Meter,
    items: &[Value],
    run: &[Value],
    start: i32,
    end: i32,
    stride: i32,
) -> Attempt<i32> {
    let rules = rules(meter);
    let starts = starts(items.len(), run.len(), start, end);
    let is_linden = rules.list_search == Like::Linden;
    match (items, run) {
        ([], []) => Ok(if rules.finds_nothing_in_nothing { 0 } else { -1 }),
        (_, []) => Ok(if is_linden && starts.is_empty() { -1 } else { 0 }),
        _ if is_linden && stride < 1 => Ok(-1),
        _ => search(meter, items, run, starts.step_by(stride.max(1) as usize), 0),
    }
}

fn find_next(meter: &mut Meter, items: &[Value], run: &[Value], instance: i32) -> Attempt<i32> {
    find_instance(meter, items, run, 0, -1, instance)
}

/// Instances count from 0, or from -1 backward.
fn find_instance(
    meter: &mut Meter,
    items: &[Value],
    run: &[Value],
    start: i32,
    end: i32,
    instance: i32,
) -> Attempt<i32> {
    let starts = starts(items.len(), run.len(), start, end);
    match run {
        [] if items.is_empty() || rules(meter).list_search == Like::Linden => Ok(0),
        [] => Ok(or_not_found(position(instance, items.len()))),
        _ if instance < 0 => search(meter, items, run, starts.rev(), !instance),
        _ => search(meter, items, run, starts, instance),
    }
}

fn search(
    meter: &mut Meter,
    items: &[Value],
    run: &[Value],
    starts: impl Iterator<Item = usize>,
    mut to_skip: i32,
) -> Attempt<i32> {
    let finds_nan = rules(meter).list_search == Like::Linden;
    let is_nan = |value: &Value| matches!(value.view(), View::Float(number) if number.is_nan());
    'starts: for start in starts {
        for (item, wanted) in items[start..].iter().zip(run) {
            meter.work(steps_to_compare(wanted))?;
            if item != wanted && !(finds_nan && is_nan(wanted) && is_nan(item)) {
                continue 'starts;
            }
        }
        if to_skip == 0 {
            return Ok(start as i32);
        }
        to_skip -= 1;
    }
    Ok(-1)
}

/// The most that comparing anything with `value` can take.
#[inline]
pub(super) fn steps_to_compare(value: &Value) -> usize {
    let flat = |value: &Value| 1 + value.as_text().map_or(0, |text| text.len() / 32);
    flat(value) + value.as_list().map_or(0, |list| list.iter().map(flat).sum())
}
