//! Avatars: who and where they are.

mod seating;
mod wearing;

use lslvm_vm::{Rotation, Vector};
use serde::{Deserialize, Serialize};

use crate::limits::{MAX_ANIMATIONS, MAX_OPEN_DIALOGS};
use crate::object::{CHANGED_TELEPORT, ObjectId, Placement, changed};
use crate::permissions::CONTROLS_AND_CAMERA;
use crate::{AvatarSpec, Change, Input, InputError, Key, Name, World};

const DEFAULT_OWNER_NAME: &str = "Test Owner";
const DEFAULT_LAST_NAME: &str = "Resident";
const DEFAULT_SIZE: Vector = Vector::new(0.45, 0.6, 1.9);

#[derive(Clone, Debug)]
pub struct Avatar {
    pub key: Key,
    /// First and last.
    pub name: Name,
    pub(crate) display_name: Option<Name>,
    pub group: Key,
    pub size: Vector,
    /// Where they stand when they are not seated.
    pub(crate) standing: Placement,
    /// The `AGENT_*` flags that are their own choice.
    pub flags: i32,
    /// The `CONTROL_*` keys that they hold down.
    pub held: i32,
    /// Those that scripts have started, by name and asset key.
    pub animations: Vec<(Name, Key)>,
    /// Which animation replaces that of a state such as `Standing`.
    pub overrides: Vec<(Name, Name)>,
    /// Open on their screen, oldest first.
    pub dialogs: Vec<Dialog>,
    pub(crate) npc: Option<Npc>,

    // Derived from the objects.
    pub(crate) seat: Option<ObjectId>,
    /// Oldest object first.
    pub(crate) attachments: Vec<ObjectId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Npc {
    /// Null if any script may command it.
    pub(crate) owner: Key,
    pub(crate) is_sensed_as_agent: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Dialog {
    /// The prim that opened it.
    pub from: Key,
    pub channel: i32,
    pub text: String,
    /// None for a text box.
    pub buttons: Vec<String>,
}

impl Dialog {
    pub fn is_text_box(&self) -> bool {
        self.buttons.is_empty()
    }

    /// Of its texts, in bytes.
    pub(crate) fn size(&self) -> usize {
        self.text.len() + self.buttons.iter().map(String::len).sum::<usize>()
    }
}

impl Default for Avatar {
    fn default() -> Self {
        Self {
            key: Key::NULL,
            name: Name::default(),
            display_name: None,
            group: Key::NULL,
            size: DEFAULT_SIZE,
            standing: Placement::default(),
            flags: 0,
            held: 0,
            animations: Vec::new(),
            overrides: Vec::new(),
            dialogs: Vec::new(),
            npc: None,
            seat: None,
            attachments: Vec::new(),
        }
    }
}

impl Avatar {
    pub fn display_name(&self) -> &str {
        self.display_name.as_ref().unwrap_or(&self.name)
    }

    /// `first.last` in lower case, or only `first` for a Resident.
    pub fn username(&self) -> String {
        let short = self.name.strip_suffix(DEFAULT_LAST_NAME).and_then(|it| it.strip_suffix(' '));
        short.unwrap_or(&self.name).to_lowercase().replace(' ', ".")
    }

    pub(crate) fn is_npc(&self) -> bool {
        self.npc.is_some()
    }

    /// As in a viewer, it replaces one from the same prim on the same channel.
    pub(crate) fn show(&mut self, dialog: Dialog) {
        self.dialogs.retain(|open| (open.from, open.channel) != (dialog.from, dialog.channel));
        if self.dialogs.len() >= MAX_OPEN_DIALOGS {
            self.dialogs.remove(0);
        }
        self.dialogs.push(dialog);
    }

    pub(crate) fn play(&mut self, name: Name, key: Key) {
        let is_playing = self.animations.iter().any(|&(_, playing)| playing == key);
        if !is_playing && self.animations.len() < MAX_ANIMATIONS {
            self.animations.push((name, key));
        }
    }
}

impl World {
    /// Returns their key.
    pub fn add_avatar(&mut self, spec: &AvatarSpec) -> Result<Key, InputError> {
        self.noting(|| Change::Input(Input::AddAvatar(spec.clone())), |world| world.summon(spec))
    }

    fn summon(&mut self, spec: &AvatarSpec) -> Result<Key, InputError> {
        if let Some(key) = spec.key.filter(|&key| key.is_null() || self.has_key(key)) {
            return Err(InputError::KeyTaken(key));
        }
        let key = spec.key.unwrap_or_else(|| self.fresh_key());
        let name = match spec.name.contains(' ') {
            true => spec.name.clone(),
            false => format!("{} {DEFAULT_LAST_NAME}", spec.name).into(),
        };
        let avatar = Avatar {
            key,
            name,
            display_name: spec.display_name.clone(),
            group: spec.group,
            standing: Placement { position: spec.position, rotation: spec.rotation },
            ..Avatar::default()
        };
        self.avatars.insert(key, avatar);
        Ok(key)
    }

    /// Brings in [`Key::DEFAULT_OWNER`] the first time that they are needed.
    pub(crate) fn summon_if_default(&mut self, key: Key) {
        if key == Key::DEFAULT_OWNER {
            // It is refused when they are already here.
            let _ = self
                .add_avatar(&AvatarSpec { key: Some(key), ..AvatarSpec::new(DEFAULT_OWNER_NAME) });
        }
    }

    /// What they wear leaves with them.
    pub(crate) fn remove_avatar(&mut self, key: Key) {
        self.stand(key);
        let worn = self.avatars.get(&key).map(|avatar| avatar.attachments.clone());
        for object in worn.unwrap_or_default() {
            self.take_off(object);
            self.delete_object(object);
        }
        self.revoke(key, None, CONTROLS_AND_CAMERA);
        self.avatars.remove(&key);
    }

    /// By their name or their username, in any case.
    pub(crate) fn avatar_named(&self, name: &str) -> Option<&Avatar> {
        let username = name.trim().to_lowercase().replace(' ', ".");
        let username = username.strip_suffix(".resident").unwrap_or(&username);
        self.avatars.values().find(|avatar| avatar.username() == username)
    }

    /// Where an avatar is in the region, and which way they face.
    pub fn whereabouts(&self, avatar: &Avatar) -> (Vector, Rotation) {
        let Placement { position, rotation } = self.avatar_placement(avatar);
        (position, rotation)
    }

    pub(crate) fn avatar_placement(&self, avatar: &Avatar) -> Placement {
        let seated = avatar.seat.and_then(|seat| {
            let seat = &self.objects[seat];
            let sitter = seat.extras.sitters.iter().find(|sitter| sitter.avatar == avatar.key)?;
            Some(sitter.local.within(self.prims[seat.root()].local))
        });
        seated.unwrap_or(avatar.standing)
    }

    pub(crate) fn move_avatar(&mut self, key: Key, position: Vector, rotation: Option<Rotation>) {
        self.stand(key);
        if let Some(avatar) = self.avatars.get_mut(&key) {
            let rotation = rotation.unwrap_or(avatar.standing.rotation);
            avatar.standing = Placement { position, rotation };
        }
    }

    pub(crate) fn teleport(&mut self, key: Key, position: Vector) {
        self.move_avatar(key, position, None);
        let worn = self.avatars.get(&key).map(|avatar| avatar.attachments.clone());
        for object in worn.unwrap_or_default() {
            self.post_to_object(object, &changed(CHANGED_TELEPORT));
        }
    }
}
