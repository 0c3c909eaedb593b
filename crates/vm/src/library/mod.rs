//! The functions that need nothing but their arguments.

mod lists;

use lslvm_bytecode::{Import, Storage};

use crate::exec::binding::Binding;

const TABLES: &[&[Binding]] = &[lists::FUNCTIONS];

/// Matches by storage, since the dialects do not agree on which parameters are keys.
pub(crate) fn find(import: &Import) -> Option<&'static Binding> {
    TABLES.iter().copied().flatten().find(|binding| {
        let parameters = binding.parameters.iter().copied().map(Storage::of);
        binding.name == import.name
            && binding.result.map(Storage::of) == import.result.map(Storage::of)
            && parameters.eq(import.parameters.iter().copied().map(Storage::of))
    })
}
