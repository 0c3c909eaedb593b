//! Where values are while an expression is evaluated.
//!
//! Reading a variable emits nothing: the instruction that needs the value names the variable. But an
//! operand keeps the value that it had when it was evaluated, so one that waits for others is
//! *held*: that leaves a vacancy in the code, which gets a copy if the variable turns out to change.

use lslvm_bytecode::{Constant, Instruction, Operand, Place, Storage};
use lslvm_frontend::tree::{self, Expr};

use super::Emitter;
use crate::constants::Constants;
use crate::draft::Vacancy;
use crate::types::storage;

/// An operand that waits while others are evaluated.
#[derive(Clone, Copy)]
pub(super) enum Held {
    Constant(Operand),
    Place(Place, Vacancy),
}

impl Emitter<'_, '_> {
    pub(super) fn hold(&mut self, operand: Operand) -> Held {
        let place = match operand {
            Operand::Register(register) => Place::Register(register),
            Operand::Global(global) => Place::Global(global),
            Operand::Constant(_) => return Held::Constant(operand),
        };
        Held::Place(place, self.draft.vacancy(self.span))
    }

    pub(super) fn hold_value(&mut self, expr: &Expr) -> Held {
        let value = self.value(expr);
        self.hold(value)
    }

    /// The held value, for an instruction that is emitted before any variable changes again.
    pub(super) fn recall(&mut self, held: Held) -> Operand {
        match held {
            Held::Constant(operand) => operand,
            Held::Place(place, vacancy) => {
                let takes_care = !self.optimizes() && !self.is_temporary(place.into());
                if takes_care || self.draft.may_change(place, vacancy) {
                    self.draft.copy_at(vacancy, place.into(), self.storage(place.into()))
                } else {
                    place.into()
                }
            }
        }
    }

    pub(super) fn recall_all(&mut self, held: &[Held]) -> Vec<Operand> {
        held.iter().map(|held| self.recall(*held)).collect()
    }

    pub(super) fn hold_values<'e>(
        &mut self,
        exprs: impl IntoIterator<Item = &'e Expr>,
    ) -> Vec<Held> {
        exprs.into_iter().map(|expr| self.hold_value(expr)).collect()
    }

    /// Evaluates from first to last.
    pub(super) fn values(&mut self, exprs: &[Expr]) -> Vec<Operand> {
        let held = self.hold_values(exprs);
        self.recall_all(&held)
    }

    /// Emits an instruction whose result goes to a new temporary.
    pub(super) fn compute(
        &mut self,
        storage: Storage,
        instruction: impl FnOnce(Place) -> Instruction,
    ) -> Operand {
        let to = self.temporary(storage);
        self.emit(instruction(to));
        to.into()
    }

    pub(super) fn temporary(&mut self, storage: Storage) -> Place {
        Place::Register(self.draft.register(storage))
    }

    /// Stores a value. If it is a temporary, nothing may read that temporary afterwards.
    pub(super) fn move_to(&mut self, to: Place, from: Operand) {
        if self.optimizes() && self.is_temporary(from) && self.draft.producer(from).is_some() {
            self.draft.redirect_producer(to);
        } else {
            self.emit(Instruction::Move { to, from });
        }
    }

    pub(super) fn is_temporary(&self, operand: Operand) -> bool {
        matches!(operand, Operand::Register(it) if it.index() >= self.function.locals.len())
    }

    pub(super) fn storage(&self, operand: Operand) -> Storage {
        match operand {
            Operand::Register(register) => self.draft.storage(register),
            Operand::Global(id) => storage(self.unit.script.globals[tree::GlobalId(id.0)].ty),
            Operand::Constant(id) => self.unit.constants[id].storage(),
        }
    }

    pub(super) fn constant(&mut self, constant: Constant) -> Operand {
        Operand::Constant(self.unit.constants.add(constant))
    }

    pub(super) fn integer(&mut self, value: i32) -> Operand {
        self.constant(Constant::Integer(value))
    }

    pub(super) fn default(&mut self, storage: Storage) -> Operand {
        Operand::Constant(self.unit.constants.add_default(storage))
    }

    /// What `fold` can work out from the constants, unless the code is to stay plain.
    pub(super) fn known<T>(&self, fold: impl FnOnce(&Constants) -> Option<T>) -> Option<T> {
        if self.optimizes() { fold(&self.unit.constants) } else { None }
    }
}
