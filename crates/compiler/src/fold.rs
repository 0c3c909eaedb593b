//! Operators on constants, giving exactly what the VM would.
//!
//! `None` leaves the work to run time: whatever throws, converts a float to or from text, or gives
//! a NaN, whose sign depends on the machine.

use lslvm_bytecode::Constant::{self, Float, Integer, List, Rotation, Vector};
use lslvm_bytecode::{Binary, Comparison, Unary};

pub(crate) fn unary(op: Unary, operand: &Constant) -> Option<Constant> {
    Some(match (op, operand) {
        (Unary::NegateInteger, Integer(n)) => Integer(n.wrapping_neg()),
        (Unary::Complement, Integer(n)) => Integer(!n),
        (Unary::IntegerToFloat, Integer(n)) => Float(f64::from(*n)),
        (Unary::FloatToInteger, Float(x)) => Integer(truncate(*x)),
        (Unary::NegateFloat | Unary::NegateVector | Unary::NegateRotation, _) => {
            map_floats(operand, |x| -x)?
        }
        (Unary::NarrowFloat | Unary::NarrowVector | Unary::NarrowRotation, _) => {
            map_floats(operand, |x| f64::from(x as f32))?
        }
        (Unary::CharToString, Integer(code)) => {
            Constant::String(char::from_u32(code.cast_unsigned())?.to_string())
        }
        (Unary::ListLength, List(elements)) => Integer(elements.len().try_into().ok()?),
        _ => return None,
    })
}

pub(crate) fn binary(op: Binary, left: &Constant, right: &Constant) -> Option<Constant> {
    match (op, left, right) {
        (_, Integer(a), Integer(b)) => integers(op, *a, *b).map(Integer),
        (Binary::AddFloat, _, Float(b)) => map_floats(left, |a| a + b),
        (Binary::SubtractFloat, _, Float(b)) => map_floats(left, |a| a - b),
        (Binary::MultiplyFloat | Binary::ScaleVector, _, Float(b)) => map_floats(left, |a| a * b),
        (Binary::DivideFloat, Float(a), Float(b)) if (a / b).is_finite() => Some(Float(a / b)),
        _ => None,
    }
}

pub(crate) fn comparison(op: Comparison, left: &Constant, right: &Constant) -> Option<bool> {
    match (left, right) {
        (Integer(a), Integer(b)) => Some(op.holds(a, b)),
        (Float(a), Float(b)) => Some(op.holds(a, b)),
        _ => None,
    }
}

pub(crate) fn compose(components: &[&Constant]) -> Option<Constant> {
    match components {
        [Float(x), Float(y), Float(z)] => Some(Vector([*x, *y, *z])),
        [Float(x), Float(y), Float(z), Float(s)] => Some(Rotation([*x, *y, *z, *s])),
        _ => None,
    }
}

fn integers(op: Binary, a: i32, b: i32) -> Option<i32> {
    Some(match op {
        Binary::AddInteger => a.wrapping_add(b),
        Binary::SubtractInteger => a.wrapping_sub(b),
        Binary::MultiplyInteger => a.wrapping_mul(b),
        Binary::DivideInteger => a.checked_div(b)?,
        Binary::RemainderInteger => a.checked_rem(b)?,
        Binary::And => a & b,
        Binary::Or => a | b,
        Binary::Xor => a ^ b,
        Binary::ShiftLeft => a.wrapping_shl(b.cast_unsigned()),
        Binary::ShiftRight => a.wrapping_shr(b.cast_unsigned()),
        _ => return None,
    })
}

fn truncate(x: f64) -> i32 {
    if x < -f64::from(i32::MIN) { x as i32 } else { i32::MIN }
}

fn map_floats(constant: &Constant, f: impl Fn(f64) -> f64) -> Option<Constant> {
    let mut result = constant.clone();
    let floats = match &mut result {
        Float(x) => std::slice::from_mut(x),
        Vector(components) => components,
        Rotation(components) => components,
        _ => return None,
    };
    for x in floats {
        *x = Some(f(*x)).filter(|x| !x.is_nan())?;
    }
    Some(result)
}
