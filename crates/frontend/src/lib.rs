//! Source text to a checked, typed tree.
//!
//! Internal to lslvm: use the `lslvm` crate, whose interface is stable.

mod ast;
mod check;
mod decode;
mod diagnostic;
mod dialect;
mod extension;
mod host_function;
mod lexer;
mod limits;
mod literal;
mod loader;
mod parser;
mod pipeline;
mod preprocessor;
mod reader;
mod source;
#[cfg(test)]
mod syntax_tests;
pub mod tree;

pub use decode::decode;
pub use diagnostic::{Diagnostic, JsonDiagnostic, Severity};
pub use host_function::HostFunction;
pub use lexer::token_texts;
pub use limits::MAX_SOURCE_BYTES;
pub use loader::{Address, LoadError, Loader, NoIncludes};
use lslvm_builtins::Dialect;
pub use pipeline::{Analysis, Expansion, analyze, expand};
pub use source::{FileId, Location, SourceFile, SourceMap, Span};

/// How to read a script.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub dialect: Dialect,
    /// Macros as `-D` gives them: `NAME`, `NAME=text` or `NAME(a,b)=text`.
    pub defines: Vec<String>,
    /// Where to look for an included file that is not beside the file that names it.
    pub include_dirs: Vec<String>,
    /// What an embedder adds to the library.
    pub host_functions: Vec<HostFunction>,
}
