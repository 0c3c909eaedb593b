//! The types of registers and of the values that scripts declare.

use lslvm_builtins::Type;
use serde::{Deserialize, Serialize};

use crate::{ClassId, DelegateId, FixedArrayId, FunctionId, InterfaceId};

/// How a value is held. This is the type that the verifier checks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Storage {
    /// An `integer` or a `char`.
    Integer,
    Float,
    Vector,
    Rotation,
    /// A `string` or a `key`.
    String,
    List,
    /// A value that carries its own type: `undef`, a boxed value, an array, an exception, an
    /// instance or a delegate. Instructions check that type as they check for `undef`.
    Object,
}

impl Storage {
    pub const fn of(ty: Type) -> Self {
        match ty {
            Type::Integer | Type::Char => Self::Integer,
            Type::Float => Self::Float,
            Type::Vector => Self::Vector,
            Type::Rotation => Self::Rotation,
            Type::String | Type::Key => Self::String,
            Type::List => Self::List,
            Type::Object | Type::Array | Type::Exception => Self::Object,
        }
    }

    /// The type that is held this way and says no more.
    pub const fn plain_type(self) -> Type {
        match self {
            Self::Integer => Type::Integer,
            Self::Float => Type::Float,
            Self::Vector => Type::Vector,
            Self::Rotation => Type::Rotation,
            Self::String => Type::String,
            Self::List => Type::List,
            Self::Object => Type::Object,
        }
    }

    /// The 8-byte words that one value counts for, against the limits on memory and stack.
    pub const fn words(self) -> usize {
        match self {
            Self::Integer | Self::Float => 1,
            Self::String | Self::List | Self::Object => 2,
            Self::Vector => 3,
            Self::Rotation => 4,
        }
    }

    /// Whether a value may keep memory alive.
    pub const fn is_reference(self) -> bool {
        matches!(self, Self::String | Self::List | Self::Object)
    }
}

/// A type as a script declares it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum ValueType {
    Builtin(Type),
    Class(ClassId),
    Interface(InterfaceId),
    Delegate(DelegateId),
    FixedArray(FixedArrayId),
}

impl ValueType {
    pub const fn storage(self) -> Storage {
        match self {
            Self::Builtin(ty) => Storage::of(ty),
            _ => Storage::Object,
        }
    }
}

/// What a call passes and gets back. A method's first parameter is its receiver.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Signature {
    pub parameters: Vec<Storage>,
    pub result: Option<Storage>,
}

/// A global or a field. It starts as zero, empty, `ZERO_ROTATION` or `undef`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Member {
    pub name: String,
    pub ty: ValueType,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Class {
    /// As `xmrTypeName` gives it.
    pub name: String,
    /// Always an earlier class.
    pub base: Option<ClassId>,
    /// The instance fields that this class adds to those of its base.
    pub fields: Vec<Member>,
    /// Every virtual method. It starts with the slots of the base, which keep their signatures.
    pub methods: Vec<Method>,
    /// Every interface that an instance can be cast to, inherited ones included, in rising order.
    pub implements: Vec<Implementation>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Method {
    pub signature: Signature,
    /// `None` while abstract: calling it throws `NullReferenceException`.
    pub function: Option<FunctionId>,
}

/// What an interface's methods are for one class, with overrides already applied.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Implementation {
    pub interface: InterfaceId,
    /// One for each of `Interface::methods`.
    pub functions: Vec<Option<FunctionId>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Interface {
    pub name: String,
    pub methods: Vec<Signature>,
}

/// Delegate types with equal signatures can stand in for each other.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct DelegateType {
    pub name: String,
    /// Without the receiver of a bound method.
    pub signature: Signature,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FixedArrayType {
    pub name: String,
    pub element: ValueType,
    /// The number of dimensions, from 1 to [`FixedArrayType::MAX_RANK`].
    pub rank: u32,
}

impl FixedArrayType {
    pub const MAX_RANK: u32 = 32;
}
