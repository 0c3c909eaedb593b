//! Operators and conversions, each for one combination of run-time types.
//!
//! Where one says integer it also takes a `Char`, and where it says string, a `Key`.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    IntegerNegate,
    FloatNegate,
    VectorNegate,
    RotationNegate,
    /// `!` on an integer: 1 for 0, and otherwise 0.
    Not,
    /// `~`
    BitNot,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    IntegerAdd,
    IntegerSubtract,
    IntegerMultiply,
    IntegerDivide,
    IntegerRemainder,
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,
    /// `&&` on any two integers, both evaluated: 0 or 1.
    And,
    /// `||` on any two integers, both evaluated: 0 or 1.
    Or,
    FloatAdd,
    FloatSubtract,
    FloatMultiply,
    FloatDivide,
    FloatRemainder,
    VectorAdd,
    VectorSubtract,
    /// vector `*` vector: a float.
    VectorDot,
    /// vector `%` vector
    VectorCross,
    /// vector `*` float
    VectorTimesFloat,
    /// float `*` vector
    FloatTimesVector,
    /// vector `/` float
    VectorOverFloat,
    /// vector `*` rotation
    VectorRotate,
    /// vector `/` rotation
    VectorUnrotate,
    RotationAdd,
    RotationSubtract,
    RotationMultiply,
    RotationDivide,
    /// Only in an [`Update`](super::Update). Elsewhere strings are joined by
    /// [`Concat`](super::ExprKind::Concat).
    StringAppend,
    /// list `+` list. `list + item` arrives as `list + [item]`.
    ListConcat,
    /// list `!=` list: the left's length minus the right's.
    ListLengthDifference,
    /// Yields 0 or 1.
    Compare(Comparison, Compared),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

/// What both operands of a comparison are. Only the first three have an order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compared {
    Integers,
    Floats,
    /// By code point.
    Strings,
    Vectors,
    Rotations,
    /// Of lists, and only with `Equal`.
    ListLengths,
    /// Two objects: the same reference, both `undef`, or equal values of one type.
    Objects,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ShortCircuit {
    /// `&&&`
    And,
    /// `|||`
    Or,
}

/// The source is the operand's type, and the target the type of the converting expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conversion {
    /// The same value under another type: key and string, char and integer, a class as its base or
    /// interface, an interface as one that it extends, a delegate as one of the same signature.
    Retype,
    IntegerToFloat,
    FloatToInteger,
    /// From integer, float, vector, rotation, list, char, object or exception.
    ToString,
    /// To integer, float, vector or rotation.
    FromString,
    /// To the integer 0 or 1, from float, string, vector, rotation or list: 0 for the type's default.
    Truth,
    /// OpenSim's truth of a key: 1 unless it is empty or `NULL_KEY`.
    KeyIsSet,
    /// Second Life's truth of a key: 1 if it is well formed and not `NULL_KEY`.
    KeyIsValid,
    /// To object, from anything else.
    Box,
    /// From object to anything but string and key, or from a class or interface to a class. Throws
    /// `InvalidCastException` for a value of another type. `undef` passes as any reference type.
    Checked,
}
