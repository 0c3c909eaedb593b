//! Comparisons and logic, as branches or as the values 0 and 1.

use lslvm_bytecode::{Comparison, Instruction, Operand, Storage, Unary};
use lslvm_frontend::tree::{
    self, BinaryOp, Compared, Conversion, Expr, ExprKind, ShortCircuit, UnaryOp,
};

use super::Emitter;
use crate::draft::Label;
use crate::fold;

/// A condition whose operands are evaluated: it holds when the comparison's result is `when`.
#[derive(Clone, Copy)]
pub(super) struct Test {
    pub(super) op: Comparison,
    pub(super) left: Operand,
    pub(super) right: Operand,
    pub(super) when: bool,
}

impl Test {
    pub(super) fn new(op: Comparison, [left, right]: [Operand; 2]) -> Self {
        Self { op, left, right, when: true }
    }

    pub(super) fn inverted(self) -> Self {
        Self { when: !self.when, ..self }
    }
}

impl Emitter<'_, '_> {
    /// Jumps to `target` if the truth of `condition` is `when`.
    pub(super) fn branch(&mut self, condition: &Expr, when: bool, target: Label) {
        self.at(condition.span, |this| {
            if let ExprKind::Unary(UnaryOp::Not, operand) = &condition.kind {
                this.branch(operand, !when, target);
            } else if let Some((kind, [first, second])) = this.as_short_circuit(condition) {
                let decisive = kind == ShortCircuit::Or;
                let past = this.draft.label();
                this.branch(first, decisive, if when == decisive { target } else { past });
                this.branch(second, when, target);
                this.draft.bind(past);
            } else {
                let test = this.test(condition);
                this.branch_if(if when { test } else { test.inverted() }, target);
            }
        });
    }

    pub(super) fn branch_if(&mut self, test: Test, target: Label) {
        let Test { op, left, right, when } = test;
        match self.outcome(test) {
            Some(true) => self.jump(target),
            Some(false) => {}
            None => {
                self.emit(Instruction::Branch { op, left, right, when, target: target.target() })
            }
        }
    }

    /// The sides of a logical operator, in an order in which the second may be skipped.
    fn as_short_circuit<'e>(&self, expr: &'e Expr) -> Option<(ShortCircuit, [&'e Expr; 2])> {
        let (kind, left, right) = match &expr.kind {
            ExprKind::ShortCircuit(kind, left, right) => return Some((*kind, [left, right])),
            ExprKind::Binary(BinaryOp::And, left, right) => (ShortCircuit::And, left, right),
            ExprKind::Binary(BinaryOp::Or, left, right) => (ShortCircuit::Or, left, right),
            _ => return None,
        };
        // The right side comes first in LSL, but people put the likelier exit on the left.
        (self.optimizes() && self.is_harmless(left)).then(|| {
            (kind, if self.is_harmless(right) { [&**left, right] } else { [&**right, left] })
        })
    }

    /// 1 if `condition` is true, and otherwise 0.
    pub(super) fn truth(&mut self, condition: &Expr) -> Operand {
        match condition.kind {
            ExprKind::ShortCircuit(..)
            | ExprKind::Is(..)
            | ExprKind::Binary(BinaryOp::And | BinaryOp::Or, ..) => self.value(condition),
            _ => {
                let test = self.test(condition);
                self.truth_of(test)
            }
        }
    }

    pub(super) fn truth_of(&mut self, test: Test) -> Operand {
        if let Some(holds) = self.outcome(test) {
            return self.integer(holds.into());
        }
        let Test { op, left, right, when } = test;
        let is_ordering = !matches!(op, Comparison::Equal | Comparison::NotEqual);
        if !when && is_ordering && self.storage(left) == Storage::Float {
            // A NaN fails both a comparison and its opposite.
            let holds = self.truth_of(test.inverted());
            let test = self.differs_from_default(holds);
            return self.truth_of(test.inverted());
        }
        let op = if when { op } else { op.negated() };
        self.compute(Storage::Integer, |to| Instruction::Compare { op, to, left, right })
    }

    pub(super) fn truth_by_branching(&mut self, condition: &Expr) -> Operand {
        let (result, end) = (self.temporary(Storage::Integer), self.draft.label());
        let [no, yes] = [0, 1].map(|value| self.integer(value));
        self.move_to(result, no);
        self.branch(condition, false, end);
        self.move_to(result, yes);
        self.draft.bind(end);
        result.into()
    }

    fn test(&mut self, condition: &Expr) -> Test {
        self.at(condition.span, |this| match &condition.kind {
            ExprKind::Unary(UnaryOp::Not, operand) => this.test(operand).inverted(),
            ExprKind::Binary(BinaryOp::Compare(op, compared), left, right) => {
                this.comparison(comparison(*op), *compared, left, right)
            }
            ExprKind::Binary(BinaryOp::ListLengthDifference, left, right) => {
                this.comparison(Comparison::NotEqual, Compared::ListLengths, left, right)
            }
            ExprKind::Convert(Conversion::Truth, operand) => {
                let value = this.intermediate(operand);
                this.differs_from_default(value)
            }
            _ => {
                let value = this.value(condition);
                this.differs_from_default(value)
            }
        })
    }

    fn comparison(
        &mut self,
        op: Comparison,
        compared: Compared,
        left: &Expr,
        right: &Expr,
    ) -> Test {
        let evaluate = match compared {
            Compared::ListLengths => Self::list_length,
            _ => Self::intermediate,
        };
        let test = Test::new(op, self.right_then_left(left, right, evaluate));
        if compared == Compared::Floats { self.float_test(test) } else { test }
    }

    pub(super) fn differs_from_default(&mut self, mut value: Operand) -> Test {
        if self.storage(value) == Storage::List {
            value = self.unary(Unary::ListLength, value);
        }
        Test::new(Comparison::NotEqual, [value, self.default(self.storage(value))])
    }

    /// Whether the test holds, if that is known already.
    fn outcome(&self, Test { op, left, right, when }: Test) -> Option<bool> {
        self.known(|constants| fold::comparison(op, constants.of(left)?, constants.of(right)?))
            .map(|result| result == when)
    }
}

fn comparison(op: tree::Comparison) -> Comparison {
    match op {
        tree::Comparison::Equal => Comparison::Equal,
        tree::Comparison::NotEqual => Comparison::NotEqual,
        tree::Comparison::Less => Comparison::Less,
        tree::Comparison::LessOrEqual => Comparison::LessOrEqual,
        tree::Comparison::Greater => Comparison::Greater,
        tree::Comparison::GreaterOrEqual => Comparison::GreaterOrEqual,
    }
}
