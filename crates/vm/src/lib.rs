//! One running script: values, heap, frames, interpreter, event queue, pure library, saved form.
//!
//! Internal to lslvm: use the `lslvm` crate, whose interface is stable.

mod cast;
mod compiled;
mod constants;
mod context;
mod convert;
mod data;
mod describe;
mod event;
mod exec;
mod executable;
mod geometry;
mod globals;
mod heap;
mod host;
mod layout;
mod library;
mod marshal;
mod meter;
mod script;
mod slot;
mod trap;
mod value;

pub use compiled::{Compiled, ProgramId};
pub use data::Data;
pub use event::{Event, Refusal};
pub use executable::Executable;
pub use geometry::{Rotation, Vector};
pub use host::{Caller, Host, HostCall, Reply};
pub use library::{Pattern, date_and_time};
pub use script::{
    Assigned, Breakpoints, Call, CannotUpgrade, Compound, DEFAULT_MEMORY, Failure, FailureKind,
    Halt, Label, MAX_MEMORY, Path, PathError, Places, Position, RestoreError, Root, Run, Script,
    Seen, Selector, Status, Upgrade,
};
