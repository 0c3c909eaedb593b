//! What numbers, strings and characters mean.

pub(crate) enum Number {
    /// Up to `0xFFFFFFFF`, which is -1.
    Integer(i32),
    OversizedInteger,
    Float(f64),
}

pub(crate) fn number(text: &str) -> Option<Number> {
    let (digits, radix) = match text.strip_prefix("0x").or(text.strip_prefix("0X")) {
        Some(digits) => (digits, 16),
        None => (text, 10),
    };
    if !digits.is_empty() && digits.chars().all(|c| c.is_digit(radix)) {
        let value = u32::from_str_radix(digits, radix);
        return Some(value.map_or(Number::OversizedInteger, |n| Number::Integer(n.cast_signed())));
    }
    let bare = text.strip_suffix(['f', 'F']).filter(|bare| bare.contains('.')).unwrap_or(text);
    bare.parse().ok().map(Number::Float)
}

/// What is between the quotes of a string or character token, as written.
pub(crate) fn unquoted(token: &str) -> &str {
    let (quote, rest) = token.split_at(1);
    rest.strip_suffix(quote).unwrap_or(rest)
}

pub(crate) fn string(token: &str) -> String {
    unescape(unquoted(token), "    ")
}

/// Unlike in a string, `\t` is a real tab.
pub(crate) fn character(token: &str) -> char {
    unescape(unquoted(token), "\t").chars().next().unwrap_or_default()
}

fn unescape(text: &str, tab: &str) -> String {
    let mut value = String::with_capacity(text.len());
    let mut rest = text;
    while let Some((plain, escaped)) = rest.split_once('\\') {
        value.push_str(plain);
        let mut chars = escaped.chars();
        match chars.next() {
            Some('n') => value.push('\n'),
            Some('t') => value.push_str(tab),
            other => value.extend(other),
        }
        rest = chars.as_str();
    }
    value + rest
}

/// The string token whose value is `text`.
pub(crate) fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}
