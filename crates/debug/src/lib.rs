//! Looking inside snapshots, and debugging with time travel.
//!
//! | Module | Its job |
//! |---|---|
//! | `timeline` | A world's history: its inputs, checkpoints, and the way to any moment |
//! | `debugger` | Breakpoints, watches and strides, found by running the timeline either way |
//! | `expression` | LSL expressions over a stopped script |
//! | `report` | Values, snapshots and their differences, as text and as JSON |
//! | `console`, `dap` | The two front ends: typed commands, and the Debug Adapter Protocol |
//!
//! Files, the terminal and signals are the caller's.
//!
//! Internal to lslvm: use the `lslvm` crate, whose interface is stable.

mod console;
mod dap;
mod debugger;
mod expression;
mod report;
#[cfg(test)]
mod tests;
mod timeline;

pub use console::{Console, Flow, Screen};
pub use dap::{Launch, Launcher, serve};
pub use debugger::{DebugError, Debugger, Direction, Reason, Stride};
pub use report::{Difference, Inspection, diff};
pub use timeline::{News, Timeline};
