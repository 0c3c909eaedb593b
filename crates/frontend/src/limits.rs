//! How much source the frontend takes.

/// The size of a script with all that it includes.
pub const MAX_SOURCE_BYTES: usize = 16 << 20;
