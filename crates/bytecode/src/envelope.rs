//! The header that tells a good file from a cut, damaged, foreign or newer one.
//!
//! ```text
//! 0       8         12       20         24           28
//! | magic | version | length | body CRC | header CRC | body ...
//! ```
//!
//! Numbers are little-endian. Every version keeps this header, so that an old reader can tell a
//! newer file from a damaged one.

/// One number for every kind of file.
pub const FORMAT_VERSION: u32 = 1;

pub type Magic = [u8; 8];
pub const WORLD: Magic = *b"\x89LSLVM\r\n";
pub const RECORDING: Magic = *b"\x89LSLRC\r\n";
pub const PROGRAM: Magic = *b"\x89LSLPG\r\n";
pub const SCRIPT: Magic = *b"\x89LSLSC\r\n";

const HEADER_BYTES: usize = 28;

/// Why bytes are not what was asked for.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Unreadable {
    #[error("it is some other kind of file")]
    Foreign,
    #[error("it is cut short at {found} of at least {expected} bytes")]
    Cut { expected: u64, found: u64 },
    /// The reason may quote names from the file.
    #[error("{}", .0.escape_debug())]
    Damaged(String),
    #[error("its format version is {0}, and this lslvm reads up to {FORMAT_VERSION}")]
    TooNew(u32),
}

fn header(magic: Magic, version: u32, length: u64, checksum: u32) -> Vec<u8> {
    let mut header =
        [&magic[..], &version.to_le_bytes(), &length.to_le_bytes(), &checksum.to_le_bytes()]
            .concat();
    header.extend(crc32fast::hash(&header).to_le_bytes());
    header
}

pub fn seal(magic: Magic, body: &[u8]) -> Vec<u8> {
    [&header(magic, FORMAT_VERSION, body.len() as u64, crc32fast::hash(body)), body].concat()
}

/// The body, if all is well.
pub fn open(magic: Magic, bytes: &[u8]) -> Result<&[u8], Unreadable> {
    let cut = |expected| Unreadable::Cut { expected, found: bytes.len() as u64 };
    let Some((found, body)) = bytes.split_first_chunk::<HEADER_BYTES>() else {
        let could_be_ours = !bytes.is_empty() && bytes.iter().zip(magic).all(|(&a, b)| a == b);
        return Err(if could_be_ours { cut(HEADER_BYTES as u64) } else { Unreadable::Foreign });
    };
    let version = u32::from_le_bytes(std::array::from_fn(|index| found[8 + index]));
    let length = u64::from_le_bytes(std::array::from_fn(|index| found[12 + index]));
    let checksum = u32::from_le_bytes(std::array::from_fn(|index| found[20 + index]));
    let is_sound = header(magic, version, length, checksum)[magic.len()..] == found[magic.len()..];
    let damaged = |why: &str| Err(Unreadable::Damaged(why.to_owned()));
    match (found.starts_with(&magic), is_sound) {
        (false, false) => Err(Unreadable::Foreign),
        (false, true) | (true, false) => damaged("its header does not match its checksum"),
        _ if version > FORMAT_VERSION => Err(Unreadable::TooNew(version)),
        _ if version == 0 => damaged("there is no format version 0"),
        _ if length > body.len() as u64 => Err(cut(length.saturating_add(HEADER_BYTES as u64))),
        _ if length < body.len() as u64 => damaged("other bytes follow its end"),
        _ if checksum != crc32fast::hash(body) => damaged("it does not match its checksum"),
        _ => Ok(body),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_cut_is_a_cut() {
        let file = seal(WORLD, b"some state");
        assert_eq!(open(WORLD, &file), Ok(&b"some state"[..]));
        for length in 1..file.len() {
            assert!(matches!(open(WORLD, &file[..length]), Err(Unreadable::Cut { .. })));
        }
    }

    #[test]
    fn every_flipped_bit_is_damage() {
        let file = seal(WORLD, b"some state");
        for bit in 0..file.len() * 8 {
            let mut file = file.clone();
            file[bit / 8] ^= 1 << (bit % 8);
            assert!(matches!(open(WORLD, &file), Err(Unreadable::Damaged(_))), "bit {bit}");
        }
    }

    #[test]
    fn newer_and_foreign_files_are_not_called_damaged() {
        let newer = header(WORLD, FORMAT_VERSION + 1, 0, 0);
        assert_eq!(open(WORLD, &newer), Err(Unreadable::TooNew(FORMAT_VERSION + 1)));
        for foreign in [&b""[..], b"default { state_entry() { llSay(0, \"hi\"); } }"] {
            assert_eq!(open(WORLD, foreign), Err(Unreadable::Foreign));
        }
        assert_eq!(open(WORLD, &seal(RECORDING, b"state")), Err(Unreadable::Foreign));
    }
}
