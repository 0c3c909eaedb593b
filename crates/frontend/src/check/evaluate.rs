//! The values of constant expressions, as far as `constant`, `case` and reachability need them.

use std::cmp::Ordering;

use crate::Span;
use crate::tree::{
    BinaryOp, Comparison, Conversion, Expr, ExprKind, Literal, ShortCircuit, Type, UnaryOp, descend,
};

pub(super) enum Failure {
    NotConstant(Span),
    DivisionByZero(Span),
    TooMuchText(Span),
}

/// The value of `expr`, if finding it joins no strings.
pub(super) fn scalar(expr: &Expr) -> Option<Literal> {
    literal(expr, &mut 0).ok()
}

/// Takes the length of every string that it joins from `text_left`.
pub(super) fn literal(expr: &Expr, text_left: &mut usize) -> Result<Literal, Failure> {
    let span = expr.span;
    let mut of = |operand| descend(|| literal(operand, text_left));
    let is_true = |value| value != Literal::Integer(0);
    let value = match &expr.kind {
        ExprKind::Literal(value) => Some(value.clone()),
        ExprKind::Convert(conversion, operand) => convert(*conversion, of(operand)?, operand.ty),
        ExprKind::Unary(op, operand) => unary(*op, of(operand)?),
        ExprKind::Binary(op, left, right) => {
            let (left, right) = (of(left)?, of(right)?);
            if divides_by_zero(*op, &right) {
                return Err(Failure::DivisionByZero(span));
            }
            binary(*op, &left, &right)
        }
        ExprKind::ShortCircuit(op, left, right) => match (op, is_true(of(left)?)) {
            (ShortCircuit::And, false) => Some(truth(false)),
            (ShortCircuit::Or, true) => Some(truth(true)),
            _ => Some(truth(is_true(of(right)?))),
        },
        ExprKind::Conditional { condition, then, otherwise } => {
            let chosen = if is_true(of(condition)?) { then } else { otherwise };
            Some(of(chosen)?)
        }
        ExprKind::Compose(parts) => compose(&parts.iter().map(of).collect::<Result<Vec<_>, _>>()?),
        ExprKind::Concat(parts) => {
            let mut joined = String::new();
            for part in parts.iter().map(of).collect::<Result<Vec<_>, _>>()? {
                let Literal::String(text) = part else { return Err(Failure::NotConstant(span)) };
                *text_left = text_left.checked_sub(text.len()).ok_or(Failure::TooMuchText(span))?;
                joined.push_str(&text);
            }
            Some(Literal::String(joined.into()))
        }
        _ => None,
    };
    value.ok_or(Failure::NotConstant(span))
}

fn truth(holds: bool) -> Literal {
    Literal::Integer(holds.into())
}

fn compose(parts: &[Literal]) -> Option<Literal> {
    use Literal::Float;
    match *parts {
        [Float(x), Float(y), Float(z)] => Some(Literal::Vector([x, y, z])),
        [Float(x), Float(y), Float(z), Float(s)] => Some(Literal::Rotation([x, y, z, s])),
        _ => None,
    }
}

/// Only the conversions that the specification's constant expressions can need.
fn convert(conversion: Conversion, value: Literal, from: Type) -> Option<Literal> {
    const INTEGERS: std::ops::RangeInclusive<f64> = i32::MIN as f64..=i32::MAX as f64;
    Some(match (conversion, value) {
        (Conversion::Retype, value) => value,
        (Conversion::IntegerToFloat, Literal::Integer(value)) => Literal::Float(value.into()),
        (Conversion::FloatToInteger, Literal::Float(value)) if INTEGERS.contains(&value) => {
            Literal::Integer(value as i32)
        }
        (Conversion::ToString, Literal::Integer(code)) if from == Type::Char => {
            Literal::String(char::from_u32(code.cast_unsigned())?.to_string().into())
        }
        (Conversion::ToString, Literal::Integer(value)) => {
            Literal::String(value.to_string().into())
        }
        (Conversion::ToString, Literal::Float(value)) => Literal::String(spell(value)?.into()),
        (Conversion::Truth, Literal::Float(value)) => truth(value != 0.0),
        (Conversion::Truth, Literal::String(text)) => truth(!text.is_empty()),
        _ => return None,
    })
}

