//! The region's name, land and environment.

use crate::Key;
use crate::sparse::blank;

/// Of the region's sides, in metres.
pub(crate) const REGION_WIDTH: f64 = 256.0;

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
