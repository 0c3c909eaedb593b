//! Bounds on what a short script can make the checker build or search.

/// Bytes in the full name of a type. A generic that keeps wrapping its own arguments ends here.
pub(super) const MAX_TYPE_NAME: usize = 1024;

/// Instances of generics, with the types nested in them.
pub(super) const MAX_GENERIC_INSTANCES: usize = 10_000;

/// Roughly the bytes of source that instances of generics and inherited tables stand for.
pub(super) const MAX_EXPANSION: usize = 16 << 20;

/// The classes that one class extends, or the interfaces that one interface does.
pub(super) const MAX_ANCESTORS: usize = 256;

/// Functions of one name in a scope and in those that it extends.
pub(super) const MAX_OVERLOADS: usize = 1024;

/// Visits to scopes, routines and parameters, in all the lookups of one script.
pub(super) const MAX_LOOKUP_WORK: usize = 50_000_000;

/// Dimensions of a fixed array.
pub(super) const MAX_RANK: usize = 32;

/// Bytes in all the strings that constant expressions join, or that are cases of a `switch`.
pub(super) const MAX_CONSTANT_TEXT: usize = 16 << 20;
