//! What a host needs to keep a small world in its own storage, and to wake it somewhere else.

use std::time::Duration;

use super::stored::StoredWorld;
use super::{SnapshotError, decode};
use crate::object::{CHANGED_REGION, changed};
use crate::{Compiled, World};

/// How a restored world comes to be here.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arrival {
    /// From another host: open requests fail, URLs are lost, and scripts get `changed`.
    Moved,
    /// From storage: open requests fail.
    Restarted,
}

impl World {
    /// From the bytes of [`Checkpoint::state`](crate::Checkpoint::state), which are not trusted.
    /// `programs` may be in any order, and those that the world does not name are ignored.
    pub fn restore(state: &[u8], programs: &[Compiled]) -> Result<Self, SnapshotError> {
        let stored: StoredWorld<'_> = decode(state)?;
        let programs: hashbrown::HashMap<_, _> = programs.iter().map(|it| (it.id(), it)).collect();
        let find =
            |id| programs.get(id).copied().cloned().ok_or(SnapshotError::MissingProgram(*id));
        let needed = stored.contents.programs.iter().map(find).collect::<Result<Vec<_>, _>>()?;
        Self::from_stored(stored, &needed)
    }

    /// Tells every script that it now runs in another process.
    pub fn arrive(&mut self, arrival: Arrival) {
        self.opaquely(|world| {
            for script in world.scripts_in_order() {
                world.end_requests(script);
                if arrival == Arrival::Moved {
                    world.release_urls(script);
                    world.post(script, &changed(CHANGED_REGION));
                }
            }
        });
    }

    /// URLs that were granted keep their keys under the new prefix.
    pub fn set_url_base(&mut self, url_base: String) {
        self.opaquely(|world| world.settings.url_base = url_base);
    }

    /// Moves the date to `unix_time`, or less than a second before it. No timer or sleep changes.
    pub fn set_unix_time(&mut self, unix_time: Duration) {
        let epoch = unix_time.saturating_sub(self.now()).as_secs();
        self.opaquely(|world| world.settings.epoch = epoch);
    }
}
