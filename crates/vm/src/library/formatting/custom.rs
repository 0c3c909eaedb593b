//! The formats that are a picture of the result, such as `#,##0.00;(0)`.

use std::fmt::Write;
use std::str::Chars;

use super::ends_group;
use crate::convert::{DOUBLE_DIGITS, Digits};

#[derive(Clone, Copy, PartialEq)]
enum Symbol<'a> {
    /// `0`, or `#` if it is not required.
    Digit {
        is_required: bool,
    },
    Point,
    Comma,
    /// `%` or `‰`, which also move the point.
    Scale(char, i32),
    Exponent {
        letter: char,
        shows_plus: bool,
        width: usize,
    },
    Text(&'a str),
    SectionEnd,
}

#[derive(Clone)]
struct Symbols<'a>(Chars<'a>);

impl<'a> Iterator for Symbols<'a> {
    type Item = Symbol<'a>;

    fn next(&mut self) -> Option<Symbol<'a>> {
        let start = self.0.as_str();
        let first = self.0.next()?;
        let rest = self.0.as_str();
        let unsigned = rest.strip_prefix(['+', '-']).unwrap_or(rest);
        Some(match first {
            '0' | '#' => Symbol::Digit { is_required: first == '0' },
            '.' => Symbol::Point,
            ',' => Symbol::Comma,
            '%' => Symbol::Scale(first, 2),
            '‰' => Symbol::Scale(first, 3),
            ';' => Symbol::SectionEnd,
            '\\' => Symbol::Text(&rest[..self.0.next().map_or(0, char::len_utf8)]),
            '\'' | '"' => {
                let (quoted, after) = rest.split_once(first).unwrap_or((rest, ""));
                self.0 = after.chars();
                Symbol::Text(quoted)
            }
            'e' | 'E' if unsigned.starts_with('0') => {
                self.0 = unsigned.trim_start_matches('0').chars();
                let width = (unsigned.len() - self.0.as_str().len()).min(10);
                Symbol::Exponent { letter: first, shows_plus: rest.starts_with('+'), width }
            }
            _ => Symbol::Text(&start[..first.len_utf8()]),
        })
    }
}

/// Which numbers a section of a format is for.
#[derive(Clone, Copy, PartialEq)]
enum Section {
    Positive,
    Negative,
    Zero,
}

/// What one section asks for.
#[derive(Default)]
struct Shape {
    whole_places: i32,
    required_whole_places: i32,
    decimals: i32,
    required_decimals: i32,
    shift: i32,
    is_grouped: bool,
    is_scientific: bool,
}

impl Shape {
    fn of<'a>(symbols: impl Iterator<Item = Symbol<'a>>) -> Self {
        let (mut shape, mut is_past_point, mut commas) = (Self::default(), false, 0i32);
        for symbol in symbols {
            match symbol {
                Symbol::Digit { is_required } if is_past_point => {
                    shape.decimals += 1;
                    shape.required_decimals =
                        if is_required { shape.decimals } else { shape.required_decimals };
                }
                Symbol::Digit { is_required } => {
                    shape.whole_places += 1;
                    shape.required_whole_places +=
                        i32::from(is_required || shape.required_whole_places > 0);
                    shape.is_grouped |= std::mem::take(&mut commas) > 0;
                }
                Symbol::Point => is_past_point = true,
                Symbol::Comma if shape.whole_places > 0 && !is_past_point => commas += 1,
                Symbol::Scale(_, places) => shape.shift = shape.shift.saturating_add(places),
                Symbol::Exponent { .. } => shape.is_scientific = true,
                _ => {}
            }
        }
        // Each comma just before the point divides by a thousand.
        shape.shift =
            shape.shift.saturating_sub(commas.saturating_mul(3)).clamp(-MAX_SHIFT, MAX_SHIFT);
        shape
    }
}

/// Far beyond the range of a float.
const MAX_SHIFT: i32 = 1000;

fn symbols(format: &str, section: Section) -> impl Iterator<Item = Symbol<'_>> + Clone {
    let mut symbols = Symbols(format.chars());
    for _ in 0..section as usize {
        symbols.find(|symbol| *symbol == Symbol::SectionEnd);
    }
    symbols.take_while(|symbol| *symbol != Symbol::SectionEnd)
}

pub(super) fn format(value: f64, format: &str) -> String {
    let or_first = |section| {
        if symbols(format, section).next().is_some() { section } else { Section::Positive }
    };
    let section = or_first(if value < 0.0 { Section::Negative } else { Section::Positive });
    let (mut digits, shape) =
        (Digits::new(value, DOUBLE_DIGITS), Shape::of(symbols(format, section)));
    digits.shift(shape.shift);
    digits.round(
        if shape.is_scientific { shape.whole_places } else { digits.point } + shape.decimals,
    );
    let section = if digits.is_zero() { or_first(Section::Zero) } else { section };
    let is_signed = value < 0.0 && !digits.is_zero() && section == Section::Positive;
    String::from(if is_signed { "-" } else { "" }) + &fill(symbols(format, section), &digits)
}

fn fill<'a>(symbols: impl Iterator<Item = Symbol<'a>> + Clone, digits: &Digits) -> String {
    let shape = Shape::of(symbols.clone());
    let point =
        if shape.is_scientific && !digits.is_zero() { shape.whole_places } else { digits.point };
    let whole_digits = point.max(shape.required_whole_places);
    let decimals = (digits.count() - point).max(shape.required_decimals);
    let mut text = String::new();
    // Place 0 is that of the units, and the decimals have negative places.
    let mut unwritten = whole_digits - 1;
    let mut write_down_to = |text: &mut String, last: i32| {
        while unwritten >= last.max(-decimals) {
            text.push(digits.at(point - 1 - unwritten));
            text.extend((shape.is_grouped && ends_group(unwritten)).then_some(','));
            unwritten -= 1;
        }
    };
    let (mut place, mut has_point) = (shape.whole_places, false);
    for symbol in symbols {
        match symbol {
            Symbol::Digit { .. } => {
                place -= 1;
                write_down_to(&mut text, place);
            }
            Symbol::Point if !has_point => {
                has_point = true;
                write_down_to(&mut text, 0);
                text.extend((decimals > 0).then_some('.'));
            }
            Symbol::Exponent { letter, shows_plus, width } => {
                let exponent = digits.point - point;
                let sign = if exponent < 0 {
                    "-"
                } else if shows_plus {
                    "+"
                } else {
                    ""
                };
                let _ = write!(text, "{letter}{sign}{:0width$}", exponent.abs());
            }
            Symbol::Scale(sign, _) => text.push(sign),
            Symbol::Text(literal) => text.push_str(literal),
            Symbol::Point | Symbol::Comma | Symbol::SectionEnd => {}
        }
    }
    text
}
