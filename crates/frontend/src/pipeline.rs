//! The frontend's passes, in order.

use typed_arena::Arena;

use crate::check::check;
use crate::diagnostic::Diagnostics;
use crate::limits::MAX_NESTING;
use crate::reader::Reader;
use crate::{Diagnostic, Loader, Options, SourceMap, ast, parser, preprocessor, tree};

/// Room to parse the deepest nesting and then to walk or drop the highest tree, even unoptimised.
/// Chumsky grows the stack too, but may leave a rule only 64 KiB. Only what is touched takes memory.
pub(crate) const SYNTAX_STACK_BYTES: usize = MAX_NESTING * (64 << 10);

/// What [`analyze`] found.
#[derive(Debug)]
pub struct Analysis {
    pub sources: SourceMap,
    pub diagnostics: Vec<Diagnostic>,
    /// Present unless there is an error.
    pub program: Option<tree::Program>,
}

/// Reads and checks a script. Its relative includes are resolved against `name`.
pub fn analyze(name: &str, text: &str, options: &Options, loader: &mut dyn Loader) -> Analysis {
    stacker::grow(SYNTAX_STACK_BYTES, || {
        let (sources, mut diagnostics, script) = parse(name, text, options, loader);
        let mut found = Vec::new();
        let program = script.and_then(|script| check(&script, options, &mut found));
        found.into_iter().for_each(|diagnostic| diagnostics.push(diagnostic));
        Analysis { sources, diagnostics: diagnostics.into_sorted(), program }
    })
}

/// What [`expand`] found.
#[derive(Debug)]
pub struct Expansion {
    pub sources: SourceMap,
    pub diagnostics: Vec<Diagnostic>,
    /// Present unless there is an error.
    pub text: Option<String>,
}

/// The script as the preprocessor leaves it. One that needs no preprocessing is unchanged.
pub fn expand(name: &str, text: &str, options: &Options, loader: &mut dyn Loader) -> Expansion {
    let arena = Arena::new();
    let mut reader = Reader::new(options, loader, &arena);
    let expanded = reader.open_main(name, text).and_then(|main| {
        if preprocessor::is_wanted(main, &reader.lex(main), options) {
            preprocessor::run(&mut reader, main).map(|tokens| preprocessor::print(&tokens))
        } else {
            Ok(main.text.to_owned())
        }
    });
    let text = expanded.ok().filter(|_| !reader.diagnostics.has_errors());
    Expansion { sources: reader.sources, diagnostics: reader.diagnostics.into_sorted(), text }
}

/// The syntax tree, unless there is an error.
pub(crate) fn parse(
    name: &str,
    text: &str,
    options: &Options,
    loader: &mut dyn Loader,
) -> (SourceMap, Diagnostics, Option<ast::Script>) {
    let arena = Arena::new();
    let mut reader = Reader::new(options, loader, &arena);
    let tokens = reader.open_main(name, text).and_then(|main| reader.read_script(main));
    let Reader { sources, mut diagnostics, .. } = reader;
    let script =
        tokens.ok().and_then(|tokens| parser::parse(tokens, options.dialect, &mut diagnostics));
    (sources, diagnostics, script)
}
