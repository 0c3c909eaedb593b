//! Where the code for Second Life differs from the code for OpenSim. What the checker can decide,
//! such as the order of a list's items or the truth of a key, is already in the tree.
//!
//! Second Life's Mono keeps floats in 32 bits, but does scalar arithmetic in 64. It rounds when a
//! result is stored, passed, returned, converted or put in a list or vector, and after each operator
//! on vectors and rotations.

use lslvm_builtins::{Dialect, Type};
use lslvm_bytecode::{Binary, Boxed, Comparison, Constant, Instruction, Operand, Storage, Unary};
use lslvm_frontend::tree::{self, BinaryOp, Conversion, Expr, ExprKind, PlaceKind};

use super::Emitter;
use super::condition::Test;

impl Emitter<'_, '_> {
    fn is_mono(&self) -> bool {
        self.unit.script.dialect == Dialect::SecondLife
    }

    /// Makes a value fit to be stored.
    pub(super) fn round(&mut self, value: Operand) -> Operand {
        match self.storage(value) {
            Storage::Float if self.is_mono() => self.unary(Unary::NarrowFloat, value),
            _ => value,
        }
    }

    /// Rounds the value of `expr`, unless it cannot need it.
    pub(super) fn round_intermediate(&mut self, value: Operand, expr: &Expr) -> Operand {
        match expr.kind {
            ExprKind::Binary(..)
            | ExprKind::Unary(..)
            | ExprKind::Assign(..)
            | ExprKind::Update(_)
            | ExprKind::Convert(Conversion::IntegerToFloat, _) => self.round(value),
            _ => value,
        }
    }

    pub(super) fn round_result(&mut self, op: Binary, result: Operand) -> Operand {
        match op.result() {
            Storage::Vector if self.is_mono() => self.unary(Unary::NarrowVector, result),
            Storage::Rotation if self.is_mono() => self.unary(Unary::NarrowRotation, result),
            _ if op == Binary::Dot => self.round(result),
            _ => result,
        }
    }

    /// Evaluates one side of `op`.
    pub(super) fn operand_of(&mut self, op: BinaryOp, expr: &Expr) -> Operand {
        use BinaryOp::{FloatTimesVector, VectorOverFloat, VectorTimesFloat};
        match op {
            VectorTimesFloat | FloatTimesVector | VectorOverFloat => self.value(expr),
            _ => self.intermediate(expr),
        }
    }

    /// Whether an assignment to `place` yields its value as it was before rounding.
    pub(super) fn yields_unrounded(&self, place: &tree::Place) -> bool {
        self.is_mono() && place.ty == tree::Type::Float && matches!(place.kind, PlaceKind::Local(_))
    }

    /// Mono takes `a <= b` as `!(a > b)` and `a >= b` as `!(a < b)`, so both hold for a NaN.
    pub(super) fn float_test(&self, test: Test) -> Test {
        match test.op {
            Comparison::LessOrEqual | Comparison::GreaterOrEqual if self.is_mono() => {
                Test { op: test.op.negated(), ..test.inverted() }
            }
            _ => test,
        }
    }

    /// For a use of the value of `integer *= float`, from which Mono makes an invalid program.
    pub(super) fn use_mixed_update(&mut self) {
        if self.is_mono() {
            let message = "invalid program: the value of `integer *= float` cannot be used";
            let value = self.constant(Constant::String(message.to_owned()));
            self.emit(Instruction::Throw { value: Boxed { ty: Type::String, value } });
        }
    }
}
