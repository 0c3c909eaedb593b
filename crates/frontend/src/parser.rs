//! Tokens to the syntax tree.
//!
//! Parsing is linear: no rule that can hold an expression is tried twice at one place. Where the
//! next token does not decide, a look ahead does, helped by the marks of [`type_names`].

mod combinators;
mod declaration;
mod error;
mod expression;
mod precedence;
mod recovery;
mod statement;
mod type_names;
mod types;

use chumsky::Parser;
use lslvm_builtins::Dialect;

use self::combinators::State;
use crate::ast::Script;
use crate::diagnostic::Diagnostics;
use crate::dialect::Rules;
use crate::lexer::Token;

/// `tokens` ends in `Kind::End`. There is a script only if there is no error so far.
pub(crate) fn parse(
    tokens: Vec<Token>,
    dialect: Dialect,
    diagnostics: &mut Diagnostics,
) -> Option<Script> {
    let tokens = type_names::mark(tokens);
    let rules = Rules::of(dialect);
    let mut state = State::new(rules);
    let (items, errors) =
        declaration::script().parse_with_state(&tokens, &mut state).into_output_errors();
    if let Some(refusal) = state.refusal {
        diagnostics.push(refusal);
        return None;
    }
    error::report(errors, &tokens, dialect, diagnostics);
    state.complaints.into_sorted().into_iter().for_each(|complaint| diagnostics.push(complaint));
    if diagnostics.has_errors() {
        return None;
    }
    let script = Script { items: items?, end: tokens.last()?.span };
    (rules.check_grammar)(&script, &tokens, diagnostics);
    (!diagnostics.has_errors()).then_some(script)
}
