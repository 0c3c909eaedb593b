//! Statements.

use super::{Constant, Expr, Name, Param, Variable};
use crate::Span;

#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub statements: Vec<Stmt>,
    /// From brace to brace.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum StmtKind {
    Empty,
    Block(Block),
    /// Never the whole body of a branch or a loop, and nor is a constant.
    Variable(Box<Variable>),
    Constant(Box<Constant>),
    Expr(Expr),
    /// An `if` and all its `else if`s.
    If {
        branches: Vec<(Expr, Stmt)>,
        otherwise: Option<Box<Stmt>>,
    },
    While {
        condition: Expr,
        body: Box<Stmt>,
    },
    DoWhile {
        body: Box<Stmt>,
        condition: Expr,
    },
    For(Box<For>),
    Foreach(Box<Foreach>),
    Switch {
        subject: Expr,
        cases: Vec<Case>,
    },
    /// There is at least one clause. Each guards the body and all the clauses before it.
    Try {
        body: Block,
        clauses: Vec<TryClause>,
    },
    /// Without a value, a rethrow.
    Throw(Option<Expr>),
    Return(Option<Expr>),
    Break,
    Continue,
    Label(Name),
    Jump(Name),
    /// The name may be `default`.
    State(Name),
}

#[derive(Clone, Debug)]
pub(crate) struct For {
    /// A variable or an expression. Several expressions are an `ExprKind::Sequence`, as in `step`.
    pub start: Option<Stmt>,
    pub condition: Option<Expr>,
    pub step: Option<Expr>,
    pub body: Stmt,
}

#[derive(Clone, Debug)]
pub(crate) struct Foreach {
    pub key: Option<Name>,
    pub value: Option<Name>,
    pub array: Expr,
    pub body: Stmt,
}

/// One label of a `switch`, and the statements up to the next.
#[derive(Clone, Debug)]
pub(crate) struct Case {
    pub label: CaseLabel,
    /// The label.
    pub span: Span,
    pub statements: Vec<Stmt>,
}

#[derive(Clone, Debug)]
pub(crate) enum CaseLabel {
    Value(Expr),
    /// Both ends are included.
    Range(Expr, Expr),
    Default,
}

#[derive(Clone, Debug)]
pub(crate) enum TryClause {
    Catch { variable: Param, body: Block },
    Finally(Block),
}
