//! Joining objects, parting them, and giving them to someone else.

use crate::limits::MAX_LINKS;
use crate::object::{CHANGED_LINK, CHANGED_OWNER, ObjectExtras, ObjectId, PrimId, changed};
use crate::{InputError, Key, Permissions, World};

impl World {
    /// Makes the prims of `child` links 2 and up of `parent`, where they stand, and raises
    /// `changed`. Take what you need of the child's `extras` first: they are dropped.
    pub(crate) fn link_objects(
        &mut self,
        parent: ObjectId,
        child: ObjectId,
    ) -> Result<(), InputError> {
        let count = self.objects[parent].prims.len() + self.objects[child].prims.len();
        if count > MAX_LINKS {
            return Err(InputError::LinkCount(count));
        }
        let is_worn = |object: ObjectId| self.objects[object].extras.attachment.is_some();
        if parent == child || is_worn(parent) || is_worn(child) {
            return Err(InputError::Impossible("only two objects that are not worn can be linked"));
        }
        self.unseat_all(child);
        let root = self.object_placement(parent);
        let prims = self.objects[child].prims.clone();
        let placements: Vec<_> = prims.iter().map(|&prim| self.prim_placement(prim)).collect();
        for (&prim, placement) in prims.iter().zip(placements) {
            self.prims[prim].local = placement.relative_to(root);
            self.prims[prim].object = parent;
        }
        self.objects.remove(child);
        self.objects[parent].prims.splice(1..1, prims);
        self.post_to_object(parent, &changed(CHANGED_LINK));
        Ok(())
    }

    /// Parts a prim from the rest of its object, where it stands, and raises `changed` in both.
    /// The part with the old root stays the same object.
    pub(crate) fn unlink(&mut self, prim: PrimId) {
        let id = self.prims[prim].object;
        if self.objects[id].prims.len() == 1 || self.objects[id].extras.attachment.is_some() {
            return;
        }
        self.unseat_all(id);
        let (stay, leave): (Vec<_>, Vec<_>) = {
            let is_root = self.objects[id].root() == prim;
            self.objects[id].prims.iter().partition(|&&link| (link == prim) == is_root)
        };
        let placements: Vec<_> = leave.iter().map(|&prim| self.prim_placement(prim)).collect();
        for (&prim, placement) in leave.iter().zip(&placements) {
            self.prims[prim].local = placement.relative_to(placements[0]);
        }
        self.prims[leave[0]].local = placements[0];
        let object = &mut self.objects[id];
        object.prims = stay;
        let (owner, group) = (object.owner, object.extras.group);
        let extras = ObjectExtras { group, ..ObjectExtras::default() };
        let parted = self.insert_object(leave, owner, extras.into());
        self.post_to_object(id, &changed(CHANGED_LINK));
        self.post_to_object(parted, &changed(CHANGED_LINK));
    }

    /// Scripts keep only the permissions that the new owner has granted.
    pub(crate) fn set_owner(&mut self, object: ObjectId, owner: Key) {
        let last = std::mem::replace(&mut self.objects[object].owner, owner);
        if last == owner {
            return;
        }
        let properties = &mut self.objects[object].extras.edit().properties;
        properties.creator.get_or_insert(last);
        properties.rights = properties.rights.for_next_owner();
        for script in self.scripts_of(object) {
            if self.scripts[script].extras.permissions.granter != owner {
                self.set_permissions(script, Permissions::default());
            }
        }
        self.post_to_object(object, &changed(CHANGED_OWNER));
    }
}
