//! Groups a flat run of operands and operators into a tree, without recursion.

use super::combinators::State;
use crate::Span;
use crate::ast::{BinaryOp, Expr, ExprKind, Operation, StepOp, TypeRef, TypeTest, UnaryOp};

pub(super) enum Prefix {
    Unary(UnaryOp),
    Step(StepOp),
    Cast(TypeRef),
}

pub(super) enum Infix {
    Binary(BinaryOp, Span),
    Assign(Option<BinaryOp>, Span),
    /// `? then :`
    Conditional(Expr),
}

/// What stands between two infix operators.
pub(super) struct Term {
    pub prefixes: Vec<(Prefix, Span)>,
    pub operand: Expr,
    /// Each `is`, which applies after the prefixes.
    pub tests: Vec<(TypeTest, Span)>,
}

const LOOSEST: u8 = 0;
const TIGHTEST: u8 = u8::MAX;

/// An operator that waits for its right operand.
enum Pending {
    Prefix(Prefix, Span),
    Binary { first: Expr, rest: Vec<Operation>, op: BinaryOp, op_span: Span },
    Assign { target: Expr, op: Option<BinaryOp>, op_span: Span },
    Conditional { condition: Expr, then: Expr },
}

pub(super) fn group(first: Term, rest: Vec<(Infix, Term)>, state: &mut State) -> Expr {
    let mut stack = Stack { pending: Vec::new(), state };
    let mut operand = stack.push_term(first);
    for (infix, term) in rest {
        stack.push_infix(operand, infix);
        operand = stack.push_term(term);
    }
    stack.reduce(operand, LOOSEST)
}

struct Stack<'s> {
    /// Each with its precedence.
    pending: Vec<(Pending, u8)>,
    state: &'s mut State,
}

impl Stack<'_> {
    fn push_term(&mut self, Term { prefixes, mut operand, tests }: Term) -> Expr {
        for (prefix, span) in prefixes {
            let is_loose = matches!(prefix, Prefix::Unary(UnaryOp::Negate))
                && (self.state.rules.minus_takes_product)(&operand);
            let precedence = if is_loose { BinaryOp::Subtract.precedence() } else { TIGHTEST };
            self.pending.push((Pending::Prefix(prefix, span), precedence));
        }
        for (test, test_span) in tests {
            let value = Box::new(self.reduce(operand, TIGHTEST));
            let span = value.span.to(test_span);
            operand = self.state.expr(ExprKind::Is { value, test }, span);
        }
        operand
    }

    fn push_infix(&mut self, left: Expr, infix: Infix) {
        let entry = match infix {
            Infix::Binary(op, op_span) => return self.push_binary(left, op, op_span),
            Infix::Assign(op, op_span) => {
                let is_nearest = self.state.rules.assigns_nearest_operand;
                let target = if is_nearest { left } else { self.reduce(left, LOOSEST + 1) };
                Pending::Assign { target, op, op_span }
            }
            Infix::Conditional(then) => {
                Pending::Conditional { condition: self.reduce(left, LOOSEST + 1), then }
            }
        };
        self.pending.push((entry, LOOSEST));
    }

    fn push_binary(&mut self, mut left: Expr, next: BinaryOp, next_span: Span) {
        let level = next.precedence();
        while let Some((entry, precedence)) = self.pending.pop_if(|top| top.1 >= level) {
            match entry {
                Pending::Binary { first, mut rest, op, op_span } if precedence == level => {
                    rest.push(Operation { op, op_span, operand: left });
                    let longer = Pending::Binary { first, rest, op: next, op_span: next_span };
                    return self.pending.push((longer, level));
                }
                _ => left = self.complete(entry, left),
            }
        }
        let chain = Pending::Binary { first: left, rest: Vec::new(), op: next, op_span: next_span };
        self.pending.push((chain, level));
    }

    /// Gives `operand` to the waiting operators that bind at least as tightly as `level`.
    fn reduce(&mut self, mut operand: Expr, level: u8) -> Expr {
        while let Some((entry, _)) = self.pending.pop_if(|top| top.1 >= level) {
            operand = self.complete(entry, operand);
        }
        operand
    }

    fn complete(&mut self, entry: Pending, operand: Expr) -> Expr {
        let end = operand.span;
        let (start, kind) = match entry {
            Pending::Prefix(prefix, span) => {
                let value = Box::new(operand);
                let kind = match prefix {
                    Prefix::Unary(op) => ExprKind::Unary { op, value },
                    Prefix::Step(op) => ExprKind::Step { op, prefix: true, target: value },
                    Prefix::Cast(ty) => ExprKind::Cast { ty, value },
                };
                (span, kind)
            }
            Pending::Binary { first, mut rest, op, op_span } => {
                // Most chains have one link, and `push` alone would make room for four.
                rest.reserve_exact(1);
                rest.push(Operation { op, op_span, operand });
                (first.span, ExprKind::Binary { first: Box::new(first), rest })
            }
            Pending::Assign { target, op, op_span } => {
                let (target, value) = (Box::new(target), Box::new(operand));
                (target.span, ExprKind::Assign { target, op, op_span, value })
            }
            Pending::Conditional { condition, then } => {
                let [condition, then, otherwise] = [condition, then, operand].map(Box::new);
                (condition.span, ExprKind::Conditional { condition, then, otherwise })
            }
        };
        self.state.expr(kind, start.to(end))
    }
}
