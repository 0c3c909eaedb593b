//! Sitting on objects and wearing them.

use std::collections::{BTreeMap, BTreeSet};

use lslvm_vm::{Data, Rotation, Vector};

use super::things::message_event;
use super::{Call, Complaint, Function, modelled};
use crate::Key;
use crate::object::{Attachment, ObjectId, Placement, PrimId};
use crate::permissions::PERMISSION_ATTACH;

const HUD_POINTS: std::ops::RangeInclusive<i32> = 31..=38;
const OS_ATTACH_MSG_ALL: i32 = -65_535;
const OS_ATTACH_MSG_INVERT_POINTS: i32 = 1;

pub(super) static FUNCTIONS: &[Function] = &[
    modelled!("llSitTarget", |call| set_sit_target(call, call.prim, 0)),
    modelled!("llLinkSitTarget", |call| link(call).map(|prim| set_sit_target(call, prim, 1))),
    modelled!("osGetSitTargetPos", |call| call.this_prim().extras.sit_target.map(|it| it.position)),
    modelled!("osGetSitTargetRot", |call| call.this_prim().extras.sit_target.map(|it| it.rotation)),
    modelled!("llAvatarOnSitTarget", |call| sitter(call, Some(call.prim))),
    modelled!("llAvatarOnLinkSitTarget", |call| sitter(call, link(call))),
    modelled!("osGetSittingAvatarsCount", |call| call.object().extras.sitters.len() as i32),
    modelled!("llUnSit", unsit),
    modelled!("osForceOtherSit", force_sit),
    modelled!("llSitOnLink", sit_on_link),
    modelled!("llPassTouches", |call| call.this_prim().extras.edit().passes_touches = call.flag(0)),
    modelled!("llGetAttached", |call| call.object().extras.attachment.map(|worn| worn.point)),
    modelled!("llGetAttachedList", attached_list),
    modelled!("llGetAttachedListFiltered", attached_list),
    modelled!("osGetNumberOfAttachments", count_attachments),
    modelled!("osMessageAttachments", message_attachments),
    modelled!("llAttachToAvatar", |call| consenting_owner(call).map(|it| attach(call, it, false))),
    modelled!("llAttachToAvatarTemp", |call| {
        call.granter_of(PERMISSION_ATTACH).map(|avatar| attach(call, avatar, true))
    }),
    modelled!("osForceAttachToAvatar", |call| attach(call, call.owner(), false)),
    modelled!("llDetachFromAvatar", |call| consenting_owner(call).map(|_| detach(call))),
    modelled!("osDropAttachment", |call| consenting_owner(call).map(|_| detach(call))),
    modelled!("osForceDetachFromAvatar", detach),
    modelled!("osForceDropAttachment", detach),
    modelled!("osDropAttachmentAt", |call| consenting_owner(call).map(|_| drop_at(call))),
    modelled!("osForceDropAttachmentAt", drop_at),
];

fn link(call: &Call) -> Option<PrimId> {
    call.world.link(call.prim, call.integer(0))
}

/// The offset and the rotation are the arguments from `first` on.
fn set_sit_target(call: &mut Call, prim: PrimId, first: usize) {
    let (position, mut rotation) = (call.vector(first), call.rotation(first + 1));
    if rotation == Rotation::new(0.0, 0.0, 0.0, 0.0) {
        rotation = Rotation::IDENTITY;
    }
    let is_set = position != Vector::ZERO
        || call.rules.rotation_alone_is_sit_target && rotation != Rotation::IDENTITY;
    call.world.prims[prim].extras.edit().sit_target =
        is_set.then_some(Placement { position, rotation });
}

fn sitter(call: &Call, prim: Option<PrimId>) -> Key {
    prim.and_then(|prim| call.world.avatar_on_sit_target(prim)).unwrap_or_default()
}

fn unsit(call: &mut Call) {
    if call.avatar(0).is_some_and(|avatar| avatar.seat == Some(call.object_id())) {
        call.world.stand(call.key(0));
    }
}

fn force_sit(call: &mut Call) -> Option<()> {
    let seat =
        if call.arguments.len() > 1 { call.world.prims.find(call.key(1))? } else { call.prim };
    call.world.sit(call.avatar(0)?.key, seat).ok()
}

