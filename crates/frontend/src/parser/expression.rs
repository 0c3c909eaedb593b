//! Expressions.

use chumsky::prelude::*;

use super::combinators::*;
use super::error::Expected;
use super::precedence::{Infix, Prefix, Term, group};
use super::types::{type_arguments, type_length, type_test};
use crate::Span;
use crate::ast::{
    Expr, ExprKind, Initializer, Name, Qualifier, Segment, StepOp, TypeRef, TypeRefKind, UnaryOp,
};
use crate::lexer::{Keyword, Kind, Token, kind_at};
use crate::literal::{self, Number};

/// An expression without commas.
pub(super) fn expression<'t>(ty: Rule<'t, TypeRef>) -> Rule<'t, Expr> {
    // The recursion is on terms, since a vector's components are runs of terms that end differently.
    let term = recursive(|term| {
        let term = nested(term.boxed());
        let expr = any_operators(term.clone());
        let operand = atom(term, expr.clone(), ty.clone())
            .foldl_with(postfix(expr, ty.clone()).repeated(), apply_postfix)
            .boxed();
        let test = keyword(Keyword::Is)
            .ignore_then(type_test(ty.clone()))
            .map_with(|test, matched| (test, span_of(matched)));
        let parts = prefix(ty).repeated().collect().then(operand).then(test.repeated().collect());
        parts.map(|((prefixes, operand), tests)| Term { prefixes, operand, tests })
    });
    any_operators(term.boxed())
}

/// Expressions with commas between them.
pub(super) fn sequence<'t>(expr: Rule<'t, Expr>) -> Rule<'t, Expr> {
    let more = token(Kind::Comma).ignore_then(expr.clone()).repeated().collect::<Vec<_>>();
    expr.then(more)
        .map_with(|(first, mut items), matched| {
            if items.is_empty() {
                return first;
            }
            items.insert(0, first);
            build(ExprKind::Sequence(items), matched)
        })
        .boxed()
}

/// `(a, b)`, as after a function's name.
pub(super) fn arguments<'t>(expr: Rule<'t, Expr>) -> Rule<'t, Vec<Expr>> {
    token(Kind::OpenParen).ignore_then(list_until(expr, 0, Kind::CloseParen)).boxed()
}

fn build(kind: ExprKind, matched: &mut Matched) -> Expr {
    let span = span_of(matched);
    matched.state().expr(kind, span)
}

fn any_operators<'t>(term: Rule<'t, Term>) -> Rule<'t, Expr> {
    recursive(|expr| operators(term, nested(expr.boxed()), infix)).boxed()
}

/// Terms joined by what `operator` takes, and by `? expr :`.
fn operators<'t>(
    term: Rule<'t, Term>,
    expr: Rule<'t, Expr>,
    operator: fn(Tokens<'t>) -> Option<Infix>,
) -> Rule<'t, Expr> {
    let conditional =
        expr.delimited_by(token(Kind::Question), expect(Kind::Colon)).map(Infix::Conditional);
    let more = pick(Expected::NOTHING, operator).or(conditional).then(term.clone());
    term.then(more.repeated().collect())
        .map_with(|(first, rest), matched| group(first, rest, matched.state()))
        .boxed()
}

fn infix(rest: Tokens) -> Option<Infix> {
    let Token { kind, span, .. } = rest[0];
    match kind {
        Kind::Binary(op) => Some(Infix::Binary(op, span)),
        Kind::Compound(op) => Some(Infix::Assign(Some(op), span)),
        Kind::Assign => Some(Infix::Assign(None, span)),
        _ => None,
    }
}

/// Whether `kind` can start an operand and cannot come after one.
fn only_starts_operand(kind: Kind) -> bool {
    use Keyword::{Base, This, Undef};
    matches!(kind, Kind::Number | Kind::String | Kind::Char | Kind::Bang | Kind::Tilde)
        || matches!(kind, Kind::Keyword(Base | This | Undef) | Kind::Qualifier(Qualifier::New))
        || kind.is_name()
}

/// In a vector's third or fourth component, `>` compares only if what follows could not follow the
/// whole vector. So `<1, 2, 3> - v` is a subtraction.
fn infix_in_late_component(rest: Tokens) -> Option<Infix> {
    let next = kind_at(rest, 1);
    let compares = only_starts_operand(next)
        || matches!(next, Kind::OpenParen | Kind::OpenBracket | Kind::Step(_));
    if rest[0].kind == Kind::GREATER && !compares { None } else { infix(rest) }
}

