//! Type names, hash codes, and copying to and from fixed-dimension arrays.

use std::ops::Range;

use lslvm_builtins::Type;
use lslvm_bytecode::{Storage, ValueType};

use crate::context::Context;
use crate::exec::binding::library;
use crate::heap::FixedArray;
use crate::slot::Held;
use crate::trap::{Attempt, ExceptionKind, Trap};
use crate::value::{List, Text, Value, View};

library! {
    xmrTypeName(object) -> string = type_name;
    xmrHashCode(integer) -> integer = |_, value: i32| value;
    xmrHashCode(float) -> integer = |_, value| hash_floats(&[value]);
    xmrHashCode(string) -> integer = hash_text;
    xmrHashCode(object) -> integer = hash_object;
    xmrArrayCopy(object, integer, object, integer, integer) -> void = array_copy;
    xmrArray2List(object, integer, integer) -> list = array_to_list;
    xmrList2Array(list, integer, object, integer, integer) -> void = list_to_array;
    xmrChars2String(object, integer, integer) -> string = chars_to_string;
    xmrString2Chars(string, integer, object, integer, integer) -> void = string_to_chars;
}

fn type_name(context: &mut Context<'_>, value: &Value) -> String {
    context.describer().type_name(value).to_owned()
}

const fn mix(hash: i32, next: i32) -> i32 {
    hash.wrapping_mul(31).wrapping_add(next)
}

fn hash_floats(values: &[f64]) -> i32 {
    // Equal floats hash alike, and a NaN's bits differ between machines.
    let bits = values.iter().map(|x| if x.is_nan() { 1 } else { (x + 0.0).to_bits() });
    bits.map(|bits| (bits ^ bits >> 32) as i32).fold(0, mix)
}

fn hash_text(context: &mut Context<'_>, text: &str) -> Attempt<i32> {
    context.work(text.len())?;
    Ok(text.chars().map(|character| character as i32).fold(0, mix))
}

fn hash_object(context: &mut Context<'_>, value: &Value) -> Attempt<i32> {
    context.work(1)?;
    Ok(match value.view() {
        View::Integer(value) | View::Char(value) => value,
        View::Float(x) => hash_floats(&[x]),
        View::Vector(v) => hash_floats(&[v.x, v.y, v.z]),
        View::Rotation(r) => hash_floats(&[r.x, r.y, r.z, r.s]),
        View::String(text) | View::Key(text) => hash_text(context, text)?,
        View::List(items) => {
            // Giving out a code changes the script, so nothing may fail after the first.
            let cost = |item: &Value| List::wrap(item).len() + Text::wrap(item).len();
            context.work(items.iter().map(cost).sum())?;
            let mut codes = items.iter().map(|item| hash_object(context, item));
            codes.try_fold(0, |hash, code| Ok(mix(hash, code?)))?
        }
        View::Undef => 0,
        View::Reference => context.heap.hash_code(value) as i32,
    })
}

/// `count` positions from `start`, which must lie within `length`.
fn span(context: &mut Context<'_>, start: i32, count: i32, length: usize) -> Attempt<Range<usize>> {
    match (usize::try_from(start), usize::try_from(count)) {
        (Ok(start), Ok(count)) if start + count <= length => {
            context.work(2 * count)?;
            Ok(start..start + count)
        }
        _ => {
            let message = format!("{count} elements from {start} do not fit a length of {length}");
            Err(Trap::throw(ExceptionKind::IndexOutOfRange, message))
        }
    }
}

fn array_span<'a>(
    context: &mut Context<'a>,
    array: &Value,
    start: i32,
    count: i32,
) -> Attempt<(FixedArray<'a>, Range<usize>)> {
    let found = context.heap.fixed_array(context.executable, array);
    let array = found.ok_or_else(|| context.mismatch(array, "a fixed-dimension array"))?;
    Ok((array, span(context, start, count, array.len())?))
}

fn expect_elements(context: &Context<'_>, array: FixedArray<'_>, ty: ValueType) -> Attempt<()> {
    if array.ty.element == ty {
        return Ok(());
    }
    let wanted = context.executable.program().type_name(ty);
    let message = format!("cannot cast {} to an array of {wanted}", array.ty.name);
    Err(Trap::throw(ExceptionKind::InvalidCast, message))
}

fn array_copy(
    context: &mut Context<'_>,
    source: &Value,
    from: i32,
    destination: &Value,
    to: i32,
    count: i32,
) -> Attempt<()> {
    let (source, from) = array_span(context, source, from, count)?;
    let (destination, to) = array_span(context, destination, to, count)?;
    expect_elements(context, destination, source.ty.element)?;
    let copy = |(from, to)| destination.set(to, source.get(from));
    // The two may be one array, so an element must be read before it is overwritten.
    if to.start > from.start {
        from.zip(to).rev().for_each(copy)
    } else {
        from.zip(to).for_each(copy)
    }
    Ok(())
}

fn array_to_list(
    context: &mut Context<'_>,
    array: &Value,
    start: i32,
    count: i32,
) -> Attempt<List> {
    let (array, range) = array_span(context, array, start, count)?;
    let ty = if let ValueType::Builtin(ty) = array.ty.element { ty } else { Type::Object };
    context.ensure(List::size_for(range.len()))?;
    let mut items = Vec::with_capacity(range.len());
    for index in range {
        let item = array.get(index).boxed(context, ty)?;
        if item.is_undef() {
            return Err(Trap::null_reference());
        }
        List::admit(context, &item)?;
        items.push(item);
    }
    List::new(context, items)
}

fn list_to_array(
    context: &mut Context<'_>,
    list: &List,
    from: i32,
    array: &Value,
    to: i32,
    count: i32,
) -> Attempt<()> {
    let items = &list[span(context, from, count, list.len())?];
    let (array, to) = array_span(context, array, to, count)?;
    let ty = array.ty.element;
    let convert = |item: &Value| {
        let widens = ty == ValueType::Builtin(Type::Float) && item.as_integer().is_some();
        if widens || ty.storage() == Storage::String || context.is(item, ty) {
            context.cast(item, ty)
        } else {
            Err(context.mismatch(item, context.executable.program().type_name(ty)))
        }
    };
    let values = items.iter().map(convert).collect::<Attempt<Vec<_>>>()?;
    to.zip(values).for_each(|(index, value)| array.set(index, value));
    Ok(())
}

fn chars_to_string(
    context: &mut Context<'_>,
    array: &Value,
    start: i32,
    count: i32,
) -> Attempt<String> {
    let (array, range) = array_span(context, array, start, count)?;
    expect_elements(context, array, ValueType::Builtin(Type::Char))?;
    let character = |index| match array.get(index) {
        Held::Integer(code) => char::from_u32(code as u32),
        _ => None,
    };
    Ok(range.map(|index| character(index).unwrap_or(char::REPLACEMENT_CHARACTER)).collect())
}

fn string_to_chars(
    context: &mut Context<'_>,
    text: &Text,
    from: i32,
    array: &Value,
    to: i32,
    count: i32,
) -> Attempt<()> {
    let from = span(context, from, count, text.char_count())?;
    let (array, to) = array_span(context, array, to, count)?;
    expect_elements(context, array, ValueType::Builtin(Type::Char))?;
    let characters = text[text.byte_range(context, from)].chars();
    to.zip(characters).for_each(|(index, code)| array.set(index, Held::Integer(code as i32)));
    Ok(())
}
