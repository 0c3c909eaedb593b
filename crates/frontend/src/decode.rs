//! From the bytes that an editor saved to text.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The text of a script, notecard or scenario, with `\n` for every line end.
///
/// A byte-order mark settles the encoding. Without one it is UTF-16 if zero bytes say so, else
/// UTF-8 if it is valid as that, else Windows-1252.
pub fn decode(bytes: &[u8]) -> String {
    let (encoding, mark_length) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
    let (text, _) = encoding.decode_without_bom_handling(&bytes[mark_length..]);
    with_plain_line_ends(&text).into_owned()
}

pub(crate) fn with_plain_line_ends(text: &str) -> Cow<'_, str> {
    if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n").into()
    } else {
        text.into()
    }
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    // In UTF-16 every ASCII character has a zero byte, always on the same side. Text in the other
    // encodings has none, but for the odd terminator at its very end.
    let zeros_from = |first| bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    if bytes.len().is_multiple_of(2) && bytes.contains(&0) {
        let (even, odd) = (zeros_from(0), zeros_from(1));
        if even.abs_diff(odd) > bytes.len() / 32 {
            return if odd > even { UTF_16LE } else { UTF_16BE };
        }
    }
    if str::from_utf8(bytes).is_ok() { UTF_8 } else { WINDOWS_1252 }
}

#[cfg(test)]
mod tests {
    use super::decode;

    const TEXT: &str = "say(\"café €5\");\nend";

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        for line_end in ["\n", "\r\n", "\r"] {
            for mark in ["", "\u{FEFF}"] {
                let saved = mark.to_owned() + &TEXT.replace('\n', line_end);
                assert_eq!(decode(saved.as_bytes()), TEXT);
                for order in [u16::to_le_bytes, u16::to_be_bytes] {
                    let bytes: Vec<u8> = saved.encode_utf16().flat_map(order).collect();
                    assert_eq!(decode(&bytes), TEXT);
                }
            }
        }
        assert_eq!(decode(b"say(\"caf\xE9 \x805\");\r\nend"), TEXT);
        assert_eq!(decode(b""), "");
    }
}
