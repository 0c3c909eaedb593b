//! .NET's format strings, in the invariant culture.

mod composite;
mod custom;
mod standard;

use crate::exec::binding::library;
use crate::meter::Meter;
use crate::trap::{Attempt, ExceptionKind, Trap};
use crate::value::Text;
use crate::{Rotation, Vector};

/// Steps for formatting a number, beyond those for the length of its format.
const NUMBER_STEPS: usize = 150;

library! {
    xmrInteger2String(integer, string) -> string =
        |meter, value, format: &Text| format_number(meter, Number::Integer(value), format);
    xmrFloat2String(float, string) -> string =
        |meter, value, format: &Text| format_number(meter, Number::Float(value), format);
    xmrVector2String(vector, string) -> string =
        |meter, v: Vector, format: &Text| format_components(meter, &[v.x, v.y, v.z], format);
    xmrRotation2String(rotation, string) -> string =
        |meter, r: Rotation, format: &Text| format_components(meter, &[r.x, r.y, r.z, r.s], format);
    osFormatString(string, list) -> string = composite::format;
}

#[derive(Clone, Copy)]
enum Number {
    Integer(i32),
    Float(f64),
}

impl Number {
    fn value(self) -> f64 {
        match self {
            Self::Integer(value) => value.into(),
            Self::Float(value) => value,
        }
    }
}

fn format_number(meter: &mut Meter, number: Number, format: &str) -> Attempt<String> {
    meter.work(NUMBER_STEPS + format.len() * 8)?;
    meter.ensure(Text::size_for(format.len()))?;
    if let Some(name) = crate::convert::name_if_not_finite(number.value()) {
        return Ok(name.into());
    }
    let Some((letter, precision)) = standard::parse(format) else {
        return Ok(custom::format(number.value(), format));
    };
    standard::format(number, letter, precision).ok_or_else(|| {
        Trap::throw(
            ExceptionKind::Format,
            format!("`{format}` is no format for this type of number"),
        )
    })
}

fn format_components(meter: &mut Meter, components: &[f64], format: &str) -> Attempt<String> {
    let parts = components.iter().map(|value| format_number(meter, Number::Float(*value), format));
    Ok(format!("<{}>", parts.collect::<Attempt<Vec<_>>>()?.join(",")))
}

/// Whether a comma follows the digit that has `place` more before the point.
fn ends_group(place: i32) -> bool {
    place > 0 && place % 3 == 0
}
