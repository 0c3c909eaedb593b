//! Expressions: the dispatch on their kind, and the kinds too small for a module of their own.

use super::calls::Functions;
use super::names::Usage;
use super::{Checked, Checker, all};
use crate::Span;
use crate::ast::{self, ExprKind as Written};
use crate::tree::{
    BinaryOp, Compared, Comparison, Expr, ExprKind, Literal, LocalId, Place, PlaceKind, Type,
    UnaryOp, descend,
};

/// What an expression is before its use is known.
pub(super) enum Meaning<'a> {
    Value(Expr),
    Place(Place),
    /// Takes the type that is wanted of it.
    Undef(Span),
    Type(Type, Span),
    /// To be called, or to become a delegate.
    Functions(Functions<'a>),
}

impl Meaning<'_> {
    /// Its type, if it is a value that has one of its own.
    pub(super) fn ty(&self) -> Option<Type> {
        match self {
            Self::Value(Expr { ty, .. }) | Self::Place(Place { ty, .. }) => Some(*ty),
            Self::Undef(_) | Self::Type(..) | Self::Functions(_) => None,
        }
    }

    pub(super) fn span(&self) -> Span {
        match self {
            Self::Value(Expr { span, .. }) | Self::Place(Place { span, .. }) => *span,
            Self::Undef(span) | Self::Type(_, span) => *span,
            Self::Functions(functions) => functions.span,
        }
    }
}

pub(super) fn node(kind: ExprKind, ty: Type, span: Span) -> Expr {
    Expr { kind, ty, span }
}

pub(super) fn literal((value, ty): (Literal, Type), span: Span) -> Expr {
    node(ExprKind::Literal(value), ty, span)
}

pub(super) fn read(place: Place) -> Expr {
    let Place { ty, span, .. } = place;
    node(ExprKind::Read(Box::new(place)), ty, span)
}

pub(super) fn binary(op: BinaryOp, left: Expr, right: Expr, ty: Type) -> Expr {
    let span = left.span.to(right.span);
    node(ExprKind::Binary(op, Box::new(left), Box::new(right)), ty, span)
}

