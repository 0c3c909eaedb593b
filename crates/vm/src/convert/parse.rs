//! Text to numbers, vectors and rotations. No text is an error: what cannot be read is zero.

use lslvm_builtins::Dialect;

use crate::geometry::narrow;
use crate::meter::Meter;
use crate::value::Text;
use crate::{Rotation, Vector};

pub(crate) fn text_to_integer(meter: &mut Meter, text: &Text) -> i32 {
    let number = skip_blanks(text);
    let (hexadecimal_at, largest) = match meter.dialect {
        Dialect::OpenSim => (number, i32::MAX as u64 + u64::from(number.starts_with('-'))),
        Dialect::SecondLife => (text.as_str(), u64::from(u32::MAX)),
    };
    let (is_negative, digits, radix, largest) = match strip_hex_prefix(hexadecimal_at) {
        Some(digits) => (false, digits, 16, u64::from(u32::MAX)),
        None => {
            let (is_negative, digits) = split_sign(number);
            (is_negative, digits, 10, largest)
        }
    };
    let (mut magnitude, mut length) = (0, text.len() - digits.len());
    for digit in digits.bytes().map_while(|byte| char::from(byte).to_digit(radix)) {
        magnitude = (magnitude * u64::from(radix) + u64::from(digit)).min(1 << 32);
        length += 1;
    }
    meter.scan(length * 8);
    match (magnitude > largest, is_negative) {
        (true, _) => -1,
        (false, true) => (magnitude as i32).wrapping_neg(),
        (false, false) => magnitude as i32,
    }
}

pub(crate) fn text_to_float(meter: &mut Meter, text: &Text) -> f64 {
    meter.scan(text.len() * 8);
    let value = match meter.dialect {
        Dialect::OpenSim => {
            leading_decimal(skip_blanks(text)).map(|(value, _)| value).or_else(|| whole_float(text))
        }
        Dialect::SecondLife => leading_c_float(text).map(|(value, _)| narrow(value)),
    };
    value.unwrap_or(0.0)
}

pub(crate) fn text_to_vector(meter: &mut Meter, text: &Text) -> Vector {
    components(meter, text).map_or(Vector::ZERO, |[x, y, z]| Vector::new(x, y, z))
}

pub(crate) fn text_to_rotation(meter: &mut Meter, text: &Text) -> Rotation {
    components(meter, text).map_or(Rotation::IDENTITY, |[x, y, z, s]| Rotation::new(x, y, z, s))
}

fn components<const N: usize>(meter: &mut Meter, text: &str) -> Option<[f64; N]> {
    meter.scan(text.len() * 16);
    let mut components = [0.0; N];
    match meter.dialect {
        // The brackets are optional, and each component must be a number and nothing else.
        Dialect::OpenSim => {
            let opened = text.split_once('<').filter(|(before, _)| !before.contains(','));
            let inside = opened.map_or(text, |(_, after)| after).split('>').next()?;
            let mut parts = inside.split(',');
            for component in &mut components {
                *component = whole_float(parts.next()?)?;
            }
        }
        // As `sscanf` reads `<%f, %f, %f>`.
        Dialect::SecondLife => {
            let mut rest = text;
            for (index, component) in components.iter_mut().enumerate() {
                let number = rest.strip_prefix(if index == 0 { '<' } else { ',' })?;
                let (value, after) = leading_c_float(number)?;
                let read = &number[..number.len() - after.len()];
                let ends_in_inf = value.is_infinite() && read.ends_with(['f', 'F']);
                if ends_in_inf && after.starts_with(['i', 'I']) {
                    return None;
                }
                (*component, rest) = (narrow(value), after);
            }
        }
    }
    Some(components)
}

/// The white space of C, and of .NET's numbers.
pub(crate) fn is_blank(character: char) -> bool {
    matches!(character, ' ' | '\t'..='\r')
}

#[inline]
fn skip_blanks(text: &str) -> &str {
    &text[text.bytes().take_while(|byte| is_blank(char::from(*byte))).count()..]
}

