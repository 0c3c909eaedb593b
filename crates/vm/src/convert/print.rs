//! Values to text.

use std::fmt::{self, Write};

use arrayvec::ArrayString;
use lslvm_builtins::Dialect;

use super::digits::{DOUBLE_DIGITS, Digits, name_if_not_finite};
use super::notation::Notation;
use crate::context::Context;
use crate::meter::Meter;
use crate::trap::Attempt;
use crate::value::{Text, Value, View};
use crate::{Data, Rotation, Vector};

/// Steps for writing one float.
const FLOAT_STEPS: usize = 12;

/// Room for a rotation whose components each have a float's 309 whole digits.
type Buffer = ArrayString<1280>;

#[inline]
fn spell(
    meter: &mut Meter,
    floats: usize,
    write: impl FnOnce(&mut Buffer) -> fmt::Result,
) -> Attempt<Text> {
    let mut buffer = Buffer::new();
    let _ = write(&mut buffer);
    meter.work(floats * FLOAT_STEPS + buffer.len())?;
    Text::new(meter, &buffer)
}

pub(crate) fn float_to_text(meter: &mut Meter, value: f64) -> Attempt<Text> {
    let notation = Notation::usual(meter.dialect);
    spell(meter, 1, |out| notation.write(out, value))
}

pub(crate) fn vector_to_text(meter: &mut Meter, v: Vector) -> Attempt<Text> {
    components_to_text(meter, Notation::of_components(meter.dialect), &[v.x, v.y, v.z])
}

pub(crate) fn rotation_to_text(meter: &mut Meter, r: Rotation) -> Attempt<Text> {
    components_to_text(meter, Notation::of_components(meter.dialect), &[r.x, r.y, r.z, r.s])
}

fn components_to_text(meter: &mut Meter, notation: Notation, components: &[f64]) -> Attempt<Text> {
    spell(meter, components.len(), |out| notation.write_components(out, components))
}

pub(crate) fn list_to_text(context: &mut Context, items: &[Value]) -> Attempt<Text> {
    join(context, items, "", Notation::usual(context.dialect))
}

/// Unlike a float in a list, a boxed one is written with only the digits that it needs.
pub(crate) fn object_to_text(context: &mut Context, value: &Value) -> Attempt<Text> {
    let View::Float(number) = value.view() else {
        return element_to_text(context, value, Notation::usual(context.dialect));
    };
    spell(context, 4, |out| match name_if_not_finite(number) {
        Some(name) => out.write_str(name),
        None => {
            out.write_str(if number < 0.0 { "-" } else { "" })?;
            Digits::new(number, DOUBLE_DIGITS).write_general(out, DOUBLE_DIGITS as i32, 'E')
        }
    })
}

impl Data {
    /// What `llList2String` would make of it.
    pub fn to_text(&self, dialect: Dialect) -> String {
        let (notation, mut out) = (Notation::usual(dialect), String::new());
        let _ = match self {
            Self::String(text) | Self::Key(text) => out.write_str(text),
            Self::Integer(number) => write!(out, "{number}"),
            Self::Float(number) => notation.write(&mut out, *number),
            Self::Vector(v) => notation.write_components(&mut out, &[v.x, v.y, v.z]),
            Self::Rotation(r) => notation.write_components(&mut out, &[r.x, r.y, r.z, r.s]),
            Self::List(items) => {
                items.iter().try_for_each(|it| out.write_str(&it.to_text(dialect)))
            }
        };
        out
    }
}

/// The text of an element of a list.
pub(crate) fn element_to_text(
    context: &mut Context,
    item: &Value,
    notation: Notation,
) -> Attempt<Text> {
    match item.view() {
        View::String(text) | View::Key(text) => Ok(Text::from_value(text.clone().into())),
        View::Integer(number) => Ok(Text::from_integer(number)),
        View::Float(number) => spell(context, 1, |out| notation.write(out, number)),
        View::Vector(v) => components_to_text(context, notation, &[v.x, v.y, v.z]),
        View::Rotation(r) => components_to_text(context, notation, &[r.x, r.y, r.z, r.s]),
        View::Char(code) => Ok(Text::from_code(code)),
        // Lists nest two deep at most.
        View::List(items) => join(context, items, "", notation),
        View::Undef => Ok(Text::EMPTY),
        View::Reference => {
            let description = context.describe(item);
            Text::new(context, &description)
        }
    }
}

/// The texts of the elements, with `separator` between them.
pub(crate) fn join(
    context: &mut Context,
    items: &[Value],
    separator: &str,
    notation: Notation,
) -> Attempt<Text> {
    context.work(items.len() * 3)?;
    let mut joined = String::with_capacity(items.len() * 8);
    for (index, item) in items.iter().enumerate() {
        let separator = if index == 0 { "" } else { separator };
        let spelled;
        let text = match item.as_text() {
            Some(text) => text,
            None => {
                // It is freed at once, so it does not count against the limit.
                let allowance = context.allowance;
                spelled = element_to_text(context, item, notation)?;
                context.allowance = allowance;
                &spelled
            }
        };
        context.ensure(Text::size_for(joined.len() + separator.len() + text.len()))?;
        joined.push_str(separator);
        joined.push_str(text);
    }
    Text::new(context, &joined)
}
