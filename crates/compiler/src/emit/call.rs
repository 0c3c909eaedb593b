//! Calls, constructors and delegates.

use lslvm_bytecode::{
    Callee, FunctionId, Instruction, InterfaceId, MethodSlot, Operand, Place, Storage,
};
use lslvm_frontend::tree::{self, Expr, ExprKind, FunctionKind, PlaceKind, StmtKind, Type};

use super::Emitter;
use super::conversion::untyped;
use super::expression::Use;
use crate::library;
use crate::types::{delegate_id, result_storage};

/// How far to follow constructors that only call their base's, to see whether any does something.
const MAX_IDLE_CALLS: usize = 8;

impl Emitter<'_, '_> {
    pub(super) fn call_expression(
        &mut self,
        callee: tree::Callee,
        exprs: &[Expr],
        returns: Type,
        usage: Use,
    ) -> Option<Operand> {
        if let tree::Callee::Library(function) = callee
            && library::is_list_length(function.name())
        {
            return Some(self.list_length(&exprs[0]));
        }
        let arguments = self.arguments(exprs);
        let wanted = result_storage(returns).filter(|_| usage == Use::Value);
        let to = wanted.map(|storage| self.temporary(storage));
        if callee == tree::Callee::Delegate {
            self.emit_call(Callee::Delegate(delegate_id(exprs[0].ty)), arguments, to);
        } else {
            self.call(callee, arguments, to);
        }
        to.map(Operand::from)
    }

    /// Evaluates from first to last, but calls the getters of global and static properties at the
    /// end, as XMREngine does. A reference may be the receiver, which always comes first.
    fn arguments(&mut self, exprs: &[Expr]) -> Vec<Operand> {
        let mut in_turn = Vec::with_capacity(exprs.len());
        for (index, expr) in exprs.iter().enumerate() {
            let (last, earlier) = match &expr.kind {
                ExprKind::Sequence(all) => all.split_last().unwrap_or((expr, &[])),
                _ => (expr, &[][..]),
            };
            let may_be_receiver = index == 0 && result_storage(expr.ty) == Some(Storage::Object);
            if reads_static_property(last) && !may_be_receiver {
                earlier.iter().for_each(|expr| self.effects(expr));
                in_turn.push(Err(last));
            } else {
                in_turn.push(Ok(self.hold_value(expr)));
            }
        }
        let finish = |held: Result<_, _>| held.unwrap_or_else(|late| self.hold_value(late));
        let held: Vec<_> = in_turn.into_iter().map(finish).collect();
        self.recall_all(&held)
    }

    /// For any callee but a delegate.
    pub(super) fn call(
        &mut self,
        callee: tree::Callee,
        arguments: Vec<Operand>,
        to: Option<Place>,
    ) {
        self.check_receiver(callee, arguments.first().copied());
        if !matches!(callee, tree::Callee::Function(function) if self.is_idle(function)) {
            let callee = self.callee(callee);
            self.emit_call(callee, arguments, to);
        }
    }

    pub(super) fn new_instance(
        &mut self,
        class: tree::ClassId,
        constructor: tree::FunctionId,
        exprs: &[Expr],
    ) -> Operand {
        let mut arguments = self.values(exprs);
        let class = self.unit.types.class_id(class);
        let instance = self.compute(Storage::Object, |to| Instruction::NewInstance { to, class });
        if !self.is_idle(constructor) {
            arguments.insert(0, instance);
            self.emit_call(Callee::Function(FunctionId(constructor.0)), arguments, None);
        }
        instance
    }

    pub(super) fn new_delegate(
        &mut self,
        ty: Type,
        callee: tree::Callee,
        receiver: Option<&Expr>,
    ) -> Operand {
        let receiver = receiver.map(|receiver| self.value(receiver));
        self.check_receiver(callee, receiver);
        let (ty, callee) = (delegate_id(ty), self.callee(callee));
        self.compute(Storage::Object, |to| Instruction::NewDelegate { to, ty, callee, receiver })
    }

    fn emit_call(&mut self, callee: Callee, arguments: Vec<Operand>, to: Option<Place>) {
        self.emit(Instruction::Call { to, callee, arguments });
        if !matches!(callee, Callee::Import(id) if !library::runs_handlers(self.unit.import_name(id)))
        {
            self.draft.note_call();
        }
    }

    fn callee(&mut self, callee: tree::Callee) -> Callee {
        match callee {
            tree::Callee::Function(function) => Callee::Function(FunctionId(function.0)),
            tree::Callee::Library(function) => Callee::Import(self.unit.import(function)),
            tree::Callee::Host(id) => Callee::Import(self.unit.import_from_host(id)),
            tree::Callee::Virtual { class, slot } => {
                Callee::Virtual(self.unit.types.class_id(class), MethodSlot(slot.0))
            }
            tree::Callee::Interface { interface, slot } => {
                Callee::Interface(InterfaceId(interface.0), MethodSlot(slot.0))
            }
            tree::Callee::Delegate => {
                unreachable!("only a call expression goes through a delegate")
            }
        }
    }

    /// Throws `NullReferenceException` for a method that is not chosen by its receiver, as the VM
    /// does for those that are.
    fn check_receiver(&mut self, callee: tree::Callee, first_argument: Option<Operand>) {
        if let (tree::Callee::Function(function), Some(receiver)) = (callee, first_argument)
            && self.unit.script.functions[function].kind == FunctionKind::Method
            && !self.is_receiver(receiver)
        {
            let (is_there, present) = (self.differs_from_default(receiver), self.draft.label());
            self.branch_if(is_there, present);
            // Any instruction that needs a reference would do.
            self.emit(Instruction::ArrayClear { array: is_there.right });
            self.draft.bind(present);
        }
    }

    /// Whether `function` is a method that need not be called, as most implied constructors are.
    fn is_idle(&self, mut function: tree::FunctionId) -> bool {
        for _ in 0..if self.optimizes() { MAX_IDLE_CALLS } else { 0 } {
            let method = &self.unit.script.functions[function];
            if method.kind != FunctionKind::Method || method.returns != Type::Void {
                break;
            }
            match &method.body.statements[..] {
                [] => return true,
                [only] if let Some(next) = call_on_this(&only.kind) => function = next,
                _ => break,
            }
        }
        false
    }
}

fn reads_static_property(expr: &Expr) -> bool {
    matches!(&expr.kind, ExprKind::Read(place)
        if matches!(&place.kind, PlaceKind::Property { arguments, .. } if arguments.is_empty()))
}

/// The function that a method's statement calls, if it passes `this` and does nothing more.
fn call_on_this(statement: &StmtKind) -> Option<tree::FunctionId> {
    if let StmtKind::Expr(call) = statement
        && let ExprKind::Call(tree::Callee::Function(function), arguments) = &call.kind
        && let [receiver] = &arguments[..]
        && let ExprKind::Read(place) = &untyped(receiver).kind
        && let PlaceKind::Local(tree::LocalId(0)) = place.kind
    {
        return Some(*function);
    }
    None
}
