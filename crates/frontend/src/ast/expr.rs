//! Expressions.

use super::{Name, TypeRef};
use crate::Span;

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub span: Span,
    /// 1 for an expression with no others in it.
    pub height: u32,
}

impl Expr {
    pub(crate) fn new(kind: ExprKind, span: Span) -> Self {
        let mut below = 0;
        kind.each_operand(&mut |operand| below = operand.height.max(below));
        Self { kind, span, height: below + 1 }
    }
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

impl ExprKind {
    /// Visits the expressions directly within this one.
    pub(crate) fn each_operand(&self, visit: &mut dyn FnMut(&Expr)) {
        match self {
            Self::Integer(_) | Self::Float(_) | Self::String(_) | Self::Char(_) => {}
            Self::Undef | Self::This | Self::Base | Self::Name(_) | Self::Type(_) => {}
            Self::Parenthesized(value)
            | Self::Member { target: value, .. }
            | Self::Cast { value, .. }
            | Self::Is { value, .. }
            | Self::Unary { value, .. }
            | Self::Step { target: value, .. } => visit(value),
            Self::Vector(items)
            | Self::List(items)
            | Self::Sequence(items)
            | Self::New { args: items, .. } => items.iter().for_each(visit),
            Self::Index { target: first, indices: rest }
            | Self::Call { callee: first, args: rest } => {
                visit(first);
                rest.iter().for_each(visit);
            }
            Self::NewArray { items, .. } => items.iter().for_each(|item| item.each_value(visit)),
            Self::Binary { first, rest } => {
                visit(first);
                rest.iter().for_each(|operation| visit(&operation.operand));
            }
            Self::Assign { target, value, .. } => {
                [target, value].into_iter().for_each(|part| visit(part))
            }
            Self::Conditional { condition, then, otherwise } => {
                [condition, then, otherwise].into_iter().for_each(|part| visit(part))
            }
        }
    }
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

impl Initializer {
    fn each_value(&self, visit: &mut dyn FnMut(&Expr)) {
        match self {
            Self::Value(value) => visit(value),
            Self::Nested(items, _) => items.iter().for_each(|item| item.each_value(visit)),
            Self::Skip => {}
        }
    }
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
    /// From 1 up; the higher binds tighter.
    pub(crate) fn precedence(self) -> u8 {
        match self {
            Self::OrElse => 1,
            Self::AndThen => 2,
            Self::And | Self::Or => 3,
            Self::BitOr => 4,
            Self::BitXor => 5,
            Self::BitAnd => 6,
            Self::Equal | Self::NotEqual => 7,
            Self::Less | Self::LessEqual | Self::Greater | Self::GreaterEqual => 8,
            Self::ShiftLeft | Self::ShiftRight => 9,
            Self::Add | Self::Subtract => 10,
            Self::Multiply | Self::Divide | Self::Remainder => 11,
        }
    }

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
