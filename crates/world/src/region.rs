//! The region's name, land and environment.

use crate::motion::Motion;
use crate::sparse::blank;
use crate::{InputError, Key, World};

/// Of the region's sides, in metres.
pub(crate) const REGION_WIDTH: f64 = 256.0;
/// Of all the inventories, linkset data and paths in a world, beyond which scripts can add no more.
const MAX_STORED_BYTES: usize = 128 << 20;

/// It is flat, has no neighbours, and is all one parcel.
#[derive(Clone, Debug, PartialEq)]
pub struct Region {
    pub name: String,
    pub water_height: f64,
    pub parcel: Parcel,
    /// What was stored at the last count, and all that scripts have added since.
    pub(crate) stored_bytes: usize,
}
blank!(Region);

#[derive(Clone, Debug, PartialEq)]
pub struct Parcel {
    pub name: String,
    pub description: String,
    pub owner: Key,
    pub group: Key,
    pub music_url: String,
}

impl Default for Parcel {
    fn default() -> Self {
        Self {
            name: "Your Parcel".to_owned(),
            description: String::new(),
            owner: Key::DEFAULT_OWNER,
            group: Key::NULL,
            music_url: String::new(),
        }
    }
}

impl Default for Region {
    fn default() -> Self {
        let parcel = Parcel::default();
        Self { name: "Sandbox".to_owned(), water_height: 20.0, parcel, stored_bytes: 0 }
    }
}

impl World {
    /// Makes sure that a script may store `bytes` more. What is deleted is noticed only by counting
    /// again, which is put off until the limit seems near.
    pub(crate) fn reserve_storage(&mut self, bytes: usize) -> Result<(), InputError> {
        if self.region.stored_bytes.saturating_add(bytes) > MAX_STORED_BYTES {
            self.region.edit().stored_bytes = self.count_storage();
        }
        let total = self.region.stored_bytes.saturating_add(bytes);
        if total > MAX_STORED_BYTES {
            return Err(InputError::Full("bytes of inventory and linkset data", MAX_STORED_BYTES));
        }
        if bytes > 0 {
            self.region.edit().stored_bytes = total;
        }
        Ok(())
    }

    fn count_storage(&mut self) -> usize {
        let inventories = || self.prims.unordered().map(|(_, prim)| &prim.inventory);
        let stores = self.objects.unordered().map(|(_, object)| object.extras.linkset_data.size());
        let paths = self.scripts.unordered().filter_map(|(_, it)| it.extras.motion.as_deref());
        let total =
            inventories().map(|it| it.size()).chain(stores).chain(paths.map(Motion::size)).sum();
        self.work += self.scripts.len() as u64;
        self.work += inventories().map(|it| 2 + it.entries().len() as u64).sum::<u64>();
        total
    }
}
