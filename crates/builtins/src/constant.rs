//! Library constants.

use crate::Dialect;
use crate::tables::{ConstantRow, Declaration, Stored};

/// A constant, as one dialect declares it.
#[derive(Clone, Copy)]
pub struct Constant(&'static ConstantRow);

/// Floats are already rounded to the precision of the dialect that declares them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ConstantValue {
    Integer(i32),
    Float(f64),
    String(&'static str),
    Vector([f64; 3]),
    Rotation([f64; 4]),
}

impl Constant {
    /// What `name` means in a script of `dialect`.
    pub fn named(dialect: Dialect, name: &str) -> Option<Self> {
        ConstantRow::seen_in(ConstantRow::named(name), dialect).first().map(Self)
    }

    /// Every constant that a script of `dialect` can use, by name.
    pub fn all(dialect: Dialect) -> impl Iterator<Item = Self> {
        ConstantRow::all(dialect).map(Self)
    }

    pub fn name(self) -> &'static str {
        self.0.name.get()
    }

    pub fn value(self) -> ConstantValue {
        match self.0.value {
            Stored::Integer(value) => ConstantValue::Integer(value),
            Stored::Float(value) => ConstantValue::Float(value),
            Stored::String(text) => ConstantValue::String(text.get()),
            Stored::Vector(parts) => ConstantValue::Vector(parts.map(f64::from)),
            Stored::Rotation(parts) => ConstantValue::Rotation(parts.map(f64::from)),
        }
    }

    /// Whether `dialect` itself has a constant of this name.
    pub fn is_declared_by(self, dialect: Dialect) -> bool {
        self.0.is_declared_by(dialect)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_are_read_in_every_notation() {
        let value = |name| Constant::named(Dialect::SecondLife, name).map(Constant::value);
        assert_eq!(value("AGENT_ALWAYS_RUN"), Some(ConstantValue::Integer(4096)));
        assert_eq!(value("ALL_SIDES"), Some(ConstantValue::Integer(-1)));
        assert_eq!(value("PI"), Some(ConstantValue::Float(std::f32::consts::PI.into())));
        assert_eq!(value("EOF"), Some(ConstantValue::String("\n\n\n")));
        assert_eq!(value("ZERO_ROTATION"), Some(ConstantValue::Rotation([0.0, 0.0, 0.0, 1.0])));
        assert_eq!(value("XMREVENTCODE_timer"), None);
    }
}
