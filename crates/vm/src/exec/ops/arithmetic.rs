//! Operators on numbers, vectors and rotations: `b` and `c` are the operands.

use std::marker::PhantomData;

use lslvm_builtins::Dialect;
use lslvm_bytecode::{Binary, Unary};

use crate::exec::dispatch::{Cursor, Exit, Step};
use crate::exec::modes::{Operand, Place, Source, Variant, variants};
use crate::exec::op::{B, C};
use crate::geometry::narrow;
use crate::trap::Trap;
use crate::{Rotation, Vector, convert};

pub(in crate::exec) trait Operator {
    type Left: Operand;
    type Right: Operand;
    type Output: Operand;
    /// `None` on division by zero.
    fn apply(left: Self::Left, right: Self::Right) -> Option<Self::Output>;
}

pub(in crate::exec) struct Apply<O, To, Left, Right>(PhantomData<(O, To, Left, Right)>);

impl<O: Operator, To: Place, Left: Source, Right: Source> Step for Apply<O, To, Left, Right> {
    #[inline(always)]
    unsafe fn step(cursor: &mut Cursor<'_>) -> Result<(), Exit> {
        unsafe {
            match O::apply(Left::get(cursor, B), Right::get(cursor, C)) {
                Some(result) => To::finish(cursor, result),
                None => Err(cursor.fail(Trap::divide_by_zero)),
            }
        }
    }
}

pub(in crate::exec) const fn on_numbers<O: Operator>() -> &'static [Variant] {
    variants!(Apply O:
        [Reg, Latest, Imm], [Reg, Imm, Latest], [Reg, Latest, Reg], [Reg, Reg, Latest],
        [Reg, Reg, Imm], [Reg, Imm, Reg], [Reg, Reg, Reg], [Any, Any, Imm], [Any, Any, Any])
}

const fn by_number<O: Operator>() -> &'static [Variant] {
    variants!(Apply O: [Reg, Reg, Imm], [Reg, Reg, Reg], [Any, Any, Any])
}

const fn on_geometry<O: Operator>() -> &'static [Variant] {
    variants!(Apply O: [Reg, Reg, Reg], [Any, Any, Any])
}

/// A row is `Name(operands) -> type => result`, with `where` for results that are defined. A row
/// with `in Dialect as Name` overrides the later one of that name.
macro_rules! binary_operators {
    ($($variants:ident {
        $($name:ident $(in $dialect:ident as $op:ident)?
            ($a:ident: $left:ty, $b:ident: $right:ty) -> $output:ty
            => $result:expr $(, where |$r:pat_param| $defined:expr)?;)*
    })*) => {
        $($(pub(in crate::exec) struct $name;
        impl Operator for $name {
            type Left = $left;
            type Right = $right;
            type Output = $output;
            #[inline(always)]
            fn apply($a: $left, $b: $right) -> Option<$output> {
                Option::from($result)$(.filter(|$r: &$output| $defined))?
            }
        })*)*

        /// `None` for an operator that is not arithmetic.
        pub(in crate::exec) const fn binary(op: Binary, dialect: Dialect) -> Option<&'static [Variant]> {
            match (op, dialect) {
                $($(binary_operators!(@case $name $($dialect $op)?) => Some($variants::<$name>()),)*)*
                _ => None,
            }
        }
    };
    (@case $name:ident) => { (Binary::$name, _) };
    (@case $name:ident $dialect:ident $op:ident) => { (Binary::$op, Dialect::$dialect) };
}

