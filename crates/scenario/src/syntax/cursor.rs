//! Reads the words, names and strings of one line.

use lslvm_frontend::{Diagnostic, Span};

use crate::mistake::{Mistake, unknown};
use crate::step::Name;

#[derive(Clone)]
pub(super) struct Cursor<'a> {
    /// Never starts with white space or a comment.
    rest: &'a str,
    /// Where the line ends in its file.
    line_end: u32,
    /// Where the last thing that was read ends.
    read_end: u32,
}

fn is_space(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200B}'..='\u{200D}' | '\u{2060}' | '\u{FEFF}')
}

fn ends_word(c: char) -> bool {
    is_space(c) || "\"“”()[]<>,:|=!".contains(c)
}

pub(super) fn trim_start(text: &str) -> &str {
    text.trim_start_matches(is_space)
}

impl<'a> Cursor<'a> {
    pub(super) fn new(line: &'a str, offset: u32) -> Self {
        let mut cursor =
            Self { rest: line, line_end: offset + line.len() as u32, read_end: offset };
        cursor.take(0);
        cursor
    }

    pub(super) fn at_end(&self) -> bool {
        self.rest.is_empty()
    }

    pub(super) fn at(&self, symbol: char) -> bool {
        self.rest.starts_with(symbol)
    }

    /// Where the next thing starts.
    pub(super) fn position(&self) -> u32 {
        if self.at_end() { self.read_end } else { self.line_end - self.rest.len() as u32 }
    }

    /// All that has been read from `start` on.
    pub(super) fn span_from(&self, start: u32) -> Span {
        Span { start, end: self.read_end.max(start), ..Span::default() }
    }

    fn take(&mut self, length: usize) -> &'a str {
        self.read_end = self.position() + length as u32;
        let (taken, rest) = self.rest.split_at(length);
        let rest = trim_start(rest);
        self.rest = if rest.starts_with('#') || rest.starts_with("//") { "" } else { rest };
        taken
    }

    pub(super) fn peek_word(&self) -> &'a str {
        &self.rest[..self.rest.find(ends_word).unwrap_or(self.rest.len())]
    }

    pub(super) fn eat_word(&mut self, word: &str) -> bool {
        self.peek_word() == word && self.eat_symbol(word)
    }

    pub(super) fn eat_symbol(&mut self, symbol: &str) -> bool {
        let found = self.rest.starts_with(symbol);
        if found {
            self.take(symbol.len());
        }
        found
    }

    pub(super) fn symbol(&mut self, symbol: &str) -> Result<(), Mistake> {
        if self.eat_symbol(symbol) { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    pub(super) fn keyword(&mut self, word: &str) -> Result<(), Mistake> {
        if self.eat_word(word) { Ok(()) } else { Err(self.expected(&format!("`{word}`"))) }
    }

    /// What `read` finds after `word`, if that comes next.
    pub(super) fn after<T>(
        &mut self,
        word: &str,
        read: impl FnOnce(&mut Self) -> Result<T, Mistake>,
    ) -> Result<Option<T>, Mistake> {
        self.eat_word(word).then(|| read(self)).transpose()
    }

    /// What the next word means, according to `table`.
    pub(super) fn choice<T: Copy>(
        &mut self,
        what: &str,
        table: &[(&str, T)],
    ) -> Result<T, Mistake> {
        let word = self.word(what)?;
        let row = table.iter().find(|(known, _)| *known == word.text);
        row.map(|row| row.1).ok_or_else(|| unknown(what, &word, table.iter().map(|row| row.0)))
    }

    pub(super) fn word(&mut self, what: &str) -> Result<Name, Mistake> {
        self.bare(what, self.peek_word().len())
    }

    /// A word, or a string for a name that is not one.
    pub(super) fn name(&mut self, what: &str) -> Result<Name, Mistake> {
        if self.at('"') { self.string() } else { self.word(what) }
    }

    /// A name that needs quotes only if it has spaces.
    pub(super) fn file_name(&mut self, what: &str) -> Result<Name, Mistake> {
        if self.at('"') || self.at('“') {
            return self.string();
        }
        self.bare(what, self.rest.find(is_space).unwrap_or(self.rest.len()))
    }

    fn bare(&mut self, what: &str, length: usize) -> Result<Name, Mistake> {
        if length == 0 {
            let article = if what.starts_with(['a', 'e', 'i', 'o']) { "an" } else { "a" };
            return Err(self.expected(&format!("{article} {what}")));
        }
        let start = self.position();
        Ok(Name { text: self.take(length).to_owned(), span: self.span_from(start) })
    }

    /// A string with LSL's escapes.
    pub(super) fn string(&mut self) -> Result<Name, Mistake> {
        if !self.at('"') {
            return Err(self.expected("a string in double quotes"));
        }
        let start = self.position();
        let mut text = String::new();
        let mut chars = self.rest.char_indices().skip(1);
        while let Some((index, c)) = chars.next() {
            match c {
                '"' => {
                    self.take(index + 1);
                    return Ok(Name { text, span: self.span_from(start) });
                }
                '\\' => match chars.next() {
                    Some((_, 'n')) => text.push('\n'),
                    Some((_, 't')) => text.push_str("    "),
                    other => text.extend(other.map(|(_, c)| c)),
                },
                _ => text.push(c),
            }
        }
        self.take(self.rest.len());
        Err(Diagnostic::error(self.span_from(start), "this string has no closing quote").into())
    }

    pub(super) fn end(&self) -> Result<(), Mistake> {
        if self.at_end() { Ok(()) } else { Err(self.expected("the end of the line")) }
    }

    /// The mistake that `what` does not come next.
    pub(super) fn expected(&self, what: &str) -> Mistake {
        let first = self.rest.chars().next();
        let length = self.peek_word().len().max(first.map_or(0, char::len_utf8));
        let found = match first {
            None => "the end of the line".to_owned(),
            Some('"') => "a string".to_owned(),
            Some('“' | '”') => "a curly quote".to_owned(),
            Some(_) => format!("`{}`", &self.rest[..length]),
        };
        let start = self.position();
        let span = Span { start, end: start + length as u32, ..Span::default() };
        Diagnostic::error(span, format!("expected {what}, found {found}")).into()
    }
}
