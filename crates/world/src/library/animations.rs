//! Animating avatars.

use lslvm_vm::Data;

use super::{Call, Complaint, Function, modelled};
use crate::limits::{MAX_NAME_BYTES, clip};
use crate::permissions::{PERMISSION_OVERRIDE_ANIMATIONS, PERMISSION_TRIGGER_ANIMATION};
use crate::{Avatar, Key};

const STAND: Key = Key::from_u128(0x2408fe9e_df1d_1d7d_f4ff_1384fa7b350f);
const SIT: Key = Key::from_u128(0x1a5fe8ac_a804_8a5d_7cbd_56bd83184568);

const AGENT_FLYING: i32 = 0x1;
const AGENT_WALKING: i32 = 0x80;
const AGENT_CROUCHING: i32 = 0x400;

/// What an animation can be an override for.
const STATES: [&str; 22] = [
    "Crouching",
    "CrouchWalking",
    "Falling Down",
    "Flying",
    "FlyingSlow",
    "Hovering",
    "Hovering Down",
    "Hovering Up",
    "Jumping",
    "Landing",
    "PreJumping",
    "Running",
    "Sitting",
    "Sitting on Ground",
    "Soft Landing",
    "Standing",
    "Standing Up",
    "Striding",
    "Taking Off",
    "Turning Left",
    "Turning Right",
    "Walking",
];

pub(super) static FUNCTIONS: &[Function] = &[
    modelled!("llStartAnimation", |call| animated(call).map(|it| start(call, it, call.text(0)))),
    modelled!("llStopAnimation", |call| animated(call).map(|it| stop(call, it, call.text(0)))),
    modelled!("osAvatarPlayAnimation", |call| start(call, call.key(0), call.text(1))),
    modelled!("osAvatarStopAnimation", |call| stop(call, call.key(0), call.text(1))),
    modelled!("llGetAnimation", |call| call.avatar(0).map(movement)),
    modelled!("llGetAnimationList", |call| call.avatar(0).map(playing)),
    modelled!("llSetAnimationOverride", set_override),
    modelled!("llGetAnimationOverride", get_override),
    modelled!("llResetAnimationOverride", reset_override),
];

fn animated(call: &Call) -> Option<Key> {
    call.granter_of(PERMISSION_TRIGGER_ANIMATION)
}

/// An item in the prim, or a key, or else one of the viewer's own.
fn asset(call: &mut Call, name: &str) -> Key {
    let known = call.this_prim().inventory.animation_key(name).or_else(|| Key::parse(name));
    known.unwrap_or_else(|| match name.to_lowercase().as_str() {
        "stand" => STAND,
        "sit" => SIT,
        built_in => Key::derived_from(built_in),
    })
}

pub(super) fn start(call: &mut Call, avatar: Key, name: &str) {
    let key = asset(call, name);
    if let Some(avatar) = call.world.avatars.get_mut(&avatar) {
        avatar.play(clip(name, MAX_NAME_BYTES).into(), key);
        call.record();
    }
}

pub(super) fn stop(call: &mut Call, avatar: Key, name: &str) {
    let key = asset(call, name);
    if let Some(avatar) = call.world.avatars.get_mut(&avatar) {
        avatar.animations.retain(|&(_, playing)| playing != key);
        call.record();
    }
}

fn movement(avatar: &Avatar) -> &'static str {
    let has = |flag| avatar.flags & flag != 0;
    match (has(AGENT_FLYING), has(AGENT_CROUCHING), has(AGENT_WALKING)) {
        _ if avatar.seat.is_some() => "Sitting",
        (true, ..) => "Hovering",
        (_, true, true) => "CrouchWalking",
        (_, true, false) => "Crouching",
        (_, false, true) => "Walking",
        (_, false, false) => "Standing",
    }
}

fn playing(avatar: &Avatar) -> Vec<Data> {
    let own = if avatar.seat.is_some() { SIT } else { STAND };
    let started = avatar.animations.iter().map(|&(_, key)| key).filter(|&key| key != own);
    std::iter::once(own).chain(started).map(Data::from).collect()
}

fn state(call: &Call) -> Option<&'static str> {
    STATES.into_iter().find(|state| state.eq_ignore_ascii_case(call.text(0)))
}

fn overridden<'a>(call: &'a mut Call, mask: i32) -> Result<Option<&'a mut Avatar>, Complaint> {
    let key = call.granter_of(mask).ok_or("No permission to override animations")?;
    Ok(call.world.avatars.get_mut(&key))
}

fn set_override(call: &mut Call) -> Result<(), Complaint> {
    let state = state(call).ok_or_else(|| format!("Invalid animation state {}", call.text(0)))?;
    let animation = clip(call.text(1), MAX_NAME_BYTES);
    if let Some(avatar) = overridden(call, PERMISSION_OVERRIDE_ANIMATIONS)? {
        avatar.overrides.retain(|(other, _)| other != state);
        avatar.overrides.push((state.into(), animation.into()));
    }
    Ok(())
}

/// A state with no override gives its own name.
fn get_override(call: &mut Call) -> Result<Option<String>, Complaint> {
    let state = state(call);
    let avatar = overridden(call, PERMISSION_OVERRIDE_ANIMATIONS | PERMISSION_TRIGGER_ANIMATION)?;
    Ok(avatar.zip(state).map(|(avatar, state)| {
        let found = avatar.overrides.iter().find(|(other, _)| other == state);
        found.map_or(state, |(_, animation)| animation).to_owned()
    }))
}

fn reset_override(call: &mut Call) -> Result<(), Complaint> {
    let (state, resets_all) = (state(call), call.text(0) == "ALL");
    if let Some(avatar) = overridden(call, PERMISSION_OVERRIDE_ANIMATIONS)? {
        avatar.overrides.retain(|(other, _)| !resets_all && Some(other.as_str()) != state);
    }
    Ok(())
}