/// Whether there was a minus, and what follows the sign.
#[inline]
fn split_sign(text: &str) -> (bool, &str) {
    (text.starts_with('-'), text.strip_prefix(['-', '+']).unwrap_or(text))
}

#[inline]
pub(crate) fn strip_hex_prefix(text: &str) -> Option<&str> {
    text.strip_prefix("0x").or_else(|| text.strip_prefix("0X"))
}

fn strip_word<'a>(text: &'a str, word: &str) -> Option<&'a str> {
    let (start, rest) = text.split_at_checked(word.len())?;
    start.eq_ignore_ascii_case(word).then_some(rest)
}

fn skip_digits(text: &str, radix: u32) -> &str {
    &text[text.bytes().take_while(|byte| char::from(*byte).is_digit(radix)).count()..]
}

/// Splits off leading digits that may hold one point.
fn split_mantissa(text: &str, radix: u32) -> Option<(&str, &str)> {
    let rest = skip_digits(text, radix);
    let rest = rest.strip_prefix('.').map_or(rest, |fraction| skip_digits(fraction, radix));
    let mantissa = &text[..text.len() - rest.len()];
    (!matches!(mantissa, "" | ".")).then_some((mantissa, rest))
}

/// Splits off the signed digits that follow `letter`.
fn split_exponent<'a>(text: &'a str, letter: &str) -> Option<(&'a str, &'a str)> {
    let signed = strip_word(text, letter)?;
    let digits = split_sign(signed).1;
    let rest = skip_digits(digits, 10);
    (rest.len() < digits.len()).then(|| signed.split_at(signed.len() - rest.len()))
}

/// The decimal number that `text` starts with, and what follows it.
fn leading_decimal(text: &str) -> Option<(f64, &str)> {
    let (_, rest) = split_mantissa(split_sign(text).1, 10)?;
    let rest = split_exponent(rest, "e").map_or(rest, |(_, rest)| rest);
    Some((text[..text.len() - rest.len()].parse().ok()?, rest))
}

/// As .NET's `Double.TryParse`: only white space may surround the number.
pub(crate) fn whole_float(text: &str) -> Option<f64> {
    let text = text.trim_matches(is_blank);
    if split_sign(text).1.eq_ignore_ascii_case("inf") { None } else { text.parse().ok() }
}

/// As C's `strtod`: the number that `text` starts with, and what follows it.
pub(crate) fn leading_c_float(text: &str) -> Option<(f64, &str)> {
    let (is_negative, text) = split_sign(skip_blanks(text));
    if text.starts_with(['-', '+']) {
        return None;
    }
    let word = |word, value| strip_word(text, word).map(|rest| (value, rest));
    let (magnitude, rest) = strip_hex_prefix(text)
        .and_then(leading_hexadecimal)
        .or_else(|| leading_decimal(text))
        .or_else(|| word("infinity", f64::INFINITY))
        .or_else(|| word("inf", f64::INFINITY))
        .or_else(|| word("nan", f64::NAN))?;
    Some((if is_negative { -magnitude } else { magnitude }, rest))
}

fn leading_hexadecimal(text: &str) -> Option<(f64, &str)> {
    let (mantissa, rest) = split_mantissa(text, 16)?;
    let (exponent, rest) = split_exponent(rest, "p").unwrap_or(("0", rest));
    let places = mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.len());
    let mut scale = exponent.parse::<f64>().ok()? - 4.0 * places as f64;
    let mut bits = 0u64;
    for digit in mantissa.chars().filter_map(|digit| digit.to_digit(16)) {
        if bits >> 60 == 0 {
            bits = bits << 4 | u64::from(digit);
        } else {
            // The lowest bit remembers, for rounding, that something was dropped.
            bits |= u64::from(digit != 0);
            scale += 4.0;
        }
    }
    Some((libm::scalbn(bits as f64, scale as i32), rest))
}
