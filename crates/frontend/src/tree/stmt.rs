//! Statements. Every condition is an integer, true unless it is 0.

use std::mem;
use std::sync::Arc;

use super::{Expr, LabelId, LocalId, Place, StateId, descend};
use crate::Span;

/// Statements that share a scope.
#[derive(Debug)]
pub struct Block {
    pub statements: Vec<Stmt>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

/// `Break`, `Continue`, `Jump`, `Return` and `State` run the `finally` clauses that they leave. Only
/// `State` and exceptions leave a `finally` clause itself.
#[derive(Debug)]
pub enum StmtKind {
    /// Evaluates it and drops the value.
    Expr(Expr),
    /// Brings a local into scope and sets it, each time it runs. A jump or a switch can skip this;
    /// the local must then hold what it last held in this call, or else its type's default.
    Declare(LocalId, Expr),
    Block(Block),
    /// Runs the first arm whose condition is true.
    If {
        arms: Vec<Arm>,
        otherwise: Option<Block>,
    },
    Loop(Box<Loop>),
    Foreach(Box<Foreach>),
    Switch(Box<Switch>),
    /// Leaves the innermost loop, foreach or switch.
    Break,
    /// Goes on with the innermost loop or foreach.
    Continue,
    Label(LabelId),
    /// May enter blocks, loops and switches, but never a foreach or any part of a `Try`.
    Jump(LabelId),
    /// Has a value exactly when the function returns one.
    Return(Option<Expr>),
    /// Ends the handler, from any depth of calls, and changes state.
    State(StateId),
    /// Each clause guards the body and all the clauses before it, as if they were nested.
    Try {
        body: Block,
        clauses: Vec<Clause>,
    },
    /// Throws an `object` in a new `ScriptThrownException`.
    Throw(Expr),
    /// Throws again what the innermost enclosing catch clause caught.
    Rethrow,
}

#[derive(Debug)]
pub struct Arm {
    pub condition: Expr,
    pub body: Block,
}

/// `while`, `do` and `for`. The first part of a `for` stands before it in a block.
#[derive(Debug)]
pub struct Loop {
    /// `None` loops for ever.
    pub condition: Option<Expr>,
    /// False for `do`, whose body runs once before the first test.
    pub test_first: bool,
    pub body: Block,
    /// Evaluated after the body and after `Continue`.
    pub step: Option<Expr>,
}

/// Evaluates `array` once. Then, for n = 0, 1, … while n is below its count at that moment, stores
/// its n-th key and value, both objects, and runs the body.
#[derive(Debug)]
pub struct Foreach {
    pub array: Expr,
    pub key: Option<Place>,
    pub value: Option<Place>,
    pub body: Block,
}

#[derive(Debug)]
pub struct Switch {
    /// An integer or a string, as `cases` are.
    pub subject: Expr,
    pub cases: Cases,
    /// The section for a subject that no case holds. Without one, the switch does nothing.
    pub default: Option<usize>,
    /// In the order written. Each falls through to the next, and all share one scope.
    pub sections: Vec<Vec<Stmt>>,
}

/// Sorted and disjoint. Strings are ordered by code point.
#[derive(Debug)]
pub enum Cases {
    Integer(Vec<Case<i32>>),
    String(Vec<Case<Arc<str>>>),
}

/// Subjects from `low` to `high` inclusive start at `sections[section]`.
#[derive(Debug)]
pub struct Case<T> {
    pub low: T,
    pub high: T,
    pub section: usize,
}

#[derive(Debug)]
pub enum Clause {
    /// Catches every exception that can be caught, into a local that is in scope for `body`.
    Catch {
        exception: LocalId,
        body: Block,
    },
    Finally(Block),
}

impl Drop for Stmt {
    fn drop(&mut self) {
        let kind = mem::replace(&mut self.kind, StmtKind::Break);
        descend(|| drop(kind));
    }
}
