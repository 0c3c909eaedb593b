//! Reading a text that must be one value and nothing else. Unlike the casts, these can fail.

use std::num::IntErrorKind;

use crate::convert::{is_key, strip_hex_prefix, whole_float};
use crate::exec::binding::library;
use crate::meter::Meter;
use crate::trap::{Attempt, ExceptionKind, Trap};
use crate::value::Text;
use crate::{Rotation, Vector};

library! {
    xmrString2Integer(string) -> integer = integer;
    xmrString2Float(string) -> float = float;
    xmrString2Vector(string) -> vector =
        |meter, text: &Text| components(meter, text).map(|[x, y, z]| Vector::new(x, y, z));
    xmrString2Rotation(string) -> rotation =
        |meter, text: &Text| components(meter, text).map(|[x, y, z, s]| Rotation::new(x, y, z, s));
    osIsUUID(string) -> integer = is_uuid;
}

/// Scripts print this message, so it is .NET's.
fn malformed() -> Trap {
    Trap::throw(ExceptionKind::Format, "Input string was not in a correct format.")
}

fn integer(meter: &mut Meter, text: &str) -> Attempt<i32> {
    meter.work(text.len())?;
    let parsed = match strip_hex_prefix(text.trim()) {
        Some(digits) if digits.starts_with('+') => return Err(malformed()),
        Some(digits) => u32::from_str_radix(digits, 16).map(u32::cast_signed),
        None => text.trim().parse(),
    };
    parsed.map_err(|error| match error.kind() {
        IntErrorKind::PosOverflow | IntErrorKind::NegOverflow => Trap::throw(
            ExceptionKind::Overflow,
            "Value was either too large or too small for an Int32.",
        ),
        _ => malformed(),
    })
}

/// Commas may group the whole digits.
fn float(meter: &mut Meter, text: &str) -> Attempt<f64> {
    meter.work(text.len() * 2)?;
    let (whole, rest) = text.split_at(text.find(['.', 'e', 'E']).unwrap_or(text.len()));
    let value = match whole.split_once(',') {
        Some((first, _)) if first.ends_with(|last: char| last.is_ascii_digit()) => {
            whole_float(&(whole.replace(',', "") + rest))
        }
        _ => whole_float(text),
    };
    value.ok_or_else(malformed)
}

fn components<const N: usize>(meter: &mut Meter, text: &str) -> Attempt<[f64; N]> {
    meter.work(text.len())?;
    let inside = text.trim().strip_prefix('<').and_then(|rest| rest.strip_suffix('>'));
    let Some(inside) = inside else {
        return Err(Trap::throw(ExceptionKind::Format, "doesn't begin with < and end with >"));
    };
    if inside.split(',').count() != N {
        return Err(Trap::throw(
            ExceptionKind::Format,
            format!("doesn't have exactly {} commas", N - 1),
        ));
    }
    let mut components = [0.0; N];
    for (component, part) in components.iter_mut().zip(inside.split(',')) {
        *component = float(meter, part)?;
    }
    Ok(components)
}

/// The hyphens may be left out.
fn is_uuid(_: &Meter, text: &str) -> bool {
    is_key(text) || text.len() == 32 && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}
