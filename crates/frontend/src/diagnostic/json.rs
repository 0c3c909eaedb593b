//! Diagnostics for editors.

use serde::Serialize;

use super::{Diagnostic, Severity};
use crate::{SourceMap, Span};

/// A [`Diagnostic`] with its places worked out, ready to be serialised.
#[derive(Debug, Serialize)]
pub struct JsonDiagnostic<'a> {
    severity: Severity,
    #[serde(flatten)]
    remark: Remark<'a>,
    help: Option<&'a str>,
    labels: Vec<Remark<'a>>,
}

/// Lines and columns count from 1, and the end is the place just after the last character.
#[derive(Debug, Serialize)]
struct Remark<'a> {
    message: &'a str,
    file: &'a str,
    line: u32,
    column: u32,
    end_line: u32,
    end_column: u32,
}

impl<'a> Remark<'a> {
    fn new(message: &'a str, span: Span, sources: &'a SourceMap) -> Self {
        let (start, end) = (sources.locate(span), sources.locate(span.after()));
        Self {
            message,
            file: start.file,
            line: start.line,
            column: start.column,
            end_line: end.line,
            end_column: end.column,
        }
    }
}

impl Diagnostic {
    pub fn to_json<'a>(&'a self, sources: &'a SourceMap) -> JsonDiagnostic<'a> {
        let labels = self.labels.iter().map(|(span, text)| Remark::new(text, *span, sources));
        JsonDiagnostic {
            severity: self.severity,
            remark: Remark::new(&self.message, self.span, sources),
            help: self.help.as_deref(),
            labels: labels.collect(),
        }
    }
}
