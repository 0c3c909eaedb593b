//! A recording, and the memory that it takes until it is written.

use lslvm_bytecode::codec;
use lslvm_world::{Change, Recording, World};

pub(super) const MAX_RECORDING_BYTES: usize = 256 << 20;

pub(crate) struct Recorder {
    pub(crate) recording: Recording,
    /// Of its changes.
    bytes: usize,
}

impl Recorder {
    pub(crate) fn start(world: &mut World) -> Self {
        Self { recording: Recording::of(world), bytes: 0 }
    }

    /// See [`Recording::follow`].
    pub(super) fn follow(&mut self, world: &mut World) {
        let known = self.recording.changes.len();
        self.recording.follow(world);
        for entry @ (_, change) in &self.recording.changes[known..] {
            self.bytes += size_of_val(entry);
            self.bytes += match change {
                Change::Input(input) => codec::encode(input).len(),
                Change::Replace(checkpoint) => checkpoint.state().len(),
                // The world has it too.
                Change::AddProgram(_) => 0,
            };
        }
    }

    pub(super) const fn is_full(&self) -> bool {
        self.bytes > MAX_RECORDING_BYTES
    }
}
