//! The kinds of value that a prim's attributes are made of.

use lslvm_builtins::Type;
use lslvm_vm::{Data, Rotation, Vector};

use crate::Key;
use crate::limits::clip;

/// The least length of a [`Field::Span`].
const MIN_SPAN: f64 = 0.02;

#[derive(Clone, Copy)]
pub(crate) enum Field {
    Flag(bool),
    Integer {
        default: i32,
        least: i32,
        most: i32,
    },
    Float(Bounds),
    /// Each component has the same default and range.
    Vector(Bounds),
    /// A vector whose `z` is zero.
    Pair(Bounds, Bounds),
    /// `<begin, end, 0>`, a part of the range from 0 to 1.
    Span,
    Rotation,
    /// Cut to so many bytes.
    Text(usize),
    /// The key of a texture or the like, as text.
    Asset(Key),
    /// A value of this type, or `""` for none.
    Optional(Type),
}

#[derive(Clone, Copy)]
pub(crate) struct Bounds {
    pub(crate) default: f64,
    pub(crate) least: f64,
    pub(crate) most: f64,
}

impl Bounds {
    pub(crate) const ANY: Self = Self::any(0.0);

    pub(crate) const fn new(default: f64, least: f64, most: f64) -> Self {
        Self { default, least, most }
    }

    pub(crate) const fn any(default: f64) -> Self {
        Self::new(default, f32::MIN as f64, f32::MAX as f64)
    }

    fn admit(self, value: f64) -> f64 {
        if value.is_nan() { self.default } else { value.clamp(self.least, self.most) }.single()
    }
}

/// Regions keep their numbers in 32 bits, whatever a script computes with.
pub(crate) trait Single {
    fn single(self) -> Self;
}

impl Single for f64 {
    fn single(self) -> Self {
        (self as f32).into()
    }
}

impl Single for Vector {
    fn single(self) -> Self {
        self.map(f64::single)
    }
}

impl Single for Rotation {
    fn single(self) -> Self {
        self.map(f64::single)
    }
}

impl Field {
    pub(crate) const INTEGER: Self = Self::Integer { default: 0, least: i32::MIN, most: i32::MAX };
    pub(crate) const FLOAT: Self = Self::Float(Bounds::ANY);
    pub(crate) const VECTOR: Self = Self::Vector(Bounds::ANY);

    pub(crate) const fn ty(self) -> Type {
        match self {
            Self::Flag(_) | Self::Integer { .. } => Type::Integer,
            Self::Float(_) => Type::Float,
            Self::Vector(_) | Self::Pair(..) | Self::Span => Type::Vector,
            Self::Rotation => Type::Rotation,
            Self::Text(_) | Self::Asset(_) => Type::String,
            Self::Optional(ty) => ty,
        }
    }

    pub(crate) fn default(self) -> Data {
        match self {
            Self::Flag(default) => default.into(),
            Self::Integer { default, .. } => default.into(),
            Self::Float(bounds) => bounds.default.single().into(),
            Self::Vector(bounds) => Vector::ZERO.map(|_| bounds.default.single()).into(),
            Self::Pair(x, y) => Vector::new(x.default, y.default, 0.0).single().into(),
            Self::Span => Vector::new(0.0, 1.0, 0.0).into(),
            Self::Rotation => Rotation::IDENTITY.into(),
            Self::Text(_) | Self::Optional(_) => "".into(),
            Self::Asset(key) => key.to_string().into(),
        }
    }

    /// `value` brought within range, if it is of this kind at all.
    pub(crate) fn admit(self, value: &Data) -> Option<Data> {
        Some(match (self, value) {
            (Self::Flag(_), &Data::Integer(value)) => (value != 0).into(),
            (Self::Integer { least, most, .. }, &Data::Integer(it)) => it.clamp(least, most).into(),
            (Self::Float(bounds), &Data::Float(value)) => bounds.admit(value).into(),
            (Self::Vector(bounds), &Data::Vector(it)) => it.map(|it| bounds.admit(it)).into(),
            (Self::Pair(x, y), Data::Vector(it)) => {
                Vector::new(x.admit(it.x), y.admit(it.y), 0.0).into()
            }
            (Self::Span, Data::Vector(span)) => {
                let end = Bounds::new(1.0, MIN_SPAN, 1.0).admit(span.y);
                let begin = Bounds::new(0.0, 0.0, (end - MIN_SPAN).max(0.0)).admit(span.x);
                Vector::new(begin, end, 0.0).into()
            }
            (Self::Rotation, &Data::Rotation(it)) => it.map(|it| Bounds::ANY.admit(it)).into(),
            (Self::Text(most), Data::String(text) | Data::Key(text)) => clip(text, most).into(),
            (Self::Asset(_), Data::String(it) | Data::Key(it)) => {
                Key::parse(it)?.to_string().into()
            }
            (Self::Optional(_), Data::String(text)) if text.is_empty() => "".into(),
            (Self::Optional(Type::Integer), _) => Self::INTEGER.admit(value)?,
            (Self::Optional(Type::Float), _) => Self::FLOAT.admit(value)?,
            (Self::Optional(Type::Vector), _) => Self::VECTOR.admit(value)?,
            (Self::Optional(_), _) => Self::Asset(Key::NULL).admit(value)?,
            _ => return None,
        })
    }
}
