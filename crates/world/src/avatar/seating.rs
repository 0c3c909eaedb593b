//! Sitting down and standing up.

use lslvm_vm::{Rotation, Vector};

use crate::object::{CHANGED_LINK, ObjectId, Placement, PrimId, Sitter, changed};
use crate::permissions::CONTROLS_AND_CAMERA;
use crate::properties::Attribute;
use crate::{Avatar, InputError, Key, World};

/// How far above a sit target, or a prim without one, an avatar's centre is.
const SEAT_LIFT: Vector = Vector::new(0.0, 0.0, 0.4);

impl World {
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
        self.revoke(key, Some(seat), CONTROLS_AND_CAMERA);
        self.post_to_object(seat, &changed(CHANGED_LINK));
    }

    pub(crate) fn unseat_all(&mut self, object: ObjectId) {
        for sitter in self.objects[object].extras.sitters.clone() {
            self.stand(sitter.avatar);
        }
    }
}
