//! Scenarios: a small text format that sets a scene, acts in it and states expectations.
//!
//! Nothing here does I/O or runs a script. Files arrive through [`Files`], and a [`Runner`] tells
//! its caller how far to run the world between steps, so a debugger can stop anywhere in between.
//!
//! Internal to lslvm: use the `lslvm` crate, whose interface is stable.

mod assets;
mod cast;
mod delivery;
mod mistake;
mod property;
mod runner;
mod step;
mod syntax;
mod values;

pub use assets::{Asset, AssetContent, FileKind, Files, stock};
pub use delivery::Delivery;
pub use runner::{Cue, Fault, Runner};
pub use step::Step;
pub use syntax::Scenario;
