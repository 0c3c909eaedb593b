//! What prims and objects are like.

mod attribute;
mod field;
mod shape;

use std::collections::BTreeMap;

use lslvm_vm::{Data, Rotation, Vector};
use serde::{Deserialize, Serialize};

pub(crate) use self::attribute::{Attribute, CHANGED_SHAPE};
pub(crate) use self::field::{Field, Single};
pub(crate) use self::shape::ShapeKind;
use crate::sparse::blank;
use crate::{Key, Name, Rights};

/// The most faces that any shape has.
const MAX_FACES: usize = 9;

pub(crate) const STATUS_PHYSICS: i32 = 0x1;
pub(crate) const STATUS_PHANTOM: i32 = 0x10;
pub(crate) const STATUS_DIE_AT_EDGE: i32 = 0x80;
const STATUS_ROTATE_XYZ: i32 = 0xE;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct PrimProperties {
    pub description: String,
    /// What `llRemoteLoadScriptPin` must give. Zero lets no script in.
    pub script_pin: i32,
    /// Whether others than the owner may put items in.
    pub allows_drop: bool,
    /// Those that `llStartObjectAnimation` has started.
    pub animations: Vec<Name>,
    /// Only those that have been set.
    pub(crate) attributes: BTreeMap<Attribute, Rows>,
}
blank!(PrimProperties);

/// The values of an attribute's fields for each face, or once if all faces are alike.
pub(crate) type Rows = Vec<Vec<Data>>;

/// Which faces of a prim to change.
#[derive(Clone, Copy)]
pub(crate) enum Faces {
    All,
    One(usize),
}

impl PrimProperties {
    /// One value for each of the attribute's fields.
    pub(crate) fn get(&self, attribute: Attribute, face: usize) -> Vec<Data> {
        let row = self.attributes.get(&attribute).and_then(|rows| rows.get(face).or(rows.first()));
        row.cloned().unwrap_or_else(|| attribute.defaults())
    }

    /// Sets the fields from `first` on, each within its range. A value that does not suit its field
    /// leaves it as it was. Returns whether anything changed.
    pub(crate) fn set(
        &mut self,
        attribute: Attribute,
        faces: Faces,
        first: usize,
        values: &[Data],
    ) -> bool {
        let rows = self.attributes.entry(attribute).or_insert_with(|| vec![attribute.defaults()]);
        let chosen = match faces {
            Faces::All => &mut rows[..],
            Faces::One(face) => {
                rows.resize(MAX_FACES, rows[0].clone());
                rows.get_mut(face..=face).unwrap_or_default()
            }
        };
        let mut has_changed = false;
        for row in chosen {
            let slots = row.iter_mut().zip(attribute.fields()).skip(first);
            for ((slot, field), value) in slots.zip(values) {
                if let Some(value) = field.admit(value).filter(|value| value != slot) {
                    *slot = value;
                    has_changed = true;
                }
            }
        }
        if rows.iter().all(|row| *row == rows[0]) {
            rows.truncate(1);
        }
        has_changed
    }

    /// What counts against the world's storage. The attributes of a whole prim are too small to.
    pub(crate) fn stored_size(&self) -> usize {
        let per_face = self.attributes.iter().filter(|(attribute, _)| attribute.is_per_face());
        let faces = per_face.map(|(attribute, rows)| rows.len() * attribute.row_size());
        self.description.len() + faces.chain(self.animations.iter().map(Name::len)).sum::<usize>()
    }

    /// The most that [`PrimProperties::set`] can add to that.
    pub(crate) fn growth(&self, attribute: Attribute, faces: Faces) -> usize {
        let rows = match faces {
            _ if !attribute.is_per_face() => return 0,
            Faces::All => 1,
            Faces::One(_) => MAX_FACES,
        };
        rows.saturating_sub(self.attributes.get(&attribute).map_or(0, Vec::len))
            * attribute.row_size()
    }

    pub(crate) fn integer(&self, attribute: Attribute) -> i32 {
        if let [Data::Integer(value), ..] = self.get(attribute, 0)[..] { value } else { 0 }
    }

    pub(crate) fn vector(&self, attribute: Attribute) -> Vector {
        if let [Data::Vector(it), ..] = self.get(attribute, 0)[..] { it } else { Vector::ZERO }
    }

    pub fn size(&self) -> Vector {
        self.vector(Attribute::Size)
    }

    pub fn set_size(&mut self, size: Vector) {
        self.set(Attribute::Size, Faces::All, 0, &[size.into()]);
    }

    /// Refuses what a snapshot or a caller may hold but the library cannot work with.
    pub(crate) fn check(&self) -> Result<(), String> {
        for (attribute, rows) in &self.attributes {
            let fields = attribute.fields();
            let is_sound = |row: &Vec<Data>| {
                row.len() == fields.len()
                    && row.iter().zip(fields).all(|(value, field)| field.admit(value).is_some())
            };
            if ![1, MAX_FACES].contains(&rows.len()) || !rows.iter().all(is_sound) {
                return Err(format!("a prim's {attribute:?} has the wrong values"));
            }
        }
        Ok(())
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct ObjectProperties {
    /// The `STATUS_*` flags.
    pub status: i32,
    pub is_temporary: bool,
    pub rights: Rights,
    /// `None` until it changes hands: till then it is its owner.
    pub creator: Option<Key>,
    /// `None` unless a script rezzed it.
    pub origin: Option<Origin>,
    /// Oldest first.
    pub(crate) targets: Vec<Target>,
    pub(crate) last_target_handle: i32,
}

/// How a script rezzed an object.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Origin {
    /// The prim that the script was in.
    pub rezzer: Key,
    pub unix_time: u64,
    pub start_string: String,
}

/// What a script has asked to be told of with `llTarget` or `llRotTarget`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Target {
    pub(crate) script: Key,
    pub(crate) handle: i32,
    pub(crate) goal: Goal,
    /// In metres or radians.
    pub(crate) tolerance: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Goal {
    Position(Vector),
    Rotation(Rotation),
}

impl Default for ObjectProperties {
    fn default() -> Self {
        Self {
            status: STATUS_ROTATE_XYZ,
            is_temporary: false,
            rights: Rights::default(),
            creator: None,
            origin: None,
            targets: Vec::new(),
            last_target_handle: 0,
        }
    }
}

impl ObjectProperties {
    pub(crate) const fn has_status(&self, flags: i32) -> bool {
        self.status & flags != 0
    }

    pub(crate) const fn set_status(&mut self, flags: i32, is_on: bool) {
        self.status = if is_on { self.status | flags } else { self.status & !flags };
    }
}
