//! How much source the frontend takes.

/// The size of a script with all that it includes, counting a file each time it is included.
pub const MAX_SOURCE_BYTES: usize = 8 << 20;

/// The tokens that reach the parser. Compiling takes a few hundred bytes for each.
pub(crate) const MAX_TOKENS: usize = 2_000_000;

/// How deep statements, declarations and brackets may nest, and how high an expression may be.
pub(crate) const MAX_NESTING: usize = 1000;

/// How many tokens one type, or one test after `is`, may have.
pub(crate) const MAX_TYPE_TOKENS: usize = 500;

/// The length of a name, and of the file name that a line marker gives.
pub(crate) const MAX_NAME_BYTES: usize = 1024;

pub(crate) const MAX_INCLUDE_DEPTH: usize = 64;

/// How many different files a script may ask the loader for, in however many folders.
pub(crate) const MAX_INCLUDED_FILES: usize = 500;

/// How deep macro calls may nest in each other's arguments, and brackets in an `#if`.
pub(crate) const MAX_MACRO_NESTING: usize = 200;

/// How much text the preprocessor may make or move, with [`TOKEN_OVERHEAD`] added for each token.
pub(crate) const MAX_EXPANSION_BYTES: usize = 32 << 20;
pub(crate) const TOKEN_OVERHEAD: usize = 16;

/// How many errors, and how many warnings, are reported.
pub(crate) const MAX_DIAGNOSTICS: usize = 1000;
