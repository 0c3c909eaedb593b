//! Finding one string in another, and replacing it.

use std::ops::Range;

use memchr::{memchr, memmem};

use super::index::or_not_found;
use super::letter_case::to_upper;
use super::rules::rules;
use super::strings::{start_out_of_range, window};
use crate::exec::binding::library;
use crate::meter::Meter;
use crate::trap::Attempt;
use crate::value::Text;

use End::{First, Last};

const WHOLE: Range<usize> = 0..usize::MAX;

library! {
    llSubStringIndex(string, string) -> integer = index_of;
    llReplaceSubString(string, string, string, integer) -> string = replace;
    osStringReplace(string, string, string) -> string = |meter, text, old: &Text, new: &Text| {
        if old.is_empty() { Ok(Text::EMPTY) } else { replace(meter, text, old, new, 0) }
    };
    osStringStartsWith(string, string, integer) -> integer =
        |meter, text, part, any_case| has_at(meter, text, part, any_case, First);
    osStringEndsWith(string, string, integer) -> integer =
        |meter, text, part, any_case| has_at(meter, text, part, any_case, Last);
    osStringIndexOf(string, string, integer) -> integer =
        |meter, text, part, any_case| os_search(meter, text, part, any_case, WHOLE, First);
    osStringIndexOf(string, string, integer, integer, integer) -> integer =
        |meter, text, part, offset, count, any_case| {
            os_search(meter, text, part, any_case, window(offset, count), First)
        };
    osStringLastIndexOf(string, string, integer) -> integer =
        |meter, text, part, any_case| os_search(meter, text, part, any_case, WHOLE, Last);
    osStringLastIndexOf(string, string, integer, integer, integer) -> integer =
        |meter, text, part, offset, count, any_case| {
            os_search(meter, text, part, any_case, backward_window(text, offset, count), Last)
        };
    xmrStringStartsWith(string, string) -> integer =
        |meter, text, part: &Text| Ok(part.is_empty() || has_at(meter, text, part, 0, First)?);
    xmrStringEndsWith(string, string) -> integer =
        |meter, text, part: &Text| Ok(part.is_empty() || has_at(meter, text, part, 0, Last)?);
    xmrStringIndexOf(string, string) -> integer =
        |meter, text, part: &Text| search(meter, text, part, WHOLE, First);
    xmrStringIndexOf(string, string, integer) -> integer =
        |meter, text, part: &Text, start| search_from(meter, text, part, start, First);
    xmrStringLastIndexOf(string, string) -> integer =
        |meter, text, part: &Text| search(meter, text, part, WHOLE, Last);
    xmrStringLastIndexOf(string, string, integer) -> integer =
        |meter, text, part: &Text, start| search_from(meter, text, part, start, Last);
}

/// Which match is wanted.
#[derive(Clone, Copy)]
enum End {
    First,
    Last,
}

#[inline]
fn find(text: &[u8], part: &[u8]) -> Option<usize> {
    match part {
        [byte] => memchr(*byte, text),
        _ if part.len() > text.len() => None,
        _ => memmem::find(text, part),
    }
}

/// The index of the character that starts at `byte`.
#[inline]
fn character_index(text: &Text, byte: usize) -> usize {
    if text.is_ascii() { byte } else { text[..byte].chars().count() }
}

#[inline]
fn index_of(meter: &mut Meter, text: &Text, part: &str) -> i32 {
    if text.is_empty() && !rules(meter).finds_nothing_in_nothing {
        return -1;
    }
    let found = find(text.as_bytes(), part.as_bytes());
    meter.scan(found.map_or(text.len(), |byte| byte + part.len()));
    or_not_found(found.map(|byte| character_index(text, byte)))
}

fn search(meter: &mut Meter, text: &Text, part: &str, within: Range<usize>, end: End) -> i32 {
    let bytes = text.byte_range(meter, within);
    let searched = &text.as_bytes()[bytes.clone()];
    let (found, passed) = match end {
        First => {
            let found = find(searched, part.as_bytes());
            (found, found)
        }
        Last => {
            let found = memmem::rfind(searched, part.as_bytes());
            (found, found.map(|byte| searched.len() - byte))
        }
    };
    meter.scan(passed.unwrap_or(searched.len()) + part.len());
    or_not_found(found.map(|byte| character_index(text, bytes.start + byte)))
}

fn search_from(meter: &mut Meter, text: &Text, part: &str, start: i32, end: End) -> Attempt<i32> {
    let within = match (usize::try_from(start).ok().filter(|at| *at <= text.char_count()), end) {
        (Some(start), First) => start..usize::MAX,
        (Some(start), Last) => 0..start + 1,
        (None, Last) if start == -1 && text.is_empty() => WHOLE,
        (None, _) => return Err(start_out_of_range(start, text)),
    };
    Ok(search(meter, text, part, within, end))
}

/// The `count` characters that end with the one at `offset`.
fn backward_window(text: &Text, offset: i32, count: i32) -> Range<usize> {
    let forward = window(offset, count);
    let past = forward.start + 1;
    if past > text.char_count() { 0..0 } else { past.saturating_sub(forward.len())..past }
}

/// Changing case keeps each character at its index.
fn comparable(meter: &mut Meter, text: &Text, any_case: i32) -> Attempt<Text> {
    if any_case == 0 { Ok(text.clone()) } else { to_upper(meter, text) }
}

/// The `osString` functions never find an empty string.
fn os_search(
    meter: &mut Meter,
    text: &Text,
    part: &Text,
    any_case: i32,
    within: Range<usize>,
    end: End,
) -> Attempt<i32> {
    let (text, part) = (comparable(meter, text, any_case)?, comparable(meter, part, any_case)?);
    Ok(if part.is_empty() { -1 } else { search(meter, &text, &part, within, end) })
}

fn has_at(meter: &mut Meter, text: &Text, part: &Text, any_case: i32, end: End) -> Attempt<bool> {
    let (text, part) = (comparable(meter, text, any_case)?, comparable(meter, part, any_case)?);
    meter.scan(part.len());
    let has_it = match end {
        First => text.starts_with(part.as_str()),
        Last => text.ends_with(part.as_str()),
    };
    Ok(has_it && !part.is_empty())
}

/// Replaces the first `count` matches: all of them for 0, and the last ones if it is negative.
fn replace(meter: &mut Meter, text: &Text, old: &str, new: &str, count: i32) -> Attempt<Text> {
    if old.is_empty() || old.len() > text.len() {
        return Ok(text.clone());
    }
    let limit = if count == 0 { usize::MAX } else { count.unsigned_abs() as usize };
    let narrowed = |byte: usize| byte as u32;
    let mut starts: Vec<u32> = if count < 0 {
        memmem::rfind_iter(text.as_bytes(), old).take(limit).map(narrowed).collect()
    } else {
        memmem::find_iter(text.as_bytes(), old).take(limit).map(narrowed).collect()
    };
    if count < 0 {
        starts.reverse();
    }
    meter.scan(text.len());
    meter.work(starts.len() * 4)?;
    let kept = text.len() - starts.len() * old.len();
    let length = kept.saturating_add(starts.len().saturating_mul(new.len()));
    meter.ensure(Text::size_for(length))?;
    let (mut replaced, mut copied) = (String::with_capacity(length), 0);
    for start in starts {
        replaced.extend([&text[copied..start as usize], new]);
        copied = start as usize + old.len();
    }
    replaced.push_str(&text[copied..]);
    Text::new(meter, &replaced)
}
