//! The ways in which floats are written with a fixed number of decimals.

use std::fmt::{self, Write};

use lslvm_builtins::Dialect;

use super::digits::{DOUBLE_DIGITS, Digits, name_if_not_finite};

const POWERS_OF_TEN: [f64; 16] =
    [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

#[derive(Clone, Copy)]
pub(crate) enum Notation {
    /// .NET's: first rounded to so many significant digits.
    DotNet { significant: usize, decimals: usize, signs_zero: bool },
    /// C's `%f`.
    Printf,
}

impl Notation {
    pub(crate) const OPENSIM: Self =
        Self::DotNet { significant: DOUBLE_DIGITS, decimals: 6, signs_zero: false };
    pub(crate) const MONO: Self = Self::DotNet { significant: 7, decimals: 6, signs_zero: true };
    pub(crate) const MONO_UNSIGNED_ZERO: Self =
        Self::DotNet { significant: 7, decimals: 6, signs_zero: false };
    const MONO_COMPONENT: Self = Self::DotNet { significant: 7, decimals: 5, signs_zero: true };

    /// For casting a float, and anything in a list.
    pub(crate) const fn usual(dialect: Dialect) -> Self {
        match dialect {
            Dialect::OpenSim => Self::OPENSIM,
            Dialect::SecondLife => Self::MONO,
        }
    }

    /// For casting a vector or a rotation.
    pub(crate) const fn of_components(dialect: Dialect) -> Self {
        match dialect {
            Dialect::OpenSim => Self::OPENSIM,
            Dialect::SecondLife => Self::MONO_COMPONENT,
        }
    }

    pub(crate) fn write(self, out: &mut impl Write, value: f64) -> fmt::Result {
        let Self::DotNet { significant, decimals, signs_zero } = self else {
            // Not `-nan`: the sign of a NaN depends on the hardware.
            return if value.is_nan() { out.write_str("nan") } else { write!(out, "{value:.6}") };
        };
        if let Some(units) = round_quickly(value.abs(), significant, decimals) {
            let is_signed = value.is_sign_negative() && (units > 0 || signs_zero && value == 0.0);
            return write_units(out, is_signed, units, decimals);
        }
        if let Some(name) = name_if_not_finite(value) {
            return out.write_str(name);
        }
        let mut digits = Digits::new(value, significant);
        digits.round_to_decimals(decimals as i32);
        if value < 0.0 && !digits.is_zero() {
            out.write_char('-')?;
        }
        digits.write_fixed(out, decimals as i32)
    }

    /// Writes `<a, b, c>`.
    pub(crate) fn write_components(self, out: &mut impl Write, components: &[f64]) -> fmt::Result {
        for (index, component) in components.iter().enumerate() {
            out.write_str(if index == 0 { "<" } else { ", " })?;
            self.write(out, *component)?;
        }
        out.write_char('>')
    }
}

/// The magnitude in units of the last decimal place, unless it is large, or so near a half that
/// only its exact digits can settle the rounding.
#[inline]
fn round_quickly(magnitude: f64, significant: usize, decimals: usize) -> Option<u64> {
    let whole_digits = POWERS_OF_TEN[..8].iter().position(|power| magnitude < *power)?;
    let places = decimals.min(significant - whole_digits);
    let scaled = magnitude * POWERS_OF_TEN[places];
    let rounds_twice = whole_digits + places < significant;
    let doubt = scaled / POWERS_OF_TEN[if rounds_twice { significant - 1 } else { 15 }];
    let floor = scaled as i64;
    let past_half = scaled - floor as f64 - 0.5;
    let units = floor as u64 + u64::from(past_half > 0.0);
    (past_half.abs() > doubt).then(|| units * POWERS_OF_TEN[decimals - places] as u64)
}

#[inline]
fn write_units(
    out: &mut impl Write,
    is_signed: bool,
    mut units: u64,
    decimals: usize,
) -> fmt::Result {
    let mut bytes = [b'-'; 24];
    let point = bytes.len() - decimals - 1;
    let mut start = bytes.len();
    while units > 0 || start >= point {
        start -= 1;
        if start == point {
            bytes[start] = b'.';
        } else {
            bytes[start] = b'0' + (units % 10) as u8;
            units /= 10;
        }
    }
    out.write_str(str::from_utf8(&bytes[start - usize::from(is_signed)..]).unwrap_or_default())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(notation: Notation, value: f64) -> String {
        let mut out = String::new();
        notation.write(&mut out, value).unwrap();
        out
    }

    #[test]
    fn each_notation_rounds_in_its_own_way() {
        for (value, opensim, mono, printf) in [
            (-0.0, "0.000000", "-0.000000", "-0.000000"),
            (-1e-9, "0.000000", "0.000000", "-0.000000"),
            (-123.456_787, "-123.456787", "-123.456800", "-123.456787"),
            (0.007_812_5, "0.007813", "0.007813", "0.007812"),
            (0.999_999_9, "1.000000", "1.000000", "1.000000"),
            (16_777_216.0, "16777216.000000", "16777220.000000", "16777216.000000"),
            (f64::NEG_INFINITY, "-Infinity", "-Infinity", "-inf"),
            (f64::NAN, "NaN", "NaN", "nan"),
        ] {
            assert_eq!(written(Notation::OPENSIM, value), opensim);
            assert_eq!(written(Notation::MONO, value), mono);
            assert_eq!(written(Notation::Printf, value), printf);
        }
    }

    #[test]
    fn the_quick_path_agrees_with_the_exact_digits() {
        for step in 1..30_000 {
            let near_half =
                f64::from(step * 7919 % 1_000_003) * 5e-7 * POWERS_OF_TEN[step as usize % 8];
            let value =
                near_half + f64::from(step % 5 - 2) * near_half * 2e-8 * f64::from(step % 3);
            for (significant, decimals) in [(15, 6), (7, 6), (7, 5)] {
                let mut digits = Digits::new(value, significant);
                digits.round_to_decimals(decimals as i32);
                let mut exact = String::new();
                digits.write_fixed(&mut exact, decimals as i32).unwrap();
                let notation = Notation::DotNet { significant, decimals, signs_zero: false };
                assert_eq!(written(notation, value), exact);
            }
        }
    }
}
