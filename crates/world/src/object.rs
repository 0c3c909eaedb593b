//! Objects, their prims, and where they are.

use lslvm_builtins::EventCode;
use lslvm_vm::{Event, Rotation, Vector};
use serde::{Deserialize, Serialize};

use crate::arena::{Id, Keyed};
use crate::instance::ScriptId;
use crate::random::Random;
use crate::sparse::{Sparse, blank};
use crate::world::Serial;
use crate::{Inventory, Key, LinksetData, Name, ObjectProperties, PrimProperties, World};

pub(crate) type ObjectId = Id<Object>;
pub(crate) type PrimId = Id<Prim>;

pub(crate) const LINK_SET: i32 = -1;
pub(crate) const LINK_ALL_OTHERS: i32 = -2;
pub(crate) const LINK_ALL_CHILDREN: i32 = -3;
pub(crate) const LINK_THIS: i32 = -4;

pub(crate) const CHANGED_INVENTORY: i32 = 0x1;
pub(crate) const CHANGED_LINK: i32 = 0x20;
pub(crate) const CHANGED_OWNER: i32 = 0x80;
pub(crate) const CHANGED_REGION: i32 = 0x100;
pub(crate) const CHANGED_TELEPORT: i32 = 0x200;

/// A position and a rotation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Placement {
    pub(crate) position: Vector,
    pub(crate) rotation: Rotation,
}

impl Placement {
    /// Where this is, if it is relative to `parent`.
    pub(crate) fn within(self, parent: Self) -> Self {
        let position = parent.position + self.position * parent.rotation;
        Self { position, rotation: self.rotation * parent.rotation }
    }

    /// The inverse of [`Placement::within`].
    pub(crate) fn relative_to(self, parent: Self) -> Self {
        let back = parent.rotation.conjugate();
        Self { position: (self.position - parent.position) * back, rotation: self.rotation * back }
    }
}

