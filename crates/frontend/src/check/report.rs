//! Errors, warnings and suggestions.

use hashbrown::HashSet;
use lslvm_builtins::Dialect;

use super::Checker;
use crate::limits::MAX_DIAGNOSTICS;
use crate::{Diagnostic, Span};

/// An error has been reported. Whatever depends on its subject fails too, but silently.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reported;

pub(super) type Checked<T> = Result<T, Reported>;

/// Looking for a similar name reads every name in scope, so only the first errors get one.
const ERRORS_WITH_SUGGESTIONS: usize = 50;
const LONGEST_SUGGESTION: usize = 64;
/// Among more names of about the right length, none is suggested.
const MOST_NAMES_COMPARED: usize = 2000;

#[derive(Default)]
pub(super) struct Reports {
    diagnostics: Vec<Diagnostic>,
    /// Each instance of a generic finds the same mistakes again.
    seen: HashSet<(Span, String)>,
    error_count: usize,
    kept_errors: usize,
    kept_warnings: usize,
    /// A limit was passed. What goes wrong after that is not worth reporting.
    has_given_up: bool,
}

impl Reports {
    pub(super) fn error_count(&self) -> usize {
        self.error_count
    }

    pub(super) fn has_given_up(&self) -> bool {
        self.has_given_up
    }

    /// Whether `diagnostic` is new, and there is still room for one of its severity.
    fn admits(&mut self, diagnostic: &Diagnostic) -> bool {
        let kept =
            if diagnostic.is_error() { &mut self.kept_errors } else { &mut self.kept_warnings };
        let is_admitted = !self.has_given_up
            && *kept < MAX_DIAGNOSTICS
            && self.seen.insert((diagnostic.span, diagnostic.message.clone()));
        *kept += usize::from(is_admitted);
        is_admitted
    }

    pub(super) fn len(&self) -> usize {
        self.diagnostics.len()
    }

    /// Gives `help` to the diagnostics after the first `count` that have none.
    pub(super) fn help_since(&mut self, count: usize, help: &str) {
        for diagnostic in &mut self.diagnostics[count..] {
            diagnostic.help.get_or_insert_with(|| help.to_owned());
        }
    }

    pub(super) fn into_sorted(mut self) -> Vec<Diagnostic> {
        self.diagnostics.sort_by_key(|diagnostic| (diagnostic.span.file, diagnostic.span.start));
        self.diagnostics
    }
}

impl Checker<'_> {
    pub(super) fn report(&mut self, mut diagnostic: Diagnostic) -> Reported {
        self.reports.error_count += usize::from(diagnostic.is_error());
        if self.reports.admits(&diagnostic) {
            if !self.scopes.is_empty()
                && let scope = &self.scopes[self.body.scope]
                && let (true, Some(ty)) = (scope.is_generic, scope.ty)
            {
                diagnostic.labels.push((diagnostic.span, format!("in `{}`", self.type_name(ty))));
            }
            self.reports.diagnostics.push(diagnostic);
        }
        Reported
    }

    pub(super) fn error(&mut self, span: Span, message: impl Into<String>) -> Reported {
        self.report(Diagnostic::error(span, message))
    }

    /// Reports a limit that was passed, as the last error.
    pub(super) fn give_up(&mut self, span: Span, message: String) -> Reported {
        self.error(span, message);
        self.reports.has_given_up = true;
        Reported
    }

    pub(super) fn error_with_help(
        &mut self,
        span: Span,
        message: impl Into<String>,
        help: Option<impl Into<String>>,
    ) -> Reported {
        self.report(Diagnostic { help: help.map(Into::into), ..Diagnostic::error(span, message) })
    }

    pub(super) fn warn(&mut self, span: Span, message: impl Into<String>) {
        self.report(Diagnostic::warning(span, message));
    }

    pub(super) fn duplicate(&mut self, name: &str, span: Span, first: Span) -> Reported {
        let error = Diagnostic::error(span, format!("`{name}` is already declared"));
        self.report(error.with_label(first, "first declared here"))
    }

    /// Warns of a library name that the dialect only borrows.
    pub(super) fn warn_if_borrowed(&mut self, name: &str, span: Span, is_declared: bool) {
        if !is_declared && self.rules.dialect == Dialect::OpenSim {
            self.warn(
                span,
                format!("`{name}` exists only in Second Life; OpenSim would refuse it"),
            );
        }
    }

    pub(super) fn opensim_only(&mut self, name: &str, span: Span) -> Reported {
        let message = format!("`{name}` exists only in OpenSim, not in Second Life");
        self.error_with_help(span, message, Some("for an OpenSim script, use `--dialect opensim`"))
    }

    /// Whether the next error is worth a search through every name in scope.
    pub(super) fn wants_detail(&self) -> bool {
        self.reports.error_count < ERRORS_WITH_SUGGESTIONS
    }

    /// "did you mean …?", if one of `names` is close enough to `wrong`.
    pub(super) fn suggest<'n>(
        &self,
        wrong: &str,
        names: impl Iterator<Item = &'n str>,
    ) -> Option<String> {
        if !self.wants_detail() || wrong.len() > LONGEST_SUGGESTION {
            return None;
        }
        let tolerance = wrong.len() / 3;
        let folded = wrong.to_lowercase();
        let names: Vec<_> = names
            .filter(|name| *name != wrong && name.len().abs_diff(wrong.len()) <= tolerance)
            .collect();
        if names.len() > MOST_NAMES_COMPARED {
            return None;
        }
        let (distance, best) = names
            .into_iter()
            .map(|name| (strsim::osa_distance(&folded, &name.to_lowercase()), name))
            .min()?;
        (distance <= tolerance).then(|| format!("did you mean `{best}`?"))
    }
}

/// `1 argument`, `2 arguments`.
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
