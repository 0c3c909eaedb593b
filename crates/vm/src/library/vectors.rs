//! Lengths, directions and nearness.

use crate::exec::binding::library;
use crate::{Rotation, Vector};

/// How near `osApproxEquals` needs two numbers to be, unless it is told.
const MARGIN: f64 = 1e-6;

library! {
    llVecMag(vector) -> float = |_, v: Vector| v.length();
    llVecDist(vector, vector) -> float = |_, a: Vector, b: Vector| (a - b).length();
    llVecNorm(vector) -> vector = |_, v| direction(v);
    osVecMagSquare(vector) -> float = |_, v: Vector| v.dot(v);
    osVecDistSquare(vector, vector) -> float = |_, a: Vector, b: Vector| (a - b).dot(a - b);
    osAngleBetween(vector, vector) -> float =
        |_, a: Vector, b: Vector| libm::atan2(a.cross(b).length(), a.dot(b));
    osSlerp(vector, vector, float) -> vector = |_, a, b, amount| slerp(a, b, amount);
    osApproxEquals(float, float) -> integer = |_, a, b| is_near(a, b, MARGIN);
    osApproxEquals(float, float, float) -> integer = |_, a, b, margin| is_near(a, b, margin);
    osApproxEquals(vector, vector) -> integer = |_, a, b| vectors_are_near(a, b, MARGIN);
    osApproxEquals(vector, vector, float) -> integer =
        |_, a, b, margin| vectors_are_near(a, b, margin);
    osApproxEquals(rotation, rotation) -> integer = |_, a, b| rotations_are_near(a, b, MARGIN);
    osApproxEquals(rotation, rotation, float) -> integer =
        |_, a, b, margin| rotations_are_near(a, b, margin);
}

/// Of length one, or zero.
#[inline]
pub(super) fn direction(v: Vector) -> Vector {
    let length = v.length();
    if length == 0.0 { v } else { v / length }
}

/// The weights of the two ends of an arc whose angle has this `cosine`, at `amount` along it. An
/// arc whose cosine reaches `straight` is taken as a line.
pub(super) fn arc_weights(cosine: f64, amount: f64, straight: f64) -> (f64, f64) {
    let amount = amount.clamp(0.0, 1.0);
    if cosine >= straight {
        return (1.0 - amount, amount);
    }
    let angle = libm::acos(cosine);
    let weight = |share: f64| libm::sin(share * angle) / libm::sin(angle);
    (weight(1.0 - amount), weight(amount))
}

fn slerp(a: Vector, b: Vector, amount: f64) -> Vector {
    let (of_a, of_b) = arc_weights(a.dot(b), amount, 0.999);
    a * of_a + b * of_b
}

fn is_near(a: f64, b: f64, margin: f64) -> bool {
    (b - margin.abs()..=b + margin.abs()).contains(&a)
}

fn vectors_are_near(a: Vector, b: Vector, margin: f64) -> bool {
    [(a.x, b.x), (a.y, b.y), (a.z, b.z)].iter().all(|&(a, b)| is_near(a, b, margin))
}

fn rotations_are_near(a: Rotation, b: Rotation, margin: f64) -> bool {
    vectors_are_near(imaginary(a), imaginary(b), margin) && is_near(a.s, b.s, margin)
}

/// A rotation without its `s`.
#[inline]
pub(super) fn imaginary(r: Rotation) -> Vector {
    Vector::new(r.x, r.y, r.z)
}
