//! Simple values as a script would write them.

use lslvm_builtins::Dialect;
use lslvm_vm::{Compound, Label, Rotation, Seen, Vector};
use lslvm_world::printable;

/// The shortest text that reads back as the same float of the dialect.
pub(super) fn float(value: f64, dialect: Dialect) -> String {
    match dialect {
        Dialect::OpenSim => format!("{value:?}"),
        Dialect::SecondLife => format!("{:?}", value as f32),
    }
}

pub(super) fn quoted(text: &str, quote: char) -> String {
    let escaped = text.replace('\\', "\\\\").replace(quote, &format!("\\{quote}"));
    format!("{quote}{}{quote}", printable(&escaped).replace('\n', "\\n").replace('\t', "\\t"))
}

/// A list is written out, and a reference only named.
pub(super) fn text(seen: Seen<'_>, dialect: Dialect) -> String {
    let angled = |parts: &[f64]| {
        format!("<{}>", parts.iter().map(|it| float(*it, dialect)).collect::<Vec<_>>().join(", "))
    };
    match seen {
        Seen::Integer(value) => value.to_string(),
        Seen::Char(code) => match char::from_u32(code as u32) {
            Some(character) => quoted(&character.to_string(), '\''),
            None => format!("(char){code}"),
        },
        Seen::Float(value) => float(value, dialect),
        Seen::String(text) | Seen::Key(text) => quoted(text, '"'),
        Seen::Vector(Vector { x, y, z }) => angled(&[x, y, z]),
        Seen::Rotation(Rotation { x, y, z, s }) => angled(&[x, y, z, s]),
        Seen::List(list) => format!("[{}]", elements(list, dialect)),
        Seen::Undef | Seen::Reference(_) => seen.type_name().to_owned(),
    }
}

fn elements(list: Compound<'_>, dialect: Dialect) -> String {
    list.parts().map(|(_, item)| text(item, dialect)).collect::<Vec<_>>().join(", ")
}

/// What follows a path to reach one of its parts: `.count`, `["apples"]` or `[2, 0]`.
pub(crate) fn label(holder: Compound<'_>, label: Label<'_>, dialect: Dialect) -> String {
    match label {
        Label::Field(name) => format!(".{name}"),
        Label::Key(key @ Seen::List(_)) => text(key, dialect),
        Label::Key(key) => format!("[{}]", text(key, dialect)),
        Label::Position(at) if holder.dimensions().len() < 2 => format!("[{at}]"),
        Label::Position(at) => {
            let mut rest = at as u64;
            let index = |length: &u64| {
                let own = rest % length;
                rest /= length;
                own.to_string()
            };
            let mut indices: Vec<_> = holder.dimensions().iter().rev().map(index).collect();
            indices.reverse();
            format!("[{}]", indices.join(", "))
        }
    }
}
