//! Changes to plain bytes and to text.

use fastrand::Rng;

use super::parts::{change_order, pick};

/// The edges of each width, in bincode's variable-length encoding, and some awkward floats.
const EDGES: &[&[u8]] = &[
    &[0],
    &[1],
    &[250],
    &[251, 0, 1],
    &[251, 255, 255],
    &[252, 0, 0, 0, 1],
    &[252, 255, 255, 255, 127],
    &[252, 0, 0, 0, 128],
    &[252, 254, 255, 255, 255],
    &[252, 255, 255, 255, 255],
    &[253, 255, 255, 255, 255, 255, 255, 255, 127],
    &[253, 254, 255, 255, 255, 255, 255, 255, 255],
    &[253, 255, 255, 255, 255, 255, 255, 255, 255],
];
pub(super) const FLOATS: [f64; 9] =
    [0.0, -0.0, -1.0, 0.5, 4e9, f64::MAX, 5e-324, f64::NAN, f64::NEG_INFINITY];

/// Most stored fields are one byte, so most of these changes alter one field and keep the rest.
pub(super) fn change_bytes(rng: &mut Rng, bytes: &mut Vec<u8>) {
    if bytes.is_empty() {
        return bytes.push(rng.u8(..));
    }
    let at = rng.usize(..bytes.len());
    match rng.u8(..16) {
        0..=4 => bytes[at] = bytes[at].wrapping_add_signed(*pick(rng, &[-2, -1, -1, 1, 1, 2])),
        5..=7 => bytes[at] = rng.u8(..12),
        8 => bytes[at] = rng.u8(..),
        9 => bytes[at] = *pick(rng, bytes),
        10..=13 => {
            let width = match bytes[at] {
                marker @ 251..=253 => 1 + (2 << (marker - 251)),
                _ => 1,
            };
            bytes.splice(at..bytes.len().min(at + width), pick(rng, EDGES).iter().copied());
        }
        14 => {
            bytes.splice(at..bytes.len().min(at + 8), pick(rng, &FLOATS).to_le_bytes());
        }
        _ => change_order(rng, bytes),
    }
}

const NUMBERS: &[&str] = &[
    "0",
    "1",
    "2",
    "3",
    "-1",
    "-2",
    "31",
    "32",
    "65",
    "256",
    "100000",
    "2147483647",
    "-2147483648",
    "0xFFFFFFFF",
    "99999999999999999999",
    "0.0",
    "0.5",
    "1e38",
    "1e308",
    "1e999",
    "1e-320",
];
const STRINGS: &[&str] = &[
    r#""""#,
    r#""é𝄞""#,
    "\"\u{1b}[2J\"",
    r#""-1""#,
    r#""nan""#,
    r#""<1,2,3>""#,
    r#""{0,9999:N99}""#,
    r#""[[{\"a\":1}]]""#,
    r#""(a*)*$""#,
    r#""%""#,
    r#""a string of more than fifteen bytes""#,
];
const ODDITIES: &[&str] = &[
    "\n", "\\\n", "\r", "\0", "\u{1b}", "\u{feff}", "\u{2028}", "é", "𝄞", "\"", "'", "/*", "//",
    "#", "##", "\\", "$", "...",
];

/// Changes words and lines, or takes some from `other`. Like mostly gives way to like, so that the
/// result has a chance of being valid.
pub(super) fn change_text(rng: &mut Rng, text: &mut String, other: &str) {
    const MAX_TEXT: usize = 1 << 16;
    let donor = if rng.u8(..4) == 0 { other } else { text.as_str() };
    let by_line = rng.u8(..3) == 0;
    let split =
        |text| if by_line { str::split_inclusive(text, '\n').collect() } else { words(text) };
    let (mut pieces, given): (Vec<&str>, _) = (split(text), split(donor));
    if pieces.is_empty() || given.is_empty() {
        return text.push_str(other);
    }
    let at = rng.usize(..pieces.len());
    match rng.u8(..12) {
        0 | 1 => change_order(rng, &mut pieces),
        2 | 3 => pieces.insert(at, *pick(rng, &given)),
        4 => pieces.insert(at, *pick(rng, ODDITIES)),
        5 if rng.u8(..8) == 0 => {
            let run = pieces[at..pieces.len().min(at + rng.usize(1..4))].repeat(rng.usize(..2000));
            pieces.splice(at..at, run);
        }
        _ if by_line => pieces[at] = *pick(rng, &given),
        _ => {
            let class = class_of(pieces[at]);
            let alike: Vec<_> = given.iter().copied().filter(|it| class_of(it) == class).collect();
            pieces[at] = match class {
                Class::Number if rng.bool() => *pick(rng, NUMBERS),
                Class::String if rng.bool() => *pick(rng, STRINGS),
                _ if alike.is_empty() => "",
                _ => *pick(rng, &alike),
            };
        }
    }
    *text = pieces.concat();
    text.truncate(text.floor_char_boundary(MAX_TEXT));
}

#[derive(Clone, Copy, PartialEq)]
enum Class {
    Number,
    String,
    Type,
    Word,
    Operator,
    Other,
}

fn class_of(word: &str) -> Class {
    const TYPES: &str = "integer float string key vector rotation list char object array exception";
    match word.chars().next() {
        Some('0'..='9') => Class::Number,
        Some('"') => Class::String,
        _ if TYPES.split(' ').any(|ty| ty == word.trim_end()) => Class::Type,
        Some('a'..='z' | 'A'..='Z' | '_') => Class::Word,
        Some('+' | '-' | '*' | '/' | '%' | '&' | '|' | '^' | '<' | '>' | '=' | '!' | '~') => {
            Class::Operator
        }
        _ => Class::Other,
    }
}

/// Rough tokens, each with the spaces after it. Together they are all of `text`.
fn words(mut text: &str) -> Vec<&str> {
    let mut words = Vec::new();
    while let Some(first) = text.chars().next() {
        let (class, rest) = (class_of(&text[..first.len_utf8()]), &text[first.len_utf8()..]);
        let after = match class {
            Class::String => rest.split_once('"').map_or("", |(_, after)| after),
            Class::Operator => rest.trim_start_matches(['=', first]),
            Class::Other => rest,
            _ => rest.trim_start_matches(|next: char| {
                next.is_ascii_alphanumeric() || next == '_' || class == Class::Number && next == '.'
            }),
        };
        let word;
        (word, text) = text.split_at(text.len() - after.trim_start_matches(' ').len());
        words.push(word);
    }
    words
}
