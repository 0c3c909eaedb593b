//! One thing in an inventory.

use serde::{Deserialize, Serialize};

use crate::{Key, Name, Template};

pub(crate) const PERM_TRANSFER: i32 = 0x2000;
pub(crate) const PERM_MODIFY: i32 = 0x4000;
pub(crate) const PERM_COPY: i32 = 0x8000;
const PERM_ALL: i32 = i32::MAX;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Item {
    pub name: Name,
    pub content: Content,
    pub details: ItemDetails,
}

/// Of the kinds that no script can look into, only the kind is kept.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Content {
    Notecard(String),
    Object(Template),
    Animation,
    Texture,
    Sound,
    Landmark,
    Clothing,
    BodyPart,
    Gesture,
    Setting,
    Material,
}

/// What every item has, scripts included.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ItemDetails {
    pub description: Name,
    pub rights: Rights,
    /// `None` means whoever made the object that it is in.
    pub creator: Option<Key>,
    /// The Unix time at which it came into its prim. `None` means when the world began.
    pub acquired: Option<u64>,
}

/// Who may do what with an object or an item, as `PERM_*` flags.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rights {
    pub base: i32,
    pub owner: i32,
    pub group: i32,
    pub everyone: i32,
    pub next_owner: i32,
}

impl Default for Rights {
    fn default() -> Self {
        Self { base: PERM_ALL, owner: PERM_ALL, group: 0, everyone: 0, next_owner: PERM_ALL }
    }
}

impl Rights {
    /// The flags for a `MASK_*` constant.
    pub(crate) fn mask(self, which: i32) -> Option<i32> {
        let masks = [self.base, self.owner, self.group, self.everyone, self.next_owner];
        masks.get(usize::try_from(which).ok()?).copied()
    }

    /// Whether the owner has all of `flags`.
    pub(crate) const fn allow(self, flags: i32) -> bool {
        self.owner & flags == flags
    }

    pub(crate) const fn for_next_owner(self) -> Self {
        let (base, owner) = (self.base & self.next_owner, self.owner & self.next_owner);
        Self { base, owner, group: 0, everyone: 0, next_owner: self.next_owner }
    }
}

impl Item {
    pub fn new(name: &str, content: Content) -> Self {
        Self { name: name.into(), content, details: ItemDetails::default() }
    }

    /// About how much memory it takes, counted the same way on every machine.
    pub(crate) fn size(&self) -> usize {
        const OVERHEAD: usize = 200;
        let content = match &self.content {
            Content::Notecard(text) => text.len() + size_of::<u64>() * text.lines().count(),
            Content::Object(template) => template.size(),
            _ => 0,
        };
        OVERHEAD + self.name.len() + self.details.description.len() + content
    }
}

impl Content {
    /// Its `INVENTORY_*` constant.
    pub(crate) const fn kind(&self) -> i32 {
        match self {
            Self::Texture => 0,
            Self::Sound => 1,
            Self::Landmark => 3,
            Self::Clothing => 5,
            Self::Object(_) => 6,
            Self::Notecard(_) => 7,
            Self::BodyPart => 13,
            Self::Animation => 20,
            Self::Gesture => 21,
            Self::Setting => 56,
            Self::Material => 57,
        }
    }
}
