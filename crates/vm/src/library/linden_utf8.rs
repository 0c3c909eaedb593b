//! What Second Life makes of bytes that may not be UTF-8.

/// Each byte that is no part of a character becomes `?`, and a NUL ends the text.
pub(super) fn decode(bytes: &[u8]) -> String {
    let end = memchr::memchr(0, bytes).unwrap_or(bytes.len());
    let mut text = String::with_capacity(end);
    for chunk in bytes[..end].utf8_chunks() {
        text.push_str(&chunk.valid().replace('\u{FFFE}', "???"));
        text.extend(chunk.invalid().iter().map(|_| '?'));
    }
    text
}

/// The check that comes before [`decode`] for base64. It knows the old forms of up to six bytes,
/// and turns a control character, or a whole sequence that is cut short or overlong, into one `?`.
pub(super) fn screen(bytes: &[u8]) -> Vec<u8> {
    let mut rest = bytes.strip_suffix(&[0]).unwrap_or(bytes);
    let mut screened = Vec::with_capacity(rest.len());
    while let [first, after @ ..] = rest {
        let expected = if matches!(first, 0xC0..=0xFD) { first.leading_ones() as usize } else { 1 };
        let following = after.iter().take(expected - 1).take_while(|byte| **byte & 0xC0 == 0x80);
        let sequence;
        (sequence, rest) = rest.split_at(1 + following.count());
        let passes = match sequence {
            [b'\t' | b'\n' | 0x0F | 0x1F..=0x7F | 0xFE | 0xFF] => true,
            [_] | [0xC0 | 0xC1, ..] => false,
            [0xE0, ..0xA0, ..] | [0xF0, ..0x90, ..] | [0xF8, ..0x88, ..] | [0xFC, ..0x84, ..] => {
                false
            }
            _ => sequence.len() == expected,
        };
        screened.extend_from_slice(if passes { sequence } else { b"?" });
    }
    screened
}
