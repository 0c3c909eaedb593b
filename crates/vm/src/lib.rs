//! One running script: values, heap, frames, interpreter, event queue, pure library, saved form.
//!
//! Internal to lslvm: use the `lslvm` crate, whose interface is stable.

mod context;
mod convert;
mod data;
mod event;
mod exec;
mod geometry;
mod host;
mod library;
mod meter;
mod script;
mod trap;
mod value;

pub use data::Data;
pub use event::{Event, Refusal};
pub use geometry::{Rotation, Vector};
pub use host::{Caller, Host, HostCall, Reply};
pub use script::*;
