//! Cutting and joining strings. An index counts code points.

use std::ops::Range;

use super::index::{Selection, clamp, position, resolve};
use super::rules::rules;
use crate::exec::binding::library;
use crate::meter::Meter;
use crate::trap::{Attempt, ExceptionKind, Trap};
use crate::value::Text;

const TRIM_HEAD: i32 = 1;
const TRIM_TAIL: i32 = 2;
const TRIM_BOTH: i32 = 3;

library! {
    llStringLength(string) -> integer = |_, text: &Text| text.char_count() as i32;
    llGetSubString(string, integer, integer) -> string = get;
    llDeleteSubString(string, integer, integer) -> edited = delete;
    llInsertString(string, integer, string) -> edited = insert;
    llStringTrim(string, integer) -> string = trim;
    llOrd(string, integer) -> integer = code_at;
    llChar(integer) -> string = from_code;
    osStringSubString(string, integer) -> string =
        |meter, text, offset| counted(meter, text, offset, i32::MAX);
    osStringSubString(string, integer, integer) -> string = counted;
    osStringRemove(string, integer, integer) -> edited = remove;
    xmrSubstring(string, integer) -> string =
        |meter, text, offset| checked(meter, text, offset, i32::MAX);
    xmrSubstring(string, integer, integer) -> string = checked;
    xmrJSubstring(string, integer, integer) -> string =
        |meter, text, begin: i32, end: i32| checked(meter, text, begin, end.saturating_sub(begin));
}

#[inline]
fn slice(meter: &mut Meter, text: &Text, characters: Range<usize>) -> Attempt<Text> {
    let bytes = text.byte_range(meter, characters);
    Text::new(meter, &text[bytes])
}

#[inline]
fn replace(
    meter: &mut Meter,
    text: &mut Text,
    characters: Range<usize>,
    with: &str,
) -> Attempt<()> {
    let bytes = text.byte_range(meter, characters);
    text.splice(meter, bytes, with)
}

#[inline]
fn get(meter: &mut Meter, text: &Text, start: i32, end: i32) -> Attempt<Text> {
    match Selection::new(start, end, text.char_count()) {
        Selection::Inside(range) => slice(meter, text, range),
        Selection::Outside(gap) => without(meter, text, gap),
    }
}

#[cold]
fn without(meter: &mut Meter, text: &Text, characters: Range<usize>) -> Attempt<Text> {
    let gap = text.byte_range(meter, characters);
    Text::new(meter, &[&text[..gap.start], &text[gap.end..]].concat())
}

#[inline]
fn delete(meter: &mut Meter, text: &mut Text, start: i32, end: i32) -> Attempt<()> {
    match Selection::new(start, end, text.char_count()) {
        Selection::Inside(range) => replace(meter, text, range, ""),
        Selection::Outside(gap) => slice(meter, text, gap).map(|kept| *text = kept),
    }
}

#[inline]
fn insert(meter: &mut Meter, text: &mut Text, at: i32, added: &str) -> Attempt<()> {
    let length = text.char_count();
    let at = if rules(meter).inserts_from_end { resolve(at, length) } else { at.into() };
    let at = clamp(at, length);
    replace(meter, text, at..at, added)
}

fn trim(meter: &mut Meter, text: &Text, mode: i32) -> Attempt<Text> {
    let is_space = rules(meter).is_space;
    let trimmed = match mode & rules(meter).trim_mode_mask {
        TRIM_HEAD => text.trim_start_matches(is_space),
        TRIM_TAIL => text.trim_end_matches(is_space),
        TRIM_BOTH => text.trim_matches(is_space),
        _ => text,
    };
    meter.work(text.len() - trimmed.len())?;
    if trimmed.len() == text.len() { Ok(text.clone()) } else { Text::new(meter, trimmed) }
}

#[inline]
fn code_at(meter: &mut Meter, text: &Text, index: i32) -> i32 {
    let character = position(index, text.char_count()).and_then(|at| text.char_at(meter, at));
    character.map_or(0, |character| character as i32)
}

#[inline]
fn from_code(meter: &Meter, code: i32) -> Text {
    let is_allowed =
        |c: &char| !matches!(c, '\u{FFFE}' | '\u{FFFF}') || rules(meter).has_noncharacters;
    match char::from_u32(code as u32).filter(is_allowed) {
        Some('\0') => Text::EMPTY,
        character => Text::from_char(character.unwrap_or(char::REPLACEMENT_CHARACTER)),
    }
}

/// `count` characters from `offset`. A negative number is taken as zero.
fn counted(meter: &mut Meter, text: &Text, offset: i32, count: i32) -> Attempt<Text> {
    let start = offset.max(0) as usize;
    slice(meter, text, start..start + count.max(0) as usize)
}

fn checked(meter: &mut Meter, text: &Text, offset: i32, count: i32) -> Attempt<Text> {
    if offset < 0 && count > 0 {
        return Err(start_out_of_range(offset, text));
    }
    counted(meter, text, offset, count)
}

#[cold]
pub(super) fn start_out_of_range(start: i32, text: &Text) -> Trap {
    let message = format!("start {start} is outside a string of length {}", text.char_count());
    Trap::throw(ExceptionKind::ArgumentOutOfRange, message)
}

/// The characters that an `osString` function looks at. No count means all the rest.
pub(super) fn window(offset: i32, count: i32) -> Range<usize> {
    let start = offset.max(0) as usize;
    start..start + if count > 0 { count } else { i32::MAX } as usize
}

/// An offset past the end removes everything.
fn remove(meter: &mut Meter, text: &mut Text, offset: i32, count: i32) -> Attempt<()> {
    let is_past_end = offset >= text.char_count() as i32;
    replace(meter, text, if is_past_end { window(0, 0) } else { window(offset, count) }, "")
}
