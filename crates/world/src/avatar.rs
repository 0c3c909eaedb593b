//! Avatars: where they are, what they sit on and what they wear.

use lslvm_builtins::EventCode;
use lslvm_vm::{Event, Rotation, Vector};
use serde::{Deserialize, Serialize};

use crate::limits::{MAX_ANIMATIONS, MAX_OPEN_DIALOGS};
use crate::object::{
    Attachment, CHANGED_LINK, CHANGED_TELEPORT, ObjectId, Placement, PrimId, Sitter, changed,
};
use crate::permissions::{PERMISSION_CONTROL_CAMERA, PERMISSION_TAKE_CONTROLS};
use crate::properties::Attribute;
use crate::{AvatarSpec, Change, Input, InputError, Key, Name, World};

const DEFAULT_OWNER_NAME: &str = "Test Owner";
const DEFAULT_LAST_NAME: &str = "Resident";
const DEFAULT_SIZE: Vector = Vector::new(0.45, 0.6, 1.9);

/// How far above a sit target, or a prim without one, an avatar's centre is.
const SEAT_LIFT: Vector = Vector::new(0.0, 0.0, 0.4);

const ATTACH_LHAND: i32 = 5;
const LAST_ATTACHMENT_POINT: i32 = 55;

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

    pub fn is_npc(&self) -> bool {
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
        self.revoke(key, None, PERMISSION_TAKE_CONTROLS | PERMISSION_CONTROL_CAMERA);
        self.avatars.remove(&key);
    }

    /// By their name or their username, in any case.
    pub fn avatar_named(&self, name: &str) -> Option<&Avatar> {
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

    pub(crate) fn avatar_on_sit_target(&self, prim: PrimId) -> Option<Key> {
        let mut sitters = self.object_of(prim).extras.sitters.iter();
        let key = self.prims[prim].key;
        sitters.find(|sitter| sitter.on_target && sitter.prim == key).map(|sitter| sitter.avatar)
    }

    /// That of the chosen prim if it is free, or else the first free one in its object.
    pub(crate) fn free_sit_target(&self, chosen: PrimId) -> Option<(PrimId, Placement)> {
        std::iter::once(&chosen).chain(&self.object_of(chosen).prims).find_map(|&prim| {
            let target = self.prims[prim].extras.sit_target?;
            self.avatar_on_sit_target(prim).is_none().then_some((prim, target))
        })
    }

    /// With no free sit target, the avatar sits on top of the chosen prim.
    pub(crate) fn sit(&mut self, avatar: Key, chosen: PrimId) -> Result<(), InputError> {
        let object = self.prims[chosen].object;
        if self.objects[object].extras.attachment.is_some() {
            return Err(InputError::Impossible("nobody can sit on an object that is worn"));
        }
        self.stand(avatar);
        let free = self.free_sit_target(chosen);
        let (prim, mut local) = free.unwrap_or((chosen, Placement::default()));
        local.position = local.position + SEAT_LIFT;
        if prim != self.objects[object].root() {
            local = local.within(self.prims[prim].local);
        }
        self.avatars.get_mut(&avatar).ok_or(InputError::NoAvatar(avatar))?.seat = Some(object);
        let sitter =
            Sitter { avatar, prim: self.prims[prim].key, on_target: free.is_some(), local };
        self.objects[object].extras.edit().sitters.push(sitter);
        self.post_to_object(object, &changed(CHANGED_LINK));
        Ok(())
    }

    /// Where a sitter goes on standing up, if their seat has a stand target. It turns with the
    /// seat, but only about the vertical.
    fn stand_target(&self, avatar: &Avatar) -> Option<Vector> {
        const CLEARANCE: f64 = 0.1;
        let sitters = &self.objects[avatar.seat?].extras.sitters;
        let prim = self.prims.find(sitters.iter().find(|it| it.avatar == avatar.key)?.prim)?;
        let offset = Some(self.prims[prim].properties.vector(Attribute::StandTarget));
        let offset = offset.filter(|&offset| offset != Vector::ZERO)?;
        let seat = self.prim_placement(prim);
        let (z, s) = libm::sincos(libm::atan2(seat.rotation.z, seat.rotation.s));
        let lift = Vector::new(0.0, 0.0, avatar.size.z / 2.0 + CLEARANCE);
        Some(seat.position + offset * Rotation::new(0.0, 0.0, z, s) + lift)
    }

    pub(crate) fn stand(&mut self, key: Key) {
        let placement = self.avatars.get(&key).map(|avatar| {
            let seated = self.avatar_placement(avatar);
            Placement { position: self.stand_target(avatar).unwrap_or(seated.position), ..seated }
        });
        let (Some(avatar), Some(placement)) = (self.avatars.get_mut(&key), placement) else {
            return;
        };
        let Some(seat) = avatar.seat.take() else { return };
        avatar.standing = placement;
        self.objects[seat].extras.edit().sitters.retain(|sitter| sitter.avatar != key);
        self.revoke(key, Some(seat), PERMISSION_TAKE_CONTROLS | PERMISSION_CONTROL_CAMERA);
        self.post_to_object(seat, &changed(CHANGED_LINK));
    }

    pub(crate) fn unseat_all(&mut self, object: ObjectId) {
        for sitter in self.objects[object].extras.sitters.clone() {
            self.stand(sitter.avatar);
        }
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

    /// The wearer becomes the owner.
    pub(crate) fn attach(&mut self, object: ObjectId, worn: Attachment) -> Result<(), InputError> {
        if !self.avatars.contains_key(&worn.avatar) {
            return Err(InputError::NoAvatar(worn.avatar));
        }
        if self.objects[object].extras.attachment.is_some() {
            return Err(InputError::Impossible("the object is already worn"));
        }
        if !(0..=LAST_ATTACHMENT_POINT).contains(&worn.point) {
            return Err(InputError::Impossible("there is no such attachment point"));
        }
        self.unseat_all(object);
        self.set_owner(object, worn.avatar);
        let point = if worn.point == 0 { ATTACH_LHAND } else { worn.point };
        self.objects[object].extras.edit().attachment = Some(Attachment { point, ..worn });
        self.prims[self.objects[object].root()].local = Placement::default();
        self.index_wearer(object);
        self.post_to_object(object, &Event::new(EventCode::ATTACH, vec![worn.avatar.into()]));
        Ok(())
    }

    pub(crate) fn index_wearer(&mut self, object: ObjectId) {
        let wearer = self.objects[object].extras.attachment.map(|worn| worn.avatar);
        if let Some(avatar) = wearer.and_then(|key| self.avatars.get_mut(&key)) {
            let serial = self.objects[object].serial;
            let place = avatar.attachments.partition_point(|&it| self.objects[it].serial < serial);
            avatar.attachments.insert(place, object);
        }
    }

    pub(crate) fn detach(&mut self, object: ObjectId) {
        let Some(worn) = self.take_off(object) else { return };
        if worn.temporary {
            return self.delete_object(object);
        }
        self.revoke(
            worn.avatar,
            Some(object),
            PERMISSION_TAKE_CONTROLS | PERMISSION_CONTROL_CAMERA,
        );
        self.post_to_object(object, &Event::new(EventCode::ATTACH, vec![Key::NULL.into()]));
    }

    /// Leaves a worn object where its wearer is, and tells nobody.
    pub(crate) fn take_off(&mut self, object: ObjectId) -> Option<Attachment> {
        let placement = self.object_placement(object);
        let worn = self.objects[object].extras.edited()?.attachment.take()?;
        self.prims[self.objects[object].root()].local = placement;
        if let Some(avatar) = self.avatars.get_mut(&worn.avatar) {
            avatar.attachments.retain(|&other| other != object);
        }
        Some(worn)
    }
}
