//! The small parsers from which the grammar is built, and the state that they share.

use chumsky::input::{Checkpoint, Cursor, InputRef, MapExtra};
use chumsky::inspector::Inspector;
use chumsky::prelude::*;

use super::error::{Expected, SyntaxError};
use crate::ast::{Expr, ExprKind, Name};
use crate::diagnostic::Diagnostics;
use crate::dialect::Rules;
use crate::lexer::{Keyword, Kind, Token};
use crate::limits::MAX_NESTING;
use crate::{Diagnostic, Span};

pub(super) type Tokens<'t> = &'t [Token<'t>];
pub(super) type Extra = extra::Full<SyntaxError, State, ()>;
pub(super) type Matched<'t, 'b> = MapExtra<'t, 'b, Tokens<'t>, Extra>;
/// Rules are boxed so that their types, and the time to compile them, stay small.
pub(super) type Rule<'t, O> = Boxed<'t, 't, Tokens<'t>, O, Extra>;

pub(super) trait Part<'t, O>: Parser<'t, Tokens<'t>, O, Extra> + Clone + 't {}
impl<'t, O, P: Parser<'t, Tokens<'t>, O, Extra> + Clone + 't> Part<'t, O> for P {}

pub(super) struct State {
    pub rules: &'static Rules,
    /// Errors that do not stop the parser from understanding what follows.
    pub complaints: Diagnostics,
    /// A limit that was passed. From then on every rule fails at once.
    pub refusal: Option<Diagnostic>,
    depth: usize,
}

impl State {
    pub(super) fn new(rules: &'static Rules) -> Self {
        Self { rules, complaints: Diagnostics::default(), refusal: None, depth: 0 }
    }

    pub(super) fn complain(&mut self, span: Span, message: impl Into<String>) {
        self.complaints.push(Diagnostic::error(span, message));
    }

    pub(super) fn refuse(&mut self, span: Span, message: impl FnOnce() -> String) {
        self.refusal.get_or_insert_with(|| Diagnostic::error(span, message()));
    }

    fn refuse_nesting(&mut self, span: Span) {
        self.refuse(span, || format!("this is nested more than {MAX_NESTING} levels deep"));
    }

    /// Every expression is made here, so none is too high to walk or to drop.
    pub(super) fn expr(&mut self, kind: ExprKind, span: Span) -> Expr {
        let expr = Expr::new(kind, span);
        if expr.height as usize <= MAX_NESTING {
            return expr;
        }
        self.refuse_nesting(span);
        placeholder(span)
    }
}

/// Backtracking out of a nested rule restores the depth.
impl<'t> Inspector<'t, Tokens<'t>> for State {
    type Checkpoint = usize;

    fn on_token(&mut self, _: &Token<'t>) {}

    fn on_save<'p>(&self, _: &Cursor<'t, 'p, Tokens<'t>>) -> usize {
        self.depth
    }

    fn on_rewind<'p>(&mut self, checkpoint: &Checkpoint<'t, 'p, Tokens<'t>, usize>) {
        self.depth = *checkpoint.inspector();
    }
}

/// Stands for an expression about which there is an error.
pub(super) fn placeholder(span: Span) -> Expr {
    Expr::new(ExprKind::Integer(0), span)
}

pub(super) fn span_of(matched: &mut Matched) -> Span {
    match matched.slice() {
        [first, .., last] => first.span.to(last.span),
        [only] => only.span,
        [] => Span::default(),
    }
}

type Input<'t, 'p> = InputRef<'t, 'p, Tokens<'t>, Extra>;

fn rest<'t>(input: &mut Input<'t, '_>) -> Tokens<'t> {
    input.slice_from(&input.cursor()..)
}

fn failure(input: &Input, expected: Expected) -> SyntaxError {
    SyntaxError { at: *input.cursor().inner(), expected }
}

fn one_of_kind<'t>(kind: Kind, expected: Expected) -> impl Part<'t, &'t Token<'t>> {
    custom(move |input: &mut Input<'t, '_>| match input.peek_ref() {
        Some(token) if token.kind == kind => {
            input.skip();
            Ok(token)
        }
        _ => Err(failure(input, expected)),
    })
}

/// A token that an error message need not suggest.
pub(super) fn token<'t>(kind: Kind) -> impl Part<'t, &'t Token<'t>> {
    one_of_kind(kind, Expected::NOTHING)
}

/// A token that an error message names when it is missing.
pub(super) fn expect<'t>(kind: Kind) -> impl Part<'t, &'t Token<'t>> {
    one_of_kind(kind, Expected::token(kind))
}

pub(super) fn keyword<'t>(keyword: Keyword) -> impl Part<'t, &'t Token<'t>> {
    token(Kind::Keyword(keyword))
}

/// One token, if `choose` makes something of the tokens from there on.
pub(super) fn pick<'t, O: 't>(
    expected: Expected,
    choose: fn(Tokens<'t>) -> Option<O>,
) -> impl Part<'t, O> {
    custom(move |input: &mut Input<'t, '_>| {
        let chosen = choose(rest(input)).ok_or_else(|| failure(input, expected))?;
        input.skip();
        Ok(chosen)
    })
}

/// As many tokens as `measure` says, unless a limit has been passed.
pub(super) fn skip<'t>(measure: fn(Tokens<'t>) -> Option<usize>) -> impl Part<'t, ()> {
    custom(move |input: &mut Input<'t, '_>| {
        let length = if input.state().refusal.is_none() { measure(rest(input)) } else { None };
        let length = length.ok_or_else(|| failure(input, Expected::NOTHING))?;
        (0..length).for_each(|_| input.skip());
        Ok(())
    })
}

/// No token, if `test` holds of the tokens from here on.
pub(super) fn ahead<'t>(test: fn(Tokens<'t>) -> bool) -> impl Part<'t, ()> {
    custom(
        move |input: &mut Input<'t, '_>| {
            if test(rest(input)) { Ok(()) } else { Err(failure(input, Expected::NOTHING)) }
        },
    )
}

pub(super) fn name_of(token: &Token) -> Name {
    Name { text: token.text.to_owned(), span: token.span }
}

pub(super) fn name<'t>() -> impl Part<'t, Name> {
    pick(Expected::NAME, |rest| rest[0].kind.is_name().then(|| name_of(&rest[0])))
}

/// `rule`, one level deeper. Every cycle in the grammar goes through this.
pub(super) fn nested<'t, O: 't>(rule: Rule<'t, O>) -> Rule<'t, O> {
    let enter = custom(|input: &mut Input<'t, '_>| {
        let span = rest(input)[0].span;
        let state = input.state();
        state.depth += 1;
        if state.depth > MAX_NESTING {
            state.refuse_nesting(span);
        }
        if state.refusal.is_some() { Err(failure(input, Expected::NOTHING)) } else { Ok(()) }
    });
    let leave = custom(|input: &mut Input<'t, '_>| {
        input.state().depth -= 1;
        Ok(())
    });
    enter.ignore_then(rule).then_ignore(leave).boxed()
}

/// At least `least` of `item` with commas between them, and then `close`.
pub(super) fn list_until<'t, O: 't>(
    item: Rule<'t, O>,
    least: usize,
    close: Kind,
) -> Rule<'t, Vec<O>> {
    item.separated_by(expect(Kind::Comma))
        .at_least(least)
        .collect()
        .then_ignore(expect(close))
        .boxed()
}
