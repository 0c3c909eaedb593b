//! Functions of numbers.

use super::rules::{Like, rules};
use crate::convert::float_to_integer;
use crate::exec::binding::library;
use crate::geometry::narrow;
use crate::meter::Meter;

library! {
    llAbs(integer) -> integer = |_, value: i32| value.wrapping_abs();
    llFabs(float) -> float = magnitude;
    llFloor(float) -> integer = |_, value| floor(value);
    llCeil(float) -> integer = |_, value: f64| floor(-value).wrapping_neg();
    llRound(float) -> integer = round;
    llSqrt(float) -> float = |_, value: f64| value.sqrt();
    llPow(float, float) -> float = power;
    llLog(float) -> float = |meter, value| logarithm(meter, value, libm::log);
    llLog10(float) -> float = |meter, value| logarithm(meter, value, libm::log10);
    llSin(float) -> float = |meter, angle| of_angle(meter, angle, libm::sin);
    llCos(float) -> float = |meter, angle| of_angle(meter, angle, libm::cos);
    llTan(float) -> float = |meter, angle| of_angle(meter, angle, libm::tan);
    llAsin(float) -> float = |_, value| libm::asin(value);
    llAcos(float) -> float = |_, value| libm::acos(value);
    llAtan2(float, float) -> float = |_, y, x| libm::atan2(y, x);
    llModPow(integer, integer, integer) -> integer = modular_power;
    osMin(float, float) -> float = |_, a, b| libm::fminimum(a, b);
    osMax(float, float) -> float = |_, a, b| libm::fmaximum(a, b);
    osRound(float, integer) -> float = |_, value, decimals| round_to(value, decimals);
    osIsNotValidNumber(float) -> integer = |_, value| kind_of_invalid(value);
}

#[inline]
fn magnitude(meter: &Meter, value: f64) -> f64 {
    if value == 0.0 && rules(meter).maths == Like::Linden { value } else { value.abs() }
}

/// Without a call, which `f64::floor` is on most x86 builds.
#[inline]
fn floor(value: f64) -> i32 {
    let whole = float_to_integer(value);
    whole.saturating_sub(i32::from(f64::from(whole) > value))
}

#[inline]
fn round(meter: &Meter, value: f64) -> i32 {
    match rules(meter).maths {
        Like::DotNet => float_to_integer(libm::round(value)),
        Like::Linden => floor(narrow(value + 0.5)),
    }
}

fn round_to(value: f64, decimals: i32) -> f64 {
    let scale = 10i64.pow(decimals.clamp(0, 15) as u32) as f64;
    if value.abs() < 1e16 { libm::round(value * scale) / scale } else { value }
}

#[inline]
fn power(meter: &Meter, base: f64, exponent: f64) -> f64 {
    let result = libm::pow(base, exponent);
    if rules(meter).maths == Like::DotNet {
        result
    } else if base.is_nan() || exponent.is_nan() || base.abs() == 1.0 && exponent.is_infinite() {
        f64::NAN
    } else {
        // Adding zero drops the sign of a zero.
        narrow(result) + 0.0
    }
}

#[inline]
fn logarithm(meter: &Meter, value: f64, function: fn(f64) -> f64) -> f64 {
    if value > 0.0 || rules(meter).maths == Like::DotNet { function(value) } else { 0.0 }
}

#[inline]
fn of_angle(meter: &Meter, angle: f64, function: fn(f64) -> f64) -> f64 {
    /// An x87 knows only 66 bits of π. This is its whole turn, times 2⁶⁴.
    const X87_TURN: i128 = 115_904_311_329_233_965_478;
    const UNIT: f64 = (1u128 << 64) as f64;
    /// From here on a 32-bit float is a whole number.
    const LARGE: f64 = (1 << 23) as f64;
    if angle.abs() < LARGE || !angle.is_finite() || rules(meter).maths == Like::DotNet {
        function(angle)
    } else if angle.abs() < UNIT / 2.0 {
        function(((angle * UNIT) as i128 % X87_TURN) as f64 / UNIT)
    } else {
        angle
    }
}

/// All three are read as unsigned.
fn modular_power(meter: &mut Meter, base: i32, exponent: i32, modulus: i32) -> i32 {
    let [base, exponent, modulus] = [base, exponent, modulus].map(|n| u64::from(n as u32));
    if modulus < 2 {
        return 0;
    }
    let bits = u64::BITS - exponent.leading_zeros();
    meter.steps += u64::from(bits) * 4;
    (0..bits).rev().fold(1, |result, bit| {
        let squared = result * result % modulus;
        if exponent >> bit & 1 == 1 { squared * base % modulus } else { squared }
    }) as i32
}

fn kind_of_invalid(value: f64) -> i32 {
    match value {
        f64::NEG_INFINITY => 2,
        f64::INFINITY => 3,
        _ => value.is_nan().into(),
    }
}
