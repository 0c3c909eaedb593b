//! Types, and the definitions of those that a script declares.

use lslvm_builtins as builtins;

use super::{
    ClassId, DelegateId, FieldSlot, FixedArrayId, FunctionId, InterfaceId, MethodSlot, Table,
};

/// Two types are the same exactly when they are equal.
///
/// At run time a `Key` is a string and a `Char` an integer; they differ only once boxed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// The result of a call that returns nothing. No variable has it.
    Void,
    Integer,
    Float,
    String,
    Key,
    Vector,
    Rotation,
    List,
    Char,
    Object,
    /// An associative array.
    Array,
    Exception,
    Class(ClassId),
    /// The same value as the instance that implements it.
    Interface(InterfaceId),
    Delegate(DelegateId),
    FixedArray(FixedArrayId),
}

impl Type {
    /// The same type in the library's terms, unless it is `Void` or the script's own.
    pub fn builtin(self) -> Option<builtins::Type> {
        Some(match self {
            Self::Integer => builtins::Type::Integer,
            Self::Float => builtins::Type::Float,
            Self::String => builtins::Type::String,
            Self::Key => builtins::Type::Key,
            Self::Vector => builtins::Type::Vector,
            Self::Rotation => builtins::Type::Rotation,
            Self::List => builtins::Type::List,
            Self::Char => builtins::Type::Char,
            Self::Object => builtins::Type::Object,
            Self::Array => builtins::Type::Array,
            Self::Exception => builtins::Type::Exception,
            _ => return None,
        })
    }

    /// Whether the script declares it: a class, an interface, a delegate or a fixed array.
    pub(crate) fn is_script_defined(self) -> bool {
        self != Self::Void && self.builtin().is_none()
    }

    /// Whether it can be `undef`, and is compared by identity.
    pub fn is_reference(self) -> bool {
        matches!(self, Self::Object | Self::Array | Self::Exception) || self.is_script_defined()
    }
}

impl From<builtins::Type> for Type {
    fn from(ty: builtins::Type) -> Self {
        match ty {
            builtins::Type::Integer => Self::Integer,
            builtins::Type::Float => Self::Float,
            builtins::Type::String => Self::String,
            builtins::Type::Key => Self::Key,
            builtins::Type::Vector => Self::Vector,
            builtins::Type::Rotation => Self::Rotation,
            builtins::Type::List => Self::List,
            builtins::Type::Char => Self::Char,
            builtins::Type::Object => Self::Object,
            builtins::Type::Array => Self::Array,
            builtins::Type::Exception => Self::Exception,
        }
    }
}

/// The types that a script declares. Each instance of a generic is a type of its own.
#[derive(Debug, Default)]
pub struct Types {
    /// A base may come after the class that extends it. There are no cycles.
    pub classes: Table<ClassId, Class>,
    pub interfaces: Table<InterfaceId, Interface>,
    pub delegates: Table<DelegateId, Delegate>,
    pub fixed_arrays: Table<FixedArrayId, FixedArray>,
}

impl Types {
    /// The type as a script writes it and as `xmrTypeName` gives it: `Stack<string>`, `float[,]`.
    pub fn name(&self, ty: Type) -> &str {
        match ty {
            Type::Class(id) => &self.classes[id].name,
            Type::Interface(id) => &self.interfaces[id].name,
            Type::Delegate(id) => &self.delegates[id].name,
            Type::FixedArray(id) => &self.fixed_arrays[id].name,
            _ => ty.builtin().map_or("void", builtins::Type::name),
        }
    }

    /// The class, its base, and so on to the root.
    pub fn lineage(&self, class: ClassId) -> impl Iterator<Item = ClassId> {
        std::iter::successors(Some(class), |&class| self.classes[class].base)
    }
}

#[derive(Debug, Default)]
pub struct Class {
    pub name: String,
    pub base: Option<ClassId>,
    /// The instance fields that it adds to those of its base.
    pub fields: Table<FieldSlot, Field>,
    /// Starts with the base's slots. An abstract method is a function with an empty body, which
    /// never runs: a class that has one has no instances of its own.
    pub vtable: Table<MethodSlot, FunctionId>,
    /// Every interface that an instance has, whether through its base or through other interfaces,
    /// in rising order.
    pub interfaces: Vec<Implementation>,
}

#[derive(Clone, Debug)]
pub struct Field {
    pub name: String,
    pub ty: Type,
}

/// What a class does for each of an interface's own methods. Overrides are already applied.
#[derive(Clone, Debug)]
pub struct Implementation {
    pub interface: InterfaceId,
    pub methods: Table<MethodSlot, FunctionId>,
}

#[derive(Debug, Default)]
pub struct Interface {
    pub name: String,
    /// Its own methods and accessors, without the inherited ones and without their receivers.
    pub methods: Table<MethodSlot, Signature>,
}

/// Delegate types with equal signatures hold the same values.
#[derive(Debug)]
pub struct Delegate {
    pub name: String,
    pub signature: Signature,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Signature {
    pub parameters: Vec<Type>,
    pub returns: Type,
}

/// Elements are stored row by row: the last index varies fastest.
#[derive(Debug)]
pub struct FixedArray {
    pub name: String,
    pub element: Type,
    /// The number of dimensions, at least 1.
    pub rank: usize,
}