fn infix_in_early_component(rest: Tokens) -> Option<Infix> {
    match kind_at(rest, 1) {
        Kind::MINUS | Kind::LESS => infix(rest),
        _ => infix_in_late_component(rest),
    }
}

fn starts_cast(rest: Tokens) -> bool {
    let length = if rest[0].kind == Kind::OpenParen { type_length(&rest[1..]) } else { 0 };
    // With an operand after it, a name that is no type is still meant as one.
    length > 0
        && kind_at(rest, length + 1) == Kind::CloseParen
        && (rest[length].kind != Kind::Name || only_starts_operand(kind_at(rest, length + 2)))
}

fn prefix<'t>(ty: Rule<'t, TypeRef>) -> Rule<'t, (Prefix, Span)> {
    let operator = pick(Expected::NOTHING, |rest| match rest[0].kind {
        Kind::MINUS => Some(Prefix::Unary(UnaryOp::Negate)),
        Kind::Bang => Some(Prefix::Unary(UnaryOp::Not)),
        Kind::Tilde => Some(Prefix::Unary(UnaryOp::BitNot)),
        Kind::Step(op) => Some(Prefix::Step(op)),
        _ => None,
    });
    let cast = ahead(starts_cast)
        .ignore_then(ty.delimited_by(token(Kind::OpenParen), expect(Kind::CloseParen)))
        .map(Prefix::Cast);
    operator.or(cast).map_with(|prefix, matched| (prefix, span_of(matched))).boxed()
}

fn atom<'t>(term: Rule<'t, Term>, expr: Rule<'t, Expr>, ty: Rule<'t, TypeRef>) -> Rule<'t, Expr> {
    let single = pick(Expected::EXPRESSION, |rest| {
        let Token { kind, text, .. } = rest[0];
        match kind {
            Kind::Name | Kind::TypeName => Some(ExprKind::Name(text.to_owned())),
            Kind::String => Some(ExprKind::String(literal::string(text))),
            Kind::Char => Some(ExprKind::Char(literal::character(text))),
            Kind::Keyword(Keyword::Undef) => Some(ExprKind::Undef),
            Kind::Keyword(Keyword::This) => Some(ExprKind::This),
            _ => None,
        }
    });
    let parenthesized = sequence(expr.clone())
        .delimited_by(token(Kind::OpenParen), expect(Kind::CloseParen))
        .map(|inner| ExprKind::Parenthesized(Box::new(inner)));
    let list =
        token(Kind::OpenBracket).ignore_then(list_until(expr.clone(), 0, Kind::CloseBracket));
    let base = keyword(Keyword::Base).then(expect(Kind::Dot).rewind());
    choice([
        single.boxed(),
        token(Kind::Number).map_with(|token, matched| number(token, matched.state())).boxed(),
        parenthesized.boxed(),
        list.map(ExprKind::List).boxed(),
        vector(term, expr.clone()),
        allocation(expr, ty),
        base.to(ExprKind::Base).boxed(),
    ])
    .map_with(build)
    .boxed()
}

fn number(token: &Token, state: &mut State) -> ExprKind {
    let problem = match (literal::number(token.text), state.rules.oversized_integer) {
        (Some(Number::Float(value)), _) => return ExprKind::Float(value),
        (Some(Number::Integer(value)), _) | (Some(Number::OversizedInteger), Some(value)) => {
            return ExprKind::Integer(value);
        }
        (Some(Number::OversizedInteger), None) => "does not fit in an integer's 32 bits",
        (None, _) => "is not a valid number",
    };
    state.complain(token.span, format!("`{}` {problem}", token.text));
    ExprKind::Integer(0)
}

fn vector<'t>(term: Rule<'t, Term>, expr: Rule<'t, Expr>) -> Rule<'t, ExprKind> {
    let early = operators(term.clone(), expr.clone(), infix_in_early_component)
        .then_ignore(expect(Kind::Comma));
    let late = operators(term, expr, infix_in_late_component);
    let first_two = early.repeated().exactly(2).collect::<Vec<_>>().boxed();
    // A `>` that compares must not close the vector when its right side has an error.
    let close = ahead(|rest| infix_in_late_component(rest).is_none()).then(expect(Kind::GREATER));
    token(Kind::LESS)
        .ignore_then(first_two)
        .then(late.separated_by(expect(Kind::Comma)).at_least(1).collect::<Vec<_>>())
        .then_ignore(close)
        .map_with(|(mut components, rest), matched| {
            components.extend(rest);
            if components.len() > 4 {
                let span = span_of(matched);
                matched.state().complain(span, "a vector has three components, a rotation four");
            }
            ExprKind::Vector(components)
        })
        .boxed()
}

