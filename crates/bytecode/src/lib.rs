//! The portable program: typed register code, its verifier and its disassembler.
//!
//! Snapshots store these types, so they only ever grow: new variants go at the end of their enum.
//!
//! Internal to lslvm: use the `lslvm` crate, whose interface is stable.

pub mod codec;
mod disassemble;
pub mod envelope;
mod ids;
mod instruction;
#[cfg(test)]
mod layout;
mod liveness;
mod operands;
mod operator;
mod program;
mod types;
mod verify;

pub use disassemble::disassemble;
pub use ids::*;
pub use instruction::*;
pub use liveness::Liveness;
pub use operator::*;
pub use program::*;
pub use types::*;
pub use verify::{Fault, Verified, VerifyError, verify};
