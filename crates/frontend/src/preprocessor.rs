//! The Firestorm viewer's preprocessor: C's, with its own macros, `switch` and list indexing.
//!
//! It works on tokens, and every token keeps a span in what the person wrote. A file that shows no
//! sign of wanting it never comes here.

mod condition;
mod definition;
mod directive;
mod expansion;
mod lazy_lists;
mod line_marker;
mod predefined;
mod print;
mod rewrite;
mod splice;
mod switches;

use std::rc::Rc;

use hashbrown::{HashMap, HashSet};
pub(crate) use line_marker::take_line_markers;
pub(crate) use print::print;

use self::definition::Macro;
use self::directive::{Directive, OpenFile};
use crate::lexer::{Kind, Token};
use crate::limits::{MAX_EXPANSION_BYTES, TOKEN_OVERHEAD};
use crate::reader::{Fatal, File, Reader};
use crate::{Options, Span};

struct Preprocessor<'r, 'a> {
    reader: &'r mut Reader<'a>,
    macros: HashMap<&'a str, Rc<Macro<'a>>>,
    /// The file being read, after those that include it.
    files: Vec<OpenFile<'a>>,
    /// The texts of the files that said `#pragma once`.
    included_once: HashSet<&'a str>,
    /// As in Firestorm, these stay on once their macro has been defined.
    uses_switches: bool,
    uses_lazy_lists: bool,
}

pub(crate) fn is_wanted(file: File, tokens: &[Token], options: &Options) -> bool {
    let is_sign = |(index, token): (usize, &Token)| match token.kind {
        Kind::Hash => token.starts_line && Directive::named_in(&tokens[index..]).is_some(),
        Kind::Name => predefined::is_reserved(token.text),
        _ => false,
    };
    (!options.defines.is_empty() || tokens.iter().enumerate().any(is_sign))
        && !file.text.contains("//fspreprocessor off")
}

pub(crate) fn run<'a>(reader: &mut Reader<'a>, file: File<'a>) -> Result<Vec<Token<'a>>, Fatal> {
    let mut preprocessor = Preprocessor {
        reader,
        macros: HashMap::new(),
        files: Vec::new(),
        included_once: HashSet::new(),
        uses_switches: false,
        uses_lazy_lists: false,
    };
    preprocessor.predefine();
    preprocessor.open(file);
    let mut tokens = preprocessor.expand_files()?;
    if preprocessor.uses_lazy_lists {
        tokens = lazy_lists::rewrite(&tokens, preprocessor.reader)?;
    }
    if preprocessor.uses_switches {
        tokens = switches::rewrite(&tokens, preprocessor.reader)?;
    }
    Ok(tokens)
}

/// Counts `tokens` against the limit on expansion, which `span` is blamed for passing.
fn charge(reader: &mut Reader, tokens: &[Token], span: Span) -> Result<(), Fatal> {
    // The extra overhead makes an expansion to nothing cost something.
    let bytes: usize = tokens.iter().map(|token| token.text.len() + TOKEN_OVERHEAD).sum();
    let left = reader.expansion_left.checked_sub(bytes + TOKEN_OVERHEAD);
    reader.expansion_left = left.ok_or_else(|| {
        let limit = MAX_EXPANSION_BYTES >> 20;
        reader.fatal(span, format!("macro expansion passes its limit of {limit} MiB here"))
    })?;
    Ok(())
}
