//! A number's decimal digits. .NET takes a fixed count of them and then rounds those again for
//! display, which is not what rounding the number once gives.

use std::fmt::{self, Write};

use arrayvec::{ArrayString, ArrayVec};

/// Enough to tell any two floats apart.
const MAX_DIGITS: usize = 17;
/// How many .NET takes of a 64-bit float.
pub(crate) const DOUBLE_DIGITS: usize = 15;

/// The magnitude `0.digits × 10^point`. Zero has no digits.
#[derive(Clone)]
pub(crate) struct Digits {
    /// From 0 to 9, and the last is not 0.
    digits: ArrayVec<u8, MAX_DIGITS>,
    pub(crate) point: i32,
}

impl Digits {
    /// The first `count` significant digits of a finite value, correctly rounded.
    pub(crate) fn new(value: f64, count: usize) -> Self {
        let mut text = ArrayString::<32>::new();
        let _ = write!(text, "{:.*e}", count.clamp(1, MAX_DIGITS) - 1, value.abs());
        let (mantissa, exponent) = text.split_once('e').unwrap_or_default();
        let digits = mantissa.bytes().filter(u8::is_ascii_digit).map(|digit| digit - b'0');
        let mut this = Self { digits: digits.collect(), point: exponent.parse().unwrap_or(0) + 1 };
        this.trim();
        this
    }

    fn trim(&mut self) {
        while self.digits.last() == Some(&0) {
            self.digits.pop();
        }
        if self.is_zero() {
            self.point = 0;
        }
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.digits.is_empty()
    }

    /// The number of significant digits.
    pub(crate) fn count(&self) -> i32 {
        self.digits.len() as i32
    }

    /// The digit at `index`, counted from the first significant one.
    pub(crate) fn at(&self, index: i32) -> char {
        let digit = usize::try_from(index).ok().and_then(|index| self.digits.get(index));
        char::from(b'0' + digit.copied().unwrap_or(0))
    }

    /// Multiplies by a power of ten.
    pub(crate) fn shift(&mut self, places: i32) {
        self.point += places;
        self.trim();
    }

    /// Keeps `count` significant digits. Halves round away from zero.
    pub(crate) fn round(&mut self, count: i32) {
        let rounds_up = self.at(count) >= '5';
        self.digits.truncate(count.max(0) as usize);
        if rounds_up {
            while self.digits.last() == Some(&9) {
                self.digits.pop();
            }
            if let Some(last) = self.digits.last_mut() {
                *last += 1;
            } else {
                self.digits.push(1);
                self.point += 1;
            }
        }
        self.trim();
    }

    pub(crate) fn round_to_decimals(&mut self, decimals: i32) {
        self.round(self.point.saturating_add(decimals));
    }

    /// Writes the whole part and `decimals` places, without rounding.
    pub(crate) fn write_fixed(&self, out: &mut impl Write, decimals: i32) -> fmt::Result {
        for index in self.point.min(1) - 1..self.point + decimals {
            if index == self.point {
                out.write_char('.')?;
            }
            out.write_char(self.at(index))?;
        }
        Ok(())
    }

    /// Writes one digit, `decimals` places, `letter` and an exponent of at least `width` digits.
    pub(crate) fn write_scientific(
        &self,
        out: &mut impl Write,
        decimals: i32,
        letter: char,
        width: usize,
    ) -> fmt::Result {
        let exponent = if self.is_zero() { 0 } else { self.point - 1 };
        Self { digits: self.digits.clone(), point: 1 }.write_fixed(out, decimals)?;
        write!(out, "{letter}{exponent:+0width$}", width = width + 1)
    }

    /// .NET's `G` format: all the digits, with an exponent only if the value is very small or has
    /// more than `precision` whole digits.
    pub(crate) fn write_general(
        &self,
        out: &mut impl Write,
        precision: i32,
        letter: char,
    ) -> fmt::Result {
        if self.point > precision || self.point < -3 {
            self.write_scientific(out, self.count() - 1, letter, 2)
        } else {
            self.write_fixed(out, (self.count() - self.point).max(0))
        }
    }
}

/// .NET's name for a value that has no digits.
pub(crate) fn name_if_not_finite(value: f64) -> Option<&'static str> {
    match value {
        f64::INFINITY => Some("Infinity"),
        f64::NEG_INFINITY => Some("-Infinity"),
        _ => value.is_nan().then_some("NaN"),
    }
}
