//! Casts, and values on their way into an `object`.

use lslvm_builtins as builtins;
use lslvm_bytecode::{
    Binary, Boxed, Comparison, Constant, Instruction, Operand, Storage, Unary, ValueType,
};
use lslvm_frontend::tree::{Conversion, Expr, ExprKind, Type};

use super::Emitter;
use super::condition::Test;
use crate::types::{boxed_type, storage};

const NULL_KEY: &str = "00000000-0000-0000-0000-000000000000";

impl Emitter<'_, '_> {
    pub(super) fn convert(&mut self, conversion: Conversion, from: &Expr, whole: &Expr) -> Operand {
        if conversion == Conversion::Truth {
            return self.truth(whole);
        }
        let value = self.value(from);
        match conversion {
            Conversion::Retype | Conversion::Truth => value,
            Conversion::IntegerToFloat => self.unary(Unary::IntegerToFloat, value),
            Conversion::FloatToInteger => self.unary(Unary::FloatToInteger, value),
            Conversion::ToString => self.stringify(value, from.ty),
            Conversion::FromString => self.unary(parser_of(whole.ty), value),
            Conversion::KeyIsSet => self.key_is_set(value),
            Conversion::KeyIsValid => self.unary(Unary::KeyIsValid, value),
            Conversion::Box if from.ty.is_reference() => value,
            Conversion::Box => {
                let value = Boxed { ty: boxed_type(from.ty), value };
                self.compute(Storage::Object, |to| Instruction::Box { to, value })
            }
            Conversion::Checked => self.cast(value, self.unit.types.value_type(whole.ty)),
        }
    }

    /// Evaluates an `object` for an instruction that can do the boxing itself.
    pub(super) fn boxed(&mut self, expr: &Expr) -> Boxed {
        let content = unboxed(expr);
        Boxed { ty: boxed_type(content.ty), value: self.value(content) }
    }

    fn cast(&mut self, value: Operand, ty: ValueType) -> Operand {
        self.compute(ty.storage(), |to| Instruction::Cast { to, ty, value })
    }

    fn stringify(&mut self, value: Operand, ty: Type) -> Operand {
        match storage(ty) {
            Storage::Integer if ty == Type::Char => self.unary(Unary::CharToString, value),
            Storage::Integer => self.concat(Some(value), &[]),
            Storage::Float => self.unary(Unary::FloatToString, value),
            Storage::Vector => self.unary(Unary::VectorToString, value),
            Storage::Rotation => self.unary(Unary::RotationToString, value),
            Storage::List => self.unary(Unary::ListToString, value),
            Storage::String => value,
            Storage::Object => self.cast(value, ValueType::Builtin(builtins::Type::String)),
        }
    }

    fn key_is_set(&mut self, key: Operand) -> Operand {
        let [is_filled, is_not_null] = ["", NULL_KEY].map(|unset| {
            let unset = self.constant(Constant::String(unset.to_owned()));
            self.truth_of(Test::new(Comparison::NotEqual, [key, unset]))
        });
        self.binary(Binary::And, is_filled, is_not_null)
    }
}

fn parser_of(ty: Type) -> Unary {
    match ty {
        Type::Float => Unary::StringToFloat,
        Type::Vector => Unary::StringToVector,
        Type::Rotation => Unary::StringToRotation,
        _ => Unary::StringToInteger,
    }
}

/// What `expr` puts in a box, or else `expr` itself.
pub(super) fn unboxed(expr: &Expr) -> &Expr {
    match &expr.kind {
        ExprKind::Convert(Conversion::Box, content) => content,
        _ => expr,
    }
}

/// `expr` without the conversions that change only its type.
pub(super) fn untyped(mut expr: &Expr) -> &Expr {
    while let ExprKind::Convert(Conversion::Retype, same) = &expr.kind {
        expr = same;
    }
    expr
}
