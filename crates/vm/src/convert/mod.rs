//! The casts between text and the other types.

mod digits;
mod notation;
mod parse;
mod print;

pub(crate) use digits::{DOUBLE_DIGITS, Digits, name_if_not_finite};
pub(crate) use notation::Notation;
pub(crate) use parse::{
    is_blank, leading_c_float, strip_hex_prefix, text_to_float, text_to_integer, text_to_rotation,
    text_to_vector, whole_float,
};
pub(crate) use print::{
    element_to_text, float_to_text, join, list_to_text, object_to_text, rotation_to_text,
    vector_to_text,
};

/// Truncates. What does not fit becomes the least integer, as on the x86 hosts of both dialects.
#[inline]
pub(crate) fn float_to_integer(value: f64) -> i32 {
    if value < 2_147_483_648.0 { value as i32 } else { i32::MIN }
}

/// Whether `text` is a well-formed UUID.
pub(crate) fn is_key(text: &str) -> bool {
    let fits = |(at, byte): (usize, u8)| match at {
        8 | 13 | 18 | 23 => byte == b'-',
        _ => byte.is_ascii_hexdigit(),
    };
    text.len() == 36 && text.bytes().enumerate().all(fits)
}

/// Whether `text` is a well-formed UUID other than `NULL_KEY`.
pub(crate) fn key_is_valid(text: &str) -> bool {
    is_key(text) && text != NULL_KEY
}

const NULL_KEY: &str = "00000000-0000-0000-0000-000000000000";
