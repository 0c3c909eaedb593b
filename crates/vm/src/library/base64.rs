//! Base64, and XOR on it.

use base64::alphabet::STANDARD;
use base64::engine::{DecodePaddingMode, Engine, GeneralPurpose, GeneralPurposeConfig};

use super::linden_utf8;
use super::rules::{Like, rules};
use crate::exec::binding::library;
use crate::meter::Meter;
use crate::trap::Attempt;
use crate::value::Text;

const CODEC: GeneralPurpose = GeneralPurpose::new(
    &STANDARD,
    GeneralPurposeConfig::new()
        .with_decode_allow_trailing_bits(true)
        .with_decode_padding_mode(DecodePaddingMode::Indifferent),
);

library! {
    llStringToBase64(string) -> string = |meter, text: &Text| encode(meter, text.as_bytes());
    llBase64ToString(string) -> string = to_string;
    llIntegerToBase64(integer) -> string = |meter, value: i32| encode(meter, &value.to_be_bytes());
    llBase64ToInteger(string) -> integer = |_, text: &Text| to_integer(text);
    llXorBase64(string, string) -> string = |meter, text, key| xor(meter, text, key, xor_bytes);
    llXorBase64StringsCorrect(string, string) -> string = xor_correct;
    llXorBase64Strings(string, string) -> string = xor_digits;
}

fn encode(meter: &mut Meter, bytes: &[u8]) -> Attempt<String> {
    meter.work(bytes.len() / 2)?;
    meter.ensure(Text::size_for(bytes.len().div_ceil(3) * 4))?;
    Ok(CODEC.encode(bytes))
}

fn digit_value(digit: char) -> Option<u8> {
    Some(match digit {
        'A'..='Z' => digit as u8 - b'A',
        'a'..='z' => digit as u8 - b'a' + 26,
        '0'..='9' => digit as u8 - b'0' + 52,
        '+' => 62,
        '/' => 63,
        _ => return None,
    })
}

/// Decodes as far as the digits go.
pub(super) fn decode_leading(text: &str) -> Vec<u8> {
    let count = text.chars().map_while(digit_value).count();
    CODEC.decode(&text[..count - usize::from(count % 4 == 1)]).unwrap_or_default()
}

/// Decodes well-formed, padded base64, in which white space is ignored.
fn decode_whole(text: &str) -> Option<Vec<u8>> {
    let digits: Vec<u8> = text.bytes().filter(|byte| !b" \t\r\n".contains(byte)).collect();
    CODEC.decode(&digits).ok().filter(|_| digits.len().is_multiple_of(4))
}

fn to_string(meter: &mut Meter, text: &str) -> Attempt<String> {
    meter.work(text.len() * 2)?;
    Ok(match rules(meter).base64 {
        Like::DotNet => String::from_utf8_lossy(&decode_whole(text).unwrap_or_default()).into(),
        Like::Linden => linden_utf8::decode(&linden_utf8::screen(&decode_leading(text))),
    })
}

fn to_integer(text: &Text) -> i32 {
    let bytes = if text.char_count() > 8 { Vec::new() } else { decode_leading(text) };
    i32::from_be_bytes(std::array::from_fn(|at| bytes.get(at).copied().unwrap_or(0)))
}

fn xor_bytes(bytes: &mut [u8], key: &[u8]) {
    bytes.iter_mut().zip(key.iter().cycle()).for_each(|(byte, mask)| *byte ^= mask);
}

/// An empty key leaves the text as it is, even if it is not base64.
fn xor(meter: &mut Meter, text: &Text, key: &Text, mix: fn(&mut [u8], &[u8])) -> Attempt<Text> {
    if key.is_empty() {
        return Ok(text.clone());
    }
    meter.work((text.len() + key.len()) * 2)?;
    let mut bytes = decode_leading(text);
    mix(&mut bytes, &decode_leading(key));
    let encoded = encode(meter, &bytes)?;
    Text::new(meter, &encoded)
}

/// Whether the older XOR functions give up on `text`.
fn is_refused(meter: &mut Meter, text: &str, key: &str) -> Attempt<bool> {
    meter.work(text.len() * 2)?;
    Ok(rules(meter).base64 == Like::DotNet && !key.is_empty() && decode_whole(text).is_none())
}

fn xor_correct(meter: &mut Meter, text: &Text, key: &Text) -> Attempt<Text> {
    if is_refused(meter, text, key)? {
        return Ok(Text::EMPTY);
    }
    match rules(meter).base64 {
        Like::DotNet => xor(meter, text, key, xor_bytes),
        // The key is a C string there: it starts again at its first later zero.
        Like::Linden => xor(meter, text, key, |bytes, key| {
            let zero = key.iter().skip(1).position(|byte| *byte == 0);
            xor_bytes(bytes, zero.map_or(key, |zero| &key[..=zero]));
        }),
    }
}

/// Mixes digit with digit, so the key repeats out of step with its bytes.
fn xor_digits(meter: &mut Meter, text: &str, key: &str) -> Attempt<String> {
    if is_refused(meter, text, key)? {
        return Ok(String::new());
    }
    meter.work(key.len())?;
    let mut key = key.chars();
    let Some(first) = key.next() else { return Ok(text.to_owned()) };
    let first = digit_value(first).unwrap_or(if first == '=' { 62 } else { 63 });
    let masks: Vec<Option<u8>> = [Some(first)].into_iter().chain(key.map(digit_value)).collect();
    let mut next = 0;
    let mix = |digit| {
        let mask = masks[next];
        next = (next + 1) % masks.len();
        let Some(value) = digit_value(digit) else { return '=' };
        // The key starts again at anything that is no digit.
        next = if mask.is_some() { next } else { 1 };
        STANDARD.as_str().as_bytes()[usize::from(value ^ mask.unwrap_or(first))].into()
    };
    Ok(text.chars().map(mix).collect())
}
