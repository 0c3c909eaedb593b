//! The functions that need nothing but their arguments.

mod aes;
mod base64;
mod colours;
mod dates;
mod drawing;
mod elements;
mod exceptions;
mod experiences;
mod formatting;
mod hashes;
mod index;
mod json;
mod letter_case;
mod linden_utf8;
mod list_search;
mod lists;
mod maths;
mod objects;
mod patterns;
mod rotations;
mod rules;
mod signatures;
mod sort;
mod splitting;
mod statistics;
mod strict_parsing;
mod string_search;
mod strings;
mod urls;
mod vectors;

use lslvm_bytecode::{Import, Storage};

pub use self::dates::date_and_time;
pub use self::patterns::Pattern;
use crate::exec::binding::Binding;

const TABLES: &[&[Binding]] = &[
    aes::FUNCTIONS,
    base64::FUNCTIONS,
    colours::FUNCTIONS,
    dates::FUNCTIONS,
    drawing::FUNCTIONS,
    elements::FUNCTIONS,
    exceptions::FUNCTIONS,
    experiences::FUNCTIONS,
    formatting::FUNCTIONS,
    hashes::FUNCTIONS,
    json::FUNCTIONS,
    letter_case::FUNCTIONS,
    list_search::FUNCTIONS,
    lists::FUNCTIONS,
    maths::FUNCTIONS,
    objects::FUNCTIONS,
    patterns::FUNCTIONS,
    rotations::FUNCTIONS,
    signatures::FUNCTIONS,
    sort::FUNCTIONS,
    splitting::FUNCTIONS,
    statistics::FUNCTIONS,
    strict_parsing::FUNCTIONS,
    string_search::FUNCTIONS,
    strings::FUNCTIONS,
    urls::FUNCTIONS,
    vectors::FUNCTIONS,
];

/// Matches by storage, since the dialects do not agree on which parameters are keys.
pub(crate) fn find(import: &Import) -> Option<&'static Binding> {
    TABLES.iter().copied().flatten().find(|binding| {
        let parameters = binding.parameters.iter().copied().map(Storage::of);
        binding.name == import.name
            && binding.result.map(Storage::of) == import.result.map(Storage::of)
            && parameters.eq(import.parameters.iter().copied().map(Storage::of))
    })
}

#[cfg(test)]
mod tests {
    use lslvm_builtins::{Dialect, Function};

    use super::*;

    /// A row with a wrong name or type would silently leave its function to the host.
    #[test]
    fn every_row_is_found_by_a_declared_function() {
        for binding in TABLES.iter().copied().flatten() {
            let dialects = [Dialect::OpenSim, Dialect::SecondLife];
            let declared =
                dialects.into_iter().flat_map(|dialect| Function::overloads(dialect, binding.name));
            let mut found = declared.filter_map(|function| {
                let parameters = function.parameter_types().to_vec();
                find(&Import { name: binding.name.into(), parameters, result: function.returns() })
            });
            assert!(found.any(|found| found.parameters == binding.parameters), "{}", binding.name);
        }
    }
}
