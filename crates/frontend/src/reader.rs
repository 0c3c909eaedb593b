//! Reads a script and what it includes, as far as the tokens that the parser takes.

mod address;
mod include;
mod options;

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use typed_arena::Arena;

use crate::decode::with_plain_line_ends;
use crate::diagnostic::Diagnostics;
use crate::lexer::{Kind, Token, lex};
use crate::limits::{MAX_EXPANSION_BYTES, MAX_SOURCE_BYTES, MAX_TOKENS};
use crate::{Address, Diagnostic, FileId, Loader, Options, SourceMap, Span, preprocessor};

/// Reading cannot usefully go on, and a diagnostic says why.
pub(crate) struct Fatal;

#[derive(Clone, Copy)]
pub(crate) struct File<'a> {
    pub id: FileId,
    pub text: &'a str,
}

pub(crate) struct Reader<'a> {
    pub options: &'a Options,
    pub sources: SourceMap,
    pub diagnostics: Diagnostics,
    /// How much more text the preprocessor may make.
    pub expansion_left: usize,
    loader: &'a mut dyn Loader,
    /// Holds the text of every token.
    arena: &'a Arena<u8>,
    /// Where each file of `sources` came from.
    addresses: Vec<Address>,
    /// Each file by the first address that was tried for it.
    loaded: HashMap<Address, File<'a>>,
    /// The first line of each file that `xmroption include` has brought in.
    signatures: HashSet<&'a str>,
    bytes_read: usize,
}

impl<'a> Reader<'a> {
    pub(crate) fn new(
        options: &'a Options,
        loader: &'a mut dyn Loader,
        arena: &'a Arena<u8>,
    ) -> Self {
        Self {
            options,
            sources: SourceMap::default(),
            diagnostics: Diagnostics::default(),
            expansion_left: MAX_EXPANSION_BYTES,
            loader,
            arena,
            addresses: Vec::new(),
            loaded: HashMap::new(),
            signatures: HashSet::new(),
            bytes_read: 0,
        }
    }

    pub(crate) fn open_main(&mut self, name: &str, text: &str) -> Result<File<'a>, Fatal> {
        let shown = if text.len() > MAX_SOURCE_BYTES { "" } else { text };
        let file = self.add_file(Address::new(name), &with_plain_line_ends(shown));
        self.count_bytes(text.len(), Span::default(), name)?;
        Ok(file)
    }

    /// All the script's tokens, ending in [`Kind::End`].
    pub(crate) fn read_script(&mut self, main: File<'a>) -> Result<Vec<Token<'a>>, Fatal> {
        let mut tokens = Vec::new();
        self.read_with_options(main, 0, &mut tokens)?;
        if let Some(excess) = tokens.get(MAX_TOKENS) {
            let message = format!("the script has more than {MAX_TOKENS} tokens");
            return Err(self.fatal(excess.span, message));
        }
        let end = main.text.trim_end().len() as u32;
        tokens.push(Token::new(Kind::End, "", Span { file: main.id, start: end, end }));
        Ok(tokens)
    }

    /// The tokens of `file`, preprocessed if it asks for that.
    fn read_file(&mut self, file: File<'a>) -> Result<Vec<Token<'a>>, Fatal> {
        let tokens = self.lex(file);
        if preprocessor::is_wanted(file, &tokens, self.options) {
            preprocessor::run(self, file)
        } else {
            Ok(preprocessor::take_line_markers(tokens, &mut self.sources))
        }
    }

    pub(crate) fn lex(&self, file: File<'a>) -> Vec<Token<'a>> {
        let mut tokens = lex(file.text, file.id);
        if matches!(self.addresses[file.id.index()], Address::Url(_)) {
            tokens.iter_mut().for_each(|token| token.fetched = true);
        }
        tokens
    }

    /// A copy of `text` that lives as long as the tokens do.
    pub(crate) fn keep(&self, text: &str) -> &'a str {
        self.arena.alloc_str(text)
    }

    pub(crate) fn error(&mut self, span: Span, message: impl Into<String>) {
        self.diagnostics.push(Diagnostic::error(span, message));
    }

    pub(crate) fn fatal(&mut self, span: Span, message: impl Into<String>) -> Fatal {
        self.error(span, message);
        Fatal
    }

    pub(crate) fn add_file(&mut self, address: Address, text: &str) -> File<'a> {
        let id = self.sources.add(&address.to_string(), Arc::from(text));
        self.addresses.push(address);
        File { id, text: self.keep(text) }
    }

    fn count_bytes(&mut self, bytes: usize, span: Span, name: &str) -> Result<(), Fatal> {
        self.bytes_read += bytes;
        if self.bytes_read <= MAX_SOURCE_BYTES {
            return Ok(());
        }
        let limit = MAX_SOURCE_BYTES >> 20;
        Err(self.fatal(span, format!("`{name}` takes the source past its limit of {limit} MiB")))
    }
}
