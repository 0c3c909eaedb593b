//! Which expressions can be left unevaluated without anyone noticing.

use lslvm_bytecode::Operand;
use lslvm_frontend::tree::{
    BinaryOp, Callee, Conversion, Expr, ExprKind, Literal, Place, PlaceKind,
};

use super::conversion::untyped;
use super::{Emitter, register_of};
use crate::library;

/// A larger expression is taken to matter, so that asking at each level of a chain stays linear.
const MAX_NODES: u32 = 64;

impl Emitter<'_, '_> {
    /// Whether `expr` is small, changes nothing and cannot throw.
    pub(super) fn is_harmless(&self, expr: &Expr) -> bool {
        self.is_harmless_within(expr, &mut { MAX_NODES })
    }

    fn is_harmless_within(&self, expr: &Expr, nodes: &mut u32) -> bool {
        if *nodes == 0 {
            return false;
        }
        *nodes -= 1;
        let mut harmless = |expr: &Expr| self.is_harmless_within(expr, nodes);
        match &expr.kind {
            ExprKind::Literal(_) | ExprKind::Default => true,
            ExprKind::Read(place) => self.is_always_readable(place),
            ExprKind::Convert(Conversion::Checked, _) => false,
            ExprKind::Convert(_, operand)
            | ExprKind::Unary(_, operand)
            | ExprKind::Component(operand, _)
            | ExprKind::Is(operand, _) => harmless(operand),
            ExprKind::Binary(op, left, right) => {
                !may_throw(*op, right) && harmless(left) && harmless(right)
            }
            ExprKind::ShortCircuit(_, left, right) => harmless(left) && harmless(right),
            ExprKind::Call(Callee::Library(function), arguments) => {
                library::is_harmless(function.name()) && arguments.iter().all(harmless)
            }
            _ => false,
        }
    }

    fn is_always_readable(&self, place: &Place) -> bool {
        match &place.kind {
            PlaceKind::Local(_) | PlaceKind::Global(_) => true,
            PlaceKind::Component(whole, _) => self.is_always_readable(whole),
            PlaceKind::Field { instance, .. } => match &untyped(instance).kind {
                ExprKind::Read(holder) => matches!(holder.kind, PlaceKind::Local(local)
                    if self.is_receiver(Operand::Register(register_of(local)))),
                _ => false,
            },
            _ => false,
        }
    }
}

fn may_throw(op: BinaryOp, right: &Expr) -> bool {
    match op {
        BinaryOp::IntegerDivide | BinaryOp::IntegerRemainder => {
            !matches!(right.kind, ExprKind::Literal(Literal::Integer(1..)))
        }
        BinaryOp::FloatDivide | BinaryOp::FloatRemainder | BinaryOp::VectorOverFloat => true,
        _ => false,
    }
}
