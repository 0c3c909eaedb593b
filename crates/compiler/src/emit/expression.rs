//! Expressions: which kind goes where, and the small ones.

use lslvm_bytecode::{
    Access, Axis, Binary, Constant, ElementRef, Instruction, Operand, Place, Storage, Unary,
};
use lslvm_frontend::tree::{self, BinaryOp, Expr, ExprKind, Intrinsic, Literal, Type};

use super::Emitter;
use crate::fold;
use crate::types::{fixed_array_id, storage};

/// Whether anything reads an expression's value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Use {
    Value,
    Effects,
}

impl Emitter<'_, '_> {
    /// Evaluates to a value that can be stored or passed on.
    pub(super) fn value(&mut self, expr: &Expr) -> Operand {
        let value = self.intermediate(expr);
        self.round_intermediate(value, expr)
    }

    /// Evaluates for further arithmetic: a float may be more precise than a variable can be.
    pub(super) fn intermediate(&mut self, expr: &Expr) -> Operand {
        let value = self.at(expr.span, |this| this.evaluate(expr, Use::Value));
        value.expect("the checker lets nothing use a call that returns nothing")
    }

    pub(super) fn effects(&mut self, expr: &Expr) {
        self.at(expr.span, |this| this.evaluate(expr, Use::Effects));
    }

    /// Evaluates into `to`, which changes only when the value is complete.
    pub(super) fn value_into(&mut self, to: Place, expr: &Expr) {
        if let ExprKind::Conditional { condition, then, otherwise } = &expr.kind {
            self.choose(condition, [then, otherwise], |this, arm| this.value_into(to, arm));
        } else {
            let value = self.value(expr);
            self.move_to(to, value);
        }
    }

    fn evaluate(&mut self, expr: &Expr, usage: Use) -> Option<Operand> {
        Some(match &expr.kind {
            ExprKind::Literal(literal) => self.literal(literal),
            ExprKind::Default => self.default(storage(expr.ty)),
            ExprKind::Read(place) => {
                let site = self.site(place);
                self.load(&site, Access::Copy)
            }
            ExprKind::Assign(place, value) => return self.assign(place, value, usage),
            ExprKind::Update(update) => return self.update(update, usage),
            ExprKind::Convert(conversion, operand) => self.convert(*conversion, operand, expr),
            ExprKind::Unary(op, operand) => self.unary_expression(*op, operand, expr),
            ExprKind::Binary(BinaryOp::ListConcat, ..) | ExprKind::List(..) => {
                let parts = self.list_parts(expr);
                self.build_list(None, &parts)
            }
            ExprKind::Binary(op, left, right) => self.binary_expression(*op, left, right, expr),
            ExprKind::Concat(_) => {
                let parts = self.text_parts(expr);
                self.concat(None, &parts)
            }
            ExprKind::ShortCircuit(..) => self.truth_by_branching(expr),
            ExprKind::Conditional { condition, then, otherwise } if usage == Use::Effects => {
                self.choose(condition, [then, otherwise], Self::effects);
                return None;
            }
            ExprKind::Conditional { .. } => {
                let result = self.temporary(storage(expr.ty));
                self.value_into(result, expr);
                result.into()
            }
            ExprKind::Sequence(exprs) => {
                let (last, earlier) = exprs.split_last()?;
                earlier.iter().for_each(|expr| self.effects(expr));
                if usage == Use::Effects {
                    self.effects(last);
                    return None;
                }
                self.value(last)
            }
            ExprKind::Compose(components) => self.compose(components, expr.ty),
            ExprKind::Component(whole, component) => {
                let whole = self.value(whole);
                self.component(whole, *component)
            }
            ExprKind::Is(operand, ty) => {
                let (value, ty) = (self.value(operand), self.unit.types.value_type(*ty));
                self.compute(Storage::Integer, |to| Instruction::Is { to, ty, value })
            }
            ExprKind::Call(callee, arguments) => {
                return self.call_expression(*callee, arguments, expr.ty, usage);
            }
            ExprKind::Intrinsic(intrinsic, operands) => {
                return self.intrinsic(*intrinsic, operands);
            }
            ExprKind::New { class, constructor, arguments } => {
                self.new_instance(*class, *constructor, arguments)
            }
            ExprKind::NewArray => self.compute(Storage::Object, |to| Instruction::NewArray { to }),
            ExprKind::NewFixedArray { lengths, elements } => {
                self.new_fixed_array(expr.ty, lengths, elements)
            }
            ExprKind::Delegate { callee, receiver } => {
                self.new_delegate(expr.ty, *callee, receiver.as_deref())
            }
        })
    }

