//! Every way in which the dialects differ for the checker, apart from what `builtins` declares.

use lslvm_builtins::Dialect;

use crate::tree::{Conversion, Order, Type};

#[derive(Clone, Copy)]
pub(super) struct Rules {
    pub dialect: Dialect,
    pub single_precision: bool,
    pub list_order: Order,
    pub key_truth: Conversion,
    /// A key goes wherever a string does, and is a string once it is in a list.
    pub keys_are_strings: bool,
    /// The specification's table of implicit casts, and not only integer to float.
    pub loose_casts: bool,
    /// `string + anything`, ordered strings, `%` on floats, `!` `&&` `||` on any type, and `.x` of
    /// any expression.
    pub loose_operators: bool,
    /// Whether a list may be an item of a list.
    pub nested_lists: bool,
    /// Variables, functions, states and labels are apart, and functions can be overloaded.
    /// Otherwise a scope has one of each name, and the library's names and events are taken.
    pub separate_namespaces: bool,
    /// Otherwise a global starts as a literal, a constant or an earlier global.
    pub computed_globals: bool,
    /// A function needs a `return` only where control can reach its end. Otherwise its last
    /// statement must be one.
    pub returns_by_flow: bool,
    /// Otherwise a function can change state only inside an `if` or a loop.
    pub functions_change_state: bool,
    /// A handler may leave out its last parameters, as in XMREngine.
    pub short_handlers: bool,
}

impl Rules {
    pub(super) fn of(dialect: Dialect) -> Self {
        match dialect {
            Dialect::OpenSim => Self {
                dialect,
                single_precision: false,
                list_order: Order::RightToLeft,
                key_truth: Conversion::KeyIsSet,
                keys_are_strings: true,
                loose_casts: true,
                loose_operators: true,
                nested_lists: true,
                separate_namespaces: true,
                computed_globals: true,
                returns_by_flow: true,
                functions_change_state: true,
                short_handlers: true,
            },
            Dialect::SecondLife => Self {
                dialect,
                single_precision: true,
                list_order: Order::LeftToRight,
                key_truth: Conversion::KeyIsValid,
                keys_are_strings: false,
                loose_casts: false,
                loose_operators: false,
                nested_lists: false,
                separate_namespaces: false,
                computed_globals: false,
                returns_by_flow: false,
                functions_change_state: false,
                short_handlers: false,
            },
        }
    }

    pub(super) fn round(&self, value: f64) -> f64 {
        if self.single_precision { f64::from(value as f32) } else { value }
    }

    /// The type as signatures and operators see it.
    pub(super) fn canonical(&self, ty: Type) -> Type {
        if ty == Type::Key && self.keys_are_strings { Type::String } else { ty }
    }

    pub(super) fn same(&self, a: Type, b: Type) -> bool {
        self.canonical(a) == self.canonical(b)
    }

    pub(super) fn all_same(&self, a: &[Type], b: &[Type]) -> bool {
        a.len() == b.len() && a.iter().zip(b).all(|(&a, &b)| self.same(a, b))
    }
}

impl Default for Rules {
    fn default() -> Self {
        Self::of(Dialect::default())
    }
}
