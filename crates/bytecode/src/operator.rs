//! The operators of `Unary`, `Binary`, `Compare` and `Branch`, with their types.

use serde::{Deserialize, Serialize};

use crate::Storage;

macro_rules! operators {
    ($(#[$doc:meta])* $name:ident[$arity:literal] {
        $($(#[$note:meta])* $op:ident($($operand:ident),*) -> $result:ident,)*
    }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        pub enum $name {
            $($(#[$note])* $op,)*
        }

        impl $name {
            pub const fn operands(self) -> [Storage; $arity] {
                match self {
                    $(Self::$op => [$(Storage::$operand),*],)*
                }
            }

            pub const fn result(self) -> Storage {
                match self {
                    $(Self::$op => Storage::$result,)*
                }
            }
        }
    };
}

operators! {
    /// Conversions to and from text follow the program's dialect.
    Unary[1] {
        NegateInteger(Integer) -> Integer,
        NegateFloat(Float) -> Float,
        NegateVector(Vector) -> Vector,
        NegateRotation(Rotation) -> Rotation,
        /// `~`
        Complement(Integer) -> Integer,
        IntegerToFloat(Integer) -> Float,
        /// Toward zero. NaN and values out of range give the least integer.
        FloatToInteger(Float) -> Integer,
        /// Rounds to the nearest 32-bit float.
        NarrowFloat(Float) -> Float,
        NarrowVector(Vector) -> Vector,
        NarrowRotation(Rotation) -> Rotation,
        /// A number that is no code point gives U+FFFD.
        CharToString(Integer) -> String,
        FloatToString(Float) -> String,
        VectorToString(Vector) -> String,
        RotationToString(Rotation) -> String,
        ListToString(List) -> String,
        StringToInteger(String) -> Integer,
        StringToFloat(String) -> Float,
        StringToVector(String) -> Vector,
        StringToRotation(String) -> Rotation,
        /// 1 for a well-formed key other than `NULL_KEY`, else 0.
        KeyIsValid(String) -> Integer,
        ListLength(List) -> Integer,
        /// The number of keys in an associative array.
        ArrayCount(Object) -> Integer,
        /// The number of elements in a fixed-dimension array.
        FixedArrayLength(Object) -> Integer,
    }
}

operators! {
    /// Integers wrap, and shift by the low five bits of the count. Dividing by zero throws
    /// `DivideByZeroException`; an index out of range throws `IndexOutOfRangeException`. A
    /// quotient of floats also throws if it is NaN, or in `opensim` infinite.
    Binary[2] {
        AddInteger(Integer, Integer) -> Integer,
        SubtractInteger(Integer, Integer) -> Integer,
        MultiplyInteger(Integer, Integer) -> Integer,
        DivideInteger(Integer, Integer) -> Integer,
        RemainderInteger(Integer, Integer) -> Integer,
        And(Integer, Integer) -> Integer,
        Or(Integer, Integer) -> Integer,
        Xor(Integer, Integer) -> Integer,
        ShiftLeft(Integer, Integer) -> Integer,
        /// Keeps the sign.
        ShiftRight(Integer, Integer) -> Integer,
        AddFloat(Float, Float) -> Float,
        SubtractFloat(Float, Float) -> Float,
        MultiplyFloat(Float, Float) -> Float,
        DivideFloat(Float, Float) -> Float,
        RemainderFloat(Float, Float) -> Float,
        AddVector(Vector, Vector) -> Vector,
        SubtractVector(Vector, Vector) -> Vector,
        ScaleVector(Vector, Float) -> Vector,
        DivideVector(Vector, Float) -> Vector,
        Dot(Vector, Vector) -> Float,
        Cross(Vector, Vector) -> Vector,
        /// `vector * rotation`. The dialects differ if the rotation's length is not one.
        Rotate(Vector, Rotation) -> Vector,
        /// `vector / rotation`
        Unrotate(Vector, Rotation) -> Vector,
        AddRotation(Rotation, Rotation) -> Rotation,
        SubtractRotation(Rotation, Rotation) -> Rotation,
        MultiplyRotation(Rotation, Rotation) -> Rotation,
        DivideRotation(Rotation, Rotation) -> Rotation,
        /// `string[i]`: a code point, counted from 0.
        CharAt(String, Integer) -> Integer,
        /// `list[i]`, counted from 0.
        ListAt(List, Integer) -> Object,
        /// `array.index(i)`: `undef` when out of range.
        ArrayKeyAt(Object, Integer) -> Object,
        /// `array.value(i)`: `undef` when out of range.
        ArrayValueAt(Object, Integer) -> Object,
        /// `.Length(dimension)` of a fixed-dimension array.
        DimensionLength(Object, Integer) -> Integer,
    }
}

/// Both operands have one storage, which is not `List`. Integers, floats and strings (by code
/// point) are ordered; the others have only `Equal` and `NotEqual`. Two `object`s are equal when
/// they are the same reference, both `undef`, or equal values of one type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Comparison {
    pub fn holds<T: PartialOrd + ?Sized>(self, left: &T, right: &T) -> bool {
        match self {
            Self::Equal => left == right,
            Self::NotEqual => left != right,
            Self::Less => left < right,
            Self::LessOrEqual => left <= right,
            Self::Greater => left > right,
            Self::GreaterOrEqual => left >= right,
        }
    }

    /// The comparison that gives the same result with its operands exchanged.
    pub const fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::Greater => Self::Less,
            Self::GreaterOrEqual => Self::LessOrEqual,
            Self::Equal | Self::NotEqual => self,
        }
    }

    /// The comparison that gives the other result. Not for floats, where NaN fails both.
    pub const fn negated(self) -> Self {
        match self {
            Self::Equal => Self::NotEqual,
            Self::NotEqual => Self::Equal,
            Self::Less => Self::GreaterOrEqual,
            Self::LessOrEqual => Self::Greater,
            Self::Greater => Self::LessOrEqual,
            Self::GreaterOrEqual => Self::Less,
        }
    }
}
