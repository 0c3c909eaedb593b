//! Strings to lists and back, by separators.

use super::rules::rules;
use crate::context::Context;
use crate::convert::{Notation, element_to_text, join};
use crate::exec::binding::library;
use crate::meter::Meter;
use crate::trap::Attempt;
use crate::value::{List, Text, Value, View};

library! {
    llParseString2List(string, list, list) -> list =
        |context, text, separators, spacers| split(context, text, separators, spacers, false);
    llParseStringKeepNulls(string, list, list) -> list =
        |context, text, separators, spacers| split(context, text, separators, spacers, true);
    llCSV2List(string) -> list = split_csv;
    llDumpList2String(list, string) -> string = dump;
    llList2CSV(list) -> string = to_csv;
}

fn dump(context: &mut Context, items: &[Value], separator: &str) -> Attempt<Text> {
    join(context, items, separator, rules(context).dump_notation)
}

fn to_csv(context: &mut Context, items: &[Value]) -> Attempt<Text> {
    join(context, items, ", ", rules(context).csv_notation)
}

/// Adds a string to a list that is being built.
#[inline]
pub(super) fn push_string(meter: &mut Meter, items: &mut Vec<Value>, text: &str) -> Attempt<()> {
    meter.ensure(List::size_for(items.len() + 1))?;
    meter.work(3)?;
    items.push(Text::new(meter, text)?.into());
    Ok(())
}

/// Where two delimiters match, the earlier one wins, and separators come before spacers.
fn split(
    context: &mut Context,
    text: &Text,
    separators: &List,
    spacers: &List,
    keeps_empty: bool,
) -> Attempt<Vec<Value>> {
    let (mut cast_separators, mut cast_spacers) = (Vec::new(), Vec::new());
    let separators = delimiters(context, separators, &mut cast_separators)?;
    let spacers = delimiters(context, spacers, &mut cast_spacers)?;
    let (meter, bytes) = (&mut context.meter, text.as_bytes());
    meter.work(text.len() / 2 + separators.len() + spacers.len())?;
    let delimiters = || separators.iter().chain(spacers).map(|value| Text::wrap(value).as_str());
    let mut may_start = [false; 256];
    for first in delimiters().filter_map(|delimiter| delimiter.bytes().next()) {
        may_start[usize::from(first)] = true;
    }
    let mut items = Vec::with_capacity((text.len() / 4).min(16));
    let (mut start, mut at) = (0, 0);
    while let Some(skipped) = bytes[at..].iter().position(|byte| may_start[usize::from(*byte)]) {
        at += skipped;
        let Some((index, delimiter)) = first_match(meter, &bytes[at..], delimiters())? else {
            at += 1;
            continue;
        };
        if keeps_empty || start < at {
            push_string(meter, &mut items, &text[start..at])?;
        }
        if index >= separators.len() {
            push_string(meter, &mut items, delimiter)?;
        }
        at += delimiter.len();
        start = at;
    }
    if keeps_empty || start < text.len() {
        push_string(meter, &mut items, &text[start..])?;
    }
    Ok(items)
}

/// The delimiters as strings, held in `cast` if any had to be changed.
#[inline]
fn delimiters<'a>(
    context: &mut Context,
    given: &'a [Value],
    cast: &'a mut Vec<Value>,
) -> Attempt<&'a [Value]> {
    let rules = rules(context);
    let given = &given[..given.len().min(rules.max_delimiters)];
    let is_string = |value: &Value| matches!(value.view(), View::String(_));
    if given.iter().all(is_string) {
        return Ok(given);
    }
    for value in given.iter().filter(|value| rules.casts_delimiters || is_string(value)) {
        cast.push(element_to_text(context, value, Notation::usual(context.dialect))?.into());
    }
    Ok(cast)
}

#[inline]
fn first_match<'a>(
    meter: &mut Meter,
    rest: &[u8],
    delimiters: impl Iterator<Item = &'a str>,
) -> Attempt<Option<(usize, &'a str)>> {
    for (index, delimiter) in delimiters.enumerate() {
        meter.work(1 + delimiter.len() / 32)?;
        let is_match = match delimiter.as_bytes() {
            [] => false,
            [byte] => rest.first() == Some(byte),
            longer => rest.starts_with(longer),
        };
        if is_match {
            return Ok(Some((index, delimiter)));
        }
    }
    Ok(None)
}

/// A comma between `<` and `>` separates nothing.
fn split_csv(meter: &mut Meter, text: &str) -> Attempt<Vec<Value>> {
    meter.work(text.len())?;
    let mut depth = 0usize;
    let fields = text.split(|character| {
        match character {
            '<' => depth += 1,
            '>' => depth = depth.saturating_sub(1),
            _ => {}
        }
        character == ',' && depth == 0
    });
    let mut items = Vec::new();
    for field in fields {
        let trims = rules(meter).trims_csv;
        let field = if trims { field.trim() } else { field.strip_prefix(' ').unwrap_or(field) };
        push_string(meter, &mut items, field)?;
    }
    Ok(items)
}
