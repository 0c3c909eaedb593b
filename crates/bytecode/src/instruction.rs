//! Every instruction. Running one is one *step*; work that grows with its data adds more.
//!
//! An instruction reads all its operands before it writes its result, so `to` may be one of them.
//! That is how updates in place are written: `Concat { to: s, parts: [s, t] }`. Any other last use
//! of a register is a move, which [`Liveness`](crate::Liveness) finds when the program is loaded.
//!
//! An instruction that needs an array, instance or delegate throws `NullReferenceException` when
//! given `undef`, and `InvalidCastException` when given a value of another type.

use lslvm_builtins::Type;
use serde::{Deserialize, Serialize};

use crate::{
    Binary, ClassId, Comparison, ConstantId, DelegateId, FixedArrayId, FunctionId, GlobalId,
    ImportId, InterfaceId, MethodSlot, Pc, RegisterId, StateId, Unary, ValueType,
};

/// Where a value is read from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Operand {
    Register(RegisterId),
    Global(GlobalId),
    Constant(ConstantId),
}

/// Where a value is written to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Place {
    Register(RegisterId),
    Global(GlobalId),
}

impl From<Place> for Operand {
    fn from(place: Place) -> Self {
        match place {
            Place::Register(id) => Self::Register(id),
            Place::Global(id) => Self::Global(id),
        }
    }
}

/// An operand, read as an `object` of type `ty`. Its storage is `Storage::of(ty)`; with
/// `Type::Object` it is taken as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Boxed {
    pub ty: Type,
    pub value: Operand,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ListPart {
    /// One element. An `object` that holds a list with lists in it throws `InvalidCastException`.
    Element(Boxed),
    /// All the elements of a list.
    Splice(Operand),
}

/// `.x`, `.y`, `.z`, or a rotation's `.s`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Axis {
    X,
    Y,
    Z,
    S,
}

/// Position `index` in the `fields` of the class that declares it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct FieldRef {
    pub class: ClassId,
    pub index: u32,
}

/// One element of a fixed-dimension array: one integer index for each dimension.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ElementRef {
    pub ty: FixedArrayId,
    pub array: Operand,
    pub indices: Vec<Operand>,
}

/// How a field or an element is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Access {
    Copy,
    /// Leaves an empty string or list behind, so that the value can be updated in place and then
    /// stored back. For those two types only.
    Take,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Callee {
    Function(FunctionId),
    /// Chosen by the class of the first argument, which is this class or derives from it.
    Virtual(ClassId, MethodSlot),
    /// Chosen by the class of the first argument.
    Interface(InterfaceId, MethodSlot),
    /// The first argument is the delegate, and the others are passed on.
    Delegate(DelegateId),
    Import(ImportId),
}

/// The values from `low` to `high`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Case {
    pub low: ConstantId,
    pub high: ConstantId,
    pub target: Pc,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Instruction {
    /// Both have the same storage.
    Move {
        to: Place,
        from: Operand,
    },
    Unary {
        op: Unary,
        to: Place,
        operand: Operand,
    },
    Binary {
        op: Binary,
        to: Place,
        left: Operand,
        right: Operand,
    },
    /// Gives the integer 1 or 0. See [`Comparison`] for the types.
    Compare {
        op: Comparison,
        to: Place,
        left: Operand,
        right: Operand,
    },

    Jump {
        target: Pc,
    },
    /// Jumps if the comparison's result is `when`.
    Branch {
        op: Comparison,
        left: Operand,
        right: Operand,
        when: bool,
        target: Pc,
    },
    /// On an integer or a string. The cases are disjoint and in rising order.
    Switch {
        value: Operand,
        cases: Vec<Case>,
        default: Pc,
    },
    /// `to` may be left out even if there is a result.
    Call {
        to: Option<Place>,
        callee: Callee,
        arguments: Vec<Operand>,
    },
    Return {
        value: Option<Operand>,
    },
    /// Throws a `ScriptThrownException` that carries the value.
    Throw {
        value: Boxed,
    },
    /// Goes on unwinding with what a [`Landing`](crate::Landing) received.
    Rethrow {
        exception: Operand,
    },
    /// Leaves the handler through its `finally` clauses, and enters the state if it is another.
    ChangeState {
        state: StateId,
    },

    /// A vector from three floats, or a rotation from four.
    Compose {
        to: Place,
        components: Vec<Operand>,
    },
    GetComponent {
        to: Place,
        from: Operand,
        axis: Axis,
    },
    /// Changes one component of `of`, and keeps the others.
    SetComponent {
        of: Place,
        axis: Axis,
        value: Operand,
    },
    /// Joins strings, and integers written in decimal.
    Concat {
        to: Place,
        parts: Vec<Operand>,
    },
    BuildList {
        to: Place,
        parts: Vec<ListPart>,
    },

    /// Makes an `object` of a value.
    Box {
        to: Place,
        value: Boxed,
    },
    /// Converts an `object` to `ty` by the table of casts, or throws `InvalidCastException`.
    /// `undef` passes as any type whose storage is `Object`. Anything can become a string.
    Cast {
        to: Place,
        ty: ValueType,
        value: Operand,
    },
    /// Whether an `object` holds a value of `ty`, or of a class derived from it. Never for `undef`.
    Is {
        to: Place,
        ty: ValueType,
        value: Operand,
    },

    /// An empty associative array.
    NewArray {
        to: Place,
    },
    /// Gives an `object`, which is `undef` for a missing key. A list of one is the same key as its
    /// element.
    ArrayGet {
        to: Place,
        array: Operand,
        key: Boxed,
    },
    /// Storing `undef` removes the key.
    ArraySet {
        array: Operand,
        key: Boxed,
        value: Boxed,
    },
    ArrayClear {
        array: Operand,
    },

    /// An instance whose fields have their defaults. No constructor runs.
    NewInstance {
        to: Place,
        class: ClassId,
    },
    GetField {
        to: Place,
        instance: Operand,
        field: FieldRef,
        access: Access,
    },
    SetField {
        instance: Operand,
        field: FieldRef,
        value: Operand,
    },
    /// With a receiver, `callee` is a `Function`, `Virtual` or `Interface` that takes it first.
    /// Without one it is a `Function`.
    NewDelegate {
        to: Place,
        ty: DelegateId,
        callee: Callee,
        receiver: Option<Operand>,
    },

    /// One integer length for each dimension. The elements have their defaults.
    NewFixedArray {
        to: Place,
        ty: FixedArrayId,
        lengths: Vec<Operand>,
    },
    GetElement {
        to: Place,
        element: ElementRef,
        access: Access,
    },
    SetElement {
        element: ElementRef,
        value: Operand,
    },
    /// `.Index(…)`: the element's position when the array is laid out row by row.
    ElementIndex {
        to: Place,
        element: ElementRef,
    },
}
