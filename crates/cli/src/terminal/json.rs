//! JSON that is safe to show. The format lets DEL, the C1 controls and the overrides of text
//! direction stand bare.

use std::io::{self, Write};

use lslvm_world::printable;
use serde::Serialize;
use serde_json::ser::{Formatter, Serializer};

pub(super) fn write_line(to: &mut impl Write, value: &impl Serialize) -> io::Result<()> {
    value.serialize(&mut Serializer::with_formatter(&mut *to, Escaping))?;
    to.write_all(b"\n")
}

struct Escaping;

impl Formatter for Escaping {
    fn write_string_fragment<W: ?Sized + Write>(
        &mut self,
        to: &mut W,
        text: &str,
    ) -> io::Result<()> {
        if printable(text) == text {
            return to.write_all(text.as_bytes());
        }
        text.split_inclusive(|_| true).try_for_each(|character| {
            if printable(character) == character {
                return to.write_all(character.as_bytes());
            }
            character.encode_utf16().try_for_each(|unit| write!(to, "\\u{unit:04x}"))
        })
    }
}
