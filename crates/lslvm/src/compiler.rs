//! Source text to a program.

use std::fmt;
use std::sync::Arc;

use lslvm_compiler::compile_source;
use lslvm_frontend::{NoIncludes, Options};
use lslvm_vm::Compiled;

use crate::includes::Includes;
use crate::{DeclareError, Diagnostic, Loader, Program, prototype};

/// Whose LSL a script is written in. A program remembers it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// OpenSimulator's, with the XMR extensions.
    #[default]
    OpenSim,
    /// Second Life's Mono engine.
    SecondLife,
}

/// Settings for compiling any number of scripts.
#[derive(Clone, Debug)]
pub struct Compiler(Options);

/// A script that compiled.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Compilation {
    /// Ready to run.
    pub program: Program,
    /// In the order of the source.
    pub warnings: Vec<Diagnostic>,
}

/// A script that did not compile. It displays as all its diagnostics, with their source lines.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CompileError {
    /// At least one error, and any warnings, in the order of the source.
    pub diagnostics: Vec<Diagnostic>,
}

impl fmt::Display for CompileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.diagnostics.iter().try_for_each(|diagnostic| writeln!(f, "{diagnostic}"))
    }
}

impl std::error::Error for CompileError {}

impl Compiler {
    /// With the dialect's whole library, and nothing added.
    pub fn new(dialect: Dialect) -> Self {
        let dialect = match dialect {
            Dialect::OpenSim => lslvm_builtins::Dialect::OpenSim,
            Dialect::SecondLife => lslvm_builtins::Dialect::SecondLife,
        };
        Self(Options { dialect, ..Options::default() })
    }

    /// Adds a function that your [`Host`](crate::Host) answers, from a prototype such as
    /// `integer doorCount(string room)`. Its types are LSL's seven, and a name may have overloads.
    ///
    /// A script's own function of that name comes first, and the library's last. Avoid the
    /// library's prefixes (`ll`, `os`, `xmr`, and `y` with a capital): a later release may compute
    /// more of those itself.
    ///
    /// # Errors
    ///
    /// If the prototype cannot be read, was declared before, or is one that lslvm computes itself.
    pub fn declare(&mut self, prototype: &str) -> Result<&mut Self, DeclareError> {
        let function = prototype::read(prototype, &self.0.host_functions)?;
        self.0.host_functions.push(function);
        Ok(self)
    }

    /// Defines a macro: `NAME`, `NAME=text` or `NAME(a,b)=text`. This is how to add a constant. It
    /// turns the preprocessor on, and a bad definition is a compile error.
    pub fn define(&mut self, definition: &str) -> &mut Self {
        self.0.defines.push(definition.to_owned());
        self
    }

    /// Adds a folder in which to ask for an included file that is not beside the one that names it.
    pub fn include_dir(&mut self, folder: &str) -> &mut Self {
        self.0.include_dirs.push(folder.to_owned());
        self
    }

    /// Compiles a script that includes nothing. Diagnostics and stack traces show its `name`.
    ///
    /// # Errors
    ///
    /// If the script has any.
    pub fn compile(&self, name: &str, source: &str) -> Result<Compilation, CompileError> {
        self.run(name, source, &mut NoIncludes)
    }

    /// Compiles a script whose includes come from `loader`, relative ones resolved against `name`.
    ///
    /// # Errors
    ///
    /// If the script has any, or an include cannot be loaded.
    pub fn compile_with(
        &self,
        name: &str,
        source: &str,
        loader: &mut dyn Loader,
    ) -> Result<Compilation, CompileError> {
        self.run(name, source, &mut Includes(loader))
    }

    fn run(
        &self,
        name: &str,
        source: &str,
        loader: &mut dyn lslvm_frontend::Loader,
    ) -> Result<Compilation, CompileError> {
        let found = compile_source(name, source, &self.0, loader, Default::default());
        let sources = Arc::new(found.sources);
        let diagnostics =
            found.diagnostics.into_iter().map(|inner| Diagnostic::new(inner, &sources)).collect();
        match found.program {
            Some(verified) => {
                Ok(Compilation { program: Program(Compiled::new(verified)), warnings: diagnostics })
            }
            None => Err(CompileError { diagnostics }),
        }
    }
}
