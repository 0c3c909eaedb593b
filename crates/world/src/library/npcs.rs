//! Avatars that scripts make and command. They arrive at once wherever they are sent.

use super::{Call, Complaint, Function, animations, modelled, recorded};
use crate::avatar::Npc;
use crate::limits::{MAX_AVATARS, MAX_NAME_BYTES, clip};
use crate::object::Placement;
use crate::{Action, AvatarSpec, Key, Reach, Touch};

const OS_NPC_NOT_OWNED: i32 = 0x2;
const OS_NPC_SENSE_AS_AGENT: i32 = 0x4;
const OS_NPC_OBJECT_GROUP: i32 = 0x8;

pub(super) static FUNCTIONS: &[Function] = &[
    modelled!("osIsNpc", |call| call.avatar(0).is_some_and(|avatar| avatar.is_npc())),
    modelled!("osNpcCreate", create),
    modelled!("osNpcRemove", |call| commanded(call).map(|npc| call.world.remove_avatar(npc))),
    modelled!("osNpcGetOwner", owner),
    modelled!("osNpcGetPos", |call| placement(call).map(|it| it.position)),
    modelled!("osNpcGetRot", |call| placement(call).map(|it| it.rotation)),
    modelled!("osNpcSetRot", turn),
    modelled!("osNpcMoveTo", walk),
    modelled!("osNpcMoveToTarget", walk),
    modelled!("osNpcWhisper", |call| speak(call, Reach::Whisper)),
    modelled!("osNpcSay", |call| speak(call, Reach::Say)),
    modelled!("osNpcShout", |call| speak(call, Reach::Shout)),
    modelled!("osNpcSayTo", |call| speak(call, Reach::To(call.key(1)))),
    modelled!("osNpcSit", |call| command(call, Action::Sit { prim: call.key(1) })),
    modelled!("osNpcStand", |call| command(call, Action::Stand)),
    modelled!("osNpcTouch", touch),
    modelled!("osNpcPlayAnimation", |call| {
        commanded(call).map(|npc| animations::start(call, npc, call.text(1)))
    }),
    modelled!("osNpcStopAnimation", |call| {
        commanded(call).map(|npc| animations::stop(call, npc, call.text(1)))
    }),
    recorded!("osNpcStopMoveToTarget"),
    recorded!("osNpcLoadAppearance"),
    recorded!("osNpcLookAt"),
    recorded!("osNpcSetProfileAbout"),
    recorded!("osNpcSetProfileImage"),
];

fn create(call: &mut Call) -> Result<Key, Complaint> {
    if call.world.avatars.len() >= MAX_AVATARS {
        return Err(format!("There can be at most {MAX_AVATARS} avatars").into());
    }
    let has = |option| call.integer(4) & option != 0;
    let owner = if has(OS_NPC_NOT_OWNED) { Key::NULL } else { call.owner() };
    let npc = Npc { owner, is_sensed_as_agent: has(OS_NPC_SENSE_AS_AGENT) };
    let group = if has(OS_NPC_OBJECT_GROUP) { call.object().extras.group } else { Key::NULL };
    // The space must outlast the cut, or the name would get a last name added.
    let name = format!("{} {}", clip(call.text(0), MAX_NAME_BYTES - 1), call.text(1));
    let spec = AvatarSpec {
        position: call.vector(2),
        group,
        ..AvatarSpec::new(clip(&name, MAX_NAME_BYTES))
    };
    let key = call.world.add_avatar(&spec).map_err(|why| why.to_string())?;
    call.world.avatars.entry(key).and_modify(|avatar| avatar.npc = Some(npc));
    Ok(key)
}

/// The NPC in the first argument, if the caller's owner may command it.
fn commanded(call: &Call) -> Option<Key> {
    let avatar = call.avatar(0)?;
    avatar.npc.filter(|npc| npc.owner.is_null() || npc.owner == call.owner()).map(|_| avatar.key)
}

/// What an NPC cannot do, it leaves undone in silence.
fn command(call: &mut Call, action: Action) -> Option<()> {
    call.world.act(commanded(call)?, action).ok()
}

/// One that nobody owns gives its own key.
fn owner(call: &mut Call) -> Key {
    let npc = call.avatar(0).and_then(|avatar| avatar.npc);
    npc.map(|npc| npc.owner.non_null().unwrap_or(call.key(0))).unwrap_or_default()
}

fn placement(call: &Call) -> Option<Placement> {
    commanded(call).and(call.avatar(0)).map(|avatar| call.world.avatar_placement(avatar))
}

fn turn(call: &mut Call) -> Option<()> {
    let (npc, rotation) = (commanded(call)?, call.rotation(1));
    call.world.avatars.get_mut(&npc)?.standing.rotation = rotation;
    Some(())
}

fn walk(call: &mut Call) -> Option<()> {
    command(call, Action::Move { position: call.vector(1), rotation: None })
}

/// The text is the last argument, after the channel if there is one.
fn speak(call: &mut Call, reach: Reach) -> Option<()> {
    let last = call.arguments.len().checked_sub(1)?;
    let (channel, text) = (call.integer(last.checked_sub(1)?), call.text(last).to_owned());
    command(call, Action::Say { reach, channel, text })
}

fn touch(call: &mut Call) -> Option<()> {
    let prim = call.world.link(call.world.prims.find(call.key(1))?, call.integer(2))?;
    command(call, Action::Touch(Touch::click(call.world.prims[prim].key)))
}
