//! Assignment, `op=`, `++` and `--`.

use std::slice;

use super::expr::{Meaning, literal, node};
use super::names::Usage;
use super::operator_table;
use super::{Checked, Checker};
use crate::Span;
use crate::ast::{self, StepOp};
use crate::tree::{
    BinaryOp, Callee, Expr, ExprKind, Intrinsic, Literal, Place, PlaceKind, Type, Update,
};

fn updated(update: Update, span: Span) -> Expr {
    let ty = update.place.ty;
    node(ExprKind::Update(Box::new(update)), ty, span)
}

impl<'a> Checker<'a> {
    pub(super) fn writable(&mut self, target: Meaning<'a>) -> Checked<Place> {
        let span = target.span();
        let problem = match target {
            Meaning::Place(place) => {
                let whole =
                    if let PlaceKind::Component(whole, _) = &place.kind { whole } else { &place };
                if !matches!(whole.kind, PlaceKind::Property { setter: None, .. }) {
                    return Ok(place);
                }
                "this has no `set`, so it cannot be changed"
            }
            Meaning::Value(Expr { kind: ExprKind::Literal(_), .. }) => {
                "a constant cannot be changed"
            }
            Meaning::Value(Expr {
                kind: ExprKind::Intrinsic(Intrinsic::ListItem | Intrinsic::StringChar, _),
                ..
            }) => "lists and strings cannot be changed through a subscript",
            _ => "only a variable, a field, an element or a property can be changed",
        };
        Err(self.error(span, problem))
    }

    fn readable_and_writable(&mut self, target: Meaning<'a>) -> Checked<Place> {
        let place = self.writable(target)?;
        self.check_readable(&place)?;
        Ok(place)
    }

    pub(super) fn assign(
        &mut self,
        target: &'a ast::Expr,
        value: &'a ast::Expr,
        span: Span,
    ) -> Checked<Expr> {
        let place = self.meaning(target, Usage::Value).and_then(|target| self.writable(target));
        let value = self.meaning(value, Usage::Value);
        let place = place?;
        let ty = place.ty;
        let value = self.coerce(value?, ty)?;
        Ok(node(ExprKind::Assign(Box::new(place), Box::new(value)), ty, span))
    }

    /// Lists are values, so `osListSortInPlace` and its strided twin are declared to give the
    /// sorted list, and that is stored in the variable or field that was passed.
    pub(super) fn store_if_in_place(
        &mut self,
        call: Expr,
        written: &'a [ast::Expr],
    ) -> Checked<Expr> {
        let (ExprKind::Call(Callee::Library(function), _), [first, ..]) = (&call.kind, written)
        else {
            return Ok(call);
        };
        if !function.name().starts_with("osListSortInPlace") {
            return Ok(call);
        }
        let mut root = first;
        while let ast::ExprKind::Member { target, .. } = &root.kind {
            root = target;
        }
        // Anything else would have to be evaluated twice.
        let is_named = matches!(root.kind, ast::ExprKind::Name(_) | ast::ExprKind::This);
        match self.meaning(first, Usage::Value)? {
            Meaning::Place(place) if is_named && place.ty == Type::List => {
                let (place, span) = (self.writable(Meaning::Place(place))?, call.span);
                Ok(node(ExprKind::Assign(Box::new(place), Box::new(call)), Type::List, span))
            }
            _ => Err(self
                .error(first.span, "only a list in a variable or a field can be sorted in place")),
        }
    }

    pub(super) fn update(
        &mut self,
        target: &'a ast::Expr,
        written: ast::BinaryOp,
        op_span: Span,
        value: &'a ast::Expr,
    ) -> Checked<Expr> {
        let (span, symbol) = (target.span.to(value.span), format!("{}=", written.symbol()));
        let [target, value] = [target, value].map(|operand| self.meaning(operand, Usage::Value));
        let (target, value) = (target?, value?);
        if let Some(methods) =
            target.ty().and_then(|ty| self.operator_methods(&symbol, ty, slice::from_ref(&value)))
        {
            let instance = self.value_of(target)?;
            return self.call_operator(methods, instance, value);
        }
        let (place, value) = (self.readable_and_writable(target)?, self.value_of(value)?);

        // `integer *= float` is in both dialects. XMREngine has the same for the other operators.
        let is_scaling = written == ast::BinaryOp::Multiply;
        let through_float = (place.ty, value.ty) == (Type::Integer, Type::Float)
            && (is_scaling || self.rules.loose_casts);
        let operation = operator_table::find(&self.rules, written, place.ty, value.ty);
        let Some(operation) = operation
            .filter(|operation| through_float || self.rules.same(operation.result, place.ty))
        else {
            return Err(self.no_binary_operator(
                &symbol,
                op_span,
                [(place.ty, place.span), (value.ty, value.span)],
            ));
        };
        if through_float && !is_scaling {
            self.warn_outdated_cast(Type::Float, Type::Integer, span);
        }
        let value = self.operand(value, operation.right)?;
        Ok(updated(
            Update { place, op: operation.op, value, through_float, yields_old: false },
            span,
        ))
    }

    pub(super) fn step(
        &mut self,
        written: StepOp,
        prefix: bool,
        target: &'a ast::Expr,
        span: Span,
    ) -> Checked<Expr> {
        let target = self.meaning(target, Usage::Value)?;
        let place = self.readable_and_writable(target)?;
        let (symbol, integer_op, float_op) = match written {
            StepOp::Increment => ("++", BinaryOp::IntegerAdd, BinaryOp::FloatAdd),
            StepOp::Decrement => ("--", BinaryOp::IntegerSubtract, BinaryOp::FloatSubtract),
        };
        let (op, one) = match place.ty {
            Type::Integer | Type::Char => (integer_op, (Literal::Integer(1), Type::Integer)),
            Type::Float => (float_op, (Literal::Float(1.0), Type::Float)),
            other => return Err(self.no_unary_operator(symbol, other, span)),
        };
        Ok(updated(
            Update {
                place,
                op,
                value: literal(one, span),
                through_float: false,
                yields_old: !prefix,
            },
            span,
        ))
    }
}
