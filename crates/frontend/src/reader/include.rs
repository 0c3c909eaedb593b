//! Finds and loads included files, for `xmroption include` and `#include` alike.

use super::{Fatal, File, Reader};
use crate::lexer::Token;
use crate::limits::{MAX_INCLUDE_DEPTH, MAX_INCLUDED_FILES, MAX_SOURCE_BYTES};
use crate::{Address, LoadError, Span, decode};

impl<'a> Reader<'a> {
    /// The file that the tokens of `request` name as `reference`, from `depth` includes down.
    pub(crate) fn include(
        &mut self,
        reference: &str,
        request: &[Token],
        depth: usize,
    ) -> Result<File<'a>, Fatal> {
        let span = request.iter().map(|token| token.span).reduce(Span::to).unwrap_or_default();
        let base = &self.addresses[span.file.index()];
        let candidates = base
            .candidates(reference, &self.options.include_dirs)
            .map_err(|cause| self.refuse(span, reference, cause))?;
        let name = candidates[0].to_string();
        if matches!(candidates[0], Address::File(_)) && request.iter().any(|token| token.fetched) {
            return Err(self.refuse(span, &name, "a fetched file cannot include a local one"));
        }
        if depth >= MAX_INCLUDE_DEPTH {
            let cause =
                format!("includes nest more than {MAX_INCLUDE_DEPTH} deep; is there a loop?");
            return Err(self.refuse(span, &name, &cause));
        }
        let file = match self.loaded.get(&candidates[0]) {
            Some(&file) => file,
            None => self.load(&candidates, span)?,
        };
        self.count_bytes(file.text.len(), span, &name)?;
        Ok(file)
    }

    fn load(&mut self, candidates: &[Address], span: Span) -> Result<File<'a>, Fatal> {
        let name = candidates[0].to_string();
        if self.loaded.len() >= MAX_INCLUDED_FILES {
            let cause = format!("a script may include at most {MAX_INCLUDED_FILES} files");
            return Err(self.refuse(span, &name, &cause));
        }
        for address in candidates {
            let file = match self.loader.load(address) {
                Ok(bytes) => {
                    if bytes.len() > MAX_SOURCE_BYTES {
                        self.count_bytes(bytes.len(), span, &address.to_string())?;
                    }
                    self.add_file(address.clone(), &decode(&bytes))
                }
                Err(LoadError::NotFound) => continue,
                Err(LoadError::Failed(cause)) => {
                    return Err(self.refuse(span, &address.to_string(), &cause));
                }
            };
            self.loaded.insert(candidates[0].clone(), file);
            return Ok(file);
        }
        let others: String =
            candidates[1..].iter().map(|other| format!(", nor `{other}`")).collect();
        Err(self.refuse(span, &name, &format!("it was not found{others}")))
    }

    fn refuse(&mut self, span: Span, name: &str, cause: &str) -> Fatal {
        self.fatal(span, format!("cannot include `{name}`: {cause}"))
    }
}
