//! A whole script: its globals, functions and states.

use lslvm_builtins::{Dialect, EventCode};

use super::{Block, FunctionId, GlobalId, HostFunctionId, LocalId, StateId, Table, Type, Types};
use crate::{HostFunction, Span};

#[derive(Debug)]
pub struct Program {
    pub dialect: Dialect,
    pub types: Types,
    /// Each starts as its type's [`Default`](super::ExprKind::Default).
    pub globals: Table<GlobalId, Global>,
    pub functions: Table<FunctionId, Function>,
    pub host_functions: Table<HostFunctionId, HostFunction>,
    /// Gives globals their first values. It runs once, before `default`'s `state_entry`.
    pub initialiser: FunctionId,
    pub states: Table<StateId, State>,
}

/// A global variable, or a static field named `Class.field`.
#[derive(Debug)]
pub struct Global {
    pub name: String,
    pub ty: Type,
}

#[derive(Debug)]
pub struct State {
    pub name: String,
    pub span: Span,
    /// In the order written, at most one for each event.
    pub handlers: Vec<Handler>,
}

#[derive(Clone, Copy, Debug)]
pub struct Handler {
    pub event: EventCode,
    /// Takes the event's parameters, except that it may have `string` for `key` or the reverse.
    pub function: FunctionId,
}

#[derive(Debug)]
pub struct Function {
    /// As a stack trace shows it: `Name(integer,string)`, `Dog.Greet(string)`, `default state_entry`.
    pub name: String,
    pub kind: FunctionKind,
    /// The name in its declaration.
    pub span: Span,
    /// The parameters are the first locals, and this many.
    pub parameter_count: usize,
    pub returns: Type,
    pub locals: Table<LocalId, Local>,
    /// Every [`LabelId`](super::LabelId) in the body is below this.
    pub label_count: u32,
    /// Running off its end returns the [`Default`](super::ExprKind::Default) of `returns`.
    pub body: Block,
}

impl Function {
    pub fn parameters(&self) -> impl ExactSizeIterator<Item = (LocalId, &Local)> {
        self.locals.iter().take(self.parameter_count)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FunctionKind {
    /// A global function, a static method, or an accessor of a global or static property.
    Plain,
    /// An instance method, accessor or constructor. Its first parameter is `this`, which is never
    /// assigned to.
    Method,
    Handler,
    Initialiser,
}

/// A parameter or local variable. A local is in scope from its
/// [`Declare`](super::StmtKind::Declare) to the end of the enclosing block or switch.
#[derive(Debug)]
pub struct Local {
    /// Empty for a temporary that the checker made up, which has no `Declare`.
    pub name: String,
    pub ty: Type,
}
