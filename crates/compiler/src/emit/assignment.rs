//! `=`, `op=`, `++` and `--`.
//!
//! The VM changes a string or a list in place when nothing else holds it. So where a place is about
//! to be overwritten with a changed copy of its own value, the place lets go of that value first.

use lslvm_builtins as builtins;
use lslvm_bytecode::{self as bytecode, Access, Instruction, ListPart, Operand, Unary};
use lslvm_frontend::tree::{BinaryOp, Callee, Expr, ExprKind, Place, PlaceKind, Update};

use super::Emitter;
use super::conversion::untyped;
use super::expression::Use;
use super::join::HeldPart;
use super::place::{Site, as_variable};
use crate::library;
use crate::types::storage;

impl Emitter<'_, '_> {
    pub(super) fn assign(&mut self, place: &Place, value: &Expr, usage: Use) -> Option<Operand> {
        let site = self.site(place);
        match (&place.kind, &value.kind, as_variable(place)) {
            (PlaceKind::Entry { .. }, ..) if usage == Use::Effects => {
                let value = self.boxed(value);
                self.store_boxed(&site, value);
                None
            }
            (_, ExprKind::Conditional { .. }, Some(variable)) => {
                self.value_into(variable, value);
                Some(variable.into())
            }
            _ => {
                let unrounded = self.intermediate(value);
                let rounded = self.round_intermediate(unrounded, value);
                if self.optimizes() && edited_place(value).is_some_and(|it| may_be_same(it, place))
                {
                    self.let_go_before_edit(&site, rounded);
                }
                self.store_result(&site, unrounded, rounded, usage)
            }
        }
    }

    pub(super) fn update(&mut self, update: &Update, usage: Use) -> Option<Operand> {
        let access = |is_safe| if is_safe { Access::Take } else { Access::Copy };
        let (site, new) = match update.op {
            BinaryOp::StringAppend => {
                let parts = self.text_parts(&update.value);
                let site = self.site(&update.place);
                let old = self.load(&site, access(self.optimizes()));
                (site, self.concat(Some(old), &parts))
            }
            BinaryOp::ListConcat => {
                let parts = self.list_parts(&update.value);
                let site = self.site(&update.place);
                let is_safe = self.optimizes() && !parts.iter().any(HeldPart::may_throw);
                let old = self.load(&site, access(is_safe));
                (site, self.build_list(Some(old), &parts))
            }
            _ => return self.update_number(update, usage),
        };
        self.store_result(&site, new, new, usage)
    }

    fn update_number(&mut self, update: &Update, usage: Use) -> Option<Operand> {
        if update.through_float && usage == Use::Value {
            self.use_mixed_update();
        }
        let value = self.operand_of(update.op, &update.value);
        let value = self.hold(value);
        let site = self.site(&update.place);
        let old = self.load(&site, Access::Copy);
        let yielded = (update.yields_old && usage == Use::Value).then(|| self.hold(old));

        let left = if update.through_float { self.unary(Unary::IntegerToFloat, old) } else { old };
        let right = self.recall(value);
        let mut unrounded = self.arithmetic(update.op, left, right);
        let mut rounded = self.round(unrounded);
        if update.through_float {
            rounded = self.unary(Unary::FloatToInteger, rounded);
            unrounded = rounded;
        }
        match yielded {
            Some(old) => {
                self.store(&site, rounded);
                Some(self.recall(old))
            }
            None => self.store_result(&site, unrounded, rounded, usage),
        }
    }

    /// Stores `value`, and gives what the assignment yields.
    fn store_result(
        &mut self,
        site: &Site<'_>,
        unrounded: Operand,
        value: Operand,
        usage: Use,
    ) -> Option<Operand> {
        let variable = as_variable(site.place);
        let held = (usage == Use::Value && variable.is_none()).then(|| self.hold(value));
        self.store(site, value);
        match variable {
            None => held.map(|held| self.recall(held)),
            Some(_) if unrounded != value && self.yields_unrounded(site.place) => Some(unrounded),
            // So `(l = []) + l + x` sees that it starts with nothing.
            Some(_) if matches!(value, Operand::Constant(_)) => Some(value),
            Some(variable) => Some(variable.into()),
        }
    }

    /// Empties `site` just before the instruction that computes `new`, if no one can tell.
    fn let_go_before_edit(&mut self, site: &Site<'_>, new: Operand) {
        let Some(edit) = self.draft.producer(new).filter(|_| self.is_temporary(new)) else {
            return;
        };
        let cannot_throw = match edit {
            Instruction::Concat { .. } => true,
            Instruction::BuildList { parts, .. } => !parts.iter().any(
                |part| matches!(part, ListPart::Element(it) if it.ty == builtins::Type::Object),
            ),
            Instruction::Call { callee: bytecode::Callee::Import(import), .. } => {
                library::edits_first_argument(self.unit.import_name(*import))
            }
            _ => false,
        };
        let variable = as_variable(site.place).map(Operand::from);
        let mut reads_site = false;
        edit.for_each_operand(|operand| reads_site |= Some(operand) == variable);
        if cannot_throw && !reads_site {
            let (edit, span) = self.draft.pop_producer();
            let empty = self.default(storage(site.place.ty));
            self.store(site, empty);
            self.draft.push(edit, span);
        }
    }
}

/// The place whose value `expr` extends or changes, if it has that form.
fn edited_place(expr: &Expr) -> Option<&Place> {
    let mut base = untyped(expr);
    loop {
        base = untyped(match &base.kind {
            ExprKind::Read(place) => return Some(place),
            ExprKind::Binary(BinaryOp::ListConcat, left, _) => left,
            ExprKind::Concat(parts) => parts.first()?,
            ExprKind::Call(Callee::Library(function), arguments)
                if library::edits_first_argument(function.name()) =>
            {
                arguments.first()?
            }
            _ => return None,
        });
    }
}

/// A wrong guess costs one store. Locals are left out: the VM moves them at their last use.
fn may_be_same(a: &Place, b: &Place) -> bool {
    match (&a.kind, &b.kind) {
        (PlaceKind::Global(a), PlaceKind::Global(b)) => a == b,
        (PlaceKind::Field { class, slot, .. }, PlaceKind::Field { class: c, slot: s, .. }) => {
            (class, slot) == (c, s)
        }
        (PlaceKind::Element { array: a, .. }, PlaceKind::Element { array: b, .. }) => a.ty == b.ty,
        _ => false,
    }
}