/// As OpenSim casts a float to a string: 15 significant digits, rounded again to six decimals.
fn spell(value: f64) -> Option<String> {
    let scientific = format!("{:.14e}", value.abs()).replace('.', "");
    let (digits, exponent) = scientific.split_once('e')?;
    let (digits, shift) = (digits.parse::<u128>().ok()?, exponent.parse::<i32>().ok()? - 14 + 6);
    let scale = 10_u128.checked_pow(shift.unsigned_abs());
    let millionths = match shift {
        0.. => digits.checked_mul(scale?)?,
        _ => scale.map_or(0, |scale| (digits + scale / 2) / scale),
    };
    let sign = if value < 0.0 && millionths > 0 { "-" } else { "" };
    Some(format!("{sign}{}.{:06}", millionths / 1_000_000, millionths % 1_000_000))
}

fn unary(op: UnaryOp, value: Literal) -> Option<Literal> {
    Some(match (op, value) {
        (UnaryOp::IntegerNegate, Literal::Integer(value)) => Literal::Integer(value.wrapping_neg()),
        (UnaryOp::BitNot, Literal::Integer(value)) => Literal::Integer(!value),
        (UnaryOp::Not, Literal::Integer(value)) => truth(value == 0),
        (UnaryOp::FloatNegate, Literal::Float(value)) => Literal::Float(-value),
        _ => return None,
    })
}

fn divides_by_zero(op: BinaryOp, right: &Literal) -> bool {
    use BinaryOp::{FloatDivide, FloatRemainder, IntegerDivide, IntegerRemainder};
    matches!(op, IntegerDivide | IntegerRemainder | FloatDivide | FloatRemainder)
        && [Literal::Integer(0), Literal::Float(0.0)].contains(right)
}

fn binary(op: BinaryOp, left: &Literal, right: &Literal) -> Option<Literal> {
    match (op, left, right) {
        (BinaryOp::Compare(comparison, _), ..) => {
            Some(truth(holds(comparison, order(left, right)?)))
        }
        (_, Literal::Integer(a), Literal::Integer(b)) => integers(op, *a, *b).map(Literal::Integer),
        (_, Literal::Float(a), Literal::Float(b)) => floats(op, *a, *b).map(Literal::Float),
        _ => None,
    }
}

fn integers(op: BinaryOp, a: i32, b: i32) -> Option<i32> {
    Some(match op {
        BinaryOp::IntegerAdd => a.wrapping_add(b),
        BinaryOp::IntegerSubtract => a.wrapping_sub(b),
        BinaryOp::IntegerMultiply => a.wrapping_mul(b),
        BinaryOp::IntegerDivide => a.wrapping_div(b),
        BinaryOp::IntegerRemainder => a.wrapping_rem(b),
        BinaryOp::BitAnd => a & b,
        BinaryOp::BitOr => a | b,
        BinaryOp::BitXor => a ^ b,
        BinaryOp::ShiftLeft => a.wrapping_shl(b.cast_unsigned()),
        BinaryOp::ShiftRight => a.wrapping_shr(b.cast_unsigned()),
        BinaryOp::And => (a != 0 && b != 0).into(),
        BinaryOp::Or => (a != 0 || b != 0).into(),
        _ => return None,
    })
}

fn floats(op: BinaryOp, a: f64, b: f64) -> Option<f64> {
    Some(match op {
        BinaryOp::FloatAdd => a + b,
        BinaryOp::FloatSubtract => a - b,
        BinaryOp::FloatMultiply => a * b,
        BinaryOp::FloatDivide => a / b,
        BinaryOp::FloatRemainder => a % b,
        _ => return None,
    })
}

fn order(left: &Literal, right: &Literal) -> Option<Ordering> {
    match (left, right) {
        (Literal::Integer(a), Literal::Integer(b)) => Some(a.cmp(b)),
        (Literal::Float(a), Literal::Float(b)) => a.partial_cmp(b),
        _ => None,
    }
}

fn holds(comparison: Comparison, order: Ordering) -> bool {
    match comparison {
        Comparison::Equal => order.is_eq(),
        Comparison::NotEqual => order.is_ne(),
        Comparison::Less => order.is_lt(),
        Comparison::LessOrEqual => order.is_le(),
        Comparison::Greater => order.is_gt(),
        Comparison::GreaterOrEqual => order.is_ge(),
    }
}
