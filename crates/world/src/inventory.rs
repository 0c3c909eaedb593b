//! A prim's items other than scripts. These are stored types.

use serde::{Deserialize, Serialize};

use crate::object::{CHANGED_INVENTORY, PrimId, changed};
use crate::sparse::blank;
use crate::{InputError, Key, Name, ProgramId, Template, World};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Inventory {
    items: Vec<Item>,
}
blank!(Inventory);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Item {
    pub name: Name,
    pub content: Content,
    pub details: ItemDetails,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Content {
    Notecard(String),
    Object(Template),
    Animation,
}

/// What every item has, scripts included.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ItemDetails {}

impl Item {
    pub fn new(name: &str, content: Content) -> Self {
        Self { name: name.into(), content, details: ItemDetails::default() }
    }
}

impl Inventory {
    /// Replaces any item of the same name.
    pub fn insert(&mut self, item: Item) {
        self.items.retain(|other| other.name != item.name);
        self.items.push(item);
    }

    /// Those of the objects in it.
    pub(crate) fn programs(&self) -> impl Iterator<Item = ProgramId> {
        self.items.iter().flat_map(|item| match &item.content {
            Content::Object(template) => template.programs().to_vec(),
            _ => Vec::new(),
        })
    }

    /// The asset key of the animation called `name`.
    pub(crate) fn animation_key(&self, name: &str) -> Option<Key> {
        let is_it = |item: &Item| item.name == name && item.content == Content::Animation;
        self.items.iter().any(is_it).then(|| Key::derived_from(name))
    }

    pub(crate) fn check(&self) -> Result<(), String> {
        Ok(())
    }
}

impl World {
    /// Adds or replaces an item from outside, and raises `changed`.
    pub(crate) fn put_item(&mut self, prim: PrimId, item: Item) -> Result<(), InputError> {
        self.prims[prim].inventory.edit().insert(item);
        self.post_to_prim(prim, &changed(CHANGED_INVENTORY));
        Ok(())
    }
}
