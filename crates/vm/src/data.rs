//! Values as a host sees them.

use lslvm_builtins::Type;
use serde::{Deserialize, Serialize};

use crate::{Rotation, Vector};

/// A value outside any script: an argument or result of a host call or an event. It shares nothing
/// with a script. Snapshots store it, so new variants go at the end.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Data {
    Integer(i32),
    Float(f64),
    String(String),
    /// A host may give either this or `String` for both types. An argument that is declared `key`
    /// arrives as this; a list element does only in the `sl` dialect.
    Key(String),
    Vector(Vector),
    Rotation(Rotation),
    /// A list may hold lists, but those may not.
    List(#[serde(deserialize_with = "shallow_list")] Vec<Data>),
}

impl Data {
    /// What each value counts for in [`Data::size`], beyond its text and its elements.
    pub const CELL_SIZE: usize = 40;

    /// What an uninitialised variable of type `ty` holds. `None` for the extensions' references.
    pub fn default_of(ty: Type) -> Option<Self> {
        Some(match ty {
            Type::Integer | Type::Char => Self::Integer(0),
            Type::Float => Self::Float(0.0),
            Type::String => Self::String(String::new()),
            Type::Key => Self::Key(String::new()),
            Type::Vector => Self::Vector(Vector::ZERO),
            Type::Rotation => Self::Rotation(Rotation::IDENTITY),
            Type::List => Self::List(Vec::new()),
            Type::Object | Type::Array | Type::Exception => return None,
        })
    }

    pub const fn ty(&self) -> Type {
        match self {
            Self::Integer(_) => Type::Integer,
            Self::Float(_) => Type::Float,
            Self::String(_) => Type::String,
            Self::Key(_) => Type::Key,
            Self::Vector(_) => Type::Vector,
            Self::Rotation(_) => Type::Rotation,
            Self::List(_) => Type::List,
        }
    }

    /// Whether this can be passed where `ty` is declared: strings and keys stand in for each
    /// other, an integer for a float, and anything for an `object`.
    pub fn fits(&self, ty: Type) -> bool {
        matches!(
            (self, ty),
            (Self::String(_) | Self::Key(_), Type::String | Type::Key)
                | (Self::Integer(_), Type::Float | Type::Char)
                | (_, Type::Object)
        ) || self.ty() == ty
    }

    pub(crate) fn all_fit(values: &[Self], types: &[Type]) -> bool {
        values.len() == types.len() && values.iter().zip(types).all(|(value, ty)| value.fits(*ty))
    }

    /// How deep it nests lists.
    pub(crate) fn depth(&self) -> usize {
        let Self::List(items) = self else { return 0 };
        1 + items.iter().map(Self::depth).max().unwrap_or(0)
    }

    /// About how much memory it takes, counted the same way on every machine.
    pub fn size(&self) -> usize {
        Self::CELL_SIZE
            + match self {
                Self::String(text) | Self::Key(text) => text.len(),
                Self::List(items) => items.iter().map(Self::size).sum(),
                _ => 0,
            }
    }
}

macro_rules! data_from {
    ($($from:ty => $variant:ident,)*) => {$(
        impl From<$from> for Data {
            fn from(value: $from) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}

data_from! {
    i32 => Integer,
    bool => Integer,
    f64 => Float,
    String => String,
    &str => String,
    Vector => Vector,
    Rotation => Rotation,
    Vec<Data> => List,
}

/// Refuses lists nested deeper than a script can make them, before they can exhaust the stack.
fn shallow_list<'de, D: serde::Deserializer<'de>>(from: D) -> Result<Vec<Data>, D::Error> {
    const MAX_DEPTH: u8 = 2;
    thread_local!(static DEPTH: std::cell::Cell<u8> = const { std::cell::Cell::new(0) });
    let depth = DEPTH.get();
    if depth == MAX_DEPTH {
        return Err(serde::de::Error::custom("lists are nested too deeply"));
    }
    DEPTH.set(depth + 1);
    let items = Vec::deserialize(from);
    DEPTH.set(depth);
    items
}
