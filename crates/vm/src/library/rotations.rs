//! Rotations to and from angles and axes.

use libm::{asin, atan2, sincos};

use super::rules::rules;
use super::vectors::{arc_weights, direction, imaginary};
use crate::exec::binding::library;
use crate::meter::Meter;
use crate::{Rotation, Vector};

const X: Vector = Vector::new(1.0, 0.0, 0.0);
const Y: Vector = Vector::new(0.0, 1.0, 0.0);
const Z: Vector = Vector::new(0.0, 0.0, 1.0);

/// Beyond this sine of the pitch, roll and yaw cannot be told apart.
const GIMBAL_LOCK: f64 = 0.99999;

library! {
    llEuler2Rot(vector) -> rotation = from_euler;
    llRot2Euler(rotation) -> vector = to_euler;
    llAxes2Rot(vector, vector, vector) -> rotation = |_, x, y, z| from_axes(x, y, z);
    llRot2Fwd(rotation) -> vector = |_, r| turned(X, r);
    llRot2Left(rotation) -> vector = |_, r| turned(Y, r);
    llRot2Up(rotation) -> vector = |_, r| turned(Z, r);
    llAxisAngle2Rot(vector, float) -> rotation = |_, axis, angle| from_axis(axis, angle);
    llRot2Axis(rotation) -> vector = |_, r: Rotation| direction(imaginary(if r.s < 0.0 { -r } else { r }));
    llRot2Angle(rotation) -> float = |_, r| angle(r);
    llAngleBetween(rotation, rotation) -> float = |_, a, b| angle(or_identity(a) / or_identity(b));
    llRotBetween(vector, vector) -> rotation = between;
    osSlerp(rotation, rotation, float) -> rotation = |_, a, b, amount| slerp(a, b, amount);
}

fn quaternion(v: Vector, s: f64) -> Rotation {
    Rotation::new(v.x, v.y, v.z, s)
}

fn dot(a: Rotation, b: Rotation) -> f64 {
    imaginary(a).dot(imaginary(b)) + a.s * b.s
}

/// Four zeros stand for no turn.
#[inline]
fn or_identity(r: Rotation) -> Rotation {
    if r == quaternion(Vector::ZERO, 0.0) { Rotation::IDENTITY } else { r }
}

fn normalised(r: Rotation) -> Rotation {
    let r = or_identity(r);
    let length = dot(r, r).sqrt();
    r.map(|component| component / length)
}

/// Adding zero drops the sign of a zero, which Second Life would print.
fn turned(axis: Vector, r: Rotation) -> Vector {
    direction(axis * or_identity(r)) + Vector::ZERO
}

fn angle(r: Rotation) -> f64 {
    2.0 * atan2(imaginary(r).length(), r.s.abs())
}

fn from_axis(axis: Vector, angle: f64) -> Rotation {
    let (axis, (sine, cosine)) = (direction(axis), sincos(angle / 2.0));
    if axis == Vector::ZERO { Rotation::IDENTITY } else { quaternion(axis * sine, cosine) }
}

fn from_euler(meter: &Meter, angles: Vector) -> Rotation {
    let [(sx, cx), (sy, cy), (sz, cz)] = [angles.x, angles.y, angles.z].map(|a| sincos(a / 2.0));
    let r = Rotation::new(
        sx * cy * cz + cx * sy * sz,
        cx * sy * cz - sx * cy * sz,
        cx * cy * sz + sx * sy * cz,
        cx * cy * cz - sx * sy * sz,
    );
    if !rules(meter).euler_goes_through_matrix {
        return r;
    }
    // The diagonal of the matrix decides which component comes out positive.
    let [(sx, cx), (sy, cy), (sz, cz)] = [angles.x, angles.y, angles.z].map(sincos);
    let leader = Leader::of(cy * cz, cx * cz - sx * sy * sz, cx * cy);
    if [r.x, r.y, r.z, r.s][leader as usize] < 0.0 { -r } else { r }
}

/// The component of a quaternion that is worked out first from a matrix, as a square root.
#[derive(Clone, Copy)]
enum Leader {
    X,
    Y,
    Z,
    S,
}

impl Leader {
    fn of(xx: f64, yy: f64, zz: f64) -> Self {
        if xx + yy + zz > 0.0 {
            Self::S
        } else if xx >= yy && xx >= zz {
            Self::X
        } else if yy >= zz {
            Self::Y
        } else {
            Self::Z
        }
    }
}

fn from_axes(x: Vector, y: Vector, z: Vector) -> Rotation {
    // Each is four times the product of the two components in its name.
    let (xy, xz, yz) = (x.y + y.x, z.x + x.z, y.z + z.y);
    let (xs, ys, zs) = (y.z - z.y, z.x - x.z, x.y - y.x);
    match Leader::of(x.x, y.y, z.z) {
        Leader::X => normalised(Rotation::new(1.0 + x.x - y.y - z.z, xy, xz, xs)),
        Leader::Y => normalised(Rotation::new(xy, 1.0 - x.x + y.y - z.z, yz, ys)),
        Leader::Z => normalised(Rotation::new(xz, yz, 1.0 - x.x - y.y + z.z, zs)),
        // Axes that are not orthonormal give a rotation that is not of length one here.
        Leader::S => {
            let ss = 1.0 + x.x + y.y + z.z;
            Rotation::new(xs, ys, zs, ss).map(|product| product / (2.0 * ss.sqrt()))
        }
    }
}

fn to_euler(meter: &Meter, r: Rotation) -> Vector {
    let is_unit = (dot(r, r) - 1.0).abs() < rules(meter).unit_tolerance;
    let Rotation { x, y, z, s } = if is_unit { r } else { normalised(r) };
    let sine = 2.0 * (x * z + y * s);
    let pitch = asin(sine.clamp(-1.0, 1.0));
    if sine.abs() > GIMBAL_LOCK {
        return Vector::new(0.0, pitch, atan2(z * s + x * y, 0.5 - (x * x + z * z)));
    }
    let roll = atan2(x * s - y * z, 0.5 - (x * x + y * y));
    Vector::new(roll, pitch, atan2(z * s - x * y, 0.5 - (z * z + y * y)))
}

fn between(meter: &Meter, from: Vector, to: Vector) -> Rotation {
    let (store, parallel) = (rules(meter).store, rules(meter).parallel_cosine);
    let (from, to) = (direction(from).map(store), direction(to).map(store));
    let cosine = store(from.dot(to));
    if cosine.abs() <= parallel {
        let axis = from.cross(to).map(store);
        let length = (store(axis.dot(axis)) + (cosine + 1.0) * (cosine + 1.0)).sqrt();
        return quaternion(axis / length, (cosine + 1.0) / length);
    }
    if cosine > 0.0 {
        return Rotation::IDENTITY;
    }
    // Any perpendicular would do for half a turn: the nearest to X is taken.
    let axis = from.cross(X).cross(from).map(|component| store(component) + 0.0);
    quaternion(if axis.dot(axis) < 1e-10 { Z } else { direction(axis) }, 0.0)
}

fn slerp(a: Rotation, b: Rotation, amount: f64) -> Rotation {
    let (a, b) = (normalised(a), normalised(b));
    let a = if dot(a, b) < 0.0 { -a } else { a };
    let (of_a, of_b) = arc_weights(dot(a, b), amount, 0.9995);
    a.map(|component| component * of_a) + b.map(|component| component * of_b)
}
