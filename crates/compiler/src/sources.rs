//! Spans as the files, lines and columns that a program stores.

use hashbrown::HashMap;
use lslvm_bytecode::{Location, Pc, Source, SourceId};
use lslvm_frontend::{SourceMap, Span};

pub(crate) struct Sources<'t> {
    map: &'t SourceMap,
    /// The files that line markers speak of, whose text we do not have. They come after the others.
    marked: Vec<&'t str>,
    marked_ids: HashMap<&'t str, SourceId>,
}

impl<'t> Sources<'t> {
    pub(crate) fn new(map: &'t SourceMap) -> Self {
        Self { map, marked: Vec::new(), marked_ids: HashMap::new() }
    }

    pub(crate) fn locate(&mut self, pc: Pc, span: Span) -> Location {
        let place = self.map.locate(span);
        let is_unmarked =
            place.line == place.physical_line && place.file == self.map.file(span.file).name();
        let source = if is_unmarked {
            SourceId::new(span.file.index())
        } else {
            *self.marked_ids.entry(place.file).or_insert_with(|| {
                self.marked.push(place.file);
                SourceId::new(self.map.files().len() + self.marked.len() - 1)
            })
        };
        // A marker may say line 0.
        let line = place.line.max(1);
        Location { pc, source, line, column: place.column, starts_statement: false }
    }

    pub(crate) fn finish(self) -> Vec<Source> {
        let read = self.map.files().iter().map(|file| (file.name(), file.text()));
        read.chain(self.marked.into_iter().map(|name| (name, "")))
            .map(|(name, text)| Source { name: name.to_owned(), text: text.to_owned() })
            .collect()
    }
}
