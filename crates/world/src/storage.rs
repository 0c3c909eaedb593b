//! One budget for all that scripts put into the world outside their own memory: inventories,
//! linkset data, the faces and animations of prims, paths, listens, open requests and dialogs.
//!
//! Each of these has a limit of its own, but thousands of prims and scripts can each reach it.

use crate::instance::Instance;
use crate::limits::MAX_STORED_BYTES;
use crate::{Dialog, InputError, Listen, World};

impl World {
    /// Makes sure that a script may store `bytes` more. What is deleted is noticed only by counting
    /// again, which is put off until the limit seems near.
    pub(crate) fn reserve_storage(&mut self, bytes: usize) -> Result<(), InputError> {
        if bytes == 0 {
            return Ok(());
        }
        if self.region.stored_bytes.saturating_add(bytes) > MAX_STORED_BYTES {
            self.region.edit().stored_bytes = self.count_storage();
        }
        let total = self.region.stored_bytes.saturating_add(bytes);
        if total > MAX_STORED_BYTES {
            let what = "bytes of inventory and other data that scripts store";
            return Err(InputError::Full(what, MAX_STORED_BYTES));
        }
        self.region.edit().stored_bytes = total;
        Ok(())
    }

    fn count_storage(&mut self) -> usize {
        let prims = || self.prims.unordered().map(|(_, prim)| prim);
        let scripts = || self.scripts.unordered().map(|(_, script)| script);
        let dialogs = || self.avatars.values().flat_map(|avatar| &avatar.dialogs);
        let bytes = prims()
            .map(|prim| prim.name.len() + prim.inventory.size() + prim.properties.stored_size())
            .chain(self.objects.unordered().map(|(_, object)| object.extras.linkset_data.size()))
            .chain(scripts().map(stored_size))
            .chain(dialogs().map(Dialog::size))
            .sum();
        let visits: usize = prims()
            .map(|prim| 2 + prim.inventory.entries().len() + prim.properties.animations.len())
            .chain(scripts().map(|it| 1 + it.listens.len() + it.extras.http.outgoing.len()))
            .sum();
        self.work += (visits + dialogs().count()) as u64;
        bytes
    }
}

fn stored_size(script: &Instance) -> usize {
    let requests = script.extras.http.outgoing.iter().map(|open| open.request.size());
    let path = script.extras.motion.as_ref().map(|motion| motion.size());
    script.name.len()
        + script.listens.iter().map(Listen::size).chain(requests).chain(path).sum::<usize>()
}
