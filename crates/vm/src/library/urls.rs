//! Percent escapes.

use super::linden_utf8;
use super::rules::{Like, rules};
use crate::exec::binding::library;
use crate::meter::Meter;
use crate::trap::Attempt;
use crate::value::Text;

/// The length of `%41`.
const ESCAPE_LENGTH: usize = 3;

library! {
    llEscapeURL(string) -> string = escape;
    llUnescapeURL(string) -> string = unescape;
}

fn escape(meter: &mut Meter, text: &str) -> Attempt<String> {
    meter.work(text.len() * 2)?;
    let punctuation = rules(meter).url_punctuation;
    let is_kept = |byte: &u8| byte.is_ascii_alphanumeric() || punctuation.contains(byte);
    let length = text.bytes().map(|byte| if is_kept(&byte) { 1 } else { ESCAPE_LENGTH }).sum();
    meter.ensure(Text::size_for(length))?;
    let mut escaped = String::with_capacity(length);
    let digit = |value: u8| char::from(b"0123456789ABCDEF"[usize::from(value & 15)]);
    for byte in text.bytes() {
        if is_kept(&byte) {
            escaped.push(byte.into());
        } else {
            escaped.extend(['%', digit(byte >> 4), digit(byte)]);
        }
    }
    Ok(escaped)
}

fn unescape(meter: &mut Meter, text: &str) -> Attempt<String> {
    meter.work(text.len() * 2)?;
    Ok(match rules(meter).url_unescape {
        Like::DotNet => unescape_well_formed(text),
        Like::Linden => unescape_anything(text),
    })
}

fn escaped_byte(escape: &[u8]) -> Option<u8> {
    let [b'%', high, low] = *escape else { return None };
    Some((char::from(high).to_digit(16)? << 4 | char::from(low).to_digit(16)?) as u8)
}

/// Escapes that do not spell a character stay as they are written.
fn unescape_well_formed(mut rest: &str) -> String {
    let mut text = String::with_capacity(rest.len());
    while let Some(at) = rest.find('%') {
        text.push_str(&rest[..at]);
        rest = &rest[at..];
        let bytes: Vec<u8> =
            rest.as_bytes().chunks(ESCAPE_LENGTH).map_while(escaped_byte).collect();
        if bytes.is_empty() {
            text.push('%');
            rest = &rest[1..];
        }
        for chunk in bytes.utf8_chunks() {
            let written;
            rest = &rest[chunk.valid().len() * ESCAPE_LENGTH..];
            (written, rest) = rest.split_at(chunk.invalid().len() * ESCAPE_LENGTH);
            text.extend([chunk.valid(), written]);
        }
    }
    text + rest
}

/// The two characters after a `%` always make a byte: one that is no digit counts as 0.
fn unescape_anything(text: &str) -> String {
    let mut bytes = Vec::with_capacity(text.len());
    let mut characters = text.chars();
    while let Some(character) = characters.next() {
        if character != '%' {
            bytes.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
        } else if let (Some(high), Some(low)) = (characters.next(), characters.next()) {
            bytes.push((high.to_digit(16).unwrap_or(0) << 4 | low.to_digit(16).unwrap_or(0)) as u8);
        }
    }
    linden_utf8::decode(&bytes)
}
