//! Reading one element of a list.

use super::index::position;
use super::rules::rules;
use crate::context::Context;
use crate::convert::{
    Notation, element_to_text, float_to_integer, is_key, text_to_float, text_to_integer,
    text_to_rotation, text_to_vector,
};
use crate::exec::binding::library;
use crate::meter::Meter;
use crate::trap::Attempt;
use crate::value::{List, Text, Value, View};
use crate::{Rotation, Vector};

library! {
    llList2Integer(list, integer) -> integer = integer_at;
    llList2Float(list, integer) -> float = float_at;
    llList2String(list, integer) -> string = string_at;
    llList2Key(list, integer) -> key = key_at;
    llList2Vector(list, integer) -> vector = vector_at;
    llList2Rot(list, integer) -> rotation = rotation_at;
    llGetListEntryType(list, integer) -> integer = type_at;
    osListAsInteger(list, integer) -> integer =
        |_, list, at| if let View::Integer(value) = exactly_at(list, at) { value } else { 0 };
    osListAsFloat(list, integer) -> float =
        |_, list, at| if let View::Float(value) = exactly_at(list, at) { value } else { 0.0 };
    osListAsString(list, integer) -> string = |_, list, at| {
        if let View::String(text) = exactly_at(list, at) { text.clone() } else { Text::EMPTY }
    };
    osListAsVector(list, integer) -> vector =
        |_, list, at| if let View::Vector(v) = exactly_at(list, at) { v } else { Vector::ZERO };
    osListAsRotation(list, integer) -> rotation = |_, list, at| {
        if let View::Rotation(r) = exactly_at(list, at) { r } else { Rotation::IDENTITY }
    };
}

#[inline]
fn item_at(items: &[Value], index: i32) -> Option<&Value> {
    items.get(position(index, items.len())?)
}

#[inline]
fn view_at(items: &[Value], index: i32) -> View<'_> {
    item_at(items, index).map_or(View::Undef, Value::view)
}

/// A negative index finds nothing.
fn exactly_at(list: &List, index: i32) -> View<'_> {
    if index < 0 { View::Undef } else { view_at(list, index) }
}

#[inline]
fn integer_at(meter: &mut Meter, items: &[Value], index: i32) -> i32 {
    let Some(item) = item_at(items, index) else { return 0 };
    item.as_integer().unwrap_or_else(|| cast_to_integer(meter, item))
}

#[inline(never)]
fn cast_to_integer(meter: &mut Meter, item: &Value) -> i32 {
    match item.view() {
        View::Float(value) => float_to_integer(value),
        View::String(text) => text_to_integer(meter, text),
        View::Char(code) => code,
        _ => 0,
    }
}

#[inline]
fn float_at(meter: &mut Meter, items: &[Value], index: i32) -> f64 {
    match view_at(items, index) {
        View::Float(value) => value,
        View::Integer(value) => value.into(),
        // An `e` among a key's digits is no exponent.
        View::String(text) if is_key(text) && rules(meter).strings_stand_in => {
            text_to_integer(meter, text).into()
        }
        View::String(text) => text_to_float(meter, text),
        _ => 0.0,
    }
}

#[inline]
fn string_at(context: &mut Context, items: &[Value], index: i32) -> Attempt<Text> {
    let Some(item) = item_at(items, index) else { return Ok(Text::EMPTY) };
    match item.as_text() {
        Some(text) => Ok(text.clone()),
        None => element_to_text(context, item, Notation::usual(context.dialect)),
    }
}

#[inline]
fn key_at(_: &Meter, items: &[Value], index: i32) -> Text {
    item_at(items, index).and_then(Value::as_text).cloned().unwrap_or_default()
}

#[inline]
fn vector_at(meter: &mut Meter, items: &[Value], index: i32) -> Vector {
    match view_at(items, index) {
        View::Vector(vector) => vector,
        View::String(text) if rules(meter).strings_stand_in => text_to_vector(meter, text),
        _ => Vector::ZERO,
    }
}

#[inline]
fn rotation_at(meter: &mut Meter, items: &[Value], index: i32) -> Rotation {
    match view_at(items, index) {
        View::Rotation(rotation) => rotation,
        View::String(text) if rules(meter).strings_stand_in => text_to_rotation(meter, text),
        _ => Rotation::IDENTITY,
    }
}

/// One of the `TYPE_` constants.
#[inline]
fn type_at(meter: &Meter, items: &[Value], index: i32) -> i32 {
    match view_at(items, index) {
        View::Integer(_) => 1,
        View::Float(_) => 2,
        View::String(text) if !(is_key(text) && rules(meter).strings_stand_in) => 3,
        View::String(_) | View::Key(_) => 4,
        View::Vector(_) => 5,
        View::Rotation(_) => 6,
        View::List(_) => 7,
        View::Char(_) | View::Undef | View::Reference => 0,
    }
}
