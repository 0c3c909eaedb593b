//! The portable program, its verifier and its disassembler.
//!
//! Internal to lslvm: use the `lslvm` crate, whose interface is stable.
