//! A value as a tree of bounded size, in which each object is written out once.

use std::collections::{BTreeSet, HashMap, VecDeque};

use lslvm_builtins::Dialect;
use lslvm_vm::{Compound, Label, Script, Seen};

use super::literal;

const NOT_HELD: &str = "<no longer held>";

/// An object any deeper is only named, and written out after all the rest.
const MAX_DEPTH: usize = 16;
/// What is shown of one script, and of one value on a line: about this many bytes.
const MAX_SCRIPT_BYTES: usize = 64 << 20;
const MAX_LINE_BYTES: usize = 32 << 10;
/// What a part counts for, beside its text.
const PART_BYTES: usize = 16;
/// A value that is wider is broken into lines.
const WIDTH: usize = 80;

pub(super) enum Node<'a> {
    Simple(Seen<'a>),
    /// The start of a string that there is no room for.
    Clipped(&'a str),
    NotHeld,
    Whole {
        compound: Seen<'a>,
        number: Option<usize>,
        parts: Vec<(Label<'a>, Node<'a>)>,
        omitted: usize,
    },
    Elsewhere {
        compound: Seen<'a>,
        number: usize,
        relation: Relation,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Relation {
    /// It holds what refers to it.
    Cycle,
    Shown,
    TooDeep,
}

/// Outlines the values of one script, and numbers its objects from 1 as it meets them.
pub(crate) struct Outliner<'a> {
    dialect: Dialect,
    room: usize,
    numbers: HashMap<u64, usize>,
    /// The objects that are being written out, outermost first.
    open: Vec<usize>,
    /// The objects that something names by number.
    named: BTreeSet<usize>,
    too_deep: VecDeque<(usize, Compound<'a>)>,
}

impl<'a> Outliner<'a> {
    pub(super) fn new(script: &Script) -> Self {
        Self {
            dialect: script.executable().program().dialect,
            room: MAX_SCRIPT_BYTES,
            numbers: HashMap::new(),
            open: Vec::new(),
            named: BTreeSet::new(),
            too_deep: VecDeque::new(),
        }
    }

    /// One value on one line. `None` is one that is no longer held.
    pub(crate) fn line(script: &Script, seen: Option<Seen<'a>>) -> String {
        Self::clipped_line(script, seen, MAX_LINE_BYTES)
    }

    pub(crate) fn clipped_line(script: &Script, seen: Option<Seen<'a>>, room: usize) -> String {
        let mut outliner = Self { room, ..Self::new(script) };
        let node = outliner.outline(seen);
        outliner.text(&node, None)
    }

    pub(super) fn outline(&mut self, seen: Option<Seen<'a>>) -> Node<'a> {
        let Some(seen) = seen else { return Node::NotHeld };
        let compound = match seen {
            Seen::List(list) => return self.whole(seen, list, None),
            Seen::Reference(compound) => compound,
            Seen::String(text) | Seen::Key(text) => {
                let shown = &text[..text.floor_char_boundary(self.room.max(WIDTH))];
                self.room = self.room.saturating_sub(shown.len());
                return if shown.len() < text.len() {
                    Node::Clipped(shown)
                } else {
                    Node::Simple(seen)
                };
            }
            _ => return Node::Simple(seen),
        };
        let fresh = self.numbers.len() + 1;
        let number = *self.numbers.entry(compound.identity()).or_insert(fresh);
        let relation = if number != fresh {
            if self.open.contains(&number) { Relation::Cycle } else { Relation::Shown }
        } else if self.open.len() == MAX_DEPTH {
            self.too_deep.push_back((number, compound));
            Relation::TooDeep
        } else {
            return self.whole(seen, compound, Some(number));
        };
        self.named.insert(number);
        Node::Elsewhere { compound: seen, number, relation }
    }

    /// The objects that were too deep, and those that are too deep in them.
    pub(super) fn remainder(&mut self) -> Vec<Node<'a>> {
        let next = || {
            let (number, compound) = self.too_deep.pop_front().filter(|_| self.room > 0)?;
            Some(self.whole(Seen::Reference(compound), compound, Some(number)))
        };
        std::iter::from_fn(next).collect()
    }

    fn whole(&mut self, seen: Seen<'a>, compound: Compound<'a>, number: Option<usize>) -> Node<'a> {
        self.open.extend(number);
        let mut parts = Vec::new();
        for (label, part) in compound.parts() {
            let key_bytes = if let Label::Key(key) = label { size_of_key(key) } else { 0 };
            let Some(room) = self.room.checked_sub(PART_BYTES + key_bytes) else { break };
            self.room = room;
            parts.push((label, self.outline(Some(part))));
        }
        number.inspect(|_| _ = self.open.pop());
        Node::Whole { compound: seen, number, omitted: compound.part_count() - parts.len(), parts }
    }

    /// On one line, unless it is wide and there is an `indent` for more lines.
    pub(super) fn text(&self, node: &Node<'_>, indent: Option<usize>) -> String {
        let (compound, number, parts, omitted) = match node {
            Node::Simple(seen) => return literal::text(*seen, self.dialect),
            Node::Clipped(text) => return format!("{}…", literal::quoted(text, '"')),
            Node::NotHeld => return NOT_HELD.to_owned(),
            Node::Elsewhere { compound, number, relation } => {
                let name = format!("{}#{number}", compound.type_name());
                return match relation {
                    Relation::Cycle => format!("<cycle to {name}>"),
                    Relation::Shown => format!("<same as {name}>"),
                    Relation::TooDeep => format!("{name} {{…}}"),
                };
            }
            Node::Whole { compound, number, parts, omitted } => (compound, number, parts, *omitted),
        };
        let part = |(label, node): &(Label<'_>, Node<'_>)| {
            let value = self.text(node, indent.map(|indent| indent + 2));
            match label {
                Label::Field(name) => format!("{name}: {value}"),
                Label::Key(key) => format!("{}: {value}", literal::text(*key, self.dialect)),
                Label::Position(_) => value,
            }
        };
        let more = (omitted > 0).then(|| format!("… {omitted} more"));
        let items: Vec<_> = parts.iter().map(part).chain(more).collect();
        let is_table = parts.iter().any(|it| !matches!(it, (Label::Position(_), Node::Simple(_))));
        let is_wide = items.iter().map(|item| item.len() + 2).sum::<usize>() > WIDTH;
        let body = match indent.filter(|_| is_table && is_wide) {
            Some(indent) => {
                let margin = " ".repeat(indent);
                format!("\n{margin}  {}\n{margin}", items.join(&format!(",\n{margin}  ")))
            }
            None => items.join(", "),
        };
        match compound {
            // A delegate of a plain function has no parts to list.
            Seen::Reference(it) if items.is_empty() && it.summary().is_some() => {
                self.heading(*it, *number)
            }
            Seen::Reference(it) => format!("{} {{{body}}}", self.heading(*it, *number)),
            _ => format!("[{body}]"),
        }
    }

    fn heading(&self, compound: Compound<'_>, number: Option<usize>) -> String {
        let mut heading = Seen::Reference(compound).type_name().to_owned();
        heading.extend(number.filter(|it| self.named.contains(it)).map(|it| format!("#{it}")));
        if compound.dimensions().len() > 1 {
            heading += &format!(" {:?}", compound.dimensions());
        }
        heading.extend(compound.summary().map(|it| format!(" {}", literal::quoted(&it, '"'))));
        heading
    }
}

fn size_of_key(key: Seen<'_>) -> usize {
    match key {
        Seen::String(text) | Seen::Key(text) => text.len(),
        Seen::List(list) => list.parts().map(|(_, item)| PART_BYTES + size_of_key(item)).sum(),
        _ => 0,
    }
}
