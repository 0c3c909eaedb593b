//! Identifiers: random ones, and hashes.

use std::fmt;
use std::str::FromStr;

use lslvm_world::ProgramId;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::{Fault, FaultKind};

pub(crate) fn random_bytes<const N: usize>() -> [u8; N] {
    let mut bytes = [0; N];
    getrandom::getrandom(&mut bytes).expect("the system has a source of randomness");
    bytes
}

/// For a new object, whose keys and URLs should differ from every other's.
pub fn random_seed() -> u64 {
    u64::from_le_bytes(random_bytes())
}

/// The first 64 bits of a SHA-256, which every host and release computes alike.
pub(crate) fn digest(text: &str) -> u64 {
    let hash = Sha256::digest(text);
    u64::from_le_bytes(std::array::from_fn(|index| hash[index]))
}

pub(crate) fn parse_program_id(text: &str) -> Result<ProgramId, Fault> {
    let byte = |index: usize| u8::from_str_radix(text.get(2 * index..2 * index + 2)?, 16).ok();
    let bytes: Option<Vec<u8>> = (0..text.len().div_ceil(2)).map(byte).collect();
    let id = bytes.and_then(|bytes| bytes.try_into().ok()).map(ProgramId);
    id.ok_or_else(|| FaultKind::Invalid.because("a program's hash has 64 hex digits"))
}

macro_rules! identifier {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub(crate) struct $name(pub(crate) u64);

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "{:016x}", self.0)
            }
        }

        impl FromStr for $name {
            type Err = Fault;

            fn from_str(text: &str) -> Result<Self, Fault> {
                let bits = u64::from_str_radix(text, 16);
                bits.map(Self).map_err(|_| FaultKind::Invalid.because("expected 16 hex digits"))
            }
        }
    };
}

identifier! {
    /// A data folder or a fleet, for its whole life.
    StoreId
}
identifier! {
    /// One run of one host.
    Session
}
identifier! {
    /// A part of a log, or of a long message.
    PageId
}
identifier! {
    /// Proof that something was done: the digest of a request id, or a handover's number.
    Receipt
}