impl<'a> Checker<'a> {
    pub(super) fn meaning(&mut self, written: &'a ast::Expr, usage: Usage) -> Checked<Meaning<'a>> {
        let span = written.span;
        self.check_effort(span)?;
        descend(|| match &written.kind {
            Written::Undef => Ok(Meaning::Undef(span)),
            Written::Name(name) => self.name(name, span, usage),
            Written::Type(ty) => Ok(Meaning::Type(self.type_in_body(ty)?, span)),
            Written::Member { target, name } => self.member(target, name, span, usage),
            Written::Index { target, indices } => self.index(target, indices, span),
            Written::Parenthesized(inner) => match self.meaning(inner, usage)? {
                Meaning::Place(place) => self.readable(place).map(Meaning::Value),
                other => Ok(other),
            },
            _ => self.computation(written).map(Meaning::Value),
        })
    }

    /// An expression that can only be a value, or a call of something that returns none.
    fn computation(&mut self, written: &'a ast::Expr) -> Checked<Expr> {
        let span = written.span;
        let constant = |value, ty| Ok(literal((value, ty), span));
        match &written.kind {
            Written::Integer(value) => constant(Literal::Integer(*value), Type::Integer),
            Written::Float(value) => {
                constant(Literal::Float(self.rules.round(*value)), Type::Float)
            }
            Written::String(text) => constant(Literal::String(text.as_str().into()), Type::String),
            Written::Char(value) => constant(Literal::Integer(*value as i32), Type::Char),
            Written::This => self.this(span),
            Written::Vector(parts) => {
                let ty = if parts.len() == 3 { Type::Vector } else { Type::Rotation };
                let parts = all(parts.iter().map(|part| self.value_as(part, Type::Float)))?;
                Ok(node(ExprKind::Compose(parts), ty, span))
            }
            Written::List(items) => self.list(items, span),
            Written::Sequence(parts) => {
                let parts = all(parts.iter().map(|part| self.effect(part)))?;
                let ty = parts.last().map_or(Type::Void, |last| last.ty);
                Ok(node(ExprKind::Sequence(parts), ty, span))
            }
            Written::Call { callee, args } => self.call(callee, args, span),
            Written::New { ty, args } => self.new_instance_or_array(ty, args, span),
            Written::NewArray { ty, items } => self.array_with_items(ty, items, span),
            Written::Cast { ty, value } => {
                let (ty, value) = (self.type_in_body(ty), self.meaning(value, Usage::Value));
                self.cast(value?, ty?, span)
            }
            Written::Is { value, test } => {
                let value = self.value_as(value, Type::Object)?;
                self.type_test(value, test, span)
            }
            Written::Unary { op, value } => self.unary(*op, value, span),
            Written::Step { op, prefix, target } => self.step(*op, *prefix, target, span),
            Written::Binary { first, rest } => self.chain(first, rest),
            Written::Assign { target, op: None, value, .. } => self.assign(target, value, span),
            Written::Assign { target, op: Some(op), op_span, value } => {
                self.update(target, *op, *op_span, value)
            }
            Written::Conditional { condition, then, otherwise } => {
                self.conditional(condition, then, otherwise, span)
            }
            _ => Err(self.error(span, "`base` must be followed by the name of a member")),
        }
    }

    /// An expression whose value, if it has one, may go unused.
    pub(super) fn effect(&mut self, written: &'a ast::Expr) -> Checked<Expr> {
        match self.meaning(written, Usage::Value)? {
            Meaning::Value(value) => Ok(value),
            other => self.value_of(other),
        }
    }

    pub(super) fn value(&mut self, written: &'a ast::Expr) -> Checked<Expr> {
        let meaning = self.meaning(written, Usage::Value)?;
        self.value_of(meaning)
    }

    pub(super) fn value_as(&mut self, written: &'a ast::Expr, ty: Type) -> Checked<Expr> {
        let meaning = self.meaning(written, Usage::Value)?;
        self.coerce(meaning, ty)
    }

    pub(super) fn condition(&mut self, written: &'a ast::Expr) -> Checked<Expr> {
        let value = self.value(written)?;
        self.truth(value)
    }

    /// Never of type `Void`.
    pub(super) fn value_of(&mut self, meaning: Meaning<'a>) -> Checked<Expr> {
        let span = meaning.span();
        let message = match meaning {
            Meaning::Value(Expr { ty: Type::Void, .. }) => {
                "this returns nothing, but a value is needed".to_owned()
            }
            Meaning::Value(value) => return Ok(value),
            Meaning::Place(place) => return self.readable(place),
            Meaning::Undef(_) => return Ok(node(ExprKind::Default, Type::Object, span)),
            Meaning::Type(ty, _) => format!("`{}` is a type, not a value", self.type_name(ty)),
            Meaning::Functions(functions) => {
                format!("`{}` is a function, not a value", functions.name)
            }
        };
        Err(self.error(span, message))
    }

    pub(super) fn readable(&mut self, place: Place) -> Checked<Expr> {
        self.check_readable(&place)?;
        Ok(read(place))
    }

    pub(super) fn check_readable(&mut self, place: &Place) -> Checked<()> {
        match &place.kind {
            PlaceKind::Property { getter: None, .. } => {
                Err(self.error(place.span, "this has no `get`, so it cannot be read"))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn list(&mut self, items: &'a [ast::Expr], span: Span) -> Checked<Expr> {
        let items = all(items.iter().map(|item| {
            let item = self.value(item)?;
            if item.ty != Type::List {
                return Ok(self.boxable(item));
            }
            let help = "join lists with `+`";
            if !self.rules.nested_lists {
                return Err(self.error_with_help(
                    item.span,
                    "a list cannot contain a list",
                    Some(help),
                ));
            }
            self.warn(
                item.span,
                format!("the list functions do not expect a list inside a list; {help}"),
            );
            self.convert(item, Type::Object)
        }))?;
        Ok(node(ExprKind::List(items, self.rules.list_order), Type::List, span))
    }

    fn conditional(
        &mut self,
        condition: &'a ast::Expr,
        then: &'a ast::Expr,
        otherwise: &'a ast::Expr,
        span: Span,
    ) -> Checked<Expr> {
        let condition = self.condition(condition);
        let [then, otherwise] = [then, otherwise].map(|branch| self.meaning(branch, Usage::Value));
        let (then, otherwise) = (then?, otherwise?);
        let ty = match (then.ty(), otherwise.ty()) {
            (Some(a), Some(b)) if a != Type::Void && b != Type::Void => {
                self.common_type(a, b).ok_or_else(|| {
                    let [a, b] = [a, b].map(|ty| self.type_name(ty));
                    self.error(
                        span,
                        format!("the two results of `?:` differ in type: `{a}` and `{b}`"),
                    )
                })?
            }
            (a, b) => a.or(b).filter(|&ty| ty != Type::Void).unwrap_or(Type::Object),
        };
        let [then, otherwise] =
            [then, otherwise].map(|branch| self.coerce(branch, ty).map(Box::new));
        let kind = ExprKind::Conditional {
            condition: Box::new(condition?),
            then: then?,
            otherwise: otherwise?,
        };
        Ok(node(kind, ty, span))
    }

    /// A temporary for `value`, and the expression that stores it there.
    pub(super) fn hold(&mut self, value: Expr) -> (LocalId, Expr) {
        let Expr { ty, span, .. } = value;
        let local = self.temporary(ty);
        let place = self.local_place(local, span);
        (local, node(ExprKind::Assign(Box::new(place), Box::new(value)), ty, span))
    }

    fn type_test(&mut self, value: Expr, test: &'a ast::TypeTest, span: Span) -> Checked<Expr> {
        let (op, tests) = match test {
            ast::TypeTest::Type(ty) => {
                let ty = self.type_in_body(ty)?;
                return Ok(node(
                    ExprKind::Is(Box::new(value), self.rules.canonical(ty)),
                    Type::Integer,
                    span,
                ));
            }
            ast::TypeTest::Undef => {
                let op = BinaryOp::Compare(Comparison::Equal, Compared::Objects);
                return Ok(binary(
                    op,
                    value,
                    node(ExprKind::Default, Type::Object, span),
                    Type::Integer,
                ));
            }
            ast::TypeTest::Not(test) => {
                let holds = descend(|| self.type_test(value, test, span))?;
                return Ok(node(
                    ExprKind::Unary(UnaryOp::Not, Box::new(holds)),
                    Type::Integer,
                    span,
                ));
            }
            ast::TypeTest::And(left, right) => (BinaryOp::BitAnd, [left, right]),
            ast::TypeTest::Or(left, right) => (BinaryOp::BitOr, [left, right]),
        };
        let (held, store) = self.hold(value);
        let [left, right] = tests
            .map(|test| descend(|| self.type_test(read(self.local_place(held, span)), test, span)));
        let both = binary(op, left?, right?, Type::Integer);
        Ok(node(ExprKind::Sequence(vec![store, both]), Type::Integer, span))
    }
}
