//! Every way in which the dialects' syntax differs.

mod sl_grammar;
mod sl_tokens;

use lslvm_builtins::Dialect;

use crate::ast::{Expr, Script};
use crate::diagnostic::Diagnostics;
use crate::lexer::Token;
use crate::reader::Reader;

pub(crate) struct Rules {
    /// Whether `xmroption` and `yoption` exist.
    pub has_extensions: bool,
    /// The value of an integer literal of more than 32 bits, if it is not an error.
    pub oversized_integer: Option<i32>,
    /// Whether `a + b = c` is `a + (b = c)`, rather than an assignment to a sum.
    pub assigns_nearest_operand: bool,
    /// Whether a `-` before this operand negates the whole product that it starts, so that
    /// `a / -b * c` is `a / -(b * c)`.
    pub minus_takes_product: fn(&Expr) -> bool,
    /// Does to a file's tokens what the dialect's own lexer would.
    pub adjust_tokens: for<'a> fn(Vec<Token<'a>>, &Reader<'a>) -> Vec<Token<'a>>,
    /// Refuses what the parser takes and the dialect does not.
    pub check_grammar: fn(&Script, &[Token], &mut Diagnostics),
}

impl Rules {
    pub(crate) fn of(dialect: Dialect) -> &'static Self {
        match dialect {
            Dialect::OpenSim => &Self {
                has_extensions: true,
                oversized_integer: None,
                assigns_nearest_operand: false,
                minus_takes_product: |_| false,
                adjust_tokens: |tokens, _| tokens,
                check_grammar: |_, _, _| {},
            },
            Dialect::SecondLife => &Self {
                has_extensions: false,
                oversized_integer: Some(-1),
                assigns_nearest_operand: true,
                minus_takes_product: |operand| !sl_grammar::is_number(operand),
                adjust_tokens: sl_tokens::adjust,
                check_grammar: sl_grammar::check,
            },
        }
    }
}

pub(crate) fn opensim_only(what: &str) -> String {
    format!("{what} is an OpenSim-only extension: Second Life does not have it")
}
