//! What avatars allow scripts to do to them, and the controls that scripts take.

use lslvm_builtins::EventCode;
use lslvm_vm::Event;
use serde::{Deserialize, Serialize};

use crate::instance::ScriptId;
use crate::object::ObjectId;
use crate::{Key, World};

pub(crate) const PERMISSION_DEBIT: i32 = 0x2;
pub(crate) const PERMISSION_TAKE_CONTROLS: i32 = 0x4;
pub(crate) const PERMISSION_TRIGGER_ANIMATION: i32 = 0x10;
pub(crate) const PERMISSION_ATTACH: i32 = 0x20;
pub(crate) const PERMISSION_TRACK_CAMERA: i32 = 0x400;
pub(crate) const PERMISSION_CONTROL_CAMERA: i32 = 0x800;
pub(crate) const PERMISSION_TELEPORT: i32 = 0x1000;
pub(crate) const PERMISSION_OVERRIDE_ANIMATIONS: i32 = 0x8000;
/// What an avatar takes back on leaving an object.
pub(crate) const CONTROLS_AND_CAMERA: i32 = PERMISSION_TAKE_CONTROLS | PERMISSION_CONTROL_CAMERA;

/// One script's. The masks are of `PERMISSION_*` bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Permissions {
    pub granter: Key,
    pub granted: i32,
    /// Put to the granter, who has not answered yet.
    pub asked: i32,
    /// The `CONTROL_*` keys of the granter that it is told about.
    pub controls: i32,
}

impl World {
    pub(crate) fn set_permissions(&mut self, id: ScriptId, permissions: Permissions) {
        let script = &mut self.scripts[id];
        if script.extras.permissions != permissions {
            self.grantees.remove(script.extras.permissions.granter, script.serial);
            script.extras.edit().permissions = permissions;
            self.index_grantee(id);
        }
    }

    pub(crate) fn index_grantee(&mut self, id: ScriptId) {
        let script = &self.scripts[id];
        if let Some(granter) = script.extras.permissions.granter.non_null() {
            self.grantees.insert(granter, script.serial, id);
        }
    }

    /// Replaces a script's permissions, and tells it.
    pub(crate) fn grant(&mut self, id: ScriptId, granter: Key, granted: i32) {
        let old = self.scripts[id].extras.permissions;
        let keeps_controls = old.granter == granter && granted & PERMISSION_TAKE_CONTROLS != 0;
        let controls = if keeps_controls { old.controls } else { 0 };
        self.set_permissions(id, Permissions { granter, granted, asked: 0, controls });
        self.post(id, &Event::new(EventCode::RUN_TIME_PERMISSIONS, vec![granted.into()]));
    }

    /// Takes back some of what an avatar has granted: to one object, or to all.
    pub(crate) fn revoke(&mut self, granter: Key, object: Option<ObjectId>, mask: i32) {
        for id in object.map_or_else(|| self.grantees.get(granter), |it| self.scripts_of(it)) {
            self.work += 1;
            if self.scripts[id].extras.permissions.granter == granter {
                self.scripts[id].extras.edit().permissions.withdraw(mask);
            }
        }
    }

    /// Tells the scripts that have taken an avatar's controls which keys are now down.
    pub(crate) fn hold_controls(&mut self, key: Key, held: i32) {
        let Some(avatar) = self.avatars.get_mut(&key) else { return };
        let change = std::mem::replace(&mut avatar.held, held) ^ held;
        for id in self.grantees.get(key) {
            let taken = self.scripts[id].extras.permissions.controls;
            if (held | change) & taken != 0 {
                let arguments = vec![key.into(), (held & taken).into(), (change & taken).into()];
                self.post(id, &Event::new(EventCode::CONTROL, arguments));
            }
        }
    }
}

impl Permissions {
    pub(crate) fn withdraw(&mut self, mask: i32) {
        self.granted &= !mask;
        if mask & PERMISSION_TAKE_CONTROLS != 0 {
            self.controls = 0;
        }
    }
}
