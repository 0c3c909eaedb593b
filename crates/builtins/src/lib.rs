//! The functions, constants and events that each dialect declares.
//!
//! Internal to lslvm: use the `lslvm` crate, whose interface is stable.

mod types;

pub use types::{Dialect, EventCode, Type};
