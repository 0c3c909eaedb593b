//! Finds the parts of a JSON text.

use std::borrow::Cow;

use super::{ESCAPES, WORDS};
use crate::convert::is_blank;
use crate::library::rules::Like;
use crate::meter::Meter;
use crate::trap::Attempt;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Object,
    Array,
    String,
    Number,
    /// `null`, `true` or `false`, as the constant that stands for it.
    Word(&'static str),
    /// No JSON value, and perhaps no text at all.
    Junk,
}

impl Kind {
    /// Of a text with no white space around it. Only the ends of a string or container are checked.
    pub(super) fn of(text: &str, like: Like) -> Self {
        match text.as_bytes() {
            [b'{', .., b'}'] => Self::Object,
            [b'[', .., b']'] => Self::Array,
            [b'"', .., b'"'] => Self::String,
            _ if is_number(text, like) => Self::Number,
            _ => {
                WORDS.iter().find(|(word, _)| *word == text).map_or(Self::Junk, |w| Self::Word(w.1))
            }
        }
    }

    pub(super) fn is_container(self) -> bool {
        matches!(self, Self::Object | Self::Array)
    }
}

fn is_number(text: &str, like: Like) -> bool {
    let text = text.strip_prefix('-').unwrap_or(text);
    let (mantissa, exponent) =
        text.split_once(['e', 'E']).map_or((text, None), |(m, e)| (m, Some(e)));
    let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    match like {
        Like::DotNet => {
            let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, "0"));
            let exponent =
                exponent.map_or("0", |signed| signed.strip_prefix(['-', '+']).unwrap_or(signed));
            [whole, fraction, exponent].iter().all(|part| !part.is_empty() && is_digits(part))
                && (whole == "0" || !whole.starts_with('0'))
        }
        // Every part may be empty, the point may be in the exponent, and `e+` is refused.
        Like::Linden => {
            let exponent = exponent.map_or("", |signed| signed.strip_prefix('-').unwrap_or(signed));
            !text.is_empty()
                && mantissa.split('.').chain(exponent.split('.')).all(is_digits)
                && text.matches('.').count() <= 1
        }
    }
}

/// The length of the string that `text` starts with, if it is closed.
fn string_length(text: &[u8]) -> Option<usize> {
    let mut at = 1;
    loop {
        at += memchr::memchr2(b'"', b'\\', text.get(at..)?)?;
        if text[at] == b'"' {
            return Some(at + 1);
        }
        at += 2;
    }
}

/// The length of the container that `text` starts with, counting only its own kind of bracket.
fn container_length(text: &[u8], open: u8, close: u8) -> Option<usize> {
    let (mut at, mut depth) = (0, 0usize);
    loop {
        match *text.get(at)? {
            b'"' => at += string_length(&text[at..])? - 1,
            byte if byte == open => depth += 1,
            byte if byte == close && depth == 1 => return Some(at + 1),
            byte if byte == close => depth -= 1,
            _ => {}
        }
        at += 1;
    }
}

/// What is left of a text.
struct Reader<'a>(&'a str);

impl<'a> Reader<'a> {
    fn peek(&mut self) -> Option<u8> {
        self.0 = self.0.trim_start_matches(is_blank);
        self.0.bytes().next()
    }

    fn eat(&mut self, punctuation: u8) -> bool {
        let is_next = self.peek() == Some(punctuation);
        self.0 = &self.0[usize::from(is_next)..];
        is_next
    }

    /// A string, a container, or else whatever comes before the next comma or closing bracket.
    fn value(&mut self) -> Option<&'a str> {
        let first = self.peek();
        let bytes = self.0.as_bytes();
        let length = match first {
            Some(b'"') => string_length(bytes)?,
            Some(b'[') => container_length(bytes, b'[', b']')?,
            Some(b'{') => container_length(bytes, b'{', b'}')?,
            Some(b':') => return None,
            _ => bytes.iter().take_while(|byte| !matches!(byte, b',' | b']' | b'}')).count(),
        };
        let value;
        (value, self.0) = self.0.split_at(length);
        Some(value.trim_end_matches(is_blank))
    }

    /// A string and the colon after it. Nothing is read unless both are there.
    fn key(&mut self) -> Option<&'a str> {
        self.peek().filter(|first| *first == b'"')?;
        let mut ahead = Self(self.0);
        let key = ahead.value().filter(|_| ahead.eat(b':'))?;
        *self = ahead;
        Some(key)
    }
}

