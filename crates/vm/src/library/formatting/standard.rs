//! The formats that are one letter and perhaps a precision, such as `F2` and `X8`.

use super::{Number, ends_group};
use crate::convert::{DOUBLE_DIGITS, Digits};

pub(super) fn parse(format: &str) -> Option<(char, Option<i32>)> {
    match *format.as_bytes() {
        [] => Some(('G', None)),
        [letter, ref digits @ ..]
            if letter.is_ascii_alphabetic()
                && digits.len() <= 2
                && digits.iter().all(u8::is_ascii_digit) =>
        {
            Some((letter.into(), format[1..].parse().ok()))
        }
        _ => None,
    }
}

/// `None` if the letter means nothing for this type.
pub(super) fn format(number: Number, letter: char, precision: Option<i32>) -> Option<String> {
    let value = number.value();
    let exponent_letter = if letter.is_ascii_lowercase() { 'e' } else { 'E' };
    let (decimals, width) = (precision.unwrap_or(2), precision.unwrap_or(0) as usize);
    let mut digits = Digits::new(value, DOUBLE_DIGITS);
    let mut text = String::new();
    match (letter.to_ascii_uppercase(), number) {
        ('X', Number::Integer(bits)) if letter == 'x' => return Some(format!("{bits:0width$x}")),
        ('X', Number::Integer(bits)) => return Some(format!("{bits:0width$X}")),
        ('D', Number::Integer(whole)) => text = format!("{:0width$}", whole.unsigned_abs()),
        ('F', _) => {
            digits.round_to_decimals(decimals);
            digits.write_fixed(&mut text, decimals).ok()?;
        }
        ('N', _) => text = grouped(&mut digits, decimals)?,
        ('C', _) => text = format!("¤{}", grouped(&mut digits, decimals)?),
        ('P', _) => {
            digits.shift(2);
            text = grouped(&mut digits, decimals)? + " %";
        }
        ('E', _) => {
            let decimals = precision.unwrap_or(6);
            let digits = significant(value, decimals + 1);
            digits.write_scientific(&mut text, decimals, exponent_letter, 3).ok()?;
        }
        ('G', _) => {
            let count = precision.filter(|count| *count > 0).unwrap_or(DOUBLE_DIGITS as i32);
            significant(value, count).write_general(&mut text, count, exponent_letter).ok()?;
        }
        ('R', Number::Float(_)) => {
            let short = format(number, 'G', None).filter(|short| short.parse() == Ok(value));
            return short.or_else(|| format(number, 'G', Some(17)));
        }
        _ => return None,
    }
    Some(match letter {
        _ if value >= 0.0 || digits.is_zero() => text,
        'C' | 'c' => format!("({text})"),
        _ => format!("-{text}"),
    })
}

/// Only a precision beyond the usual one brings out a float's last two digits.
fn significant(value: f64, count: i32) -> Digits {
    let mut digits =
        Digits::new(value, if count as usize > DOUBLE_DIGITS { 17 } else { DOUBLE_DIGITS });
    digits.round(count);
    digits
}

fn grouped(digits: &mut Digits, decimals: i32) -> Option<String> {
    digits.round_to_decimals(decimals);
    let (mut plain, mut text) = (String::new(), String::new());
    digits.write_fixed(&mut plain, decimals).ok()?;
    for (index, character) in (1..).zip(plain.chars()) {
        text.push(character);
        text.extend(ends_group(digits.point - index).then_some(','));
    }
    Some(text)
}
