//! A script's state as bytes, apart from its program. `docs/script-state.md` describes it.
//!
//! The bytes are a [`SavedHead`], a sequence of [`SavedObject`] and a sequence of [`Token`]. Tokens
//! are written and read one at a time, since in memory they are many times their stored size.
//!
//! These types are the format, so variants are only ever added at the end. Nothing in them nests,
//! and so neither saving nor restoring recurses, however long a chain of objects is.

#[cfg(test)]
mod layout;
mod read;
mod write;

use std::borrow::Cow;

use lslvm_bytecode::codec::Malformed;
use lslvm_bytecode::{
    ClassId, ConstantId, DelegateId, FixedArrayId, FunctionId, RegisterId, StateId,
};
use serde::{Deserialize, Serialize};

use super::Position;
use super::activity::{Nest, Phase, Suspension};
use crate::heap::Reason;
use crate::{Data, Event};

/// Why bytes are not the state of a script that runs the given program.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum RestoreError {
    #[error("{0}")]
    Malformed(#[from] Malformed),
    #[error("{0}")]
    Inconsistent(&'static str),
}

#[derive(Serialize, Deserialize)]
struct SavedHead<'a> {
    memory_limit: u64,
    state: StateId,
    hash_codes_given: u32,
    queue: Vec<Cow<'a, Event>>,
    activity: Option<SavedActivity<'a>>,
}

#[derive(Serialize, Deserialize)]
struct SavedActivity<'a> {
    phase: Phase,
    suspension: Option<Suspension>,
    detected: Cow<'a, [Data]>,
    nests: Cow<'a, [Nest]>,
    stack: SavedStack,
    crash_site: Option<SavedStack>,
}

#[derive(Serialize, Deserialize)]
struct SavedStack {
    /// Outermost first. Each but the last is in the call at its position.
    frames: Vec<SavedFrame>,
    is_top_calling: bool,
}

#[derive(Serialize, Deserialize)]
struct SavedFrame {
    position: Position,
    /// Those whose values are saved, in rising order.
    registers: Vec<RegisterId>,
}

/// They come in the order in which the tokens first mention them.
#[derive(Serialize, Deserialize)]
struct SavedObject {
    shape: Shape,
    /// 0 if none has been asked for.
    hash_code: u32,
}

/// All of an object but its values.
#[derive(Serialize, Deserialize)]
enum Shape {
    /// Its values are its fields, inherited ones first.
    Instance(ClassId),
    /// Its values are its elements, row by row.
    FixedArray(FixedArrayId, Vec<u32>),
    /// Its values are this many keys, each with its value, in order of key.
    Array(u32),
    /// Its value is the receiver.
    Delegate(DelegateId, FunctionId),
    /// Its value is what was thrown, or the message.
    Exception(Reason, Vec<Position>),
}

/// A value is one token, or one followed by those that it announces. First come the globals; then
/// the registers of each frame; the crash site's registers and exception; and each object's contents.
#[derive(Clone, Copy, Serialize, Deserialize)]
enum Token<'a> {
    Integer(i32),
    Float(f64),
    String(&'a str),
    /// Three floats follow.
    Vector,
    /// Four floats follow.
    Rotation,
    /// This many values follow.
    List(u32),
    /// The string that follows is a key.
    Key,
    Char(i32),
    Undef,
    Constant(ConstantId),
    /// The same allocation as an earlier value. They are numbered as they end: each string of over
    /// 15 bytes, each list that is not empty, and each vector and rotation that is boxed.
    Again(u32),
    /// An index into the objects.
    Object(u32),
}
