//! Types as they are written, and the tests that follow `is`.

use chumsky::prelude::*;
use lslvm_builtins::Type;

use super::combinators::*;
use super::error::Expected;
use crate::Span;
use crate::ast::{BinaryOp, Param, Segment, TypeRef, TypeRefKind, TypeTest};
use crate::lexer::{Keyword, Kind, kind_at};
use crate::limits::MAX_TYPE_TOKENS;

/// How many tokens of `rest` could be a type.
pub(super) fn type_length(rest: Tokens) -> usize {
    let mut length = usize::from(matches!(kind_at(rest, 0), Kind::Type(_)));
    while length == 0 || kind_at(rest, length) == Kind::Dot {
        let start = if length == 0 { 0 } else { length + 1 };
        if !kind_at(rest, start).is_name() {
            return length;
        }
        length = start + 1;
        let mut angles = 0;
        while angles > 0 || kind_at(rest, length) == Kind::OpenAngle {
            match kind_at(rest, length) {
                Kind::OpenAngle => angles += 1,
                Kind::CloseAngle => angles -= 1,
                _ => {}
            }
            length += 1;
        }
    }
    while kind_at(rest, length) == Kind::OpenBracket {
        let commas =
            rest[length + 1..].iter().take_while(|token| token.kind == Kind::Comma).count();
        if kind_at(rest, length + commas + 1) != Kind::CloseBracket {
            break;
        }
        length += commas + 2;
    }
    length
}

/// Whether what was matched is short enough that a tree made from it cannot be too high.
fn is_within_limit(matched: &mut Matched) -> bool {
    let fits = matched.slice().len() <= MAX_TYPE_TOKENS;
    if !fits {
        let span = span_of(matched);
        matched
            .state()
            .refuse(span, || format!("this type has more than {MAX_TYPE_TOKENS} tokens"));
    }
    fits
}

pub(super) fn type_arguments<'t>(ty: Rule<'t, TypeRef>) -> Rule<'t, Vec<TypeRef>> {
    token(Kind::OpenAngle).ignore_then(nested(list_until(ty, 1, Kind::CloseAngle))).boxed()
}

pub(super) fn type_ref<'t>() -> Rule<'t, TypeRef> {
    recursive(|ty| {
        let builtin = pick(Expected::TYPE, |rest| match rest[0].kind {
            Kind::Type(ty) => Some(TypeRefKind::Builtin(ty)),
            _ => None,
        });
        let segment = name()
            .then(type_arguments(ty.boxed()).or_not())
            .map(|(name, args)| Segment { name, args: args.unwrap_or_default() });
        let path =
            segment.separated_by(token(Kind::Dot)).at_least(1).collect().map(TypeRefKind::Named);
        let element = builtin
            .or(path.boxed())
            .map_with(|kind, matched| TypeRef { kind, span: span_of(matched) })
            .labelled(Expected::TYPE)
            .boxed();
        let rank = token(Kind::OpenBracket)
            .ignore_then(token(Kind::Comma).repeated().count())
            .then_ignore(token(Kind::CloseBracket))
            .map(|commas| commas + 1);
        element
            .then(rank.repeated().collect())
            .map_with(|(element, ranks), matched| {
                let span = span_of(matched);
                if is_within_limit(matched) {
                    array_of(element, ranks, span)
                } else {
                    TypeRef { kind: TypeRefKind::Builtin(Type::Object), span }
                }
            })
            .boxed()
    })
    .boxed()
}

/// The first brackets are the outermost array.
fn array_of(element: TypeRef, ranks: Vec<usize>, span: Span) -> TypeRef {
    ranks.into_iter().rfold(element, |element, rank| TypeRef {
        kind: TypeRefKind::Array { element: Box::new(element), rank },
        span,
    })
}

pub(super) fn parameter<'t>(ty: Rule<'t, TypeRef>) -> Rule<'t, Param> {
    ty.then(name()).map(|(ty, name)| Param { ty, name }).boxed()
}

/// Whether a type test follows the `&` or `|` that `rest` starts with, rather than a value.
fn test_follows(rest: Tokens) -> bool {
    let mut after = rest[1..].iter().map(|token| token.kind);
    matches!(
        after.find(|kind| !matches!(kind, Kind::Tilde | Kind::OpenParen)),
        Some(Kind::Type(_) | Kind::TypeName | Kind::Keyword(Keyword::Undef))
    )
}

pub(super) fn type_test<'t>(ty: Rule<'t, TypeRef>) -> Rule<'t, TypeTest> {
    recursive(|test| {
        let test = nested(test.boxed());
        let term = recursive(|term| {
            choice([
                ty.map(TypeTest::Type).boxed(),
                keyword(Keyword::Undef).to(TypeTest::Undef).boxed(),
                token(Kind::Tilde)
                    .ignore_then(nested(term.boxed()))
                    .map(|test| TypeTest::Not(Box::new(test)))
                    .boxed(),
                test.delimited_by(token(Kind::OpenParen), expect(Kind::CloseParen)).boxed(),
            ])
        });
        let joiner = pick(Expected::NOTHING, |rest| match rest[0].kind {
            Kind::Binary(op @ (BinaryOp::BitAnd | BinaryOp::BitOr)) if test_follows(rest) => {
                Some(op)
            }
            _ => None,
        });
        let more = joiner.then(term.clone()).repeated().collect::<Vec<_>>();
        term.then(more).map_with(|(first, more), matched| {
            if !is_within_limit(matched) {
                return TypeTest::Undef;
            }
            more.into_iter().fold(first, |left, (op, right)| match op {
                BinaryOp::BitAnd => TypeTest::And(Box::new(left), Box::new(right)),
                _ => TypeTest::Or(Box::new(left), Box::new(right)),
            })
        })
    })
    .boxed()
}
