//! Descriptions of things that are not in the world yet.

use std::collections::BTreeSet;
use std::sync::Arc;

use lslvm_bytecode::codec;
use lslvm_vm::{Rotation, Vector};
use serde::{Deserialize, Serialize};

use crate::{
    FORMAT_VERSION, InputError, Inventory, ItemDetails, Key, LinksetData, Name, ObjectProperties,
    PrimProperties, ProgramId,
};

/// Where things stand unless told otherwise: the middle of the region.
const CENTRE: Vector = Vector::new(128.0, 128.0, 25.0);

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ObjectSpec {
    /// `None` means [`Key::DEFAULT_OWNER`], who joins the world if they are not yet in it.
    pub owner: Option<Key>,
    pub group: Key,
    /// The root, then the children.
    pub prims: Vec<PrimSpec>,
    pub properties: ObjectProperties,
    pub linkset_data: LinksetData,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct PrimSpec {
    /// `None` lets the world choose.
    pub key: Option<Key>,
    pub name: Name,
    /// In the region for a root, and relative to the root for a child.
    pub position: Vector,
    pub rotation: Rotation,
    /// They start in this order.
    pub scripts: Vec<ScriptSpec>,
    pub properties: PrimProperties,
    pub inventory: Inventory,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ScriptSpec {
    pub name: Name,
    /// From [`World::add_program`](crate::World::add_program).
    pub program: ProgramId,
    pub is_on: bool,
    pub item: ItemDetails,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct AvatarSpec {
    /// `None` lets the world choose.
    pub key: Option<Key>,
    /// First and last. A single word gets the last name `Resident`.
    pub name: Name,
    /// `None` means the same as `name`.
    pub display_name: Option<Name>,
    pub position: Vector,
    pub rotation: Rotation,
    pub group: Key,
}

impl ObjectSpec {
    /// One empty prim in the middle of the region.
    pub fn new(name: &str) -> Self {
        Self {
            prims: vec![PrimSpec { position: CENTRE, ..PrimSpec::new(name) }],
            ..Self::default()
        }
    }

    /// With one more script in its root.
    pub fn with_script(mut self, name: &str, program: ProgramId) -> Self {
        if let Some(root) = self.prims.first_mut() {
            root.scripts.push(ScriptSpec::new(name, program));
        }
        self
    }

    /// Those of its scripts and of the objects in its inventories, with repeats.
    pub(crate) fn programs(&self) -> impl Iterator<Item = ProgramId> {
        self.prims.iter().flat_map(|prim| {
            prim.scripts.iter().map(|script| script.program).chain(prim.inventory.programs())
        })
    }
}

impl PrimSpec {
    pub fn new(name: &str) -> Self {
        Self { name: name.into(), ..Self::default() }
    }
}

impl ScriptSpec {
    pub fn new(name: &str, program: ProgramId) -> Self {
        Self { name: name.into(), program, is_on: true, item: ItemDetails::default() }
    }
}

impl AvatarSpec {
    /// In the middle of the region, facing east.
    pub fn new(name: &str) -> Self {
        Self {
            key: None,
            name: name.into(),
            display_name: None,
            position: CENTRE,
            rotation: Rotation::IDENTITY,
            group: Key::NULL,
        }
    }
}

/// An object in an inventory. It stays encoded until it is rezzed, so that copies are cheap and
/// objects within objects never make loading or dropping recurse.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Template {
    /// The format version of `bytes`. A migration leaves them alone, and [`Template::spec`] reads
    /// each version in its own way.
    version: u32,
    bytes: Arc<[u8]>,
    programs: Arc<[ProgramId]>,
}

impl Template {
    pub fn new(spec: &ObjectSpec) -> Self {
        let programs: BTreeSet<_> = spec.programs().collect();
        let bytes = codec::encode(spec).into();
        Self { version: FORMAT_VERSION, bytes, programs: programs.into_iter().collect() }
    }

    /// The object, without the keys that its prims were given: each copy needs its own.
    pub fn spec(&self) -> Result<ObjectSpec, InputError> {
        let decoded = match self.version {
            1..=FORMAT_VERSION => codec::decode(&self.bytes).map_err(|why| why.to_string()),
            other => Err(format!("its format version is {other}")),
        };
        let mut spec: ObjectSpec = decoded
            .map_err(|why| InputError::Invalid(format!("the stored object is damaged: {why}")))?;
        spec.prims.iter_mut().for_each(|prim| prim.key = None);
        Ok(spec)
    }

    pub fn programs(&self) -> &[ProgramId] {
        &self.programs
    }

    /// In bytes.
    pub fn size(&self) -> usize {
        self.bytes.len()
    }
}