binary_operators! {
    on_numbers {
        AddInteger(a: i32, b: i32) -> i32 => a.wrapping_add(b);
        SubtractInteger(a: i32, b: i32) -> i32 => a.wrapping_sub(b);
        MultiplyInteger(a: i32, b: i32) -> i32 => a.wrapping_mul(b);
        DivideInteger(a: i32, b: i32) -> i32 => (b != 0).then(|| a.wrapping_div(b));
        RemainderInteger(a: i32, b: i32) -> i32 => (b != 0).then(|| a.wrapping_rem(b));
        And(a: i32, b: i32) -> i32 => a & b;
        Or(a: i32, b: i32) -> i32 => a | b;
        Xor(a: i32, b: i32) -> i32 => a ^ b;
        ShiftLeft(a: i32, b: i32) -> i32 => a.wrapping_shl(b as u32);
        ShiftRight(a: i32, b: i32) -> i32 => a.wrapping_shr(b as u32);
        AddFloat(a: f64, b: f64) -> f64 => a + b;
        SubtractFloat(a: f64, b: f64) -> f64 => a - b;
        MultiplyFloat(a: f64, b: f64) -> f64 => a * b;
        LindenDivideFloat in SecondLife as DivideFloat(a: f64, b: f64) -> f64
            => a / b, where |quotient| b != 0.0 && !quotient.is_nan();
        DivideFloat(a: f64, b: f64) -> f64 => a / b, where |quotient| quotient.is_finite();
    }
    by_number {
        RemainderFloat(a: f64, b: f64) -> f64 => libm::fmod(a, b), where |_| b != 0.0;
        ScaleVector(a: Vector, b: f64) -> Vector => a * b;
        LindenDivideVector in SecondLife as DivideVector(a: Vector, b: f64) -> Vector
            => a / b, where |_| b != 0.0;
        DivideVector(a: Vector, b: f64) -> Vector
            => a / b, where |v| v.x.is_finite() && v.y.is_finite() && v.z.is_finite();
    }
    on_geometry {
        AddVector(a: Vector, b: Vector) -> Vector => a + b;
        SubtractVector(a: Vector, b: Vector) -> Vector => a - b;
        Dot(a: Vector, b: Vector) -> f64 => a.dot(b);
        Cross(a: Vector, b: Vector) -> Vector => a.cross(b);
        LindenRotate in SecondLife as Rotate(a: Vector, b: Rotation) -> Vector => a * b;
        LindenUnrotate in SecondLife as Unrotate(a: Vector, b: Rotation) -> Vector => a / b;
        Rotate(a: Vector, b: Rotation) -> Vector => a.turned_by_unit(b);

        Unrotate(a: Vector, b: Rotation) -> Vector => a.turned_by_unit(b.conjugate());
        AddRotation(a: Rotation, b: Rotation) -> Rotation => a + b;
        SubtractRotation(a: Rotation, b: Rotation) -> Rotation => a - b;
        MultiplyRotation(a: Rotation, b: Rotation) -> Rotation => a * b;
        DivideRotation(a: Rotation, b: Rotation) -> Rotation => a / b;
    }
}

pub(in crate::exec) trait Function {
    type Input: Operand;
    type Output: Operand;
    fn apply(input: Self::Input) -> Self::Output;
}

pub(in crate::exec) struct Map<F, To, From>(PhantomData<(F, To, From)>);

impl<F: Function, To: Place, From: Source> Step for Map<F, To, From> {
    #[inline(always)]
    unsafe fn step(cursor: &mut Cursor<'_>) -> Result<(), Exit> {
        unsafe { To::finish(cursor, F::apply(From::get(cursor, B))) }
    }
}

macro_rules! unary_operators {
    ($($name:ident($a:ident: $input:ty) -> $output:ty => $result:expr;)*) => {
        $(pub(in crate::exec) struct $name;
        impl Function for $name {
            type Input = $input;
            type Output = $output;
            #[inline(always)]
            fn apply($a: $input) -> $output {
                $result
            }
        })*

        /// `None` for an operator that is not arithmetic.
        pub(in crate::exec) const fn unary(op: Unary) -> Option<&'static [Variant]> {
            match op {
                $(Unary::$name => {
                    Some(variants!(Map $name: [Reg, Latest], [Reg, Reg], [Any, Any]))
                })*
                _ => None,
            }
        }
    };
}

unary_operators! {
    NegateInteger(a: i32) -> i32 => a.wrapping_neg();
    NegateFloat(a: f64) -> f64 => -a;
    NegateVector(a: Vector) -> Vector => -a;
    NegateRotation(a: Rotation) -> Rotation => -a;
    Complement(a: i32) -> i32 => !a;
    IntegerToFloat(a: i32) -> f64 => a.into();
    FloatToInteger(a: f64) -> i32 => convert::float_to_integer(a);
    NarrowFloat(a: f64) -> f64 => narrow(a);
    NarrowVector(a: Vector) -> Vector => a.map(narrow);
    NarrowRotation(a: Rotation) -> Rotation => a.map(narrow);
}