/// One entry of a container, as it is written.
#[derive(Clone, Copy)]
pub(super) struct Member<'a> {
    /// With its quotes. Empty in an array, and where an object lacks it.
    pub(super) key: &'a str,
    pub(super) value: &'a str,
}

/// The entries of an object or an array, which may be junk. `None` if they cannot be told apart.
pub(super) fn members<'a>(
    meter: &mut Meter,
    container: &'a str,
) -> Attempt<Option<Vec<Member<'a>>>> {
    meter.work(container.len())?;
    let mut reader = Reader(&container[1..container.len() - 1]);
    let mut members = Vec::new();
    let mut has_more = reader.peek().is_some();
    while has_more {
        let key = if container.starts_with('{') { reader.key() } else { None };
        let Some(value) = reader.value() else { return Ok(None) };
        meter.ensure(members.len() * size_of::<Member>())?;
        members.push(Member { key: key.unwrap_or_default(), value });
        has_more = reader.eat(b',');
    }
    meter.work(members.len() * 8)?;
    Ok(reader.peek().is_none().then_some(members))
}

/// The entries of a container, if each is a value and has a key where it needs one.
pub(super) fn sound_members<'a>(
    meter: &mut Meter,
    container: &'a str,
    like: Like,
) -> Attempt<Option<Vec<Member<'a>>>> {
    let is_sound = |member: &Member| {
        member.key.is_empty() == container.starts_with('[')
            && Kind::of(member.value, like) != Kind::Junk
    };
    Ok(members(meter, container)?.filter(|members| members.iter().all(is_sound)))
}

/// Whether `text` is one string, number or word, or one container with brackets at its ends.
pub(super) fn is_one_value(text: &str, like: Like) -> bool {
    match Kind::of(text, like) {
        Kind::String => string_length(text.as_bytes()).is_none_or(|length| length == text.len()),
        kind => kind != Kind::Junk,
    }
}

/// `text` without white space between its parts, if it is well formed at every depth.
pub(super) fn compacted(meter: &mut Meter, text: &str) -> Attempt<Option<String>> {
    meter.work(text.len() * 2)?;
    Ok(compact(Reader(text)))
}

fn compact(mut reader: Reader) -> Option<String> {
    let (mut out, mut closers) = (String::with_capacity(reader.0.len()), Vec::new());
    loop {
        if closers.last() == Some(&b'}') {
            out.extend([reader.key()?, ":"]);
        }
        if let Some([open, close]) = [*b"[]", *b"{}"].into_iter().find(|pair| reader.eat(pair[0])) {
            out.push(open.into());
            closers.push(close);
            if reader.peek() != Some(close) {
                continue;
            }
        } else {
            out.push_str(
                reader.value().filter(|value| Kind::of(value, Like::DotNet) != Kind::Junk)?,
            );
        }
        while let Some(close) = closers.pop_if(|close| reader.eat(*close)) {
            out.push(close.into());
        }
        if closers.is_empty() {
            return reader.peek().is_none().then_some(out);
        }
        out.push(reader.eat(b',').then_some(',')?);
    }
}

/// The text of a string. Linden's knows no `\u`: the backslash is just dropped.
pub(super) fn unquote(string: &str, like: Like) -> Cow<'_, str> {
    let mut rest = string.get(1..string.len().saturating_sub(1)).unwrap_or_default();
    if !rest.contains('\\') {
        return rest.into();
    }
    let mut text = String::with_capacity(rest.len());
    while let Some(at) = rest.find('\\') {
        text.push_str(&rest[..at]);
        rest = &rest[at..];
        let mut units = Vec::new();
        while let Some((unit, after)) = code_unit(rest).filter(|_| like == Like::DotNet) {
            units.push(unit);
            rest = after;
        }
        if units.is_empty() {
            let mut after = rest[1..].chars();
            let letter = after.next().unwrap_or('\\');
            text.push(ESCAPES.iter().find(|escape| escape.1 == letter).map_or(letter, |e| e.0));
            rest = after.as_str();
        } else {
            text.push_str(&String::from_utf16_lossy(&units));
        }
    }
    (text + rest).into()
}

fn code_unit(text: &str) -> Option<(u16, &str)> {
    let (digits, rest) = text.strip_prefix("\\u")?.split_at_checked(4)?;
    Some((u16::from_str_radix(digits, 16).ok()?, rest))
}
