//! The words in which declarations are written. All of them are stored in snapshots, so variants
//! are only ever added at the end.

use std::fmt;

use serde::{Deserialize, Serialize};

/// Whose LSL a program is written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Dialect {
    /// OpenSimulator's, with the XMR extensions.
    #[default]
    OpenSim,
    /// Second Life's Mono engine.
    SecondLife,
}

/// A type that a library function or an event can mention.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Type {
    Integer,
    Float,
    String,
    Key,
    Vector,
    Rotation,
    List,
    Char,
    Object,
    Array,
    Exception,
}

impl Type {
    /// The keyword that a script writes.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Integer => "integer",
            Self::Float => "float",
            Self::String => "string",
            Self::Key => "key",
            Self::Vector => "vector",
            Self::Rotation => "rotation",
            Self::List => "list",
            Self::Char => "char",
            Self::Object => "object",
            Self::Array => "array",
            Self::Exception => "exception",
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// A kind of event, the same in both dialects: its `XMREVENTCODE_*` number, where it has one.
/// Codes are below 64, so that a set of events is one `u64`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct EventCode(pub u8);
