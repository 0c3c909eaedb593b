//! `try`, `catch` and `finally`, and the jumps and returns that pass through a `finally`.
//!
//! Entering a `try` emits nothing: the VM looks the clause up when something is thrown.
//!
//! A `finally` clause is emitted once. Whoever enters it sets its *continuation* register, and a
//! switch at its end goes on accordingly. A jump out of several clauses has one number all the way:
//! each clause hands the numbers that it does not know to the next one out.

use std::collections::BTreeMap;

use lslvm_bytecode::{Case, Constant, Instruction, Operand, Place, RegisterId, Storage};
use lslvm_frontend::tree::{Block, Clause, Expr, LocalId, StmtKind};

use super::flow::Destination;
use super::{Emitter, place_of, register_of};
use crate::draft::{ClauseId, Label, Protection, Vacancy};
use crate::types::result_storage;

/// A `finally` clause of at most this many expressions is copied if that saves its switch.
const MAX_COPIED_STATEMENTS: usize = 4;

#[derive(Default)]
pub(super) struct Unwinding {
    /// For each clause that guards the code in hand, outermost first.
    protections: Vec<Protection>,
    /// The `finally` clauses among them.
    finals: Vec<Finally>,
    /// The innermost `catch` clause that the code in hand is part of.
    catch: Option<Catch>,
    /// Where a `return` goes once its `finally` clauses have run, and the result that waits.
    late_return: Option<(Label, Option<RegisterId>)>,
}

/// The script may assign to a clause's variable, so `throw;` needs a copy from its start.
struct Catch {
    variable: Operand,
    start: Vacancy,
    copy: Option<Operand>,
}

struct Finally {
    entry: Label,
    continuation: Place,
    /// The destinations for which this is the last clause to run, by number.
    exits: BTreeMap<i32, Label>,
    /// The least depth of a destination that is reached through this clause.
    least_depth: usize,
}

/// The continuation that leads to `label`.
fn number_of(label: Label) -> i32 {
    label.target().0.cast_signed()
}

impl Emitter<'_, '_> {
    /// For a label that is bound inside the same `try` blocks as the code in hand.
    pub(super) fn destination(&self, label: Label) -> Destination {
        Destination { label, depth: self.unwinding.finals.len() }
    }

    pub(super) fn go_to(&mut self, Destination { label, depth }: Destination) {
        let Some(last_to_run) = self.unwinding.finals.get_mut(depth) else {
            return self.draft.push_written_jump(label, self.span);
        };
        last_to_run.exits.insert(number_of(label), label);
        let number = self.integer(number_of(label));
        self.enter_finally(number, depth);
    }

    /// Enters the innermost clause, on the way to a destination at `depth`.
    fn enter_finally(&mut self, from: Operand, depth: usize) {
        if let Some(innermost) = self.unwinding.finals.last_mut() {
            innermost.least_depth = innermost.least_depth.min(depth);
            let (to, entry) = (innermost.continuation, innermost.entry);
            self.emit(Instruction::Move { to, from });
            self.jump(entry);
        }
    }

    pub(super) fn return_value(&mut self, value: Option<&Expr>) {
        if self.unwinding.finals.is_empty() {
            let value = value.map(|value| self.value(value));
            return self.emit(Instruction::Return { value });
        }
        let (label, result) = *self.unwinding.late_return.get_or_insert_with(|| {
            let result = result_storage(self.function.returns).map(|it| self.draft.register(it));
            (self.draft.label(), result)
        });
        if let (Some(result), Some(value)) = (result, value) {
            self.value_into(Place::Register(result), value);
        }
        self.go_to(Destination { label, depth: 0 });
    }

    /// Ends the function. Gives the register of the result, which the verifier wants written on
    /// every path through a `finally` clause.
    pub(super) fn return_after_finally(&mut self) -> Option<RegisterId> {
        let (label, result) = self.unwinding.late_return?;
        self.draft.bind(label);
        let value = result.map(Operand::Register);
        self.at(self.function.body.span.last(), |this| this.emit(Instruction::Return { value }));
        result
    }

    pub(super) fn try_statement(&mut self, body: &Block, clauses: &[Clause]) {
        let ids: Vec<_> = clauses.iter().rev().map(|clause| self.open_clause(clause)).collect();
        self.block(body);
        for (clause, id) in clauses.iter().zip(ids.into_iter().rev()) {
            self.unwinding.protections.pop();
            self.draft.protect(self.unwinding.protections.last().copied());
            match clause {
                Clause::Catch { exception, body } => {
                    self.at(body.span, |this| this.catch(id, *exception, body));
                }
                Clause::Finally(body) => self.at(body.span, |this| this.finally(id, body)),
            }
        }
    }