    fn literal(&mut self, literal: &Literal) -> Operand {
        let constant = match *literal {
            Literal::Integer(value) => Constant::Integer(value),
            Literal::Float(value) => Constant::Float(value),
            Literal::Vector(value) => Constant::Vector(value),
            Literal::Rotation(value) => Constant::Rotation(value),
            Literal::String(ref text) => {
                return Operand::Constant(self.unit.constants.add_shared(text));
            }
        };
        self.constant(constant)
    }

    /// Emits `?:`, with `arm` for each of its two sides.
    fn choose(&mut self, condition: &Expr, arms: [&Expr; 2], arm: impl Fn(&mut Self, &Expr)) {
        let (otherwise, end) = (self.draft.label(), self.draft.label());
        self.branch(condition, false, otherwise);
        self.at(arms[0].span, |this| arm(this, arms[0]));
        self.jump(end);
        self.draft.bind(otherwise);
        self.at(arms[1].span, |this| arm(this, arms[1]));
        self.draft.bind(end);
    }

    fn compose(&mut self, components: &[Expr], ty: Type) -> Operand {
        let components = self.values(components);
        let known = self.known(|constants| {
            let components = components.iter().map(|it| constants.of(*it));
            fold::compose(&components.collect::<Option<Vec<_>>>()?)
        });
        match known {
            Some(constant) => self.constant(constant),
            None => self.compute(storage(ty), |to| Instruction::Compose { to, components }),
        }
    }

    pub(super) fn component(&mut self, from: Operand, component: tree::Component) -> Operand {
        let axis = axis(component);
        self.compute(Storage::Float, |to| Instruction::GetComponent { to, from, axis })
    }

    fn intrinsic(&mut self, intrinsic: Intrinsic, exprs: &[Expr]) -> Option<Operand> {
        let operands = self.values(exprs);
        let subject = operands[0];
        Some(match intrinsic {
            Intrinsic::ListItem => self.binary(Binary::ListAt, subject, operands[1]),
            Intrinsic::StringChar => self.binary(Binary::CharAt, subject, operands[1]),
            Intrinsic::ArrayCount => self.unary(Unary::ArrayCount, subject),
            Intrinsic::ArrayClear => {
                self.emit(Instruction::ArrayClear { array: subject });
                return None;
            }
            Intrinsic::ArrayKeyAt => self.binary(Binary::ArrayKeyAt, subject, operands[1]),
            Intrinsic::ArrayValueAt => self.binary(Binary::ArrayValueAt, subject, operands[1]),
            Intrinsic::FixedLength => self.unary(Unary::FixedArrayLength, subject),
            Intrinsic::FixedDimension => self.binary(Binary::DimensionLength, subject, operands[1]),
            Intrinsic::FixedOffset => {
                let element = element_ref(exprs[0].ty, &operands);
                self.compute(Storage::Integer, |to| Instruction::ElementIndex { to, element })
            }
        })
    }

    fn new_fixed_array(&mut self, ty: Type, lengths: &[Expr], elements: &[(u32, Expr)]) -> Operand {
        let ty = fixed_array_id(ty);
        let held = self.hold_values(lengths);
        let lengths = self.recall_all(&held);
        let array =
            self.compute(Storage::Object, |to| Instruction::NewFixedArray { to, ty, lengths });
        for (offset, element) in elements {
            let value = self.value(element);
            let mut indices = vec![self.integer(offset.cast_signed()); held.len()];
            for dimension in (1..held.len()).rev() {
                let (length, rest) = (self.recall(held[dimension]), indices[dimension]);
                indices[dimension] = self.binary(Binary::RemainderInteger, rest, length);
                indices[dimension - 1] = self.binary(Binary::DivideInteger, rest, length);
            }
            self.emit(Instruction::SetElement {
                element: ElementRef { ty, array, indices },
                value,
            });
        }
        array
    }
}

/// `operands` are the array and then its indices.
pub(super) fn element_ref(array: Type, operands: &[Operand]) -> ElementRef {
    ElementRef { ty: fixed_array_id(array), array: operands[0], indices: operands[1..].to_vec() }
}

pub(super) fn axis(component: tree::Component) -> Axis {
    match component {
        tree::Component::X => Axis::X,
        tree::Component::Y => Axis::Y,
        tree::Component::Z => Axis::Z,
        tree::Component::S => Axis::S,
    }
}
