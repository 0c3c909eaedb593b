//! Asking for permissions, and the controls, camera and money that they unlock.

use lslvm_builtins::EventCode;
use lslvm_vm::Data;

use super::{Call, Complaint, Function, modelled};
use crate::object::Placement;
use crate::permissions::*;
use crate::{EffectKind, Key};

/// Granted without a question by someone who sits on the object.
const IMPLICIT_FOR_SITTER: i32 = PERMISSION_TAKE_CONTROLS
    | PERMISSION_TRIGGER_ANIMATION
    | PERMISSION_TRACK_CAMERA
    | PERMISSION_CONTROL_CAMERA;
const IMPLICIT_FOR_WEARER: i32 =
    IMPLICIT_FOR_SITTER | PERMISSION_ATTACH | PERMISSION_OVERRIDE_ANIMATIONS;

const PAY_BUTTONS: usize = 4;
const PAY_HIDE: i32 = -1;

pub(super) static FUNCTIONS: &[Function] = &[
    modelled!("llRequestPermissions", request),
    modelled!("llGetPermissions", |call| call.instance().extras.permissions.granted),
    modelled!("llGetPermissionsKey", |call| call.instance().extras.permissions.granter),
    modelled!("llTakeControls", take_controls),
    modelled!("llReleaseControls", release_controls),
    modelled!("llGetCameraPos", |call| camera(call).map(|it| it.map(|it| it.position))),
    modelled!("llGetCameraRot", |call| camera(call).map(|it| it.map(|it| it.rotation))),
    modelled!("llSetPayPrice", set_pay_price),
    modelled!("llGiveMoney", give_money),
    modelled!("llTransferLindenDollars", transfer),
];

impl Call<'_, '_> {
    /// The avatar who has granted the caller any of these permissions.
    pub(crate) fn granter_of(&self, mask: i32) -> Option<Key> {
        let permissions = self.world.scripts[self.script].extras.permissions;
        permissions.granter.non_null().filter(|_| permissions.granted & mask != 0)
    }
}

fn request(call: &mut Call) {
    let (key, asked, object, owner) =
        (call.key(0), call.integer(1), call.object_id(), call.owner());
    if key.is_null() && call.rules.ignores_null_granter {
        return;
    }
    if key.is_null() || asked == 0 {
        return call.world.grant(call.script, Key::NULL, 0);
    }
    let Some(avatar) = call.world.avatars.get(&key) else {
        return call.post(EventCode::RUN_TIME_PERMISSIONS, vec![0.into()]);
    };
    let implicit = match avatar.npc {
        Some(npc) if npc.owner.is_null() || npc.owner == owner => !0,
        _ if avatar.attachments.contains(&object) => IMPLICIT_FOR_WEARER,
        _ if avatar.seat == Some(object) => IMPLICIT_FOR_SITTER,
        _ => 0,
    };
    if asked & !implicit == 0 {
        return call.world.grant(call.script, key, asked);
    }
    let waiting = Permissions { granter: key, asked, ..Permissions::default() };
    call.world.set_permissions(call.script, waiting);
    call.emit(EffectKind::PermissionRequest { to: key, mask: asked });
}

fn take_controls(call: &mut Call) {
    let (controls, accepts) = (call.integer(0), call.flag(1));
    if call.granter_of(PERMISSION_TAKE_CONTROLS).is_some() {
        call.instance().extras.edit().permissions.controls = if accepts { controls } else { 0 };
    }
}

fn release_controls(call: &mut Call) {
    if let Some(extras) = call.instance().extras.edited() {
        extras.permissions.withdraw(PERMISSION_TAKE_CONTROLS);
    }
}

/// An avatar's camera is where the avatar is.
fn camera(call: &mut Call) -> Result<Option<Placement>, Complaint> {
    if call.instance().extras.permissions.granter.is_null() {
        return Ok(None);
    }
    let key =
        call.granter_of(PERMISSION_TRACK_CAMERA).ok_or("No permission to track the camera")?;
    Ok(call.world.avatars.get(&key).map(|avatar| call.world.avatar_placement(avatar)))
}

fn set_pay_price(call: &mut Call) {
    let buttons = (0..PAY_BUTTONS).map(|index| match call.list(1).get(index) {
        Some(&Data::Integer(amount)) => amount,
        _ => PAY_HIDE,
    });
    let prices = std::iter::once(call.integer(0)).chain(buttons).collect();
    call.this_prim().extras.edit().pay_prices = prices;
}

/// It returns 0 whatever happens.
fn give_money(call: &mut Call) -> Result<i32, Complaint> {
    match pay(call) {
        Ok(()) => Ok(0),
        Err(reason) => Err(format!("Cannot give money: {reason}").into()),
    }
}

fn transfer(call: &mut Call) -> Key {
    let (id, paid) = (call.new_key(), pay(call));
    let data = paid.map_or_else(str::to_owned, |()| format!("{},{}", call.key(0), call.integer(1)));
    call.post(EventCode::TRANSACTION_RESULT, vec![id.into(), paid.is_ok().into(), data.into()]);
    id
}

/// The errors are those of `transaction_result`. Every purse is bottomless.
fn pay(call: &mut Call) -> Result<(), &'static str> {
    let amount = Some(call.integer(1)).filter(|&amount| amount > 0).ok_or("INVALID_AMOUNT")?;
    call.granter_of(PERMISSION_DEBIT).ok_or("MISSING_PERMISSION_DEBIT")?;
    let to = call.key(0).non_null().ok_or("INVALID_AGENT")?;
    call.emit(EffectKind::Payment { to, amount });
    Ok(())
}
