//! Errors and warnings about a script's source.

use std::fmt;
use std::sync::Arc;

use lslvm_frontend::{SourceMap, Span};

/// Whether a diagnostic stops a script from compiling.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// It does.
    Error,
    /// It does not.
    Warning,
}

/// A place in the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Location<'a> {
    /// The name of the script, or of a file that it includes.
    pub file: &'a str,
    /// Counted from 1.
    pub line: u32,
    /// Counted from 1, in characters.
    pub column: u32,
}

/// One error or warning. It displays with the source that it is about, as plain text that is safe
/// for a terminal. The wording may change from one release to the next.
#[derive(Clone)]
pub struct Diagnostic {
    inner: lslvm_frontend::Diagnostic,
    sources: Arc<SourceMap>,
}

impl Diagnostic {
    pub(crate) fn new(inner: lslvm_frontend::Diagnostic, sources: &Arc<SourceMap>) -> Self {
        Self { inner, sources: Arc::clone(sources) }
    }

    /// Error or warning.
    pub fn severity(&self) -> Severity {
        if self.inner.is_error() { Severity::Error } else { Severity::Warning }
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.inner.message
    }

    /// What to do about it.
    pub fn help(&self) -> Option<&str> {
        self.inner.help.as_deref()
    }

    /// The first character that it is about.
    pub fn start(&self) -> Location<'_> {
        self.locate(self.inner.span)
    }

    /// The place just after the last.
    pub fn end(&self) -> Location<'_> {
        self.locate(self.inner.span.after())
    }

    /// Remarks on that place, or on others that bear on it.
    pub fn remarks(&self) -> impl Iterator<Item = (Location<'_>, &str)> {
        self.inner.labels.iter().map(|(span, text)| (self.locate(*span), text.as_str()))
    }

    fn locate(&self, span: Span) -> Location<'_> {
        let lslvm_frontend::Location { file, line, column, .. } = self.sources.locate(span);
        Location { file, line, column }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.inner.render(&self.sources, false).trim_end())
    }
}

impl fmt::Debug for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Diagnostic");
        fields.field("severity", &self.severity()).field("message", &self.message());
        fields.field("start", &self.start()).finish_non_exhaustive()
    }
}
