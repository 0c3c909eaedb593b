//! The typed tree: a checked script with every question of the language answered.
//!
//! Generics are instantiated, typedefs and constants are gone, overloads are chosen, and every
//! conversion is a node. Methods, constructors, accessors and handlers are plain [`Function`]s.
//! Whatever differs between dialects is already decided, except for what happens at run time.
//!
//! Chains of `else if` and of string `+` are flat. Other chains, such as `a - b - c - …`, are as deep
//! as they are long, so a recursive walk must go through [`descend`].

mod expr;
mod ids;
mod operators;
mod program;
mod stmt;
mod types;

pub use expr::{
    Callee, Component, Expr, ExprKind, Intrinsic, Literal, Order, Place, PlaceKind, Update,
};
pub(crate) use ids::ids;
pub use ids::{
    ClassId, DelegateId, FieldSlot, FixedArrayId, FunctionId, GlobalId, HostFunctionId, Id,
    InterfaceId, LabelId, LocalId, MethodSlot, StateId, Table,
};
pub use operators::{BinaryOp, Compared, Comparison, Conversion, ShortCircuit, UnaryOp};
pub use program::{Function, FunctionKind, Global, Handler, Local, Program, State};
pub use stmt::{Arm, Block, Case, Cases, Clause, Foreach, Loop, Stmt, StmtKind, Switch};
pub use types::{
    Class, Delegate, Field, FixedArray, Implementation, Interface, Signature, Type, Types,
};

/// Runs one level of a recursive walk, on a new stretch of stack if this one is nearly full.
pub fn descend<R>(level: impl FnOnce() -> R) -> R {
    const RED_ZONE: usize = 256 * 1024;
    const STRETCH: usize = 4 * 1024 * 1024;
    stacker::maybe_grow(RED_ZONE, STRETCH, level)
}
