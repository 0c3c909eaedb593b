//! One running script.
//!
//! Internal to lslvm: use the `lslvm` crate, whose interface is stable.