/// `new Type (…)` or `new Type[] {…}`.
fn allocation<'t>(expr: Rule<'t, Expr>, ty: Rule<'t, TypeRef>) -> Rule<'t, ExprKind> {
    enum Contents {
        Arguments(Vec<Expr>),
        Items(Vec<Initializer>),
    }
    let args = expect(Kind::OpenParen).ignore_then(list_until(expr.clone(), 0, Kind::CloseParen));
    token(Kind::Qualifier(Qualifier::New))
        .ignore_then(ty)
        .then(args.map(Contents::Arguments).or(initializers(expr).map(Contents::Items)))
        .map(|(ty, contents)| match contents {
            Contents::Arguments(args) => ExprKind::New { ty, args },
            Contents::Items(items) => ExprKind::NewArray { ty, items },
        })
        .boxed()
}

fn initializers<'t>(expr: Rule<'t, Expr>) -> Rule<'t, Vec<Initializer>> {
    recursive(|braced| {
        let inner = nested(braced.boxed())
            .map_with(|items, matched| Initializer::Nested(items, span_of(matched)));
        let place = inner.or(expr.map(Initializer::Value)).or_not();
        let place = place.map(|place| place.unwrap_or(Initializer::Skip)).boxed();
        expect(Kind::OpenBrace).ignore_then(list_until(place, 1, Kind::CloseBrace)).map(
            |mut items| {
                items.pop_if(|last| matches!(last, Initializer::Skip));
                items
            },
        )
    })
    .boxed()
}

enum Postfix {
    Call(Vec<Expr>),
    Index(Vec<Expr>),
    Member(Name),
    Step(StepOp),
    TypeArguments(Vec<TypeRef>),
}

fn postfix<'t>(expr: Rule<'t, Expr>, ty: Rule<'t, TypeRef>) -> Rule<'t, Postfix> {
    let step = pick(Expected::NOTHING, |rest| match rest[0].kind {
        Kind::Step(op) => Some(Postfix::Step(op)),
        _ => None,
    });
    let index =
        token(Kind::OpenBracket).ignore_then(list_until(expr.clone(), 1, Kind::CloseBracket));
    choice([
        arguments(expr).map(Postfix::Call).boxed(),
        token(Kind::Dot).ignore_then(name()).map(Postfix::Member).boxed(),
        index.map(Postfix::Index).boxed(),
        step.boxed(),
        type_arguments(ty).map(Postfix::TypeArguments).boxed(),
    ])
    .boxed()
}

fn apply_postfix(target: Expr, postfix: Postfix, matched: &mut Matched) -> Expr {
    let target = Box::new(target);
    let kind = match postfix {
        Postfix::Call(args) => ExprKind::Call { callee: target, args },
        Postfix::Index(indices) => ExprKind::Index { target, indices },
        Postfix::Member(name) => ExprKind::Member { target, name },
        Postfix::Step(op) => ExprKind::Step { op, prefix: false, target },
        Postfix::TypeArguments(args) => {
            let span = span_of(matched);
            let Some(path) = path_of(*target, args) else {
                matched.state().complain(span, "only a type can take type arguments");
                return placeholder(span);
            };
            ExprKind::Type(TypeRef { kind: TypeRefKind::Named(path), span })
        }
    };
    build(kind, matched)
}

/// Reads `a.b.c` again as the path of a type whose last segment has `args`.
fn path_of(expr: Expr, args: Vec<TypeRef>) -> Option<Vec<Segment>> {
    let (mut path, name) = match expr.kind {
        ExprKind::Name(text) => (Vec::new(), Name { text, span: expr.span }),
        ExprKind::Member { target, name } => (path_of(*target, Vec::new())?, name),
        ExprKind::Type(TypeRef { kind: TypeRefKind::Named(path), .. }) => return Some(path),
        _ => return None,
    };
    path.push(Segment { name, args });
    Some(path)
}
