//! Vectors and rotations, with LSL's operators.

use std::ops::{Add, Div, Mul, Neg, Sub};

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[repr(C)]
pub struct Vector {
    pub x: f64,
    pub y: f64,
    pub z: f64,
}

/// A quaternion. The default is `ZERO_ROTATION`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[repr(C)]
pub struct Rotation {
    pub x: f64,
    pub y: f64,
    pub z: f64,
    pub s: f64,
}

/// Rounds to the nearest 32-bit float.
pub(crate) fn narrow(value: f64) -> f64 {
    f64::from(value as f32)
}

impl Vector {
    pub const ZERO: Self = Self::new(0.0, 0.0, 0.0);

    pub const fn new(x: f64, y: f64, z: f64) -> Self {
        Self { x, y, z }
    }

    #[inline]
    pub fn map(self, f: impl Fn(f64) -> f64) -> Self {
        Self::new(f(self.x), f(self.y), f(self.z))
    }

    #[inline]
    pub fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y + self.z * other.z
    }

    #[inline]
    pub(crate) fn cross(self, other: Self) -> Self {
        Self::new(
            self.y * other.z - self.z * other.y,
            self.z * other.x - self.x * other.z,
            self.x * other.y - self.y * other.x,
        )
    }

    /// The same as `self * q` if `q` has length one, which OpenSim takes for granted.
    #[inline]
    pub(crate) fn turned_by_unit(self, q: Rotation) -> Self {
        let axis = Self::new(q.x, q.y, q.z);
        self + axis.cross(self * q.s + axis.cross(self)) * 2.0
    }

    #[inline]
    pub fn length(self) -> f64 {
        // IEEE 754 fixes the result of a square root, so the hardware's is deterministic.
        self.dot(self).sqrt()
    }
}

impl Rotation {
    pub const IDENTITY: Self = Self::new(0.0, 0.0, 0.0, 1.0);

    pub const fn new(x: f64, y: f64, z: f64, s: f64) -> Self {
        Self { x, y, z, s }
    }

    #[inline]
    pub fn map(self, f: impl Fn(f64) -> f64) -> Self {
        Self::new(f(self.x), f(self.y), f(self.z), f(self.s))
    }

    /// The inverse, for a rotation of length one.
    #[inline]
    pub fn conjugate(self) -> Self {
        Self::new(-self.x, -self.y, -self.z, self.s)
    }
}

impl Default for Rotation {
    fn default() -> Self {
        Self::IDENTITY
    }
}

macro_rules! componentwise {
    ($name:ident: $($axis:ident),*) => {
        impl Add for $name {
            type Output = Self;
            #[inline]
            fn add(self, other: Self) -> Self {
                Self { $($axis: self.$axis + other.$axis),* }
            }
        }

        impl Sub for $name {
            type Output = Self;
            #[inline]
            fn sub(self, other: Self) -> Self {
                Self { $($axis: self.$axis - other.$axis),* }
            }
        }

        impl Neg for $name {
            type Output = Self;
            #[inline]
            fn neg(self) -> Self {
                self.map(|component| -component)
            }
        }
    };
}

componentwise!(Vector: x, y, z);
componentwise!(Rotation: x, y, z, s);

impl Mul<f64> for Vector {
    type Output = Self;
    #[inline]
    fn mul(self, factor: f64) -> Self {
        self.map(|component| component * factor)
    }
}

impl Div<f64> for Vector {
    type Output = Self;
    #[inline]
    fn div(self, divisor: f64) -> Self {
        self.map(|component| component / divisor)
    }
}

impl Mul<Rotation> for Vector {
    type Output = Self;
    #[inline]
    fn mul(self, q: Rotation) -> Self {
        // q · v · q̄, so a rotation that is not of length one scales the vector too.
        let w = -q.x * self.x - q.y * self.y - q.z * self.z;
        let x = q.s * self.x + q.y * self.z - q.z * self.y;
        let y = q.s * self.y + q.z * self.x - q.x * self.z;
        let z = q.s * self.z + q.x * self.y - q.y * self.x;
        Self::new(
            -w * q.x + x * q.s - y * q.z + z * q.y,
            -w * q.y + y * q.s - z * q.x + x * q.z,
            -w * q.z + z * q.s - x * q.y + y * q.x,
        )
    }
}

/// `a * b` turns by `a` and then by `b`: the reverse of the usual quaternion product.
impl Mul for Rotation {
    type Output = Self;
    #[inline]
    fn mul(self, b: Self) -> Self {
        let a = self;
        Self::new(
            b.s * a.x + b.x * a.s + b.y * a.z - b.z * a.y,
            b.s * a.y + b.y * a.s + b.z * a.x - b.x * a.z,
            b.s * a.z + b.z * a.s + b.x * a.y - b.y * a.x,
            b.s * a.s - b.x * a.x - b.y * a.y - b.z * a.z,
        )
    }
}

macro_rules! divide_by_rotation {
    ($($name:ident),*) => {$(
        impl Div<Rotation> for $name {
            type Output = Self;
            #[inline]
            fn div(self, rotation: Rotation) -> Self {
                self.mul(rotation.conjugate())
            }
        }
    )*};
}

divide_by_rotation!(Vector, Rotation);
