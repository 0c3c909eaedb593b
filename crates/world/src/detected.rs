//! What the `llDetected*` functions read.
//!
//! The VM keeps it as a flat list, which scripts can save and load, so any list must be readable.

use lslvm_vm::{Data, Vector};

use crate::object::{ObjectId, Placement};
use crate::{Avatar, Key, World};

pub(crate) const AGENT: i32 = 0x1;
pub(crate) const ACTIVE: i32 = 0x2;
pub(crate) const PASSIVE: i32 = 0x4;
pub(crate) const SCRIPTED: i32 = 0x8;
pub(crate) const AGENT_BY_USERNAME: i32 = 0x10;
pub(crate) const NPC: i32 = 0x20;

pub(crate) const TOUCH_INVALID_FACE: i32 = -1;
pub(crate) const TOUCH_INVALID_TEXCOORD: Vector = Vector::new(-1.0, -1.0, 0.0);

/// The elements for each thing detected, in order. Scripts keep such lists, even in their own
/// variables, so this is fixed. More details must follow the last thing, after an integer: every
/// thing starts with a key, so a list from an older snapshot is still read rightly.
#[derive(Clone, Copy)]
pub(crate) enum Field {
    Key,
    Name,
    Owner,
    Group,
    Type,
    Position,
    Rotation,
    Link,
    TouchFace,
    TouchSurface,
    TouchPosition,
}
const FIELDS: usize = Field::TouchPosition as usize + 1;

pub(crate) fn field(detected: &[Data], index: i32, field: Field) -> Option<&Data> {
    detected.chunks_exact(FIELDS).nth(usize::try_from(index).ok()?).map(|it| &it[field as usize])
}

pub(crate) struct Detected([Data; FIELDS]);

impl Detected {
    fn new(key: Key, name: &str, owner: Key, group: Key, ty: i32, at: Placement) -> Self {
        Self([
            key.into(),
            name.into(),
            owner.into(),
            group.into(),
            ty.into(),
            at.position.into(),
            at.rotation.into(),
            0.into(),
            TOUCH_INVALID_FACE.into(),
            TOUCH_INVALID_TEXCOORD.into(),
            Vector::ZERO.into(),
        ])
    }

    pub(crate) fn with(mut self, field: Field, value: impl Into<Data>) -> Self {
        self.0[field as usize] = value.into();
        self
    }

    pub(crate) fn into_list(self) -> Vec<Data> {
        self.0.into()
    }
}

impl World {
    pub(crate) fn detect_avatar(&self, avatar: &Avatar) -> Detected {
        let ty = match avatar.npc {
            Some(npc) if !npc.is_sensed_as_agent => NPC,
            _ => AGENT,
        };
        let (key, at) = (avatar.key, self.avatar_placement(avatar));
        Detected::new(key, &avatar.name, key, avatar.group, ty, at)
    }

    pub(crate) fn detect_object(&self, id: ObjectId) -> Detected {
        let (object, ty, at) = (&self.objects[id], self.object_type(id), self.object_placement(id));
        let name = &self.prims[object.root()].name;
        Detected::new(object.key, name, object.owner, object.extras.group, ty, at)
    }

    /// Nothing moves, so an object is active exactly when its root has a script.
    pub(crate) fn object_type(&self, id: ObjectId) -> i32 {
        let root = &self.prims[self.objects[id].root()];
        if root.scripts.is_empty() { PASSIVE } else { ACTIVE | SCRIPTED }
    }
}
