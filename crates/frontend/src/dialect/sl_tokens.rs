//! The habits of Second Life's lexer, on which real scripts depend.

use crate::Span;
use crate::lexer::{Kind, Token, lex};
use crate::reader::Reader;

pub(super) fn adjust<'a>(tokens: Vec<Token<'a>>, reader: &Reader<'a>) -> Vec<Token<'a>> {
    let mut output: Vec<Token> = Vec::with_capacity(tokens.len());
    // Without a `:` there is no conditional to refuse by name, and `?` is one more stray.
    let has_colon = tokens.iter().any(|token| token.kind == Kind::Colon);
    let mut previous = "";
    for token in tokens {
        match token.kind {
            // A character that it does not know parts tokens as a space would.
            Kind::Stray | Kind::Hash | Kind::HashHash => {}
            Kind::Question if !has_colon => {}
            Kind::Name if token.text.contains('$') => {
                let pieces = token.text.split('$').flat_map(|piece| lex(piece, token.span.file));
                output.extend(pieces.map(|Token { kind, text, .. }| Token { kind, text, ..token }));
            }
            // So does a quote that is never closed. With text after it, an error helps more.
            Kind::String if token.text.starts_with("\"\n") && !token.text[1..].contains('"') => {
                let shift = |offset: u32| token.span.start + 1 + offset;
                let mut rest = lex(&token.text[1..], token.span.file);
                for Token { span, fetched, .. } in &mut rest {
                    (span.start, span.end, *fetched) =
                        (shift(span.start), shift(span.end), token.fetched);
                }
                output.extend(adjust(rest, reader));
            }
            // `L"text"` is a string whose value keeps the opening quote.
            Kind::String if previous == "L" && !token.follows_space => {
                let span =
                    output.pop().map_or(token.span, |prefix| Span::to(prefix.span, token.span));
                let text = reader.keep(&format!("\"\\{}", token.text));
                output.push(Token { text, span, ..token });
            }
            _ => output.push(token),
        }
        previous = token.text;
    }
    output
}
