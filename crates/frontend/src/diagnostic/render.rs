//! Diagnostics for a terminal.

use std::fmt;
use std::ops::Range;

use ariadne::{Cache, Color, Config, IndexType, Label, Report, ReportKind, Source};

use super::{Diagnostic, Severity};
use crate::{Location, SourceMap, Span};

/// How many bytes of a line are shown on each side of a span, and of the span itself.
const CONTEXT: usize = 160;

/// Ariadne numbers a line by its place in the text it is given, so an excerpt is put after blank
/// lines. To bound their cost, the margin shows a line's number modulo this.
const MARGIN_MODULUS: u32 = 100_000;

/// Ends the place that an excerpt gives as its name. Ariadne then adds a line and a column of its
/// own, counted in the excerpt, which are cut out again.
const END_OF_PLACE: char = '\0';

impl Diagnostic {
    /// The message with the source that it is about, ending in a newline. Nothing that the script
    /// holds can reach the terminal as a control sequence.
    pub fn render(&self, sources: &SourceMap, colour: bool) -> String {
        let (title, tint) = match self.severity {
            Severity::Error => ("error", Color::Red),
            Severity::Warning => ("warning", Color::Yellow),
        };
        let own_label = self.labels.iter().find(|(span, _)| *span == self.span);
        let mut remarks = vec![(self.span, own_label.map_or("here", |(_, text)| text))];
        let others = self.labels.iter().filter(|(span, _)| *span != self.span);
        remarks.extend(others.map(|(span, text)| (*span, text.as_str())));

        let mut excerpts = Excerpts(Vec::new());
        let labels: Vec<_> = (0..)
            .zip(remarks)
            .map(|(order, (span, text))| {
                Label::new(excerpts.add(sources, span))
                    .with_message(harmless(text))
                    .with_color(if order == 0 { tint } else { Color::Blue })
                    .with_order(order)
            })
            .collect();
        let kind = match (colour, self.severity) {
            (true, _) => ReportKind::Custom(title, tint),
            // Ariadne colours a title of our own even when told not to colour.
            (false, Severity::Error) => ReportKind::Error,
            (false, Severity::Warning) => ReportKind::Warning,
        };
        let mut report = Report::build(kind, excerpts.add(sources, self.span))
            .with_config(Config::new().with_color(colour).with_index_type(IndexType::Char))
            .with_message(harmless(&self.message))
            .with_labels(labels);
        if let Some(help) = &self.help {
            report.set_help(harmless(help));
        }
        let mut bytes = Vec::new();
        report.finish().write(excerpts, &mut bytes).expect("writing to memory cannot fail");
        String::from_utf8_lossy(&bytes).lines().map(tidy).collect()
    }
}

fn tidy(line: &str) -> String {
    let (before, after) = line.split_once(END_OF_PLACE).unwrap_or((line, ""));
    let after = after.trim_start_matches(|c| c != ' ');
    format!("{}{after}\n", before.trim_end())
}

/// Replaces, one for one, the characters that could steer a terminal or reorder a line.
fn harmless(text: &str) -> String {
    let replace = |c: char| match c {
        '\t' => c,
        '\r' | '\n' => ' ',
        '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
        _ if c.is_control() => char::REPLACEMENT_CHARACTER,
        _ => c,
    };
    text.chars().map(replace).collect()
}

/// The lines that a report shows, each as a source of its own. That lets line markers renumber
/// them, and lets a very long line be cut.
struct Excerpts(Vec<Excerpt>);

struct Excerpt {
    place: String,
    /// The bytes shown.
    extent: Span,
    source: Source,
}

impl Excerpts {
    /// Which excerpt holds the first line of `span`, and at which characters.
    fn add(&mut self, sources: &SourceMap, span: Span) -> (usize, Range<usize>) {
        let text = sources.file(span.file).text();
        let start = text.floor_char_boundary(span.start as usize);
        let lead = text.floor_char_boundary(start.saturating_sub(CONTEXT));
        let from = text[lead..start].rfind('\n').map_or(lead, |newline| lead + newline + 1);
        let tail = text.floor_char_boundary(start + 2 * CONTEXT);
        let to = text[start..tail].find('\n').map_or(tail, |newline| start + newline);
        let extent = Span { file: span.file, start: from as u32, end: to as u32 };

        let Location { file, line, column, .. } = sources.locate(span);
        let blank_lines = (line.saturating_sub(1) % MARGIN_MODULUS) as usize;
        let index = self.0.iter().position(|known| known.extent == extent).unwrap_or_else(|| {
            let place = format!("{}:{line}:{column}{END_OF_PLACE}", harmless(file));
            // The space gives a span at the end of the line something to point at.
            let shown = "\n".repeat(blank_lines) + &harmless(&text[from..to]) + " ";
            self.0.push(Excerpt { place, extent, source: Source::from(shown) });
            self.0.len() - 1
        });
        let end = text.floor_char_boundary((span.end as usize).clamp(start, to));
        let first = blank_lines + text[from..start].chars().count();
        (index, first..first + text[start..end].chars().count().max(1))
    }
}

impl Cache<usize> for Excerpts {
    type Storage = String;

    fn fetch(&mut self, index: &usize) -> Result<&Source, impl fmt::Debug> {
        self.0.get(*index).map(|excerpt| &excerpt.source).ok_or("no such excerpt")
    }

    fn display<'a>(&self, index: &'a usize) -> Option<impl fmt::Display + 'a> {
        self.0.get(*index).map(|excerpt| excerpt.place.clone())
    }
}