/// A linkset.
pub(crate) struct Object {
    /// The root's.
    pub(crate) key: Key,
    pub(crate) serial: Serial,
    pub(crate) owner: Key,
    /// The root, then the children in link order. Never empty.
    pub(crate) prims: Vec<PrimId>,
    /// It moves with the object, and nothing that other objects do disturbs it.
    pub(crate) random: Random,
    pub(crate) extras: Sparse<ObjectExtras>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct ObjectExtras {
    pub(crate) group: Key,
    /// In the order of their link numbers, which follow those of the prims.
    pub(crate) sitters: Vec<Sitter>,
    pub(crate) attachment: Option<Attachment>,
    pub(crate) properties: ObjectProperties,
    pub(crate) linkset_data: LinksetData,
}
blank!(ObjectExtras);

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Sitter {
    pub(crate) avatar: Key,
    pub(crate) prim: Key,
    /// Whether the avatar took that prim's sit target.
    pub(crate) on_target: bool,
    /// Relative to the root.
    pub(crate) local: Placement,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Attachment {
    pub(crate) avatar: Key,
    pub(crate) point: i32,
    /// Such an object is deleted when it is detached.
    pub(crate) temporary: bool,
}

pub(crate) struct Prim {
    pub(crate) key: Key,
    pub(crate) object: ObjectId,
    pub(crate) name: Name,
    /// A child's is relative to the root. A root's is in the region, or relative to its wearer.
    pub(crate) local: Placement,
    /// In order of name. They are the inventory's scripts; `inventory` holds the other items.
    pub(crate) scripts: Vec<ScriptId>,
    /// Whether a script made it.
    pub(crate) rezzed: bool,
    pub(crate) extras: Sparse<PrimExtras>,
    pub(crate) properties: Sparse<PrimProperties>,
    pub(crate) inventory: Sparse<Inventory>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct PrimExtras {
    pub(crate) sit_target: Option<Placement>,
    /// Whether the root gets a touch even when this prim handles it.
    pub(crate) passes_touches: bool,
    /// What the pay dialog offers: its default amount, then its buttons.
    pub(crate) pay_prices: Vec<i32>,
}
blank!(PrimExtras);

impl Keyed for Object {
    fn key(&self) -> Key {
        self.key
    }
}

impl Keyed for Prim {
    fn key(&self) -> Key {
        self.key
    }
}

impl Object {
    pub(crate) fn root(&self) -> PrimId {
        self.prims[0]
    }

    /// Prims and seated avatars.
    pub(crate) fn link_count(&self) -> usize {
        self.prims.len() + self.extras.sitters.len()
    }
}

impl World {
    pub(crate) fn object_of(&self, prim: PrimId) -> &Object {
        &self.objects[self.prims[prim].object]
    }

    /// The object of which `key` is any prim.
    pub(crate) fn find_object(&self, key: Key) -> Option<ObjectId> {
        self.prims.find(key).map(|prim| self.prims[prim].object)
    }

    /// 0 for a prim on its own, and otherwise from 1.
    pub(crate) fn link_number(&self, prim: PrimId) -> i32 {
        let object = self.object_of(prim);
        let index = object.prims.iter().position(|&link| link == prim).unwrap_or(0);
        index as i32 + i32::from(object.link_count() > 1)
    }

    /// The prims that a link number or a `LINK_*` constant means to a script in `from`.
    pub(crate) fn links(&self, from: PrimId, link: i32) -> Vec<PrimId> {
        let prims = &self.object_of(from).prims;
        match link {
            LINK_SET => prims.clone(),
            LINK_ALL_OTHERS => prims.iter().copied().filter(|&prim| prim != from).collect(),
            LINK_ALL_CHILDREN => prims[1..].to_vec(),
            _ => self.link(from, link).into_iter().collect(),
        }
    }

    /// The one prim that a link number or `LINK_THIS` means to a script in `from`.
    pub(crate) fn link(&self, from: PrimId, link: i32) -> Option<PrimId> {
        let prims = &self.object_of(from).prims;
        match link {
            LINK_THIS => Some(from),
            0 if prims.len() == 1 => Some(from),
            1.. => prims.get(link as usize - 1).copied(),
            _ => None,
        }
    }

    /// The seated avatar who has this link number, as an index into the object's `sitters`.
    pub(crate) fn sitter_index(&self, object: ObjectId, link: i32) -> Option<usize> {
        let object = &self.objects[object];
        let index = usize::try_from(link).ok()?.checked_sub(object.prims.len() + 1)?;
        (index < object.extras.sitters.len()).then_some(index)
    }

    /// Where an object is in the region. As scripts see it, an attachment is where its wearer is.
    pub(crate) fn object_placement(&self, object: ObjectId) -> Placement {
        let object = &self.objects[object];
        let wearer = object.extras.attachment.and_then(|worn| self.avatars.get(&worn.avatar));
        wearer.map_or(self.prims[object.root()].local, |avatar| self.avatar_placement(avatar))
    }

    /// Where a prim is in the region.
    pub(crate) fn prim_placement(&self, id: PrimId) -> Placement {
        let prim = &self.prims[id];
        let root = self.object_placement(prim.object);
        if self.objects[prim.object].root() == id { root } else { prim.local.within(root) }
    }

    pub(crate) fn scripts_of(&self, object: ObjectId) -> Vec<ScriptId> {
        let prims = self.objects[object].prims.iter();
        prims.flat_map(|&prim| &self.prims[prim].scripts).copied().collect()
    }

    /// Where `name` is, or would be, among the scripts of a prim.
    pub(crate) fn script_position(&self, prim: PrimId, name: &str) -> Result<usize, usize> {
        let scripts = &self.prims[prim].scripts;
        scripts.binary_search_by(|&script| self.scripts[script].name.as_str().cmp(name))
    }

    pub(crate) fn script_named(&self, prim: PrimId, name: &str) -> Option<ScriptId> {
        self.script_position(prim, name).ok().map(|index| self.prims[prim].scripts[index])
    }

    /// Whether a script in the prim would get this kind of event now.
    pub(crate) fn prim_handles(&self, prim: PrimId, code: EventCode) -> bool {
        self.prims[prim].scripts.iter().any(|&script| self.scripts[script].handles(code))
    }

    pub(crate) fn post_to_prim(&mut self, prim: PrimId, event: &Event) {
        for index in 0..self.prims[prim].scripts.len() {
            self.post(self.prims[prim].scripts[index], event);
        }
    }

    pub(crate) fn post_to_object(&mut self, object: ObjectId, event: &Event) {
        for index in 0..self.objects[object].prims.len() {
            self.work += 1;
            self.post_to_prim(self.objects[object].prims[index], event);
        }
    }
}

/// A `changed` event.
pub(crate) fn changed(what: i32) -> Event {
    Event::new(EventCode::CHANGED, vec![what.into()])
}
