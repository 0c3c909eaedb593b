//! Mistakes in a scenario.

use lslvm_frontend::{Diagnostic, Span};

use crate::step::Name;

pub(crate) type Mistake = Box<Diagnostic>;

/// How many of the known names a mistake lists, when none is close.
const MAX_LISTED: usize = 20;

/// The mistake that `name` is none of the `known`.
pub(crate) fn unknown<S: AsRef<str>>(
    what: &str,
    name: &Name,
    known: impl IntoIterator<Item = S>,
) -> Mistake {
    let known: Vec<S> = known.into_iter().collect();
    let known: Vec<&str> = known.iter().map(S::as_ref).collect();
    let mistake = Diagnostic::error(name.span, format!("there is no {what} `{}`", name.text));
    Box::new(match closest(&name.text, &known) {
        Some(closest) => mistake.with_help(format!("did you mean `{closest}`?")),
        None if known.is_empty() || known.len() > MAX_LISTED => mistake,
        None => mistake.with_help(format!("the choice is: `{}`", known.join("`, `"))),
    })
}

fn closest<'a>(name: &str, known: &[&'a str]) -> Option<&'a str> {
    let name = name.to_lowercase();
    let tolerance = name.len().div_ceil(3).min(3);
    known
        .iter()
        .filter(|other| other.len().abs_diff(name.len()) <= tolerance)
        .map(|other| (strsim::osa_distance(&name, &other.to_lowercase()), *other))
        .filter(|(distance, _)| *distance <= tolerance)
        .min()
        .map(|(_, other)| other)
}

pub(crate) fn mistake(span: Span, message: impl ToString) -> Mistake {
    Box::new(Diagnostic::error(span, message.to_string()))
}