/// Every avatar is taken to have joined the script's experience.
fn sit_on_link(call: &mut Call) -> i32 {
    const SIT_OK: i32 = 1;
    const SIT_NO_SIT_TARGET: i32 = -3;
    const SIT_INVALID_AGENT: i32 = -4;
    const SIT_INVALID_LINK: i32 = -5;
    const SIT_INVALID_OBJECT: i32 = -7;
    match call.world.link(call.prim, call.integer(1)) {
        _ if call.avatar(0).is_none() => SIT_INVALID_AGENT,
        None => SIT_INVALID_LINK,
        Some(_) if call.object().extras.attachment.is_some() => SIT_INVALID_OBJECT,
        Some(prim) if call.world.free_sit_target(prim).is_none() => SIT_NO_SIT_TARGET,
        Some(prim) => call.world.sit(call.key(0), prim).map_or(SIT_INVALID_OBJECT, |()| SIT_OK),
    }
}

fn consenting_owner(call: &Call) -> Option<Key> {
    call.granter_of(PERMISSION_ATTACH).filter(|&granter| granter == call.owner())
}

/// One that cannot be attached stays where it is, in silence.
fn attach(call: &mut Call, avatar: Key, temporary: bool) -> Option<()> {
    let worn = Attachment { avatar, point: call.integer(0), temporary };
    call.world.attach(call.object_id(), worn).ok()
}

fn detach(call: &mut Call) {
    call.world.detach(call.object_id());
}

/// An object that was only worn for a while is deleted instead.
fn drop_at(call: &mut Call) {
    let Some(worn) = call.object().extras.attachment else { return };
    let root = call.object().root();
    detach(call);
    if !worn.temporary {
        call.world.prims[root].local =
            Placement { position: call.vector(0), rotation: call.rotation(1) };
    }
}

/// What the avatar in the first argument wears, and where.
fn attachments(call: &mut Call) -> Option<Vec<(ObjectId, i32)>> {
    let point = |object: ObjectId| Some(call.world.objects[object].extras.attachment?.point);
    let worn = call.avatar(0)?.attachments.iter();
    let worn: Vec<_> = worn.filter_map(|&object| Some((object, point(object)?))).collect();
    call.charge(worn.len());
    Some(worn)
}

/// `llGetAttachedList` has no options, so it gives all but HUDs.
fn attached_list(call: &mut Call) -> Vec<Data> {
    const FILTER_INCLUDE: i32 = 1;
    const FILTER_FLAGS: i32 = 2;
    const FILTER_FLAG_HUDS: i32 = 0x1;
    const ATTACH_ANY_HUD: i32 = -1;
    let Some(worn) = attachments(call) else { return vec!["NOT_FOUND".into()] };
    let options = call.list(1);
    let values = |name: i32| {
        options.chunks(2).filter_map(move |option| match *option {
            [Data::Integer(it), Data::Integer(value)] if it == name => Some(value),
            _ => None,
        })
    };
    let has_huds = values(FILTER_FLAGS).any(|flags| flags & FILTER_FLAG_HUDS != 0);
    let included: BTreeSet<_> = values(FILTER_INCLUDE).collect();
    let chosen = worn.into_iter().filter(|&(_, point)| {
        let is_hud = HUD_POINTS.contains(&point);
        let is_included = included.is_empty()
            || included.contains(&point)
            || is_hud && included.contains(&ATTACH_ANY_HUD);
        is_included && (has_huds || !is_hud)
    });
    chosen.map(|(object, _)| call.world.objects[object].key.into()).collect()
}

fn as_point(item: &Data) -> Option<i32> {
    if let Data::Integer(point) = *item { Some(point) } else { None }
}

fn count_attachments(call: &mut Call) -> Option<Vec<Data>> {
    let mut counts = BTreeMap::new();
    attachments(call)?.into_iter().for_each(|(_, point)| *counts.entry(point).or_insert(0) += 1);
    let count = |item| as_point(item).and_then(|point| counts.get(&point)).copied().unwrap_or(0);
    Some(call.list(1).iter().flat_map(|item| [item.clone(), count(item).into()]).collect())
}

fn message_attachments(call: &mut Call) -> Result<(), Complaint> {
    let points: BTreeSet<_> = call.list(2).iter().filter_map(as_point).collect();
    let inverts = call.integer(3) & OS_ATTACH_MSG_INVERT_POINTS != 0;
    let event = message_event(call)?;
    for (object, point) in attachments(call).unwrap_or_default() {
        if (points.contains(&OS_ATTACH_MSG_ALL) || points.contains(&point)) != inverts {
            call.world.post_to_prim(call.world.objects[object].root(), &event);
        }
    }
    Ok(())
}
