//! Why an instruction could not finish.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

pub(crate) type Attempt<T> = Result<T, Trap>;

/// Boxed, so that an [`Attempt`] comes back in registers.
#[derive(Debug)]
pub(crate) struct Trap(pub(crate) Box<Cause>);

#[derive(Debug)]
pub(crate) enum Cause {
    /// The allowance is spent. The instruction has changed nothing, and runs again after a
    /// collection unless the script is really out of memory.
    Memory,
    /// One instruction would take too long.
    Work,
    Throw(ExceptionKind, Cow<'static, str>),
}

/// The class of an exception. Snapshots store it, so new variants go at the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum ExceptionKind {
    ScriptThrown,
    NullReference,
    InvalidCast,
    IndexOutOfRange,
    DivideByZero,
    Argument,
    ArgumentOutOfRange,
    Format,
    Overflow,
    /// Thrown by a host function.
    Script,
}

impl ExceptionKind {
    pub(crate) const fn name(self) -> &'static str {
        match self {
            Self::ScriptThrown => "ScriptThrownException",
            Self::NullReference => "NullReferenceException",
            Self::InvalidCast => "InvalidCastException",
            Self::IndexOutOfRange => "IndexOutOfRangeException",
            Self::DivideByZero => "DivideByZeroException",
            Self::Argument => "ArgumentException",
            Self::ArgumentOutOfRange => "ArgumentOutOfRangeException",
            Self::Format => "FormatException",
            Self::Overflow => "OverflowException",
            Self::Script => "ScriptException",
        }
    }
}

impl Trap {
    #[cold]
    #[inline(never)]
    pub(crate) fn new(cause: Cause) -> Self {
        Self(Box::new(cause))
    }

    /// An exception that the script can catch.
    #[cold]
    pub(crate) fn throw(kind: ExceptionKind, message: impl Into<Cow<'static, str>>) -> Self {
        Self::new(Cause::Throw(kind, message.into()))
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn memory() -> Self {
        Self::new(Cause::Memory)
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn null_reference() -> Self {
        // The specification prints this message.
        let message = "Object reference not set to an instance of an object";
        Self::throw(ExceptionKind::NullReference, message)
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn divide_by_zero() -> Self {
        Self::throw(ExceptionKind::DivideByZero, "Math error: division by zero")
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn index_out_of_range(index: i32, length: usize) -> Self {
        let message = format!("index {index} is out of range for a length of {length}");
        Self::throw(ExceptionKind::IndexOutOfRange, message)
    }
}
