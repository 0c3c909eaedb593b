//! Functions that an embedder adds to the library.

use std::fmt;

use lslvm_builtins::Type;

/// A script sees it as if it were declared in a scope between the script's own and the library's.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct HostFunction {
    pub name: String,
    pub parameter_types: Vec<Type>,
    pub returns: Option<Type>,
}

/// The prototype: `integer doorCount(string)`.
impl fmt::Display for HostFunction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(returns) = self.returns {
            write!(f, "{returns} ")?;
        }
        let types: Vec<_> = self.parameter_types.iter().map(|ty| ty.name()).collect();
        write!(f, "{}({})", self.name, types.join(", "))
    }
}
