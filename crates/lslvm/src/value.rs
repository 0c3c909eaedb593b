//! Values outside any script.

use lslvm_vm::{Data, Rotation, Vector};

/// An argument or a result. It is a copy, and shares nothing with a script.
///
/// Where a script expects a float you may give an integer, and strings and keys stand in for each
/// other. The extensions' arrays and instances never leave a script: they arrive as their text.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// An `integer`.
    Integer(i32),
    /// A `float`. Second Life's dialect rounds it to 32 bits on the way in.
    Float(f64),
    /// A `string`.
    String(String),
    /// A `key`. In a list, OpenSimulator's dialect gives keys as strings.
    Key(String),
    /// A `vector`: x, y, z.
    Vector([f64; 3]),
    /// A `rotation`: x, y, z, s.
    Rotation([f64; 4]),
    /// A `list`.
    List(Vec<Value>),
}

impl Value {
    pub(crate) fn from_data(data: Data) -> Self {
        match data {
            Data::Integer(value) => Self::Integer(value),
            Data::Float(value) => Self::Float(value),
            Data::String(text) => Self::String(text),
            Data::Key(text) => Self::Key(text),
            Data::Vector(Vector { x, y, z }) => Self::Vector([x, y, z]),
            Data::Rotation(Rotation { x, y, z, s }) => Self::Rotation([x, y, z, s]),
            Data::List(items) => Self::List(items.into_iter().map(Self::from_data).collect()),
        }
    }

    pub(crate) fn into_data(self) -> Data {
        match self {
            Self::Integer(value) => Data::Integer(value),
            Self::Float(value) => Data::Float(value),
            Self::String(text) => Data::String(text),
            Self::Key(text) => Data::Key(text),
            Self::Vector([x, y, z]) => Data::Vector(Vector { x, y, z }),
            Self::Rotation([x, y, z, s]) => Data::Rotation(Rotation { x, y, z, s }),
            Self::List(items) => Data::List(items.into_iter().map(Self::into_data).collect()),
        }
    }
}

macro_rules! value_from {
    ($($from:ty => $variant:ident,)*) => {$(
        impl From<$from> for Value {
            fn from(value: $from) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}

value_from! {
    i32 => Integer,
    bool => Integer,
    f64 => Float,
    String => String,
    &str => String,
    Vec<Value> => List,
}
