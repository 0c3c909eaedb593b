//! What the parser expected, and how that is put to the person.

use chumsky::DefaultExpected;
use chumsky::error::{Error, LabelError};
use chumsky::span::SimpleSpan;
use chumsky::util::MaybeRef;
use hashbrown::HashSet;
use lslvm_builtins::Dialect;

use super::combinators::Tokens;
use crate::Diagnostic;
use crate::diagnostic::Diagnostics;
use crate::extension::missing_option;
use crate::lexer::{Keyword, Kind, Token};
use crate::limits::MAX_DIAGNOSTICS;

/// How many tokens before an error are searched for a keyword whose option is off.
const MAX_LOOK_BACK: usize = 1000;

/// The constructs that a message can name, in the order of the bits of [`Expected`].
const CONSTRUCTS: [&str; 8] = [
    "a declaration",
    "a state",
    "an event handler",
    "a statement",
    "an expression",
    "a type",
    "a name",
    "`get` or `set`",
];

/// The tokens that a message can name. Their bits follow those of the constructs.
const TOKENS: [(Kind, &str); 18] = [
    (Kind::Keyword(Keyword::Case), "`case`"),
    (Kind::Keyword(Keyword::Catch), "`catch`"),
    (Kind::Keyword(Keyword::Class), "`class`"),
    (Kind::Keyword(Keyword::Default), "`default`"),
    (Kind::Keyword(Keyword::Finally), "`finally`"),
    (Kind::Keyword(Keyword::In), "`in`"),
    (Kind::Keyword(Keyword::While), "`while`"),
    (Kind::Assign, "`=`"),
    (Kind::Dot, "`.`"),
    (Kind::Comma, "`,`"),
    (Kind::Colon, "`:`"),
    (Kind::Semicolon, "`;`"),
    (Kind::OpenParen, "`(`"),
    (Kind::CloseParen, "`)`"),
    (Kind::CloseBracket, "`]`"),
    (Kind::OpenBrace, "`{`"),
    (Kind::CloseBrace, "`}`"),
    (Kind::GREATER, "`>`"),
];

/// A set of things that could have come next. Every alternative that fails makes one, so it is a
/// word of bits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Expected(u32);

impl Expected {
    pub(super) const NOTHING: Self = Self(0);
    pub(super) const DECLARATION: Self = Self(1);
    pub(super) const STATE: Self = Self(1 << 1);
    pub(super) const HANDLER: Self = Self(1 << 2);
    pub(super) const STATEMENT: Self = Self(1 << 3);
    pub(super) const EXPRESSION: Self = Self(1 << 4);
    pub(super) const TYPE: Self = Self(1 << 5);
    pub(super) const NAME: Self = Self(1 << 6);
    pub(super) const ACCESSOR: Self = Self(1 << 7);

    pub(super) fn token(kind: Kind) -> Self {
        let position = TOKENS.iter().position(|&(known, _)| known == kind);
        position.map_or(Self::NOTHING, |index| Self(1 << (CONSTRUCTS.len() + index)))
    }

    fn includes(self, kind: Kind) -> bool {
        self.0 & Self::token(kind).0 != 0
    }

    fn describe(self) -> Option<String> {
        let names = CONSTRUCTS.into_iter().chain(TOKENS.map(|(_, name)| name));
        let mut names: Vec<_> = (0..)
            .zip(names)
            .filter(|(bit, _)| self.0 >> bit & 1 == 1)
            .map(|(_, name)| name)
            .collect();
        let last = names.pop()?;
        Some(if names.is_empty() {
            last.to_owned()
        } else {
            format!("{} or {last}", names.join(", "))
        })
    }
}

#[derive(Clone, Copy)]
pub(super) struct SyntaxError {
    /// The index of the token that was found.
    pub at: usize,
    pub expected: Expected,
}

impl<'t> Error<'t, Tokens<'t>> for SyntaxError {
    fn merge(self, other: Self) -> Self {
        Self { at: self.at, expected: Expected(self.expected.0 | other.expected.0) }
    }
}

/// What chumsky's own parsers can say they expected.
pub(super) trait Label {
    fn expected(self) -> Expected;
}

impl Label for Expected {
    fn expected(self) -> Expected {
        self
    }
}

impl<T> Label for DefaultExpected<'_, T> {
    fn expected(self) -> Expected {
        Expected::NOTHING
    }
}

impl<'t, L: Label> LabelError<'t, Tokens<'t>, L> for SyntaxError {
    fn expected_found<E: IntoIterator<Item = L>>(
        expected: E,
        _: Option<MaybeRef<'t, Token<'t>>>,
        span: SimpleSpan,
    ) -> Self {
        let bits = expected.into_iter().fold(0, |bits, label| bits | label.expected().0);
        Self { at: span.start, expected: Expected(bits) }
    }

    fn label_with(&mut self, label: L) {
        self.expected = label.expected();
    }
}

pub(super) fn report(
    mut errors: Vec<SyntaxError>,
    tokens: Tokens,
    dialect: Dialect,
    diagnostics: &mut Diagnostics,
) {
    if errors.is_empty() {
        return;
    }
    errors.dedup_by_key(|error| error.at);
    let pairs = tokens.windows(2).filter(|pair| matches!(pair[0].kind, Kind::Type(_)));
    let declared: HashSet<&str> = pairs.map(|pair| pair[1].text).collect();
    for error in errors.into_iter().take(MAX_DIAGNOSTICS) {
        let plain = explain(error, tokens);
        // A word that the script uses as a variable is not meant as a keyword.
        let suspects = statement_so_far(tokens, error.at)
            .iter()
            .filter(|token| token.kind == Kind::Name && !declared.contains(token.text));
        let mut advice = suspects.filter_map(|token| {
            missing_option(token.text, dialect).map(|advice| Diagnostic::error(token.span, advice))
        });
        diagnostics.push(advice.next().unwrap_or(plain));
    }
}

/// The tokens up to the one at `index`, from the end of the statement before.
fn statement_so_far(tokens: Tokens<'_>, index: usize) -> Tokens<'_> {
    let ends_statement = |token: &Token| matches!(token.kind, Kind::Semicolon | Kind::CloseBrace);
    let earlier = tokens[..index].iter().rev().take(MAX_LOOK_BACK);
    &tokens[index - earlier.take_while(|token| !ends_statement(token)).count()..=index]
}

fn explain(SyntaxError { at, expected }: SyntaxError, tokens: Tokens) -> Diagnostic {
    let token = tokens[at];
    let found = match token.kind {
        Kind::End => "the end of the script".to_owned(),
        Kind::String => "a string".to_owned(),
        Kind::Keyword(_) | Kind::Type(_) | Kind::Qualifier(_) => {
            format!("the keyword `{}`", token.text)
        }
        _ => format!("`{}`", token.text),
    };
    let Some(wanted) = expected.describe() else {
        return Diagnostic::error(token.span, format!("did not expect {found}"));
    };
    // A forgotten semicolon belongs to the line before the token that gives it away.
    let span = match tokens[..at].last() {
        Some(last) if token.starts_line && expected.includes(Kind::Semicolon) => last.span.after(),
        _ => token.span,
    };
    let diagnostic = Diagnostic::error(span, format!("expected {wanted}, found {found}"))
        .with_label(span, format!("expected {wanted}"));
    match tokens[..at].last() {
        Some(last) if last.kind == Kind::String && last.text.contains('\n') => diagnostic
            .with_label(
                last.span,
                "this string runs over several lines: is its closing `\"` missing?",
            ),
        _ => diagnostic,
    }
}
