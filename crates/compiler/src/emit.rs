//! Walks one function of the tree and writes its draft.

mod assignment;
mod call;
mod condition;
mod conversion;
mod dialect;
mod expression;
mod flow;
mod harmless;
mod join;
mod operand;
mod operator;
mod place;
mod statement;
mod unwind;

use lslvm_bytecode::{Function, Instruction, Operand, Place, RegisterId};
use lslvm_frontend::Span;
use lslvm_frontend::tree::{self, FunctionKind, LocalId};

use crate::draft::{Draft, Label, Scoped};
use crate::types::{self, storage};
use crate::unit::Unit;
use flow::{Destination, Exits};
use unwind::Unwinding;

struct Emitter<'u, 't> {
    unit: &'u mut Unit<'t>,
    function: &'t tree::Function,
    /// Its first registers are the function's locals, in order.
    draft: Draft,
    /// The statement or expression that the next instruction belongs to.
    span: Span,
    /// The variables in scope, outermost first.
    scope: Vec<RegisterId>,
    /// One for each label of the script.
    labels: Vec<Destination>,
    exits: Exits,
    unwinding: Unwinding,
}

pub(crate) fn function<'t>(unit: &mut Unit<'t>, function: &'t tree::Function) -> Function {
    let mut draft = Draft::default();
    for local in function.locals.values() {
        draft.register(storage(local.ty));
    }
    let mut emitter = Emitter {
        labels: flow::script_labels(function, &mut draft),
        unit,
        function,
        draft,
        span: function.span,
        scope: Vec::new(),
        exits: Exits::default(),
        unwinding: Unwinding::default(),
    };
    emitter.body();
    let (name, signature) = (function.name.clone(), types::signature_of(function));
    emitter.draft.finish(name, signature, &mut unit.sources, unit.options)
}

impl Emitter<'_, '_> {
    fn body(&mut self) {
        let function = self.function;
        let mut pending_result = None;
        self.scoped(|this| {
            function.parameters().for_each(|(local, _)| this.bring_into_scope(local));
            this.scoped(|this| {
                this.statements(&function.body.statements);
                this.span = function.body.span.last();
                let value = types::result_storage(function.returns).map(|it| this.default(it));
                this.emit(Instruction::Return { value });
            });
            pending_result = this.return_after_finally();
        });

        let mut unwritten = self.draft.skippable_variables();
        unwritten.extend(pending_result);
        let defaults: Vec<_> =
            unwritten.into_iter().map(|it| (it, self.default(self.draft.storage(it)))).collect();
        self.draft.preset(&defaults, function.span);
    }

    fn optimizes(&self) -> bool {
        self.unit.options.optimize
    }

    fn emit(&mut self, instruction: Instruction) {
        self.draft.push(instruction, self.span);
    }

    fn jump(&mut self, label: Label) {
        self.emit(Instruction::Jump { target: label.target() });
    }

    /// Runs `work` on behalf of the source at `span`.
    fn at<R>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> R) -> R {
        let outer = std::mem::replace(&mut self.span, span);
        let result = tree::descend(|| work(self));
        self.span = outer;
        result
    }

    /// The variables that `work` brings into scope leave it at the end.
    fn scoped(&mut self, work: impl FnOnce(&mut Self)) {
        let outer = self.scope.len();
        work(self);
        for register in self.scope.split_off(outer).into_iter().rev() {
            self.draft.close(register);
        }
    }

    /// For a local that has just been written.
    fn bring_into_scope(&mut self, id: LocalId) {
        let local = &self.function.locals[id];
        let (register, ty) = (register_of(id), self.unit.types.value_type(local.ty));
        self.draft.open(Scoped { register, name: local.name.clone(), ty });
        self.scope.push(register);
    }

    /// Whether the operand is `this`, which is never `undef`.
    fn is_receiver(&self, operand: Operand) -> bool {
        self.function.kind == FunctionKind::Method && operand == Operand::Register(RegisterId(0))
    }
}

fn register_of(local: LocalId) -> RegisterId {
    RegisterId(local.0)
}

fn place_of(local: LocalId) -> Place {
    Place::Register(register_of(local))
}
