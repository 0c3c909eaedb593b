//! Typed tree to portable bytecode.
//!
//! Internal to lslvm: use the `lslvm` crate, whose interface is stable.
