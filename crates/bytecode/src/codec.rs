//! Stored types to bytes and back. The only module that names bincode.
//!
//! The encoding is bincode 2's standard one: little-endian, variable-length integers, and enum
//! variants by position.

use bincode::config::standard;
use bincode::error::DecodeError;
use serde::{Deserialize, Serialize};

/// Why bytes are not a value of the type asked for.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Malformed {
    #[error("it ends too early")]
    Cut,
    #[error("{0} bytes follow its end")]
    Trailing(usize),
    #[error("it holds a value that is not well formed ({0})")]
    Invalid(String),
}

pub fn encode<T: Serialize + ?Sized>(value: &T) -> Vec<u8> {
    let mut bytes = Vec::new();
    append(&mut bytes, value);
    bytes
}

#[inline]
pub fn append<T: Serialize + ?Sized>(bytes: &mut Vec<u8>, value: &T) {
    // Encoding fails only on I/O, or on serde features that stored types do not use.
    bincode::serde::encode_into_std_write(value, bytes, standard())
        .expect("stored types can be encoded");
}

/// Decodes exactly `bytes`, without trusting any length in them.
pub fn decode<'a, T: Deserialize<'a>>(mut bytes: &'a [u8]) -> Result<T, Malformed> {
    let value = decode_next(&mut bytes)?;
    if bytes.is_empty() { Ok(value) } else { Err(Malformed::Trailing(bytes.len())) }
}

/// Takes one value off the start of `bytes`.
#[inline]
pub fn decode_next<'a, T: Deserialize<'a>>(bytes: &mut &'a [u8]) -> Result<T, Malformed> {
    // bincode allocates a string's claimed length before reading it, up to a limit that is fixed at
    // compile time and that counts a one-byte integer as eight.
    const SMALL_INPUT: usize = 4 << 20;
    const SMALL_LIMIT: usize = 8 * SMALL_INPUT;
    const LARGE_LIMIT: usize = u32::MAX as usize;
    let decoded = if bytes.len() <= SMALL_INPUT {
        bincode::serde::borrow_decode_from_slice(bytes, standard().with_limit::<SMALL_LIMIT>())
    } else {
        bincode::serde::borrow_decode_from_slice(bytes, standard().with_limit::<LARGE_LIMIT>())
    };
    let (value, used) = decoded.map_err(Malformed::of)?;
    *bytes = &bytes[used..];
    Ok(value)
}

impl Malformed {
    #[cold]
    fn of(error: DecodeError) -> Self {
        match error {
            DecodeError::UnexpectedEnd { .. } | DecodeError::LimitExceeded => Self::Cut,
            other => Self::Invalid(other.to_string()),
        }
    }
}
