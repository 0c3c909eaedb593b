//! What written values stand for, and how they compare.

use std::cmp::Ordering;

use lslvm_builtins::{Constant, ConstantValue, Dialect};
use lslvm_vm::{Data, Rotation, Vector};
use lslvm_world::{Literals, World};

use crate::cast::Cast;
use crate::mistake::{Mistake, mistake, unknown};
use crate::step::{Name, Relation, Value, ValueKind};

/// Floats are equal when they differ by less than this share of the larger, or of 1. That lets a
/// scenario give the digits that a script prints.
const TOLERANCE: f64 = 1e-5;

pub(crate) fn constant(dialect: Dialect, name: &str) -> Option<Data> {
    Some(match Constant::named(dialect, name)?.value() {
        ConstantValue::Integer(value) => value.into(),
        ConstantValue::Float(value) => value.into(),
        ConstantValue::String(text) => text.into(),
        ConstantValue::Vector([x, y, z]) => Vector::new(x, y, z).into(),
        ConstantValue::Rotation([x, y, z, s]) => Rotation::new(x, y, z, s).into(),
    })
}

pub(crate) fn dialect_of(world: &World) -> Dialect {
    world.programs().next().map(|program| program.program().dialect).unwrap_or_default()
}

impl Cast {
    pub(crate) fn value(&self, value: &Value, world: &World) -> Result<Data, Mistake> {
        match &value.kind {
            ValueKind::Literal(data) => Ok(data.clone()),
            ValueKind::Named(text) => {
                self.named(&Name { text: text.clone(), span: value.span }, world)
            }
            ValueKind::List(items) => self.values(items, world).map(Data::List),
            ValueKind::Flags(flags) => {
                let join = |all, flag| Ok(all | self.integer(flag, world)?);
                flags.iter().try_fold(0, join).map(Data::Integer)
            }
        }
    }

    pub(crate) fn values(&self, values: &[Value], world: &World) -> Result<Vec<Data>, Mistake> {
        values.iter().map(|value| self.value(value, world)).collect()
    }

    pub(crate) fn integer(&self, value: &Value, world: &World) -> Result<i32, Mistake> {
        match self.value(value, world)? {
            Data::Integer(integer) => Ok(integer),
            other => Err(mistake(value.span, format!("expected integer, found {}", other.ty()))),
        }
    }

    fn named(&self, name: &Name, world: &World) -> Result<Data, Mistake> {
        let dialect = dialect_of(world);
        let key = || self.avatar(name, world).or_else(|_| self.prim(name, world)).ok();
        constant(dialect, &name.text).or_else(|| key().map(Data::from)).ok_or_else(|| {
            let constants = Constant::all(dialect).map(Constant::name);
            let mut mistake = unknown("constant, avatar or object", name, constants);
            mistake.help.get_or_insert_with(|| "a string needs double quotes".to_owned());
            mistake
        })
    }
}

/// As a script would write it.
pub(crate) fn literal(data: &Data) -> String {
    Literals(std::slice::from_ref(data)).to_string()
}

impl Relation {
    /// `None` if such values cannot stand in this relation.
    pub(crate) fn holds(self, left: &Data, right: &Data) -> Option<bool> {
        let order = || {
            let unequal = number(left)?.total_cmp(&number(right)?);
            Some(if are_equal(left, right) { Ordering::Equal } else { unequal })
        };
        let are_alike = || left.fits(right.ty()) || right.fits(left.ty());
        match self {
            Self::Equal => are_alike().then(|| are_equal(left, right)),
            Self::Unequal => are_alike().then(|| !are_equal(left, right)),
            Self::Less => order().map(Ordering::is_lt),
            Self::AtMost => order().map(Ordering::is_le),
            Self::Greater => order().map(Ordering::is_gt),
            Self::AtLeast => order().map(Ordering::is_ge),
            Self::Contains => match (left, right) {
                (Data::List(_), Data::List(_)) => None,
                (Data::List(items), _) => Some(items.iter().any(|item| are_equal(item, right))),
                _ => Some(text(left)?.contains(text(right)?)),
            },
        }
    }
}

pub(crate) fn are_equal(left: &Data, right: &Data) -> bool {
    let close = |left: &[f64], right: &[f64]| {
        let close =
            |(a, b): (&f64, &f64)| (a - b).abs() < TOLERANCE * a.abs().max(b.abs()).max(1.0);
        left.iter().zip(right).all(close)
    };
    match (left, right) {
        (Data::Integer(a), Data::Integer(b)) => a == b,
        (Data::Vector(a), Data::Vector(b)) => close(&[a.x, a.y, a.z], &[b.x, b.y, b.z]),
        (Data::Rotation(a), Data::Rotation(b)) => {
            close(&[a.x, a.y, a.z, a.s], &[b.x, b.y, b.z, b.s])
        }
        (Data::List(a), Data::List(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| are_equal(a, b))
        }
        _ => match (number(left), number(right)) {
            (Some(a), Some(b)) => close(&[a], &[b]),
            _ => text(left).is_some() && text(left) == text(right),
        },
    }
}

fn number(data: &Data) -> Option<f64> {
    match *data {
        Data::Integer(integer) => Some(integer.into()),
        Data::Float(float) => Some(float),
        _ => None,
    }
}

fn text(data: &Data) -> Option<&str> {
    match data {
        Data::String(text) | Data::Key(text) => Some(text),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comparisons() {
        let list = Data::List(vec![1.into(), Data::Key("a".into())]);
        let cases: [(Data, _, Data, _); 10] = [
            ((1.0 / 3.0).into(), Relation::Equal, 0.333333.into(), Some(true)),
            (0.3334.into(), Relation::Equal, 0.3333.into(), Some(false)),
            (1_000_000.into(), Relation::Equal, 1_000_001.into(), Some(false)),
            (f64::INFINITY.into(), Relation::Equal, 1.into(), Some(false)),
            (2.0.into(), Relation::AtMost, 2.into(), Some(true)),
            (2.into(), Relation::Less, 2.into(), Some(false)),
            (1.into(), Relation::Unequal, "1".into(), None),
            ("a".into(), Relation::Less, "b".into(), None),
            ("abc".into(), Relation::Contains, "bc".into(), Some(true)),
            (list, Relation::Contains, "a".into(), Some(true)),
        ];
        for (left, relation, right, expected) in cases {
            assert_eq!(relation.holds(&left, &right), expected, "{left:?} {relation:?} {right:?}");
        }
    }
}
