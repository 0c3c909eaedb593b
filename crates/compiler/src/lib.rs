//! Typed tree to portable bytecode.
//!
//! `emit` walks one function and writes a `draft`, in which every value has a register of its own
//! and jumps name labels. Finishing the draft shares the registers out, tidies the jumps and builds
//! the tables beside the code. `unit` holds what all the functions have in common.
//!
//! Internal to lslvm: use the `lslvm` crate, whose interface is stable.

mod constants;
mod draft;
mod emit;
mod fold;
mod library;
mod rewrite;
mod sources;
#[cfg(test)]
mod tests;
mod types;
mod unit;

use lslvm_bytecode::{Program, Verified, verify};
use lslvm_frontend::{Analysis, Diagnostic, Loader, SourceMap, Span, tree};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options {
    /// On by default. A script does the same either way, but for the steps that it takes; the plain
    /// code is what tests compare the optimised code with.
    pub optimize: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { optimize: true }
    }
}

/// What became of a source text.
#[derive(Debug)]
pub struct Compilation {
    pub sources: SourceMap,
    pub diagnostics: Vec<Diagnostic>,
    /// `None` exactly when one of the diagnostics is an error.
    pub program: Option<Verified>,
}

/// Compiles a checked script, in the dialect that it was checked in.
pub fn compile(script: &tree::Program, sources: &SourceMap, options: Options) -> Program {
    unit::Unit::new(script, sources, options).compile()
}

/// Checks, compiles and verifies the script called `name`, whose includes come from `loader`.
pub fn compile_source(
    name: &str,
    text: &str,
    reading: &lslvm_frontend::Options,
    loader: &mut dyn Loader,
    options: Options,
) -> Compilation {
    let Analysis { sources, mut diagnostics, program } =
        lslvm_frontend::analyze(name, text, reading, loader);
    let program = program.and_then(|script| {
        // The verifier holds the limits on a program's size.
        let refusal = |error| format!("the script cannot be compiled: {error}");
        verify(compile(&script, &sources, options))
            .map_err(|error| diagnostics.push(Diagnostic::error(Span::default(), refusal(error))))
            .ok()
    });
    Compilation { sources, diagnostics, program }
}
