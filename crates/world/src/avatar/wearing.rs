//! Putting objects on and taking them off.

use lslvm_builtins::EventCode;
use lslvm_vm::Event;

use crate::object::{Attachment, ObjectId, Placement};
use crate::permissions::CONTROLS_AND_CAMERA;
use crate::{InputError, Key, World};

const ATTACH_LHAND: i32 = 5;
const LAST_ATTACHMENT_POINT: i32 = 55;

impl World {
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
        self.revoke(worn.avatar, Some(object), CONTROLS_AND_CAMERA);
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
