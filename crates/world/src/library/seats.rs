//! Sitting on objects and wearing them.

use lslvm_builtins::{Dialect, EventCode};
use lslvm_vm::{Data, Event, Rotation, Vector};

use super::{Call, Function, modelled};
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
    modelled!("llPassTouches", |call| call.this_prim().extras.edit().passes_touches = call.flag(0)),
    modelled!("llGetAttached", |call| call.object().extras.attachment.map(|worn| worn.point)),
    modelled!("llGetAttachedList", attached_list),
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
        || call.dialect == Dialect::OpenSim && rotation != Rotation::IDENTITY;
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

/// What the avatar in the first argument wears, and where.
fn attachments(call: &mut Call) -> Option<Vec<(ObjectId, i32)>> {
    let point = |object: ObjectId| Some(call.world.objects[object].extras.attachment?.point);
    let worn = call.avatar(0)?.attachments.iter();
    let worn: Vec<_> = worn.filter_map(|&object| Some((object, point(object)?))).collect();
    call.charge(worn.len() * (1 + call.list(1).len() + call.list(2).len()));
    Some(worn)
}

fn attached_list(call: &mut Call) -> Vec<Data> {
    let Some(worn) = attachments(call) else { return vec!["NOT_FOUND".into()] };
    let visible = worn.into_iter().filter(|(_, point)| !HUD_POINTS.contains(point));
    visible.map(|(object, _)| call.world.objects[object].key.into()).collect()
}

fn count_attachments(call: &mut Call) -> Option<Vec<Data>> {
    let worn = attachments(call)?;
    let count = |point: &Data| worn.iter().filter(|&&(_, it)| *point == it.into()).count() as i32;
    Some(call.list(1).iter().flat_map(|point| [point.clone(), count(point).into()]).collect())
}

fn message_attachments(call: &mut Call) -> Option<()> {
    let (points, inverts) = (call.list(2), call.integer(3) & OS_ATTACH_MSG_INVERT_POINTS != 0);
    let lists = |point: i32| points.contains(&point.into());
    let arguments = vec![call.this_prim().key.into(), call.text(1).into()];
    let event = Event::new(EventCode::DATASERVER, arguments);
    for (object, point) in attachments(call)? {
        if (lists(OS_ATTACH_MSG_ALL) || lists(point)) != inverts {
            call.world.post_to_prim(call.world.objects[object].root(), &event);
        }
    }
    Some(())
}
