//! Unary and binary operators.

use lslvm_bytecode::{Binary, Instruction, Operand, Unary};
use lslvm_frontend::tree::{BinaryOp, Expr, UnaryOp};

use super::Emitter;
use crate::fold;

impl Emitter<'_, '_> {
    pub(super) fn unary(&mut self, op: Unary, operand: Operand) -> Operand {
        match self.known(|constants| fold::unary(op, constants.of(operand)?)) {
            Some(constant) => self.constant(constant),
            None => self.compute(op.result(), |to| Instruction::Unary { op, to, operand }),
        }
    }

    pub(super) fn binary(&mut self, op: Binary, left: Operand, right: Operand) -> Operand {
        match self.known(|constants| fold::binary(op, constants.of(left)?, constants.of(right)?)) {
            Some(constant) => self.constant(constant),
            None => self.compute(op.result(), |to| Instruction::Binary { op, to, left, right }),
        }
    }

    pub(super) fn unary_expression(
        &mut self,
        op: UnaryOp,
        operand: &Expr,
        whole: &Expr,
    ) -> Operand {
        let op = match op {
            UnaryOp::IntegerNegate => Unary::NegateInteger,
            UnaryOp::FloatNegate => Unary::NegateFloat,
            UnaryOp::VectorNegate => Unary::NegateVector,
            UnaryOp::RotationNegate => Unary::NegateRotation,
            UnaryOp::BitNot => Unary::Complement,
            UnaryOp::Not => return self.truth(whole),
        };
        let operand = self.intermediate(operand);
        self.unary(op, operand)
    }

    pub(super) fn binary_expression(
        &mut self,
        op: BinaryOp,
        left: &Expr,
        right: &Expr,
        whole: &Expr,
    ) -> Operand {
        match op {
            BinaryOp::Compare(..) => self.truth(whole),
            BinaryOp::And | BinaryOp::Or => {
                let [left, right] = self.right_then_left(left, right, Self::truth);
                self.arithmetic(op, left, right)
            }
            BinaryOp::ListLengthDifference => {
                let [left, right] = self.right_then_left(left, right, Self::list_length);
                self.binary(Binary::SubtractInteger, left, right)
            }
            _ => {
                let [left, right] =
                    self.right_then_left(left, right, |this, it| this.operand_of(op, it));
                self.arithmetic(op, left, right)
            }
        }
    }

    /// Evaluates the two sides of an operator in LSL's order, and gives them as they are written.
    pub(super) fn right_then_left(
        &mut self,
        left: &Expr,
        right: &Expr,
        evaluate: impl Fn(&mut Self, &Expr) -> Operand,
    ) -> [Operand; 2] {
        let right = evaluate(self, right);
        let right = self.hold(right);
        [evaluate(self, left), self.recall(right)]
    }

    pub(super) fn list_length(&mut self, list: &Expr) -> Operand {
        let list = self.value(list);
        self.unary(Unary::ListLength, list)
    }

    /// Applies an operator that is one instruction. `&&` and `||` take operands that are 0 or 1.
    pub(super) fn arithmetic(&mut self, op: BinaryOp, left: Operand, right: Operand) -> Operand {
        let (left, right) =
            if op == BinaryOp::FloatTimesVector { (right, left) } else { (left, right) };
        let op = instruction_for(op);
        let result = self.binary(op, left, right);
        self.round_result(op, result)
    }
}

fn instruction_for(op: BinaryOp) -> Binary {
    match op {
        BinaryOp::IntegerAdd => Binary::AddInteger,
        BinaryOp::IntegerSubtract => Binary::SubtractInteger,
        BinaryOp::IntegerMultiply => Binary::MultiplyInteger,
        BinaryOp::IntegerDivide => Binary::DivideInteger,
        BinaryOp::IntegerRemainder => Binary::RemainderInteger,
        BinaryOp::BitAnd | BinaryOp::And => Binary::And,
        BinaryOp::BitOr | BinaryOp::Or => Binary::Or,
        BinaryOp::BitXor => Binary::Xor,
        BinaryOp::ShiftLeft => Binary::ShiftLeft,
        BinaryOp::ShiftRight => Binary::ShiftRight,
        BinaryOp::FloatAdd => Binary::AddFloat,
        BinaryOp::FloatSubtract => Binary::SubtractFloat,
        BinaryOp::FloatMultiply => Binary::MultiplyFloat,
        BinaryOp::FloatDivide => Binary::DivideFloat,
        BinaryOp::FloatRemainder => Binary::RemainderFloat,
        BinaryOp::VectorAdd => Binary::AddVector,
        BinaryOp::VectorSubtract => Binary::SubtractVector,
        BinaryOp::VectorDot => Binary::Dot,
        BinaryOp::VectorCross => Binary::Cross,
        BinaryOp::VectorTimesFloat | BinaryOp::FloatTimesVector => Binary::ScaleVector,
        BinaryOp::VectorOverFloat => Binary::DivideVector,
        BinaryOp::VectorRotate => Binary::Rotate,
        BinaryOp::VectorUnrotate => Binary::Unrotate,
        BinaryOp::RotationAdd => Binary::AddRotation,
        BinaryOp::RotationSubtract => Binary::SubtractRotation,
        BinaryOp::RotationMultiply => Binary::MultiplyRotation,
        BinaryOp::RotationDivide => Binary::DivideRotation,
        BinaryOp::StringAppend
        | BinaryOp::ListConcat
        | BinaryOp::ListLengthDifference
        | BinaryOp::Compare(..) => unreachable!("{op:?} is not arithmetic"),
    }
}
