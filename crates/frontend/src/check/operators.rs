//! Unary and binary operators, built in or defined by a class.

use std::{mem, slice};

use super::calls::Functions;
use super::expr::{Meaning, binary, node};
use super::members::Receiver;
use super::names::Usage;
use super::operator_table::{self, Operation};
use super::overloads::Candidate;
use super::scope::Role;
use super::{Checked, Checker, Reported};
use crate::ast::{self, BinaryOp as Written};
use crate::tree::{BinaryOp, Expr, ExprKind, ShortCircuit, Type, UnaryOp};
use crate::{Diagnostic, Span};

/// Joins two strings. A chain of them becomes one flat node.
fn concat(mut left: Expr, right: Expr) -> Expr {
    let span = left.span.to(right.span);
    let mut parts = match &mut left.kind {
        ExprKind::Concat(parts) => mem::take(parts),
        _ => vec![left],
    };
    parts.push(right);
    node(ExprKind::Concat(parts), Type::String, span)
}

impl<'a> Checker<'a> {
    pub(super) fn unary(
        &mut self,
        written: ast::UnaryOp,
        operand: &'a ast::Expr,
        span: Span,
    ) -> Checked<Expr> {
        let mut operand = self.value(operand)?;
        if let Some(methods) = self.operator_methods(written.symbol(), operand.ty, &[]) {
            return self.call_operator_method(methods, operand, Vec::new(), span);
        }
        if written == ast::UnaryOp::Not && self.rules.loose_operators {
            operand = self.truth(operand)?;
        }
        let ty = operand.ty;
        let op = match (written, ty) {
            (ast::UnaryOp::Negate, Type::Integer) => UnaryOp::IntegerNegate,
            (ast::UnaryOp::Negate, Type::Float) => UnaryOp::FloatNegate,
            (ast::UnaryOp::Negate, Type::Vector) => UnaryOp::VectorNegate,
            (ast::UnaryOp::Negate, Type::Rotation) => UnaryOp::RotationNegate,
            (ast::UnaryOp::Not, Type::Integer) => UnaryOp::Not,
            (ast::UnaryOp::BitNot, Type::Integer) => UnaryOp::BitNot,
            _ => return Err(self.no_unary_operator(written.symbol(), ty, span)),
        };
        Ok(node(ExprKind::Unary(op, Box::new(operand)), ty, span))
    }

    pub(super) fn no_unary_operator(&mut self, symbol: &str, ty: Type, span: Span) -> Reported {
        self.error(span, format!("no operator `{symbol}` for `{}`", self.type_name(ty)))
    }

    pub(super) fn no_binary_operator(
        &mut self,
        symbol: &str,
        span: Span,
        operands: [(Type, Span); 2],
    ) -> Reported {
        let [left, right] = operands.map(|(ty, _)| self.type_name(ty));
        let error =
            Diagnostic::error(span, format!("no operator `{symbol}` for `{left}` and `{right}`"));
        let error = error
            .with_label(operands[0].1, format!("`{left}`"))
            .with_label(operands[1].1, format!("`{right}`"));
        self.report(error)
    }

    pub(super) fn chain(
        &mut self,
        first: &'a ast::Expr,
        rest: &'a [ast::Operation],
    ) -> Checked<Expr> {
        let mut left = self.value(first);
        for ast::Operation { op, op_span, operand } in rest {
            let right = self.meaning(operand, Usage::Value);
            left = left.and_then(|left| self.operate(*op, *op_span, left, right?));
        }
        left
    }

