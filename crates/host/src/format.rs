//! The wrapping of all that a host stores, or sends to another host in binary.
//!
//! ```text
//! | version | body ... | CRC-32 of both |
//! ```
//!
//! Both numbers are 4 bytes, little-endian. Every version keeps this wrapping, so that an old host
//! can tell what is too new from what is damaged.

use bytes::Bytes;
use lslvm_bytecode::codec;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::fault::Result;
use crate::{Fault, FaultKind};

/// Any change to a sealed type is a new version. `tests/layout.rs` holds them to that.
pub(crate) const HOST_FORMAT: u32 = 1;

pub(crate) fn seal<T: Serialize + ?Sized>(value: &T) -> Bytes {
    wrap(HOST_FORMAT, &codec::encode(value))
}

pub(crate) fn wrap(version: u32, body: &[u8]) -> Bytes {
    let mut bytes = Vec::with_capacity(body.len() + 8);
    bytes.extend(version.to_le_bytes());
    bytes.extend(body);
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes.into()
}

pub(crate) fn unseal<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    codec::decode(unwrap(bytes)?).map_err(Fault::damaged)
}

fn unwrap(bytes: &[u8]) -> Result<&[u8]> {
    let (version, body) = bytes
        .split_last_chunk()
        .filter(|&(rest, &checksum)| crc32fast::hash(rest) == u32::from_le_bytes(checksum))
        .and_then(|(rest, _)| rest.split_first_chunk())
        .ok_or_else(|| FaultKind::Invalid.because("the data does not match its checksum"))?;
    check_version("host", u32::from_le_bytes(*version), HOST_FORMAT)?;
    Ok(body)
}

pub(crate) fn check_version(format: &str, found: u32, newest: u32) -> Result<()> {
    if found > newest {
        return Err(FaultKind::TooNew.because(format!(
            "the data is too new: its {format} format version is {found}, and this lslvm reads up \
             to {newest}"
        )));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn damage_is_told_from_a_newer_version() {
        let sealed = seal("state");
        assert_eq!(unseal::<String>(&sealed).unwrap(), "state");
        for bit in 0..sealed.len() * 8 {
            let mut bytes = sealed.to_vec();
            bytes[bit / 8] ^= 1 << (bit % 8);
            assert_eq!(unseal::<String>(&bytes).unwrap_err().kind, FaultKind::Invalid);
            assert!(unseal::<String>(&sealed[..bit / 8]).is_err());
        }
        let newer = wrap(HOST_FORMAT + 1, b"anything");
        assert_eq!(unseal::<String>(&newer).unwrap_err().kind, FaultKind::TooNew);
    }
}
