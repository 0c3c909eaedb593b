//! `# 12 "file"` and `#line 12 "file"`, which say where the next line came from.

use crate::lexer::{Kind, Token, kind_at, line_length};
use crate::{SourceMap, literal};

/// Obeys the marker whose tokens, from its number on, are `arguments`, if it is one.
pub(super) fn mark(arguments: &[Token], sources: &mut SourceMap) -> Option<()> {
    let (number, rest) = arguments.split_first()?;
    let line = number.text.parse().ok()?;
    let file = match rest.first() {
        Some(name) if name.kind == Kind::String => Some(literal::string(name.text)),
        Some(_) => return None,
        None => None,
    };
    sources.mark_line(arguments.last()?.span, line, file);
    Some(())
}

/// Obeys and removes the markers of a file that is not preprocessed.
pub(crate) fn take_line_markers<'a>(
    tokens: Vec<Token<'a>>,
    sources: &mut SourceMap,
) -> Vec<Token<'a>> {
    if !tokens.iter().any(|token| token.kind == Kind::Hash) {
        return tokens;
    }
    let mut output = Vec::with_capacity(tokens.len());
    let mut rest = tokens.as_slice();
    while !rest.is_empty() {
        let line;
        (line, rest) = rest.split_at(line_length(rest));
        if kind_at(line, 0) != Kind::Hash || mark(&line[1..], sources).is_none() {
            output.extend_from_slice(line);
        }
    }
    output
}
