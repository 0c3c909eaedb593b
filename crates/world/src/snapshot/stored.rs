//! The stored form of a world. It holds no arena id, index or serial number: things refer to each
//! other by key or by position, and come in the order in which they entered the world.
//!
//! What may grow is stored through the entries in `blocks.rs`. Plain data, such as a `Listen`, is
//! stored as it is. `layout-v1.txt` spells out all of it, and a test fails if any of it changes.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use lslvm_vm::Data;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::instance::ScriptExtras;
use crate::object::{ObjectExtras, Placement, PrimExtras};
use crate::random::Random;
use crate::sparse::Sparse;
use crate::time::{Period, Time};
use crate::{Avatar, Inventory, Key, Listen, Name, PrimProperties, ProgramId, Region, Settings};

/// The body of a snapshot file.
#[derive(Serialize, Deserialize)]
pub(super) struct StoredFile<'a> {
    /// In the order of `contents.programs`.
    #[serde(borrow)]
    pub(super) programs: Vec<Bytes<'a>>,
    #[serde(borrow)]
    pub(super) world: StoredWorld<'a>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct StoredWorld<'a> {
    pub(super) settings: Settings,
    pub(super) now: Time,
    pub(super) steps: u64,
    pub(super) random: Random,
    pub(super) region: Sparse<Region>,
    /// Of the turn of the first ready script.
    pub(super) turn_left: u64,
    pub(super) warned: BTreeSet<String>,
    pub(super) answers: BTreeMap<String, Data>,
    #[serde(borrow)]
    pub(super) contents: Contents<'a>,
}

/// All that is in a world. Nothing in it depends on the world's clock.
#[derive(Serialize, Deserialize)]
pub(super) struct Contents<'a> {
    pub(super) programs: Vec<ProgramId>,
    pub(super) avatars: Vec<Avatar>,
    pub(super) objects: Vec<StoredObject>,
    #[serde(borrow)]
    pub(super) scripts: Vec<StoredScript<'a>>,
    /// The ready queue, as positions in `scripts`.
    pub(super) ready: Vec<u32>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct StoredObject {
    pub(super) owner: Key,
    pub(super) random: Random,
    pub(super) extras: Sparse<ObjectExtras>,
    pub(super) prims: Vec<StoredPrim>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct StoredPrim {
    pub(super) key: Key,
    pub(super) name: Name,
    pub(super) local: Placement,
    pub(super) rezzed: bool,
    pub(super) extras: Sparse<PrimExtras>,
    pub(super) properties: Sparse<PrimProperties>,
    pub(super) inventory: Sparse<Inventory>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct StoredScript<'a> {
    pub(super) key: Key,
    pub(super) name: Name,
    pub(super) prim: Key,
    /// A position in `programs`.
    pub(super) program: u32,
    pub(super) is_on: bool,
    pub(super) rezzed: bool,
    /// What its own clock reads. Its other times are on that clock.
    pub(super) clock: Time,
    pub(super) stopwatch: Time,
    pub(super) timer: Option<Period>,
    pub(super) listens: Vec<Listen>,
    pub(super) extras: Sparse<ScriptExtras>,
    /// From `Script::save`.
    #[serde(borrow)]
    pub(super) state: Bytes<'a>,
}

/// Bytes that are written in one piece, and read without a copy.
pub(super) struct Bytes<'a>(pub(super) Cow<'a, [u8]>);

impl Serialize for Bytes<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_bytes(&self.0)
    }
}

impl<'de: 'a, 'a> Deserialize<'de> for Bytes<'a> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        <&[u8]>::deserialize(from).map(|bytes| Self(bytes.into()))
    }
}
