//! Run LSL scripts inside your own simulator, stop them anywhere, and save them as bytes.
//!
//! A [`Compiler`] turns source into a [`Program`], which any number of [`Script`]s can share. A
//! script runs only inside [`Script::run`], for a budget of steps. It computes the pure library
//! (strings, lists, maths, JSON, hashes) itself, and asks your [`Host`] for everything else, your
//! own functions included. Nothing here does I/O, reads a clock or starts a thread.
//!
//! ```
#![doc = include_str!("../examples/door.rs")]
//! ```
#![deny(missing_docs, missing_debug_implementations)]

mod compiler;
mod diagnostic;
mod event;
mod host;
mod includes;
mod program;
mod prototype;
mod saved;
mod script;
mod status;
mod value;

pub use compiler::{Compilation, CompileError, Compiler, Dialect};
pub use diagnostic::{Diagnostic, Location, Severity};
pub use event::{Event, PostError};
pub use host::{Call, Host, Reply};
pub use includes::{Include, Loader};
pub use program::{Program, ProgramId};
pub use prototype::DeclareError;
pub use saved::RestoreError;
pub use script::Script;
pub use status::{Failure, FailureKind, Frame, Run, Status};
pub use value::Value;
