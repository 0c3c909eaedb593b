//! Sorting lists.
//!
//! Both dialects sort by exchange: each place in turn is compared with every later one, and the two
//! are swapped if they are out of order. That is not stable, and scripts can see where it leaves
//! records with equal keys. [`exchange_sort`] is that definition; the rest of this file reaches the
//! same order without its quadratic time.

use std::cmp::Ordering;
use std::collections::VecDeque;

use super::index::position;
use super::list_search::steps_to_compare;
use super::rules::{Like, rules};
use crate::exec::binding::library;
use crate::meter::Meter;
use crate::trap::Attempt;
use crate::value::{List, Value, View};

library! {
    llListSort(list, integer, integer) -> list =
        |meter, list, stride, ascending| sort(meter, list, stride, 0, ascending);
    llListSortStrided(list, integer, integer, integer) -> list = sort;
    // The checker stores what these give in the variable that was passed.
    osListSortInPlace(list, integer, integer) -> list =
        |meter, list, stride, ascending| sort(meter, list, stride, 0, ascending);
    osListSortInPlaceStrided(list, integer, integer, integer) -> list =
        |meter, list: &List, stride: i32, column, ascending| match position(column, stride.max(1) as usize) {
            Some(_) => sort(meter, list, stride, column, ascending),
            None => Ok(list.clone()),
        };
}

