//! The headless region that scripts run in.
//!
//! Internal to lslvm: use the `lslvm` crate, whose interface is stable.
