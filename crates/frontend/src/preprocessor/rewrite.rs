//! Replaces single tokens by others, for Firestorm's additions to the language.

use std::ops::Range;

use hashbrown::HashMap;

use super::charge;
use crate::lexer::{Kind, Token};
use crate::reader::{Fatal, Reader};

pub(super) struct Rewrite<'r, 'a> {
    pub tokens: &'r [Token<'a>],
    pub reader: &'r mut Reader<'a>,
    /// For each opening bracket of any shape, the index of its partner.
    closers: HashMap<usize, usize>,
    replacements: HashMap<usize, Vec<Token<'a>>>,
    insertions: HashMap<usize, Vec<Token<'a>>>,
}

impl<'r, 'a> Rewrite<'r, 'a> {
    pub(super) fn new(tokens: &'r [Token<'a>], reader: &'r mut Reader<'a>) -> Self {
        let mut closers = HashMap::new();
        let mut open = Vec::new();
        for (index, token) in tokens.iter().enumerate() {
            match token.kind {
                Kind::OpenParen | Kind::OpenBracket | Kind::OpenBrace => open.push(index),
                Kind::CloseParen | Kind::CloseBracket | Kind::CloseBrace => {
                    closers.extend(open.pop().map(|opener| (opener, index)));
                }
                _ => {}
            }
        }
        Self { tokens, reader, closers, replacements: HashMap::new(), insertions: HashMap::new() }
    }

    /// Where the bracket at `index` closes, if there is one of this kind.
    pub(super) fn closer(&self, index: usize, kind: Kind) -> Option<usize> {
        self.closers.get(&index).copied().filter(|_| self.tokens[index].kind == kind)
    }

    /// Adds `text` to what replaces the token at `index`, and takes that token's span for it.
    pub(super) fn write(&mut self, index: usize, text: &str) -> Result<(), Fatal> {
        self.write_as(index, index, text)
    }

    /// The same, with the span of the token at `origin`.
    pub(super) fn write_as(
        &mut self,
        index: usize,
        origin: usize,
        text: &str,
    ) -> Result<(), Fatal> {
        let tokens = self.tokens[origin].respelled(self.reader.keep(text));
        self.add(index, &tokens)
    }

    /// Puts `text` before the token at `index`, or before whatever replaces it.
    pub(super) fn insert_before(&mut self, index: usize, text: &'a str) -> Result<(), Fatal> {
        let tokens = self.tokens[index].respelled(text);
        charge(self.reader, &tokens, self.tokens[index].span)?;
        self.insertions.entry(index).or_default().extend(tokens);
        Ok(())
    }

    /// Adds a copy of the tokens in `range` to what replaces the token at `index`.
    pub(super) fn copy(&mut self, index: usize, range: Range<usize>) -> Result<(), Fatal> {
        self.add(index, &self.tokens[range])
    }

    fn add(&mut self, index: usize, tokens: &[Token<'a>]) -> Result<(), Fatal> {
        charge(self.reader, tokens, self.tokens[index].span)?;
        self.replacements.entry(index).or_default().extend(tokens);
        Ok(())
    }

    pub(super) fn remove(&mut self, range: Range<usize>) {
        self.replacements.extend(range.map(|index| (index, Vec::new())));
    }

    pub(super) fn finish(self) -> Vec<Token<'a>> {
        let mut output = Vec::with_capacity(self.tokens.len());
        for (index, &token) in self.tokens.iter().enumerate() {
            output.extend(self.insertions.get(&index).into_iter().flatten());
            match self.replacements.get(&index) {
                Some(tokens) => output.extend(tokens),
                None => output.push(token),
            }
        }
        output
    }
}
