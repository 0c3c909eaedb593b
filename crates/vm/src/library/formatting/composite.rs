//! The formats that hold holes for a list's elements: `{0}`, or `{0,-8}` to pad one. A `:format`
//! in a hole is accepted and ignored, since OpenSim's numbers do not take one there.

use crate::context::Context;
use crate::convert::{Notation, element_to_text};
use crate::trap::{Attempt, ExceptionKind, Trap};
use crate::value::{Text, Value};

pub(super) fn format(context: &mut Context, mut rest: &str, items: &[Value]) -> Attempt<String> {
    context.work(rest.len() * 2)?;
    let mut text = String::with_capacity(rest.len());
    while let Some(at) = rest.find(['{', '}']) {
        text.push_str(&rest[..at]);
        let (brace, after) = rest[at..].split_at(1);
        if let Some(after) = after.strip_prefix(brace) {
            text.push_str(brace);
            rest = after;
            continue;
        }
        let Some((index, width, after)) = hole(after).filter(|_| brace == "{") else {
            return Err(Trap::throw(
                ExceptionKind::Format,
                "the format has a brace that starts no hole",
            ));
        };
        let Some(item) = items.get(index) else {
            let message =
                format!("the format asks for element {index} of a list of {}", items.len());
            return Err(Trap::throw(ExceptionKind::Format, message));
        };
        let item = element_to_text(context, item, Notation::usual(context.dialect))?;
        let padding = (width.unsigned_abs() as usize).saturating_sub(item.char_count());
        context.ensure(Text::size_for(text.len() + item.len() + padding))?;
        let padding = " ".repeat(padding);
        text.extend(if width < 0 { [&*item, &padding] } else { [&padding, &*item] });
        rest = after;
    }
    Ok(text + rest)
}

/// The index and the width in a hole, and what follows it.
fn hole(text: &str) -> Option<(usize, i32, &str)> {
    let (inside, rest) = text.split_once('}')?;
    let numbers = inside.split(':').next()?;
    let (index, width) = numbers.split_once(',').unwrap_or((numbers, "0"));
    Some((index.trim_end().parse().ok()?, width.trim().parse().ok()?, rest))
}
