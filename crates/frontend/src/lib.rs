//! Source text to a checked, typed tree.
//!
//! Internal to lslvm: use the `lslvm` crate, whose interface is stable.
