//! Strings and lists made of parts. A whole chain of `+` is one instruction.

use lslvm_builtins as builtins;
use lslvm_bytecode::{Boxed, Constant, Instruction, ListPart, Operand, Storage};
use lslvm_frontend::tree::{BinaryOp, Conversion, Expr, ExprKind, Order, Type};

use super::Emitter;
use super::conversion::{unboxed, untyped};
use super::operand::Held;
use crate::types::boxed_type;

/// Longer text is joined at run time, so that naming a long constant often cannot swell a program.
const MAX_FOLDED_TEXT_BYTES: usize = 1024;

/// A part of a list that is evaluated, and waits for the others.
#[derive(Clone, Copy)]
pub(super) enum HeldPart {
    Element(builtins::Type, Held),
    Splice(Held),
}

impl HeldPart {
    /// An `object` may hold something that a list cannot.
    pub(super) fn may_throw(&self) -> bool {
        matches!(self, Self::Element(builtins::Type::Object, _))
    }
}

impl Emitter<'_, '_> {
    /// Evaluates the strings and integers that `text` joins, and gives them as they are written.
    pub(super) fn text_parts(&mut self, text: &Expr) -> Vec<Held> {
        let (mut parts, mut pending) = (Vec::new(), vec![text]);
        while let Some(part) = pending.pop() {
            match &untyped(part).kind {
                ExprKind::Concat(inner) => pending.extend(inner),
                ExprKind::Convert(Conversion::ToString, number) if number.ty == Type::Integer => {
                    parts.push(self.hold_value(number));
                }
                _ => parts.push(self.hold_value(part)),
            }
        }
        parts.reverse();
        parts
    }

    pub(super) fn concat(&mut self, first: Option<Operand>, rest: &[Held]) -> Operand {
        let mut parts = Vec::new();
        // The constants since the last part that is not one.
        let mut run = String::new();
        for part in first.into_iter().chain(self.recall_all(rest)) {
            let room = MAX_FOLDED_TEXT_BYTES.saturating_sub(run.len());
            let text = self.known(|constants| match constants.of(part)? {
                Constant::Integer(number) => Some(number.to_string()),
                Constant::String(text) if text.len() <= room => Some(text.clone()),
                _ => None,
            });
            if let Some(text) = text {
                run += &text;
            } else {
                parts.extend(self.take_text(&mut run));
                parts.push(part);
            }
        }
        parts.extend(self.take_text(&mut run));
        match parts[..] {
            [] => self.default(Storage::String),
            [only] if self.storage(only) == Storage::String => only,
            _ => self.compute(Storage::String, |to| Instruction::Concat { to, parts }),
        }
    }

    fn take_text(&mut self, text: &mut String) -> Option<Operand> {
        (!text.is_empty()).then(|| self.constant(Constant::String(std::mem::take(text))))
    }

    /// Evaluates the elements and lists that `list` joins, and gives them as they are written.
    pub(super) fn list_parts(&mut self, list: &Expr) -> Vec<HeldPart> {
        let (mut parts, mut pending) = (Vec::new(), vec![list]);
        while let Some(part) = pending.pop() {
            let is_opened = self.optimizes() || std::ptr::eq(part, list);
            match &part.kind {
                ExprKind::Binary(BinaryOp::ListConcat, left, right) if is_opened => {
                    pending.extend([&**left, right]);
                }
                ExprKind::List(items, Order::RightToLeft) if is_opened => {
                    parts.extend(items.iter().rev().map(|item| self.element(item)));
                }
                ExprKind::List(items, Order::LeftToRight) if is_opened => {
                    let start = parts.len();
                    parts.extend(items.iter().map(|item| self.element(item)));
                    parts[start..].reverse();
                }
                _ => parts.push(HeldPart::Splice(self.hold_value(part))),
            }
        }
        parts.reverse();
        parts
    }

    fn element(&mut self, item: &Expr) -> HeldPart {
        // A list can be an element only inside its box.
        let item = Some(unboxed(item)).filter(|content| content.ty != Type::List).unwrap_or(item);
        HeldPart::Element(boxed_type(item.ty), self.hold_value(item))
    }

    pub(super) fn build_list(&mut self, first: Option<Operand>, rest: &[HeldPart]) -> Operand {
        let empty = self.default(Storage::List);
        let rest = rest.iter().map(|part| match *part {
            HeldPart::Element(ty, held) => {
                ListPart::Element(Boxed { ty, value: self.recall(held) })
            }
            HeldPart::Splice(held) => ListPart::Splice(self.recall(held)),
        });
        let mut parts: Vec<_> = first.map(ListPart::Splice).into_iter().chain(rest).collect();
        parts.retain(|part| *part != ListPart::Splice(empty));

        let constant_element = |part: &ListPart| match *part {
            ListPart::Element(Boxed { ty, value: Operand::Constant(id) }) => {
                (ty != builtins::Type::Object).then_some((ty, id))
            }
            _ => None,
        };
        match (self.known(|_| parts.iter().map(constant_element).collect()), &parts[..]) {
            (Some(elements), _) => self.constant(Constant::List(elements)),
            (_, []) => empty,
            (_, [ListPart::Splice(only)]) => *only,
            _ => self.compute(Storage::List, |to| Instruction::BuildList { to, parts }),
        }
    }
}
