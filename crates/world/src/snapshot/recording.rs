//! A run as its start and its inputs. `docs/snapshot-format.md` describes the bytes.

use std::collections::BTreeMap;

use lslvm_bytecode::codec;
use lslvm_bytecode::envelope::{self, Unreadable};
use serde::{Deserialize, Serialize};

use super::stored::Bytes;
use super::{Checkpoint, SnapshotError, decode};
use crate::{Change, Compiled, Input, Journal, Mark, ProgramId, World};

/// Whether `bytes` start as a recording does, sound or not.
pub fn is_recording(bytes: &[u8]) -> bool {
    bytes.starts_with(&envelope::RECORDING)
}

#[derive(Clone)]
pub struct Recording {
    pub start: Checkpoint,
    pub changes: Journal,
    /// Where the run was when it was last followed.
    pub end: Mark,
}

/// Its `Display` speaks of a recording.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", .0.to_string().replacen("snapshot", "recording", 1))]
pub struct RecordingError(#[from] pub SnapshotError);

impl From<Unreadable> for RecordingError {
    fn from(error: Unreadable) -> Self {
        Self(error.into())
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct StoredRecording<'a> {
    /// In order of hash.
    #[serde(borrow)]
    programs: Vec<Bytes<'a>>,
    #[serde(borrow)]
    start: StoredState<'a>,
    #[serde(borrow)]
    changes: Vec<(Mark, StoredChange<'a>)>,
    end: Mark,
}

#[derive(Serialize, Deserialize)]
pub(super) struct StoredState<'a>(#[serde(borrow)] Bytes<'a>);

#[derive(Serialize, Deserialize)]
pub(super) enum StoredChange<'a> {
    Input(Input),
    AddProgram(ProgramId),
    #[serde(borrow)]
    Replace(StoredState<'a>),
}

impl Recording {
    /// Starts with the world as it is now.
    pub fn of(world: &mut World) -> Self {
        world.open_journal();
        Self { start: world.checkpoint(), changes: Vec::new(), end: world.mark() }
    }

    /// Takes in what has been done to the world. Call it at the end, and both before and after
    /// anything that may put another world in its place.
    pub fn follow(&mut self, world: &mut World) {
        match world.close_journal() {
            Some(changes) => self.changes.extend(changes),
            None => self.changes.push((self.end, Change::Replace(world.checkpoint()))),
        }
        world.open_journal();
        self.end = world.mark();
    }

    /// A file that needs no other.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut programs: Vec<_> = self.start.programs.iter().collect();
        let changes = self.changes.iter().map(|(mark, change)| {
            let change = match change {
                Change::Input(input) => StoredChange::Input(input.clone()),
                Change::AddProgram(program) => {
                    programs.push(program);
                    StoredChange::AddProgram(program.id())
                }
                Change::Replace(checkpoint) => {
                    programs.extend(&checkpoint.programs);
                    StoredChange::Replace(StoredState::of(checkpoint))
                }
            };
            (*mark, change)
        });
        let changes = changes.collect();
        programs.sort_by_key(|program| program.id());
        programs.dedup_by_key(|program| program.id());
        let programs = programs.iter().map(|program| Bytes(program.bytes().into())).collect();
        let start = StoredState::of(&self.start);
        let body = codec::encode(&StoredRecording { programs, start, changes, end: self.end });
        envelope::seal(envelope::RECORDING, &body)
    }

    /// Every state in the result can be restored.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, RecordingError> {
        let StoredRecording { programs, start, changes, end } =
            decode(envelope::open(envelope::RECORDING, bytes)?)?;
        let load = |Bytes(bytes): &Bytes<'_>| Compiled::from_bytes(bytes).map(|it| (it.id(), it));
        let programs = Programs(programs.iter().map(load).collect::<Result<_, _>>()?);
        let change = |(mark, change)| {
            let change = match change {
                StoredChange::Input(input) => Change::Input(input),
                StoredChange::AddProgram(id) => Change::AddProgram(programs.find(&id)?),
                StoredChange::Replace(state) => Change::Replace(programs.checkpoint(state)?),
            };
            Ok((mark, change))
        };
        let changes = changes.into_iter().map(change).collect::<Result<_, SnapshotError>>()?;
        Ok(Self { start: programs.checkpoint(start)?, changes, end })
    }
}

impl<'a> StoredState<'a> {
    fn of(checkpoint: &'a Checkpoint) -> Self {
        Self(Bytes(checkpoint.state().into()))
    }
}

struct Programs(BTreeMap<ProgramId, Compiled>);

impl Programs {
    fn find(&self, id: &ProgramId) -> Result<Compiled, SnapshotError> {
        let missing = || SnapshotError::Damaged(format!("it lacks the program {id}"));
        self.0.get(id).cloned().ok_or_else(missing)
    }

    fn checkpoint(&self, StoredState(state): StoredState<'_>) -> Result<Checkpoint, SnapshotError> {
        let world: super::StoredWorld<'_> = decode(&state.0)?;
        let programs = world.contents.programs.iter().map(|id| self.find(id));
        let programs = programs.collect::<Result<Vec<_>, _>>()?;
        World::from_stored(world, &programs)?;
        Ok(Checkpoint { state: state.0.into_owned(), programs })
    }
}
