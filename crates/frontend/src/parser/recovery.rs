//! How far to skip after a syntax error, so that the errors further on are found too.

use chumsky::prelude::*;

use super::combinators::{Rule, Tokens, expect, skip};
use crate::lexer::{Keyword, Kind, kind_at};

/// Whether `rest` starts what no block can hold, so that a `}` must be missing.
pub(super) fn is_past_block(rest: Tokens) -> bool {
    let starts_handler = matches!(
        [0, 1, 2].map(|index| kind_at(rest, index)),
        [Kind::Name, Kind::OpenParen, Kind::Type(_)]
    ) && parentheses_length(&rest[1..])
        .is_some_and(|n| rest[n + 1].kind == Kind::OpenBrace)
        && rest[0].text != "catch";
    starts_handler || is_past_state(rest)
}

fn is_past_state(rest: Tokens) -> bool {
    matches!(
        [0, 1, 2].map(|index| kind_at(rest, index)),
        [Kind::End, ..]
            | [Kind::Keyword(Keyword::Default), Kind::OpenBrace, _]
            | [Kind::Keyword(Keyword::State), Kind::Name, Kind::OpenBrace]
    )
}

/// The length of the statement or declaration that `rest` starts with, judged by punctuation alone.
fn construct_length(rest: Tokens) -> usize {
    let mut braces = 0;
    let mut semicolons_in_header = 0;
    for (index, token) in rest.iter().enumerate() {
        let ends = match token.kind {
            Kind::End => return index,
            Kind::CloseBrace if braces == 0 => return index,
            Kind::Keyword(Keyword::For) if braces == 0 => {
                semicolons_in_header = 2;
                false
            }
            Kind::Semicolon if braces == 0 && semicolons_in_header > 0 => {
                semicolons_in_header -= 1;
                false
            }
            Kind::Semicolon => braces == 0,
            Kind::OpenBrace | Kind::CloseBrace => {
                braces += if token.kind == Kind::OpenBrace { 1 } else { -1 };
                braces == 0
            }
            _ => false,
        };
        if ends && !matches!(rest[index + 1].text, "else" | "catch" | "finally") {
            return index + 1;
        }
    }
    rest.len()
}

/// Any number of `item`, less those that have errors, which are skipped as `measure` says.
fn survivors<'t, O: 't>(
    item: Rule<'t, O>,
    measure: fn(Tokens<'t>) -> Option<usize>,
) -> Rule<'t, Vec<O>> {
    let item = item.map(Some).recover_with(via_parser(skip(measure).map(|()| None)));
    item.repeated().collect().map(|items: Vec<_>| items.into_iter().flatten().collect()).boxed()
}

fn length_unless(stop: bool, rest: Tokens) -> Option<usize> {
    if stop { None } else { Some(construct_length(rest)).filter(|&length| length > 0) }
}

pub(super) fn statements<'t, O: 't>(statement: Rule<'t, O>) -> Rule<'t, Vec<O>> {
    survivors(statement, |rest| length_unless(is_past_block(rest), rest))
}

/// The statements of one case, which end at the next label.
pub(super) fn case_statements<'t, O: 't>(statement: Rule<'t, O>) -> Rule<'t, Vec<O>> {
    survivors(statement, |rest| {
        let at_label = matches!(rest[0].kind, Kind::Keyword(Keyword::Case | Keyword::Default));
        length_unless(at_label || is_past_block(rest), rest)
    })
}

/// The handlers of a state, or the members of a type.
pub(super) fn members<'t, O: 't>(member: Rule<'t, O>) -> Rule<'t, Vec<O>> {
    survivors(member, |rest| length_unless(is_past_state(rest), rest))
}

pub(super) fn items<'t, O: 't>(item: Rule<'t, O>) -> Rule<'t, Vec<O>> {
    survivors(item, |rest| (rest[0].kind != Kind::End).then(|| construct_length(rest).max(1)))
}

/// A `}`, or an error where it is plainly missing. Failing there would lose the errors within.
pub(super) fn closing_brace<'t>() -> Rule<'t, ()> {
    let missing = skip(|rest| is_past_block(rest).then_some(0));
    expect(Kind::CloseBrace).ignored().recover_with(via_parser(missing)).boxed()
}

/// The length of the parentheses that `rest` starts with, if they close within the statement.
pub(super) fn parentheses_length(rest: Tokens) -> Option<usize> {
    let mut depth = 0;
    for (index, token) in rest.iter().enumerate() {
        match token.kind {
            Kind::OpenParen => depth += 1,
            Kind::CloseParen if depth == 1 => return Some(index + 1),
            Kind::CloseParen if depth > 1 => depth -= 1,
            Kind::Semicolon | Kind::OpenBrace | Kind::CloseBrace => break,
            _ if depth == 0 => break,
            _ => {}
        }
    }
    None
}
