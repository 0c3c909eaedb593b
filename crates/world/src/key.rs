//! How things are named.

use std::fmt;

use lslvm_vm::Data;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use sha2::{Digest, Sha256};

/// The name of a prim, script or avatar. Short ones allocate nothing.
pub type Name = smol_str::SmolStr;

/// A UUID. It stays the same across snapshots and moves.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key([u8; 16]);

const HYPHENS: [usize; 4] = [8, 13, 18, 23];
const TEXT_LENGTH: usize = 36;

impl Key {
    pub const NULL: Self = Self([0; 16]);

    /// The avatar who owns whatever is given no other owner.
    pub const DEFAULT_OWNER: Self = Self::from_u128(0xa11ce000_0000_4000_8000_000000000001);

    pub const fn from_u128(bits: u128) -> Self {
        Self(bits.to_be_bytes())
    }

    /// Reads the hyphenated form, in either case.
    pub fn parse(text: &str) -> Option<Self> {
        if text.len() != TEXT_LENGTH {
            return None;
        }
        let bits = text.bytes().enumerate().try_fold(0, |bits: u128, (position, byte)| {
            if HYPHENS.contains(&position) {
                (byte == b'-').then_some(bits)
            } else {
                Some(bits << 4 | u128::from(char::from(byte).to_digit(16)?))
            }
        });
        bits.map(Self::from_u128)
    }

    /// A key that depends only on `content`, for an asset that has no other.
    pub(crate) fn derived_from(content: &str) -> Self {
        let digest = Sha256::digest(content);
        Self(std::array::from_fn(|index| digest[index]))
    }

    pub fn is_null(self) -> bool {
        self == Self::NULL
    }

    /// `None` for the null key.
    pub fn non_null(self) -> Option<Self> {
        (!self.is_null()).then_some(self)
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = [b'-'; TEXT_LENGTH];
        let digits = self.0.iter().flat_map(|byte| [byte >> 4, byte & 15]);
        let positions = (0..TEXT_LENGTH).filter(|position| !HYPHENS.contains(position));
        for (position, digit) in positions.zip(digits) {
            text[position] = b"0123456789abcdef"[usize::from(digit)];
        }
        f.write_str(str::from_utf8(&text).map_err(|_| fmt::Error)?)
    }
}

impl fmt::Debug for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl From<Key> for Data {
    fn from(key: Key) -> Self {
        Self::Key(key.to_string())
    }
}

/// Text in JSON, and 16 bytes in a snapshot.
impl Serialize for Key {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        if to.is_human_readable() { to.collect_str(self) } else { self.0.serialize(to) }
    }
}

impl<'de> Deserialize<'de> for Key {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        if from.is_human_readable() {
            let text = String::deserialize(from)?;
            Self::parse(&text).ok_or_else(|| serde::de::Error::custom("expected a UUID"))
        } else {
            Deserialize::deserialize(from).map(Self)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_either_case_and_writes_lower_case() {
        let key = Key::parse("89556747-24CB-43ed-920b-47caed15465f").unwrap();
        assert_eq!(key.to_string(), "89556747-24cb-43ed-920b-47caed15465f");
    }

    #[test]
    fn refuses_other_text() {
        let (misplaced, signed) =
            ("8955674-724cb-43ed-920b-47caed15465f", "+9556747-24cb-43ed-920b-47caed15465f");
        for text in ["", "door", misplaced, signed, &"é".repeat(18)] {
            assert_eq!(Key::parse(text), None, "{text}");
        }
    }
}
