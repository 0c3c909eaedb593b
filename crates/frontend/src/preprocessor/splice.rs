//! Joins each line that ends in a backslash to the next.

use crate::lexer::Token;
use crate::reader::{File, Reader};

/// The tokens of `file` with its lines joined, and their spans in the text as it was.
pub(super) fn lex_joined<'a>(file: File<'a>, reader: &Reader<'a>) -> Vec<Token<'a>> {
    let mut joined = String::with_capacity(file.text.len());
    // For each join, its offset in `joined` and how many bytes have been cut up to there.
    let mut joins: Vec<(u32, u32)> = Vec::new();
    let mut cut = 0;
    for line in file.text.split_inclusive('\n') {
        match line.trim_end_matches([' ', '\t', '\n']).strip_suffix('\\') {
            Some(kept) => {
                joined.push_str(kept);
                cut += (line.len() - kept.len()) as u32;
                joins.push((joined.len() as u32, cut));
            }
            None => joined.push_str(line),
        }
    }
    if joins.is_empty() {
        return reader.lex(file);
    }
    let original = |offset: u32| {
        let earlier = joins.partition_point(|&(at, _)| at <= offset);
        offset + joins[..earlier].last().map_or(0, |&(_, cut)| cut)
    };
    let mut tokens = reader.lex(File { text: reader.keep(&joined), ..file });
    for Token { span, .. } in &mut tokens {
        (span.start, span.end) = (original(span.start), original(span.end - 1) + 1);
    }
    tokens
}
