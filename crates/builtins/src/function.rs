//! Library functions.

use std::fmt;

use crate::tables::{Declaration, FunctionRow};
use crate::{Dialect, Type};

/// One overload of a library function, as one dialect declares it. The dialects agree on
/// signatures, except that one may say `key` where the other says `string`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Function(&'static FunctionRow);

impl Function {
    /// What `name` can mean in a script of `dialect`: nothing, if it is not a library function.
    pub fn overloads(dialect: Dialect, name: &str) -> impl ExactSizeIterator<Item = Self> + use<> {
        FunctionRow::seen_in(FunctionRow::named(name), dialect).iter().map(Self)
    }

    /// Everything that a script of `dialect` can call, by name.
    pub fn all(dialect: Dialect) -> impl Iterator<Item = Self> {
        FunctionRow::all(dialect).map(Self)
    }

    pub fn name(self) -> &'static str {
        self.0.name.get()
    }

    /// `None` for a function that returns nothing.
    pub fn returns(self) -> Option<Type> {
        self.0.returns
    }

    pub fn parameter_types(self) -> &'static [Type] {
        self.0.parameters.types()
    }

    pub fn parameter_names(self) -> impl ExactSizeIterator<Item = &'static str> {
        self.0.parameters.names()
    }

    /// How many seconds Second Life makes a script sleep after the call. OpenSim's declarations
    /// have none.
    pub fn forced_delay(self) -> f64 {
        f64::from(self.0.delay_ms) / 1000.0
    }

    /// Whether `dialect` itself has a function of this name.
    pub fn is_declared_by(self, dialect: Dialect) -> bool {
        self.0.is_declared_by(dialect)
    }
}

/// The prototype: `integer llAbs(integer i)`.
impl fmt::Display for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(returns) = self.returns() {
            write!(f, "{returns} ")?;
        }
        write!(f, "{}({})", self.name(), self.0.parameters)
    }
}

impl fmt::Debug for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn prototypes(dialect: Dialect, name: &str) -> Vec<String> {
        Function::overloads(dialect, name).map(|function| function.to_string()).collect()
    }

    #[test]
    fn each_dialect_sees_its_own_declaration() {
        assert_eq!(prototypes(Dialect::OpenSim, "llAbs"), ["integer llAbs(integer i)"]);
        assert_eq!(prototypes(Dialect::SecondLife, "llAbs"), ["integer llAbs(integer val)"]);
        assert_eq!(prototypes(Dialect::OpenSim, "xmrSubstring").len(), 2);
        assert!(prototypes(Dialect::SecondLife, "xmrSubstring").is_empty());
    }

    #[test]
    fn opensim_borrows_what_only_second_life_has() {
        let function = Function::overloads(Dialect::OpenSim, "llAdjustDamage").next().unwrap();
        assert!(!function.is_declared_by(Dialect::OpenSim));
        assert!(function.is_declared_by(Dialect::SecondLife));
    }

    #[test]
    fn second_life_has_forced_delays() {
        let delay =
            |dialect| Function::overloads(dialect, "llEmail").next().unwrap().forced_delay();
        assert_eq!((delay(Dialect::SecondLife), delay(Dialect::OpenSim)), (20.0, 0.0));
    }

    #[test]
    fn every_function_is_found_by_its_name() {
        for dialect in [Dialect::OpenSim, Dialect::SecondLife] {
            for function in Function::all(dialect) {
                assert!(
                    Function::overloads(dialect, function.name()).any(|found| found == function)
                );
            }
        }
    }
}
