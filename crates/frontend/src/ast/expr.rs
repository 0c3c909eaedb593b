//! Expressions.

use super::{Name, TypeRef};
use crate::Span;

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    Integer(i32),
    /// Not yet rounded to the dialect's precision.
    Float(f64),
    String(String),
    Char(char),
    Undef,
    This,
    /// Always the target of a `Member`.
    Base,
    /// A variable, constant or function, `print`, or a type whose member is wanted.
    Name(String),
    /// A path that ends in type arguments, as in `Stack<integer>.made`.
    Type(TypeRef),
    Parenthesized(Box<Expr>),
    /// Three components for a vector, four for a rotation.
    Vector(Vec<Expr>),
    List(Vec<Expr>),
    /// `a, b, c`: evaluated in order, for the value of the last.
    Sequence(Vec<Expr>),
    Member {
        target: Box<Expr>,
        name: Name,
    },
    /// There is at least one index.
    Index {
        target: Box<Expr>,
        indices: Vec<Expr>,
    },
    Call {
        callee: Box<Expr>,
        args: Vec<Expr>,
    },
    /// `new Class (args)` or `new Element[,] (lengths)`.
    New {
        ty: TypeRef,
        args: Vec<Expr>,
    },
    /// `new Element[,] { … }`.
    NewArray {
        ty: TypeRef,
        items: Vec<Initializer>,
    },
    Cast {
        ty: TypeRef,
        value: Box<Expr>,
    },
    Is {
        value: Box<Expr>,
        test: TypeTest,
    },
    Unary {
        op: UnaryOp,
        value: Box<Expr>,
    },
    /// `++x`, `x--` and the like.
    Step {
        op: StepOp,
        prefix: bool,
        target: Box<Expr>,
    },
    /// Operators of one precedence, grouped from the left: `(first op a) op b`.
    Binary {
        first: Box<Expr>,
        rest: Vec<Operation>,
    },
    /// `op` is present in `+=` and its like.
    Assign {
        target: Box<Expr>,
        op: Option<BinaryOp>,
        op_span: Span,
        value: Box<Expr>,
    },
    Conditional {
        condition: Box<Expr>,
        then: Box<Expr>,
        otherwise: Box<Expr>,
    },
}

/// One link of a chain of binary operators.
#[derive(Clone, Debug)]
pub(crate) struct Operation {
    pub op: BinaryOp,
    pub op_span: Span,
    pub operand: Expr,
}

/// One place between the braces of an array initialiser. A final comma adds no place.
#[derive(Clone, Debug)]
pub(crate) enum Initializer {
    Value(Expr),
    Nested(Vec<Initializer>, Span),
    /// A comma with nothing before it.
    Skip,
}

/// What follows `is`.
#[derive(Clone, Debug)]
pub(crate) enum TypeTest {
    Type(TypeRef),
    Undef,
    /// `~test`
    Not(Box<TypeTest>),
    /// `test & test`
    And(Box<TypeTest>, Box<TypeTest>),
    /// `test | test`
    Or(Box<TypeTest>, Box<TypeTest>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum UnaryOp {
    Negate,
    Not,
    BitNot,
}

impl UnaryOp {
    pub(crate) fn symbol(self) -> &'static str {
        match self {
            Self::Negate => "-",
            Self::Not => "!",
            Self::BitNot => "~",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StepOp {
    Increment,
    Decrement,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    ShiftLeft,
    ShiftRight,
    BitAnd,
    BitOr,
    BitXor,
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    /// `&&`, which evaluates both sides.
    And,
    /// `||`, which evaluates both sides.
    Or,
    /// `&&&`
    AndThen,
    /// `|||`
    OrElse,
}

impl BinaryOp {
    pub(crate) fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Remainder => "%",
            Self::ShiftLeft => "<<",
            Self::ShiftRight => ">>",
            Self::BitAnd => "&",
            Self::BitOr => "|",
            Self::BitXor => "^",
            Self::Equal => "==",
            Self::NotEqual => "!=",
            Self::Less => "<",
            Self::LessEqual => "<=",
            Self::Greater => ">",
            Self::GreaterEqual => ">=",
            Self::And => "&&",
            Self::Or => "||",
            Self::AndThen => "&&&",
            Self::OrElse => "|||",
        }
    }
}
