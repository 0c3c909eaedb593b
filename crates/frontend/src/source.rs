//! The texts that make up a script, and places in them.

use std::sync::{Arc, OnceLock};

use crate::limits::MAX_NAME_BYTES;

/// One of the files of a [`SourceMap`]. The main file is the first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(u32);

impl FileId {
    /// The file's place in [`SourceMap::files`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A range of bytes in one file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// Both spans and what lies between them; only this one if they are in different files.
    pub fn to(self, other: Span) -> Span {
        if self.file != other.file {
            return self;
        }
        Span { file: self.file, start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    pub fn contains(self, other: Span) -> bool {
        self.file == other.file && self.start <= other.start && other.end <= self.end
    }

    /// The empty span where this one ends.
    pub fn after(self) -> Span {
        Span { start: self.end, ..self }
    }

    /// The last byte, which for a block is its closing brace.
    pub fn last(self) -> Span {
        Span { start: self.end.saturating_sub(1).max(self.start), ..self }
    }
}

/// Where a span starts, as people count: from 1, and in characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Location<'a> {
    /// The file's name, or the name that a `# 12 "file"` marker gave.
    pub file: &'a str,
    /// The line, as renumbered by such a marker.
    pub line: u32,
    pub column: u32,
    /// The line in the text of the span's own file, whatever markers say.
    pub physical_line: u32,
}

#[derive(Clone, Debug)]
pub struct SourceFile {
    name: String,
    text: Arc<str>,
    index: OnceLock<TextIndex>,
    /// In order of `offset`.
    markers: Vec<LineMarker>,
}

/// Says that the line after the one that holds `offset` is line `line` of `file`.
#[derive(Clone, Debug)]
struct LineMarker {
    offset: u32,
    line: u32,
    file: Arc<str>,
}

/// Finds a line and a column without reading the whole line, which may be the whole script.
#[derive(Clone, Debug)]
struct TextIndex {
    line_starts: Vec<u32>,
    /// The offset of each byte that does not begin a character.
    continuation_bytes: Vec<u32>,
}

impl TextIndex {
    fn new(text: &str) -> Self {
        let mut index = Self { line_starts: vec![0], continuation_bytes: Vec::new() };
        for (offset, byte) in (0..).zip(text.bytes()) {
            match byte {
                b'\n' => index.line_starts.push(offset + 1),
                0x80..0xC0 => index.continuation_bytes.push(offset),
                _ => {}
            }
        }
        index
    }

    fn line(&self, offset: u32) -> u32 {
        self.line_starts.partition_point(|&start| start <= offset) as u32
    }

    fn chars_before(&self, offset: u32) -> u32 {
        offset - self.continuation_bytes.partition_point(|&byte| byte < offset) as u32
    }
}

impl SourceFile {
    /// The name given to the compiler, or the address of an included file.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    fn locate(&self, offset: u32) -> Location<'_> {
        let index = self.index.get_or_init(|| TextIndex::new(&self.text));
        let physical_line = index.line(offset);
        let line_start = index.line_starts[physical_line as usize - 1];
        let column = index.chars_before(offset) - index.chars_before(line_start) + 1;
        let earlier = self.markers.partition_point(|marker| marker.offset < line_start);
        let (file, line) = match self.markers[..earlier].last() {
            Some(marker) => {
                let lines_between = physical_line - index.line(marker.offset) - 1;
                (&*marker.file, marker.line.saturating_add(lines_between))
            }
            None => (self.name(), physical_line),
        };
        Location { file, line, column, physical_line }
    }
}

/// The main file of a script and all that it includes.
#[derive(Clone, Debug, Default)]
pub struct SourceMap {
    files: Vec<SourceFile>,
}

impl SourceMap {
    pub fn files(&self) -> &[SourceFile] {
        &self.files
    }

    pub fn file(&self, id: FileId) -> &SourceFile {
        &self.files[id.index()]
    }

    pub fn locate(&self, span: Span) -> Location<'_> {
        self.file(span.file).locate(span.start)
    }

    pub fn add(&mut self, name: &str, text: Arc<str>) -> FileId {
        let name = name.to_owned();
        self.files.push(SourceFile { name, text, index: OnceLock::new(), markers: Vec::new() });
        FileId(self.files.len() as u32 - 1)
    }

    /// Records that the line after `marker` is line `line` of `file`, or of the same file.
    pub(crate) fn mark_line(&mut self, marker: Span, line: u32, file: Option<String>) {
        let SourceFile { name, markers, .. } = &mut self.files[marker.file.index()];
        let file = match (file, markers.last()) {
            (Some(file), _) => file[..file.floor_char_boundary(MAX_NAME_BYTES)].into(),
            (None, Some(last)) => Arc::clone(&last.file),
            (None, None) => name.as_str().into(),
        };
        // A file that is included twice gives its markers twice.
        if markers.last().is_none_or(|last| last.offset < marker.start) {
            markers.push(LineMarker { offset: marker.start, line, file });
        }
    }
}