    /// Lets `clause` guard what is emitted from now on.
    fn open_clause(&mut self, clause: &Clause) -> ClauseId {
        let id = self.draft.clause();
        let outer = self.unwinding.protections.last();
        let mut protection = Protection {
            on_throw: id,
            on_exit: outer.and_then(|outer| outer.on_exit),
            catches: outer.is_some_and(|outer| outer.catches),
        };
        if let Clause::Finally(_) = clause {
            protection.on_exit = Some(id);
            let (entry, continuation) = (self.draft.label(), self.temporary(Storage::Integer));
            let (exits, least_depth) = (BTreeMap::new(), usize::MAX);
            self.unwinding.finals.push(Finally { entry, continuation, exits, least_depth });
        } else {
            protection.catches = true;
        }
        self.unwinding.protections.push(protection);
        self.draft.protect(Some(protection));
        id
    }

    fn catch(&mut self, id: ClauseId, exception: LocalId, body: &Block) {
        let end = self.draft.label();
        self.jump(end);
        self.draft.land(id, register_of(exception));
        let (variable, start) = (place_of(exception).into(), self.draft.vacancy(self.span));
        let outer = self.unwinding.catch.replace(Catch { variable, start, copy: None });
        self.scoped(|this| {
            this.bring_into_scope(exception);
            this.block(body);
        });
        let own = std::mem::replace(&mut self.unwinding.catch, outer);
        if let Some(Operand::Register(copy)) = own.and_then(|own| own.copy) {
            self.draft.keep(copy);
        }
        self.draft.bind(end);
    }

    pub(super) fn rethrow(&mut self) {
        let catch = self.unwinding.catch.as_mut().expect("`throw;` is inside a `catch` clause");
        let exception = self.draft.copy_at(catch.start, catch.variable, Storage::Object);
        catch.copy = Some(exception);
        self.emit(Instruction::Rethrow { exception });
    }

    fn finally(&mut self, id: ClauseId, body: &Block) {
        let Some(clause) = self.unwinding.finals.pop() else { return };
        let is_small = body.statements.len() <= MAX_COPIED_STATEMENTS
            && body.statements.iter().all(|statement| matches!(statement.kind, StmtKind::Expr(_)));
        let is_jumped_through = clause.least_depth != usize::MAX;
        let (unwinding, end) = (self.draft.register(Storage::Object), self.draft.label());
        if self.optimizes() && is_small && !is_jumped_through {
            self.block(body);
            self.jump(end);
            self.draft.land(id, unwinding);
            self.block(body);
            self.emit(Instruction::Rethrow { exception: Operand::Register(unwinding) });
        } else {
            self.shared_finally(id, clause, unwinding, body, end);
        }
        self.draft.bind(end);
    }

    fn shared_finally(
        &mut self,
        id: ClauseId,
        Finally { entry, continuation, mut exits, least_depth }: Finally,
        unwinding: RegisterId,
        body: &Block,
        end: Label,
    ) {
        let [start, rethrow, hand_on] = [(); 3].map(|()| self.draft.label());
        let mut continue_at = |this: &mut Self, label| {
            exits.insert(number_of(label), label);
            let number = this.integer(number_of(label));
            this.move_to(continuation, number);
        };
        continue_at(self, end);
        self.jump(entry);
        self.draft.land(id, unwinding);
        continue_at(self, rethrow);
        self.jump(start);

        self.draft.bind(entry);
        let nothing = self.default(Storage::Object);
        self.move_to(Place::Register(unwinding), nothing);
        self.draft.bind(start);
        self.block(body);

        self.span = body.span.last();
        let goes_further = least_depth < self.unwinding.finals.len();
        let cases = exits.into_iter().map(|(number, label)| {
            let number = self.unit.constants.add(Constant::Integer(number));
            Case { low: number, high: number, target: label.target() }
        });
        let cases = cases.collect();
        let default = if goes_further { hand_on } else { end }.target();
        self.emit(Instruction::Switch { value: continuation.into(), cases, default });
        self.draft.bind(rethrow);
        self.emit(Instruction::Rethrow { exception: Operand::Register(unwinding) });
        if goes_further {
            self.draft.bind(hand_on);
            self.enter_finally(continuation.into(), least_depth);
        }
    }
}
