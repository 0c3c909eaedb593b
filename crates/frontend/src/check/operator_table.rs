//! Which binary operators the built-in types have.

use super::dialect::Rules;
use crate::ast::BinaryOp as Written;
use crate::tree::{BinaryOp, Compared, Comparison, Type};

/// An operator, the types that its operands are converted to, and its result.
#[derive(Clone, Copy)]
pub(super) struct Operation {
    pub op: BinaryOp,
    pub left: Type,
    pub right: Type,
    pub result: Type,
}

/// Leaves out `&&`, `||` and their short-circuit forms, which work on truth.
pub(super) fn find(rules: &Rules, written: Written, left: Type, right: Type) -> Option<Operation> {
    if let Some(comparison) = comparison(written) {
        return compare(rules, comparison, left, right);
    }
    if written == Written::Add
        && let Some(joined) = join(rules, left, right)
    {
        return Some(joined);
    }
    let with = |left, right| {
        let (op, result) = arithmetic(rules, written, left, right)?;
        Some(Operation { op, left, right, result })
    };
    let widened = |ty| if ty == Type::Integer { Type::Float } else { ty };
    with(left, right).or_else(|| with(widened(left), widened(right)))
}

fn arithmetic(
    rules: &Rules,
    written: Written,
    left: Type,
    right: Type,
) -> Option<(BinaryOp, Type)> {
    use Type::{Char, Float, Integer, Rotation, Vector};
    use Written::{Add, Divide, Multiply, Remainder, Subtract};
    Some(match (left, written, right) {
        (Integer, Add, Integer) => (BinaryOp::IntegerAdd, Integer),
        (Integer, Subtract, Integer) | (Char, Subtract, Char) => {
            (BinaryOp::IntegerSubtract, Integer)
        }
        (Integer, Multiply, Integer) => (BinaryOp::IntegerMultiply, Integer),
        (Integer, Divide, Integer) => (BinaryOp::IntegerDivide, Integer),
        (Integer, Remainder, Integer) => (BinaryOp::IntegerRemainder, Integer),
        (Integer, Written::BitAnd, Integer) => (BinaryOp::BitAnd, Integer),
        (Integer, Written::BitOr, Integer) => (BinaryOp::BitOr, Integer),
        (Integer, Written::BitXor, Integer) => (BinaryOp::BitXor, Integer),
        (Integer, Written::ShiftLeft, Integer) => (BinaryOp::ShiftLeft, Integer),
        (Integer, Written::ShiftRight, Integer) => (BinaryOp::ShiftRight, Integer),
        (Char, Add, Integer) => (BinaryOp::IntegerAdd, Char),
        (Char, Subtract, Integer) => (BinaryOp::IntegerSubtract, Char),
        (Float, Add, Float) => (BinaryOp::FloatAdd, Float),
        (Float, Subtract, Float) => (BinaryOp::FloatSubtract, Float),
        (Float, Multiply, Float) => (BinaryOp::FloatMultiply, Float),
        (Float, Divide, Float) => (BinaryOp::FloatDivide, Float),
        (Float, Remainder, Float) if rules.loose_operators => (BinaryOp::FloatRemainder, Float),
        (Vector, Add, Vector) => (BinaryOp::VectorAdd, Vector),
        (Vector, Subtract, Vector) => (BinaryOp::VectorSubtract, Vector),
        (Vector, Multiply, Vector) => (BinaryOp::VectorDot, Float),
        (Vector, Remainder, Vector) => (BinaryOp::VectorCross, Vector),
        (Vector, Multiply, Float) => (BinaryOp::VectorTimesFloat, Vector),
        (Float, Multiply, Vector) => (BinaryOp::FloatTimesVector, Vector),
        (Vector, Divide, Float) => (BinaryOp::VectorOverFloat, Vector),
        (Vector, Multiply, Rotation) => (BinaryOp::VectorRotate, Vector),
        (Vector, Divide, Rotation) => (BinaryOp::VectorUnrotate, Vector),
        (Rotation, Add, Rotation) => (BinaryOp::RotationAdd, Rotation),
        (Rotation, Subtract, Rotation) => (BinaryOp::RotationSubtract, Rotation),
        (Rotation, Multiply, Rotation) => (BinaryOp::RotationMultiply, Rotation),
        (Rotation, Divide, Rotation) => (BinaryOp::RotationDivide, Rotation),
        _ => return None,
    })
}

/// `+` on lists and strings.
fn join(rules: &Rules, left: Type, right: Type) -> Option<Operation> {
    let both = |op, ty| Some(Operation { op, left: ty, right: ty, result: ty });
    let is_plain = |ty: Type| !ty.is_reference() || ty == Type::Exception;
    match (rules.canonical(left), rules.canonical(right)) {
        (Type::List, other) | (other, Type::List) => {
            both(BinaryOp::ListConcat, Type::List).filter(|_| is_plain(other))
        }
        (Type::String, Type::String) => both(BinaryOp::StringAppend, Type::String),
        (Type::String, _) | (_, Type::String) if rules.loose_operators => {
            both(BinaryOp::StringAppend, Type::String)
        }
        _ => None,
    }
}

fn comparison(written: Written) -> Option<Comparison> {
    Some(match written {
        Written::Equal => Comparison::Equal,
        Written::NotEqual => Comparison::NotEqual,
        Written::Less => Comparison::Less,
        Written::LessEqual => Comparison::LessOrEqual,
        Written::Greater => Comparison::Greater,
        Written::GreaterEqual => Comparison::GreaterOrEqual,
        _ => return None,
    })
}

fn compare(rules: &Rules, comparison: Comparison, left: Type, right: Type) -> Option<Operation> {
    use Type::{Char, Float, Integer, Key, List, Object, Rotation, String, Vector};
    let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
    let (compared, ty) = match (left, right) {
        (Integer, Integer) | (Char, Char) => (Compared::Integers, left),
        (Integer | Float, Integer | Float) => (Compared::Floats, Float),
        (String | Key, String | Key) if is_equality || rules.loose_operators => {
            (Compared::Strings, String)
        }
        _ if !is_equality => return None,
        (Vector, Vector) => (Compared::Vectors, Vector),
        (Rotation, Rotation) => (Compared::Rotations, Rotation),
        (List, List) => (Compared::ListLengths, List),
        (Object, String | Key | List) | (String | Key | List, Object) => {
            (Compared::Objects, Object)
        }
        _ if left.is_reference() && right.is_reference() => (Compared::Objects, Object),
        _ => return None,
    };
    let op = match (comparison, compared) {
        (Comparison::NotEqual, Compared::ListLengths) => BinaryOp::ListLengthDifference,
        _ => BinaryOp::Compare(comparison, compared),
    };
    Some(Operation { op, left: ty, right: ty, result: Integer })
}
