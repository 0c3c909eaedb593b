//! Worlds and single objects to bytes and back. `docs/snapshot-format.md` describes the bytes.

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

pub use self::recording::{Recording, RecordingError, is_recording};
use self::stored::{Bytes, Contents, StoredFile, StoredWorld};
use crate::effect::printable_line;
use crate::{Compiled, Key, ProgramId, World};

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
    #[error("the world already has something with the key {0}")]
    KeyTaken(Key),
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

/// One object, whole, and apart from it the programs that it needs.
pub struct Export {
    pub bytes: Vec<u8>,
    pub programs: Vec<Compiled>,
}

impl Export {
    /// The programs that the `bytes` of an export need.
    pub fn programs_of(bytes: &[u8]) -> Result<Vec<ProgramId>, SnapshotError> {
        Ok(decode::<Contents<'_>>(envelope::open(envelope::OBJECT, bytes)?)?.programs)
    }
}

/// How an imported object comes to be here.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arrival {
    /// From another region: its open requests fail, it loses its URLs, and it gets `changed`.
    Moved,
    /// From storage: its open requests fail.
    Restarted,
    /// Its scripts cannot tell that anything happened.
    Unnoticed,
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

    /// A copy of the object that has this prim. The object itself stays.
    pub fn export(&self, object: Key) -> Option<Export> {
        let contents = self.store_alone(self.find_object(object)?);
        let programs = contents.programs.iter().map(|id| self.programs[id].clone()).collect();
        Some(Export {
            bytes: envelope::seal(envelope::OBJECT, &codec::encode(&contents)),
            programs,
        })
    }

    /// Brings in an exported object, with the time left on its timers and sleeps, and returns its
    /// key. Its programs must have been added. After an error the world is as it was.
    pub fn import(&mut self, bytes: &[u8], arrival: Arrival) -> Result<Key, SnapshotError> {
        let contents: Contents<'_> = decode(envelope::open(envelope::OBJECT, bytes)?)?;
        let (key, random) = match &contents.objects[..] {
            [object] if !object.prims.is_empty() => (object.prims[0].key, object.random),
            _ => return Err(SnapshotError::Damaged("it is not one object".to_owned())),
        };
        let find = |id| self.programs.get(id).cloned().ok_or(SnapshotError::MissingProgram(*id));
        let programs = contents.programs.iter().map(find).collect::<Result<Vec<_>, _>>()?;
        self.opaquely(|world| {
            world.admit(contents, &programs)?;
            // Or else each new world with the same seed would give its children the same keys.
            world.random.absorb(random);
            let scripts = world.find_object(key).map(|object| world.scripts_of(object));
            world.greet(scripts.unwrap_or_default(), arrival);
            Ok(key)
        })
    }
}
