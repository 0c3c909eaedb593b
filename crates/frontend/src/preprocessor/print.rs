//! Tokens back to text.

use crate::lexer::{Kind, Token, lex};

/// Deeper lines are indented no further, so that the text stays linear in the tokens.
const DEEPEST_INDENT: usize = 20;

/// Text that lexes to `tokens` again, in the lines that they were written in.
pub(crate) fn print(tokens: &[Token]) -> String {
    let mut text = String::new();
    let mut braces: usize = 0;
    for (index, token) in tokens.iter().enumerate() {
        braces = braces.saturating_sub(usize::from(token.kind == Kind::CloseBrace));
        if let Some(previous) = tokens[..index].last() {
            if token.starts_line {
                text.push('\n');
                text.push_str(&"    ".repeat(braces.min(DEEPEST_INDENT)));
            } else if token.follows_space || would_merge(previous, token) {
                text.push(' ');
            }
        }
        text.push_str(token.text);
        braces += usize::from(token.kind == Kind::OpenBrace);
    }
    text + "\n"
}

fn would_merge(left: &Token, right: &Token) -> bool {
    let joined = format!("{}{}", left.text, right.text);
    lex(&joined, left.span.file).first().is_none_or(|first| first.text != left.text)
}

/// The tokens with one space wherever there was any.
pub(super) fn on_one_line(tokens: &[Token]) -> String {
    let mut text = String::new();
    for token in tokens {
        if token.follows_space && !text.is_empty() {
            text.push(' ');
        }
        text.push_str(token.text);
    }
    text
}