/// What a record is sorted by. Only keys of one kind are ever compared.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
enum Key<'a> {
    Integer(i32),
    Float(f64),
    String(&'a str),
    Uuid(&'a str),
    SquaredLength(f64),
    Unordered,
}

impl<'a> Key<'a> {
    fn of(value: &'a Value) -> Self {
        match value.view() {
            View::Integer(number) => Self::Integer(number),
            View::Float(number) => Self::Float(number),
            View::String(text) => Self::String(text),
            View::Key(text) => Self::Uuid(text),
            View::Vector(vector) => Self::SquaredLength(vector.dot(vector)),
            _ => Self::Unordered,
        }
    }

    fn is_like(&self, other: &Self) -> bool {
        std::mem::discriminant(self) == std::mem::discriminant(other)
    }

    fn is_nan(&self) -> bool {
        matches!(self, Self::Float(number) | Self::SquaredLength(number) if number.is_nan())
    }
}

#[derive(Clone, Copy)]
struct Order {
    is_ascending: bool,
    like: Like,
}

impl Order {
    fn swaps(self, earlier: &Key, later: &Key) -> bool {
        let ordering =
            if earlier.is_like(later) { earlier.partial_cmp(later) } else { Some(Ordering::Equal) };
        match (self.like, self.is_ascending) {
            (Like::DotNet, true) => ordering.is_some_and(Ordering::is_gt),
            (Like::DotNet, false) => ordering.is_some_and(Ordering::is_lt),
            (Like::Linden, ascending) => ordering.is_none_or(Ordering::is_gt) == ascending,
        }
    }

    fn swaps_equals(self) -> bool {
        self.swaps(&Key::Unordered, &Key::Unordered)
    }
}

fn sort(meter: &mut Meter, list: &List, stride: i32, column: i32, ascending: i32) -> Attempt<List> {
    let stride = stride.max(1) as usize;
    let is_ragged = !list.len().is_multiple_of(stride);
    let Some(column) = position(column, stride) else {
        let is_kept = is_ragged && rules(meter).sort == Like::Linden;
        return Ok(if is_kept { list.clone() } else { List::empty() });
    };
    if is_ragged || list.len() <= stride {
        return Ok(list.clone());
    }
    meter.ensure(List::size_for(list.len()))?;
    let order = Order { is_ascending: ascending == 1, like: rules(meter).sort };
    let keys = || list.iter().skip(column).step_by(stride);
    let pass = keys().map(steps_to_compare).fold(0, usize::saturating_add);
    meter.work(pass.saturating_mul((list.len() / stride).ilog2() as usize + 1))?;
    if let Some(sorted) = sort_alike(list, stride, order) {
        return List::new(meter, sorted);
    }
    let keys: Vec<Key> = keys().map(Key::of).collect();
    let is_mixed = keys.iter().any(|key| !key.is_like(&keys[0]));
    let records = if keys.iter().any(Key::is_nan) || is_mixed && order.swaps_equals() {
        meter.work(pass.saturating_mul(keys.len()))?;
        exchange_sort(&keys, order)
    } else {
        sort_each_kind(meter, &keys, order)?
    };
    let mut sorted = Vec::with_capacity(list.len());
    for record in records {
        sorted.extend_from_slice(&list[record * stride..][..stride]);
    }
    List::new(meter, sorted)
}

/// Sorts plain integers or plain strings, whose ties cannot be told apart.
fn sort_alike(items: &[Value], stride: usize, order: Order) -> Option<Vec<Value>> {
    let is_string = |item: &Value| matches!(item.view(), View::String(_));
    let mut sorted: Vec<Value> = if stride > 1 {
        return None;
    } else if items.iter().all(is_string) {
        let mut strings = items.to_vec();
        strings.sort_unstable_by(|a, b| a.as_text().map(|a| &**a).cmp(&b.as_text().map(|b| &**b)));
        strings
    } else {
        let mut integers: Vec<i32> = items.iter().map(Value::as_integer).collect::<Option<_>>()?;
        integers.sort_unstable();
        integers.into_iter().map(Value::integer).collect()
    };
    if !order.is_ascending {
        sorted.reverse();
    }
    Some(sorted)
}

/// Which record ends up in each place.
fn exchange_sort(keys: &[Key], order: Order) -> Vec<usize> {
    let mut records: Vec<usize> = (0..keys.len()).collect();
    for place in 0..records.len() {
        for later in place + 1..records.len() {
            if order.swaps(&keys[records[place]], &keys[records[later]]) {
                records.swap(place, later);
            }
        }
    }
    records
}

/// Keys of different kinds are never swapped, so each kind is sorted within the places it holds.
fn sort_each_kind(meter: &mut Meter, keys: &[Key], order: Order) -> Attempt<Vec<usize>> {
    let mut records = vec![0; keys.len()];
    let mut rest: Vec<usize> = (0..keys.len()).collect();
    while let Some(&first) = rest.first() {
        let places: Vec<usize>;
        (places, rest) = rest.iter().partition(|&&place| keys[place].is_like(&keys[first]));
        let mut sorted = places.clone();
        let is_reversed = !order.is_ascending && !order.swaps_equals();
        sorted.sort_by(|&a, &b| {
            let ordering = keys[a].partial_cmp(&keys[b]).unwrap_or(Ordering::Equal);
            if is_reversed { ordering.reverse() } else { ordering }
        });
        if order.swaps_equals() {
            // Equal keys keep their order until their turn comes, and then the last goes first.
            sorted.reverse();
        } else if sorted.windows(2).any(|pair| keys[pair[0]] == keys[pair[1]]) {
            rotate_ties(meter, keys, &mut sorted)?;
        }
        for (place, record) in places.into_iter().zip(sorted) {
            records[place] = record;
        }
    }
    Ok(records)
}

/// Turns a stable order into the exchange sort's. Each record that sorts before a group of equals
/// takes one pass, which moves the group's first member to where that record was. So, reading the
/// list from its start, the members queue up, and each such record sends the first to the back.
fn rotate_ties(meter: &mut Meter, keys: &[Key], sorted: &mut [usize]) -> Attempt<()> {
    let mut earlier = Tally(vec![0; keys.len() + 1]);
    let mut queue = VecDeque::new();
    for group in sorted.chunk_by_mut(|&a, &b| keys[a] == keys[b]) {
        for (index, &member) in group.iter().enumerate() {
            queue.push_back(member);
            let next = group.get(index + 1).copied().unwrap_or(keys.len());
            let turns = (earlier.before(next) - earlier.before(member)) % queue.len();
            meter.work(turns / 4)?;
            queue.rotate_left(turns);
        }
        for (place, member) in group.iter_mut().zip(queue.drain(..)) {
            *place = member;
            earlier.mark(member);
        }
    }
    Ok(())
}

/// Counts marked places: a Fenwick tree.
struct Tally(Vec<usize>);

impl Tally {
    fn mark(&mut self, place: usize) {
        let mut node = place + 1;
        while let Some(count) = self.0.get_mut(node) {
            *count += 1;
            node += 1 << node.trailing_zeros();
        }
    }

    fn before(&self, place: usize) -> usize {
        let nodes = std::iter::successors(Some(place), |&node| Some(node & node.checked_sub(1)?));
        nodes.map(|node| self.0[node]).sum()
    }
}

#[cfg(test)]
mod tests {
    use lslvm_builtins::Dialect;

    use super::*;

    #[test]
    fn ties_end_where_the_exchange_sort_leaves_them() {
        const KEYS: [Key; 5] =
            [Key::Integer(0), Key::Integer(1), Key::Integer(2), Key::String("a"), Key::String("b")];
        let meter = &mut Meter::new(Dialect::OpenSim, 0);
        for (like, is_ascending) in [
            (Like::DotNet, true),
            (Like::DotNet, false),
            (Like::Linden, true),
            (Like::Linden, false),
        ] {
            let order = Order { is_ascending, like };
            let (choices, length) = if order.swaps_equals() { (3usize, 8) } else { (5, 6) };
            for number in 0..choices.pow(length) {
                let digit = |place| KEYS[number / choices.pow(place) % choices];
                let keys: Vec<Key> = (0..length).map(digit).collect();
                let quick = sort_each_kind(meter, &keys, order).unwrap();
                assert_eq!(quick, exchange_sort(&keys, order), "{keys:?}");
            }
        }
    }
}
