//! Expressions, and the places that they read and write.
//!
//! Operands are evaluated left to right unless a node says otherwise, and an operand's value is
//! fixed when it is evaluated: later operands that assign to the same variable do not change it.

use std::mem;
use std::sync::Arc;

use lslvm_builtins as builtins;

use super::{
    BinaryOp, ClassId, Conversion, FieldSlot, FunctionId, GlobalId, HostFunctionId, InterfaceId,
    LocalId, MethodSlot, ShortCircuit, Type, UnaryOp, descend,
};
use crate::Span;

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    Literal(Literal),
    /// The type's zero: 0, 0.0, `""`, `ZERO_VECTOR`, `ZERO_ROTATION`, `[]`, or `undef` for every
    /// reference type.
    Default,
    Read(Box<Place>),
    /// Evaluates the place's operands, then the value, and stores it. Yields the value.
    Assign(Box<Place>, Box<Expr>),
    Update(Box<Update>),
    /// From the operand's type to this expression's.
    Convert(Conversion, Box<Expr>),
    Unary(UnaryOp, Box<Expr>),
    /// `left op right`. The right operand is evaluated first.
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    /// Two or more strings joined. They are evaluated from last to first.
    Concat(Vec<Expr>),
    /// On integers. Evaluates the right only if the left does not decide. Yields 0 or 1.
    ShortCircuit(ShortCircuit, Box<Expr>, Box<Expr>),
    /// `condition ? then : otherwise`, on an integer condition.
    Conditional {
        condition: Box<Expr>,
        then: Box<Expr>,
        otherwise: Box<Expr>,
    },
    /// One or more expressions, yielding the last.
    Sequence(Vec<Expr>),
    /// A vector from three floats or a rotation from four.
    Compose(Vec<Expr>),
    /// One float of a vector or rotation that is not in a place.
    Component(Box<Expr>, Component),
    /// Boxes each item by its type. No item is of type `List`.
    List(Vec<Expr>, Order),
    /// Whether an object holds a value of the type: 0 or 1. `undef` is of no type.
    Is(Box<Expr>, Type),
    /// The arguments have the parameters' types, with the receiver first if there is one.
    Call(Callee, Vec<Expr>),
    Intrinsic(Intrinsic, Vec<Expr>),
    /// Evaluates the arguments, makes an instance whose fields are all `Default`, and calls the
    /// constructor with it before the arguments. The constructor sees to the base and to field
    /// initialisers. Yields the instance.
    New {
        class: ClassId,
        constructor: FunctionId,
        arguments: Vec<Expr>,
    },
    /// An empty associative array.
    NewArray,
    /// A fixed array of this expression's type, with an integer length for each dimension and every
    /// element `Default`. Then stores each of `elements` at its row-by-row offset.
    NewFixedArray {
        lengths: Vec<Expr>,
        elements: Vec<(u32, Expr)>,
    },
    /// A delegate that calls `callee`, with `receiver` before the arguments if there is one. The
    /// callee is never `Library`, `Host` or `Delegate`.
    Delegate {
        callee: Callee,
        receiver: Option<Box<Expr>>,
    },
}

/// Floats are already rounded to the dialect's precision.
#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    /// Of type `Integer` or `Char`.
    Integer(i32),
    Float(f64),
    /// Of type `String` or `Key`.
    String(Arc<str>),
    Vector([f64; 3]),
    Rotation([f64; 4]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    LeftToRight,
    RightToLeft,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Component {
    X,
    Y,
    Z,
    S,
}

/// `place op= value`, `++` and `--`. Evaluates the value, then the place's operands, then reads the
/// place and stores `old op value`.
#[derive(Debug)]
pub struct Update {
    pub place: Place,
    /// Takes and yields what the place holds at run time, with the place on its left.
    pub op: BinaryOp,
    pub value: Expr,
    /// For `integer *= float` and its like: the old value is converted to float first, and the
    /// result back to integer.
    pub through_float: bool,
    /// True for `place++` and `place--`. Otherwise the expression yields the new value.
    pub yields_old: bool,
}

#[derive(Debug)]
pub struct Place {
    pub kind: PlaceKind,
    pub ty: Type,
    pub span: Span,
}

/// Going through `undef` throws `NullReferenceException`.
#[derive(Debug)]
pub enum PlaceKind {
    Local(LocalId),
    Global(GlobalId),
    /// `class` is the one that declares the field.
    Field {
        instance: Expr,
        class: ClassId,
        slot: FieldSlot,
    },
    /// Of a fixed array, with an integer for each dimension.
    Element {
        array: Expr,
        indices: Vec<Expr>,
    },
    /// Of an associative array. The key and the value are objects; several subscripts arrive as one
    /// boxed list. A missing entry reads as `undef`, and storing `undef` removes it.
    Entry {
        array: Expr,
        key: Expr,
    },
    /// One float of the vector or rotation in another place. Storing reads that place, changes the
    /// component and writes the whole back.
    Component(Box<Place>, Component),
    /// A property or indexer. `arguments` are the receiver, if any, and the subscripts; the setter
    /// takes the new value after them. An accessor is there whenever its use needs it.
    Property {
        getter: Option<Callee>,
        setter: Option<Callee>,
        arguments: Vec<Expr>,
    },
}

/// A call whose receiver is `undef` throws `NullReferenceException`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callee {
    /// Has a receiver if it is a [`Method`](super::FunctionKind::Method).
    Function(FunctionId),
    Library(builtins::Function),
    Host(HostFunctionId),
    /// Through the vtable of the receiver, which is a `class` or extends it.
    Virtual {
        class: ClassId,
        slot: MethodSlot,
    },
    /// Through the receiver's implementation of the interface that declares the method.
    Interface {
        interface: InterfaceId,
        slot: MethodSlot,
    },
    /// The first argument is the delegate to call.
    Delegate,
}

/// An operation of a built-in type. Each lists its operands and its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Intrinsic {
    /// `list[integer]`: object.
    ListItem,
    /// `string[integer]`: char.
    StringChar,
    /// `array.count`: integer.
    ArrayCount,
    /// `array.clear()`: nothing.
    ArrayClear,
    /// `array.index(integer)`: object, `undef` when out of range.
    ArrayKeyAt,
    /// `array.value(integer)`: object, `undef` when out of range.
    ArrayValueAt,
    /// `fixed.Length`: integer, the number of all its elements.
    FixedLength,
    /// `fixed.Length(integer)`: integer, the length of that dimension.
    FixedDimension,
    /// `fixed.Index(integer, …)`: integer, the row-by-row offset of that element.
    FixedOffset,
}

impl Drop for Expr {
    fn drop(&mut self) {
        if !matches!(self.kind, ExprKind::Literal(_) | ExprKind::Default) {
            let kind = mem::replace(&mut self.kind, ExprKind::Default);
            descend(|| drop(kind));
        }
    }
}
