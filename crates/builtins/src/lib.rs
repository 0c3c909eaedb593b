//! The functions, constants and events that each dialect declares.
//!
//! An `opensim` script may also use what only Second Life declares, so lookups in that dialect fall
//! back on it; `is_declared_by` tells the two apart. An `sl` script sees Second Life's alone.
//!
//! Internal to lslvm: use the `lslvm` crate, whose interface is stable.

mod constant;
mod event;
mod function;
mod tables;
mod types;

pub use constant::{Constant, ConstantValue};
pub use event::Event;
pub use function::Function;
pub use types::{Dialect, EventCode, Type};