    fn operate(
        &mut self,
        written: Written,
        op_span: Span,
        left: Expr,
        right: Meaning<'a>,
    ) -> Checked<Expr> {
        // An operator method earlier in the chain may have returned nothing.
        let left = self.value_of(Meaning::Value(left))?;
        if let Some(methods) =
            self.operator_methods(written.symbol(), left.ty, slice::from_ref(&right))
        {
            return self.call_operator(methods, left, right);
        }
        let right = self.value_of(right)?;
        let operands = [(left.ty, left.span), (right.ty, right.span)];
        if let Written::And | Written::Or | Written::AndThen | Written::OrElse = written {
            if !self.rules.loose_operators && (left.ty, right.ty) != (Type::Integer, Type::Integer)
            {
                return Err(self.no_binary_operator(written.symbol(), op_span, operands));
            }
            return self.logical(written, left, right);
        }
        let Some(operation) = operator_table::find(&self.rules, written, left.ty, right.ty) else {
            return Err(self.no_binary_operator(written.symbol(), op_span, operands));
        };
        let left = self.operand(left, operation.left)?;
        let right = self.operand(right, operation.right)?;
        Ok(match operation {
            Operation { op: BinaryOp::StringAppend, .. } => concat(left, right),
            Operation { op, result, .. } => binary(op, left, right, result),
        })
    }

    /// Converts an operand to the type that the table gives for it.
    pub(super) fn operand(&mut self, value: Expr, ty: Type) -> Checked<Expr> {
        match ty {
            Type::List => Ok(self.enlist(value)),
            // A generic that prints its `T` must still check when `T` is a class.
            Type::String if value.ty == Type::Array || value.ty.is_script_defined() => {
                let message = format!(
                    "`{}` has no text of its own; OpenSim would refuse it here",
                    self.type_name(value.ty)
                );
                self.warn(value.span, message);
                let boxed = self.convert(value, Type::Object)?;
                self.convert(boxed, ty)
            }
            _ => self.convert(value, ty),
        }
    }

    fn logical(&mut self, written: Written, left: Expr, right: Expr) -> Checked<Expr> {
        let span = left.span.to(right.span);
        let [left, right] = [left, right].map(|operand| self.truth(operand).map(Box::new));
        let kind = match written {
            Written::AndThen => ExprKind::ShortCircuit(ShortCircuit::And, left?, right?),
            Written::OrElse => ExprKind::ShortCircuit(ShortCircuit::Or, left?, right?),
            Written::And => ExprKind::Binary(BinaryOp::And, left?, right?),
            _ => ExprKind::Binary(BinaryOp::Or, left?, right?),
        };
        Ok(node(kind, Type::Integer, span))
    }

    /// The methods named `symbol` of the first operand's class, if one can take the other operand, or
    /// none for a unary operator. None takes `undef`, so that an instance can always be compared with it.
    pub(super) fn operator_methods(
        &self,
        symbol: &str,
        first: Type,
        others: &[Meaning<'a>],
    ) -> Option<Vec<Candidate>> {
        let methods = self.visible_routines(self.scope_of(first)?, symbol, Role::Call);
        let methods: Vec<_> = methods.into_iter().map(Candidate::Routine).collect();
        let applies = others.iter().all(|other| other.ty().is_some())
            && !self.best_fits(&methods, others).is_empty();
        applies.then_some(methods)
    }

    pub(super) fn call_operator(
        &mut self,
        methods: Vec<Candidate>,
        left: Expr,
        right: Meaning<'a>,
    ) -> Checked<Expr> {
        let span = left.span.to(right.span());
        // As with any operator, the right operand is evaluated first.
        let right = self.value_of(right)?;
        let (held, store) = self.hold(right);
        let argument = Meaning::Place(self.local_place(held, store.span));
        let call = self.call_operator_method(methods, left, vec![argument], span)?;
        let ty = call.ty;
        Ok(node(ExprKind::Sequence(vec![store, call]), ty, span))
    }

    fn call_operator_method(
        &mut self,
        methods: Vec<Candidate>,
        instance: Expr,
        arguments: Vec<Meaning<'a>>,
        span: Span,
    ) -> Checked<Expr> {
        let receiver = Receiver::Instance(instance);
        let functions = Functions { name: "operator", span, receiver, levels: vec![methods] };
        self.call_function(functions, arguments, span)
    }
}
