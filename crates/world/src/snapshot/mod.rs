//! Worlds to bytes and back. `docs/snapshot-format.md` describes the bytes.

mod blocks;
mod check;
mod hosting;
#[cfg(test)]
mod layout;
mod load;
mod recording;
mod save;
mod stored;

use lslvm_bytecode::codec;
pub use lslvm_bytecode::envelope::FORMAT_VERSION;
use lslvm_bytecode::envelope::{self, Unreadable};
use serde::Deserialize;

pub use self::hosting::Arrival;
pub use self::recording::{Recording, RecordingError, is_recording};
use self::stored::{Bytes, StoredFile, StoredWorld};
use crate::effect::printable_line;
use crate::{Compiled, ProgramId, World};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SnapshotError {
    #[error("it is not an lslvm snapshot")]
    Foreign,
    #[error("the snapshot is damaged: it is cut short at {found} of at least {expected} bytes")]
    Cut { expected: u64, found: u64 },
    #[error("the snapshot is damaged: {}", printable_line(.0))]
    Damaged(String),
    #[error(
        "the snapshot is too new: its format version is {0}, and this lslvm reads up to \
         {FORMAT_VERSION}"
    )]
    TooNew(u32),
    #[error("the program {0} is needed, and was not supplied")]
    MissingProgram(ProgramId),
}

impl From<Unreadable> for SnapshotError {
    fn from(error: Unreadable) -> Self {
        match error {
            Unreadable::Foreign => Self::Foreign,
            Unreadable::Cut { expected, found } => Self::Cut { expected, found },
            Unreadable::Damaged(why) => Self::Damaged(why),
            Unreadable::TooNew(version) => Self::TooNew(version),
        }
    }
}

/// Whether `bytes` start as a snapshot does, sound or not.
pub fn is_snapshot(bytes: &[u8]) -> bool {
    bytes.starts_with(&envelope::WORLD)
}

/// A world's state in memory. It shares the programs, and so is quicker than a snapshot both to
/// make and to restore.
#[derive(Clone)]
pub struct Checkpoint {
    state: Vec<u8>,
    programs: Vec<Compiled>,
}

impl Checkpoint {
    /// Equal for equal worlds.
    pub fn state(&self) -> &[u8] {
        &self.state
    }

    pub fn restore(&self) -> Result<World, SnapshotError> {
        World::from_stored(decode(&self.state)?, &self.programs)
    }
}

fn decode<'a, T: Deserialize<'a>>(bytes: &'a [u8]) -> Result<T, SnapshotError> {
    codec::decode(bytes).map_err(|why| SnapshotError::Damaged(why.to_string()))
}

impl World {
    /// A snapshot that needs no other file. Effects and notices not yet taken are not in it.
    pub fn save(&self) -> Vec<u8> {
        let programs = self.programs().map(|program| Bytes(program.bytes().into())).collect();
        let body = codec::encode(&StoredFile { programs, world: self.store() });
        envelope::seal(envelope::WORLD, &body)
    }

    /// Goes on exactly where the saved world was. If real requests were open then, follow this
    /// with [`Input::EndOpenRequests`](crate::Input::EndOpenRequests).
    pub fn load(bytes: &[u8]) -> Result<Self, SnapshotError> {
        Self::load_with(bytes, &[])
    }

    /// The same, but it shares any of the `known` programs in place of verifying them again.
    pub fn load_with(bytes: &[u8], known: &[Compiled]) -> Result<Self, SnapshotError> {
        let StoredFile { programs, world } = decode(envelope::open(envelope::WORLD, bytes)?)?;
        let load = |Bytes(bytes): &Bytes<'_>| match known.iter().find(|it| it.bytes() == &**bytes) {
            Some(program) => Ok(program.clone()),
            None => Compiled::from_bytes(bytes),
        };
        let programs = programs.iter().map(load).collect::<Result<Vec<_>, _>>()?;
        let StoredWorld { contents, .. } = &world;
        if !programs.iter().map(Compiled::id).eq(contents.programs.iter().copied()) {
            return Err(SnapshotError::Damaged("a program does not match its hash".to_owned()));
        }
        Self::from_stored(world, &programs)
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            state: codec::encode(&self.store()),
            programs: self.programs().cloned().collect(),
        }
    }
}
