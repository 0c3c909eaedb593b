//! Statements: which kind goes where, and choices and loops.

use lslvm_bytecode::{
    Binary, Case, Comparison, Constant, ConstantId, Instruction, StateId, Storage, Unary,
};
use lslvm_frontend::Span;
use lslvm_frontend::tree::{self, Arm, Block, Cases, Foreach, Id, Loop, Stmt, StmtKind, Switch};

use super::condition::Test;
use super::{Emitter, place_of};
use crate::draft::Label;

impl Emitter<'_, '_> {
    pub(super) fn block(&mut self, block: &Block) {
        self.scoped(|this| this.statements(&block.statements));
    }

    pub(super) fn statements(&mut self, statements: &[Stmt]) {
        for statement in statements {
            self.at(statement.span, |this| this.statement(statement));
        }
    }

    fn statement(&mut self, statement: &Stmt) {
        // What only groups other statements is no place for a debugger to stop.
        if !matches!(
            statement.kind,
            StmtKind::Block(_) | StmtKind::Try { .. } | StmtKind::Label(_) | StmtKind::Loop(_)
        ) {
            self.draft.start_statement(statement.span);
        }
        match &statement.kind {
            StmtKind::Expr(expr) => self.effects(expr),
            StmtKind::Declare(local, value) => {
                self.value_into(place_of(*local), value);
                self.bring_into_scope(*local);
            }
            StmtKind::Block(block) => self.block(block),
            StmtKind::If { arms, otherwise } => self.if_chain(arms, otherwise.as_ref()),
            StmtKind::Loop(repeated) => self.repeat(repeated),
            StmtKind::Foreach(foreach) => self.foreach(foreach),
            StmtKind::Switch(switch) => self.switch(switch),
            StmtKind::Break => self.break_out(),
            StmtKind::Continue => self.continue_loop(),
            StmtKind::Label(label) => self.draft.bind(self.labels[label.index()].label),
            StmtKind::Jump(label) => self.go_to(self.labels[label.index()]),
            StmtKind::Return(value) => self.return_value(value.as_ref()),
            StmtKind::State(state) => {
                self.emit(Instruction::ChangeState { state: StateId(state.0) })
            }
            StmtKind::Try { body, clauses } => self.try_statement(body, clauses),
            StmtKind::Throw(value) => {
                let value = self.boxed(value);
                self.emit(Instruction::Throw { value });
            }
            StmtKind::Rethrow => self.rethrow(),
        }
    }

    fn if_chain(&mut self, arms: &[Arm], otherwise: Option<&Block>) {
        let end = self.draft.label();
        for (index, arm) in arms.iter().enumerate() {
            if index > 0 {
                self.draft.start_statement(arm.condition.span);
            }
            let next = self.draft.label();
            self.branch(&arm.condition, false, next);
            self.block(&arm.body);
            self.at(arm.body.span.last(), |this| this.jump(end));
            self.draft.bind(next);
        }
        if let Some(block) = otherwise {
            self.block(block);
        }
        self.draft.bind(end);
    }

    /// The test is at the bottom, so each turn takes one branch.
    fn repeat(&mut self, repeated: &Loop) {
        let [top, test, end] = [(); 3].map(|()| self.draft.label());
        if repeated.test_first && repeated.condition.is_some() {
            self.jump(test);
        }
        self.draft.bind(top);
        self.loop_body(&repeated.body, end);
        if let Some(step) = &repeated.step {
            self.draft.start_statement(step.span);
            self.effects(step);
        }
        self.start_test(test, repeated.condition.as_ref().map_or(self.span, |it| it.span));
        match &repeated.condition {
            Some(condition) => self.branch(condition, true, top),
            None => self.jump(top),
        }
        self.draft.bind(end);
    }

    fn start_test(&mut self, test: Label, span: Span) {
        self.draft.bind(test);
        self.draft.start_statement(span);
    }

    fn foreach(&mut self, foreach: &Foreach) {
        let [top, test, end] = [(); 3].map(|()| self.draft.label());
        let (array, position) = (self.temporary(Storage::Object), self.temporary(Storage::Integer));
        let [zero, one] = [0, 1].map(|value| self.integer(value));
        self.value_into(array, &foreach.array);
        self.move_to(position, zero);
        self.jump(test);

        self.draft.bind(top);
        let parts = [(&foreach.key, Binary::ArrayKeyAt), (&foreach.value, Binary::ArrayValueAt)];
        for (place, op) in parts {
            if let Some(place) = place {
                let site = self.site(place);
                let part = self.binary(op, array.into(), position.into());
                self.store(&site, part);
            }
        }
        self.loop_body(&foreach.body, end);
        let next = self.binary(Binary::AddInteger, position.into(), one);
        self.move_to(position, next);

        // The test is the last mention of both temporaries, so they last all through the loop.
        self.start_test(test, self.span);
        let count = self.unary(Unary::ArrayCount, array.into());
        self.branch_if(Test::new(Comparison::Less, [position.into(), count]), top);
        self.draft.bind(end);
    }

    fn switch(&mut self, switch: &Switch) {
        let value = self.value(&switch.subject);
        let end = self.draft.label();
        let sections: Vec<_> = switch.sections.iter().map(|_| self.draft.label()).collect();
        let constants = &mut self.unit.constants;
        let cases = match &switch.cases {
            Cases::Integer(all) => cases(all, &sections, |n| constants.add(Constant::Integer(*n))),
            Cases::String(all) => cases(all, &sections, |text| constants.add_shared(text)),
        };
        let default = switch.default.map_or(end, |section| sections[section]).target();
        self.emit(Instruction::Switch { value, cases, default });

        self.breakable(end, |this| {
            this.scoped(|this| {
                for (label, statements) in sections.iter().zip(&switch.sections) {
                    this.draft.bind(*label);
                    this.statements(statements);
                }
            });
        });
        self.draft.bind(end);
    }
}

fn cases<T>(
    cases: &[tree::Case<T>],
    sections: &[Label],
    mut constant: impl FnMut(&T) -> ConstantId,
) -> Vec<Case> {
    let case = |case: &tree::Case<T>| Case {
        low: constant(&case.low),
        high: constant(&case.high),
        target: sections[case.section].target(),
    };
    cases.iter().map(case).collect()
}
