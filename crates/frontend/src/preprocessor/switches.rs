//! `USE_SWITCHES`: a `switch` becomes a block of tests and jumps.
//!
//! As in Firestorm, the subject is evaluated again for each case, and `break` leaves the nearest
//! `switch` even from within a loop.

use std::ops::Range;

use super::rewrite::Rewrite;
use crate::lexer::{Kind, Token, kind_at};
use crate::reader::{Fatal, Reader};

/// A `switch` whose body is being read. Its tests replace its `{`.
struct Switch {
    /// With its parentheses.
    subject: Range<usize>,
    open: usize,
    close: usize,
    default: Option<usize>,
}

/// The label that stands for the token at `index`.
fn label(index: usize) -> String {
    format!("switch_label_{index}")
}

pub(super) fn rewrite<'a>(
    tokens: &[Token<'a>],
    reader: &mut Reader<'a>,
) -> Result<Vec<Token<'a>>, Fatal> {
    let mut rewrite = Rewrite::new(tokens, reader);
    let mut switches: Vec<Switch> = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        if let Some(switch) = switches.pop_if(|switch| switch.close == index) {
            let unmatched = label(switch.default.unwrap_or(index));
            rewrite.write(switch.open, &format!("jump {unmatched};"))?;
            rewrite.write(index, &format!("@{}; }}", label(index)))?;
        }
        match (token.text, kind_at(tokens, index + 1), switches.last_mut()) {
            ("switch", Kind::OpenParen, _) => switches.extend(begin(&mut rewrite, index)?),
            ("break", Kind::Semicolon, Some(switch)) => {
                rewrite.write(index, &format!("jump {}", label(switch.close)))?;
            }
            ("default", Kind::Colon | Kind::OpenBrace, Some(switch)) => {
                switch.default = Some(index);
                place_label(&mut rewrite, index, index + 1)?;
            }
            ("case", _, Some(switch)) => case(&mut rewrite, index, switch)?,
            _ => {}
        }
    }
    Ok(rewrite.finish())
}

fn begin(rewrite: &mut Rewrite, keyword: usize) -> Result<Option<Switch>, Fatal> {
    let Some(open) = rewrite.closer(keyword + 1, Kind::OpenParen).map(|close| close + 1) else {
        return Ok(None);
    };
    let Some(close) = rewrite.closer(open, Kind::OpenBrace) else { return Ok(None) };
    rewrite.remove(keyword..open);
    rewrite.write_as(open, keyword, "{")?;
    Ok(Some(Switch { subject: keyword + 1..open, open, close, default: None }))
}

fn case(rewrite: &mut Rewrite, keyword: usize, switch: &Switch) -> Result<(), Fatal> {
    let ends_value = |token: &Token| {
        matches!(token.kind, Kind::Colon | Kind::OpenBrace | Kind::Semicolon)
            || token.text == "case"
    };
    let value = &rewrite.tokens[keyword + 1..switch.close];
    let end = keyword + 1 + value.iter().position(ends_value).unwrap_or(value.len());
    if !matches!(rewrite.tokens[end].kind, Kind::Colon | Kind::OpenBrace) {
        let span = rewrite.tokens[keyword].span;
        return Err(rewrite.reader.fatal(span, "expected `:` or `{` after this case's value"));
    }
    rewrite.write_as(switch.open, keyword, "if (")?;
    rewrite.copy(switch.open, switch.subject.clone())?;
    rewrite.write_as(switch.open, keyword + 1, "== (")?;
    rewrite.copy(switch.open, keyword + 1..end)?;
    rewrite.write_as(switch.open, end, &format!(")) jump {};", label(keyword)))?;
    place_label(rewrite, keyword, end)
}

/// Replaces the tokens from `keyword` to the `:` or up to the `{` at `end`.
fn place_label(rewrite: &mut Rewrite, keyword: usize, end: usize) -> Result<(), Fatal> {
    rewrite.remove(keyword..end + usize::from(rewrite.tokens[end].kind == Kind::Colon));
    rewrite.write(keyword, &format!("@{};", label(keyword)))
}
