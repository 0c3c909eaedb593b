//! Upper and lower case. One character always becomes one character: `ß` stays as it is.

use std::ops::RangeInclusive;

use super::rules::{Like, rules};
use crate::exec::binding::library;
use crate::meter::Meter;
use crate::trap::Attempt;
use crate::value::Text;

library! {
    llToUpper(string) -> string = to_upper;
    llToLower(string) -> string = to_lower;
}

/// The blocks that hold the capitals which Second Life knows.
#[rustfmt::skip]
const EARLY_CAPITALS: &[RangeInclusive<u32>] = &[
    0x41..=0x12F, 0x132..=0x1A5, 0x1A7..=0x1C4, 0x1C7..=0x1C7, 0x1CA..=0x1CA, 0x1CD..=0x1F1,
    0x1F4..=0x1F4, 0x1FA..=0x216, 0x386..=0x3AB, 0x3E2..=0x3EE, 0x401..=0x40C, 0x40E..=0x480,
    0x490..=0x4BE, 0x4C1..=0x4C3, 0x4C7..=0x4C7, 0x4CB..=0x4CB, 0x4D0..=0x4EA, 0x4EE..=0x4F4,
    0x4F8..=0x4F8, 0x531..=0x556, 0x1E00..=0x1E94, 0x1EA0..=0x1EF8, 0x1F08..=0x1F6F,
    0x1FB8..=0x1FBB, 0x1FC8..=0x1FCB, 0x1FD8..=0x1FFB, 0x2160..=0x216F, 0x24B6..=0x24CF,
    0xFF21..=0xFF3A,
];

fn is_early(capital: char) -> bool {
    EARLY_CAPITALS.iter().any(|block| block.contains(&capital.into()))
}

fn single(mut mapped: impl ExactSizeIterator<Item = char>) -> Option<char> {
    if mapped.len() == 1 { mapped.next() } else { None }
}

pub(super) fn to_upper(meter: &mut Meter, text: &Text) -> Attempt<Text> {
    let knows_all = rules(meter).letter_case == Like::DotNet;
    convert(meter, text, str::make_ascii_uppercase, |small| {
        let is_paired = |capital: char| small == 'ς' || capital.to_lowercase().eq([small]);
        single(small.to_uppercase()).filter(|&c| knows_all || is_early(c) && is_paired(c))
    })
}

fn to_lower(meter: &mut Meter, text: &Text) -> Attempt<Text> {
    let knows_all = rules(meter).letter_case == Like::DotNet;
    convert(meter, text, str::make_ascii_lowercase, |capital| match capital {
        // The old Georgian capitals were once paired with the modern letters.
        'Ⴀ'..='Ⴥ' if !knows_all => char::from_u32(u32::from(capital) + 48),
        _ => capital.to_lowercase().next().filter(|_| knows_all || is_early(capital)),
    })
}

#[inline]
fn convert(
    meter: &mut Meter,
    text: &Text,
    ascii: fn(&mut str),
    other: impl Fn(char) -> Option<char>,
) -> Attempt<Text> {
    if text.is_ascii() {
        let mut copy = text.as_str().to_owned();
        ascii(&mut copy);
        return Text::new(meter, &copy);
    }
    meter.work(text.len() * 4)?;
    Text::new(meter, &text.chars().map(|c| other(c).unwrap_or(c)).collect::<String>())
}
