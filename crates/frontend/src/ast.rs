//! A script as it was written: no name is resolved and no type is known.
//!
//! Options, includes and the preprocessor leave no trace here. What can grow long in a real script
//! (operator chains, `else if`, `try` clauses) is a flat list, and the parser bounds the height of
//! the rest.

mod expr;
mod stmt;

pub(crate) use expr::*;
use lslvm_builtins::Type;
pub(crate) use stmt::*;

use crate::Span;

#[derive(Clone, Debug)]
pub(crate) struct Script {
    /// In source order, with included files spliced in.
    pub items: Vec<Item>,
    /// The end of the main file, for errors about what is missing.
    pub end: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Item {
    /// A global variable, constant, function, property or type.
    Declaration(Box<Declaration>),
    State(State),
}

#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct State {
    /// `default` for the default state.
    pub name: Name,
    pub handlers: Vec<Handler>,
}

#[derive(Clone, Debug)]
pub(crate) struct Handler {
    pub name: Name,
    pub params: Vec<Param>,
    pub body: Block,
}

/// A global, or a member of a class or an interface. The parser takes any qualifiers and any kind
/// in all three places, and the checker says which belong there.
#[derive(Clone, Debug)]
pub(crate) struct Declaration {
    pub qualifiers: Vec<(Qualifier, Span)>,
    pub kind: DeclarationKind,
    /// The bytes of source that it stands for once macros are expanded, without a type's members.
    pub size: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Qualifier {
    Public,
    Protected,
    Private,
    Abstract,
    Final,
    New,
    Override,
    Static,
    Virtual,
}

#[derive(Clone, Debug)]
pub(crate) enum DeclarationKind {
    Variable(Variable),
    Constant(Constant),
    Function(Function),
    Constructor(Constructor),
    Property(Property),
    Type(TypeDeclaration),
}

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub ty: TypeRef,
    pub name: Name,
    pub value: Option<Expr>,
}

#[derive(Clone, Debug)]
pub(crate) struct Constant {
    pub name: Name,
    pub value: Expr,
}

#[derive(Clone, Debug)]
pub(crate) struct Param {
    pub ty: TypeRef,
    pub name: Name,
}

#[derive(Clone, Debug)]
pub(crate) struct Function {
    pub returns: Option<TypeRef>,
    /// A method that overloads an operator is named by its symbol, such as `+` or `<<=`.
    pub name: Name,
    pub params: Vec<Param>,
    /// The paths after `:`. Each is an interface, or an interface and then one of its members:
    /// only name resolution can tell `Outer.Interface` from `Interface.Member`.
    pub implements: Vec<TypeRef>,
    /// `None` where a `;` stands for the body.
    pub body: Option<Block>,
}

#[derive(Clone, Debug)]
pub(crate) struct Constructor {
    /// The keyword.
    pub span: Span,
    pub params: Vec<Param>,
    /// The arguments of `: base (…)` or of `: (…)`, which means the same.
    pub base_call: Option<(Vec<Expr>, Span)>,
    pub body: Block,
}

#[derive(Clone, Debug)]
pub(crate) struct Property {
    pub ty: TypeRef,
    /// [`Property::INDEXER`] for an indexer.
    pub name: Name,
    /// Empty unless this is an indexer.
    pub params: Vec<Param>,
    /// As [`Function::implements`].
    pub implements: Vec<TypeRef>,
    /// At least one of `get` and `set` is present.
    pub get: Option<Accessor>,
    pub set: Option<Accessor>,
}

impl Property {
    pub(crate) const INDEXER: &str = "[]";
}

#[derive(Clone, Debug)]
pub(crate) struct Accessor {
    /// The keyword.
    pub span: Span,
    pub body: Option<Block>,
}

#[derive(Clone, Debug)]
pub(crate) struct TypeDeclaration {
    pub name: Name,
    pub type_params: Vec<Name>,
    pub kind: TypeDeclarationKind,
}

#[derive(Clone, Debug)]
pub(crate) enum TypeDeclarationKind {
    Class { partial: bool, bases: Vec<TypeRef>, members: Vec<Declaration> },
    Interface { bases: Vec<TypeRef>, members: Vec<Declaration> },
    Delegate { returns: Option<TypeRef>, params: Vec<TypeRef> },
    Typedef(TypeRef),
}

/// A type as written.
#[derive(Clone, Debug)]
pub(crate) struct TypeRef {
    pub kind: TypeRefKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum TypeRefKind {
    /// A type keyword. The other spellings (`quaternion`, `int`, `scriptexception`) end up here too.
    Builtin(Type),
    /// `Outer<A>.Inner`; never empty.
    Named(Vec<Segment>),
    /// `string[,][]` has rank 2, and its element is `string[]`.
    Array { element: Box<TypeRef>, rank: usize },
}

#[derive(Clone, Debug)]
pub(crate) struct Segment {
    pub name: Name,
    pub args: Vec<TypeRef>,
}
