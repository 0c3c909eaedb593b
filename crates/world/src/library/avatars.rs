//! Asking about avatars, and moving them within the region.

use lslvm_builtins::EventCode;
use lslvm_vm::{Data, Event, Vector};

use super::{Call, Complaint, Function, modelled, recorded};
use crate::permissions::{PERMISSION_TELEPORT, PERMISSION_TRIGGER_ANIMATION};
use crate::time::Time;
use crate::{Avatar, Key};

const AGENT_FLYING: i32 = 0x1;
const AGENT_ATTACHMENTS: i32 = 0x2;
const AGENT_SCRIPTED: i32 = 0x4;
const AGENT_SITTING: i32 = 0x10;
const AGENT_ON_OBJECT: i32 = 0x20;
const AGENT_IN_AIR: i32 = 0x100;
const AGENT_MALE: i32 = 0x4000_0000;

const AGENT_LIST_EXCLUDENPC: i32 = 0x400_0000;
const MAX_AGENTS_LISTED: usize = 100;

/// How long the grid takes to answer a question about someone.
const LOOKUP_TIME: Time = Time::millis(1);
/// Everyone's `DATA_BORN`.
const BIRTHDAY: &str = "2010-01-01";

pub(super) static FUNCTIONS: &[Function] = &[
    modelled!("llGetAgentInfo", agent_info),
    modelled!("llGetAgentSize", |call| call.avatar(0).map(|avatar| avatar.size)),
    modelled!("llGetAgentLanguage", |call| call.avatar(0).map(|_| "en-us")),
    modelled!("llGetAgentList", agent_list),
    modelled!("osGetAgents", |call| everyone(call, |it| vec![it.name.as_str().into()])),
    modelled!("osGetAvatarList", |call| {
        let owner = call.owner();
        roll_call(call, |avatar| avatar.key != owner)
    }),
    modelled!("osGetNPCList", |call| roll_call(call, Avatar::is_npc)),
    modelled!("osAvatarType", avatar_type),
    modelled!("osKickAvatar", kick),
    modelled!("osGetGender", gender),
    modelled!("llGetDisplayName", |call| call.avatar(0).map(|it| it.display_name().to_owned())),
    modelled!("llGetUsername", |call| call.avatar(0).map(Avatar::username)),
    modelled!("osKey2Name", |call| call.avatar(0).map(|avatar| avatar.name.to_string())),
    modelled!("llName2Key", |call| key_of(call, call.text(0))),
    modelled!("osAvatarName2Key", |call| named(call, 2)),
    modelled!("llRequestAgentData", request_agent_data).delay_ms(100),
    modelled!("llRequestDisplayName", |call| {
        look_up(call, call.avatar(0).map(|avatar| avatar.display_name().to_owned()))
    }),
    modelled!("llRequestUsername", |call| look_up(call, call.avatar(0).map(Avatar::username))),
    modelled!("llRequestUserKey", |call| {
        let key = key_of(call, call.text(0));
        look_up(call, Some(key.to_string()))
    }),
    modelled!("llSetAgentRot", turn),
    modelled!("llTeleportAgent", teleport),
    modelled!("osTeleportAgent", |call| force_teleport(call, call.key(0), 1)),
    modelled!("osTeleportOwner", |call| force_teleport(call, call.owner(), 0)),
    modelled!("osLocalTeleportAgent", |call| call.world.teleport(call.key(0), call.vector(1))),
    recorded!("llTeleportAgentGlobalCoords"),
    recorded!("llTeleportAgentHome").delay_ms(5_000),
];

fn agent_info(call: &mut Call) -> Option<i32> {
    let avatar = call.avatar(0)?;
    let is_scripted = avatar.attachments.iter().any(|&it| !call.world.scripts_of(it).is_empty());
    let flags = [
        (true, avatar.flags),
        (avatar.flags & AGENT_FLYING != 0, AGENT_IN_AIR),
        (!avatar.attachments.is_empty(), AGENT_ATTACHMENTS),
        (is_scripted, AGENT_SCRIPTED),
        (avatar.seat.is_some(), AGENT_SITTING | AGENT_ON_OBJECT),
    ];
    Some(flags.into_iter().filter(|&(holds, _)| holds).fold(0, |all, (_, flag)| all | flag))
}

/// The avatar that the first `arguments` name: a key, or a first and a last name.
fn named(call: &mut Call, arguments: usize) -> Key {
    if arguments < 2 {
        return call.key(0);
    }
    key_of(call, &format!("{} {}", call.text(0), call.text(1)))
}

/// 1 for a person, 2 for an NPC, 0 for nobody in the region, and -1 for what is not a key.
fn avatar_type(call: &mut Call) -> i32 {
    if call.arguments.len() == 1 && Key::parse(call.text(0)).is_none() {
        return -1;
    }
    let key = named(call, call.arguments.len());
    call.world.avatars.get(&key).map_or(0, |avatar| 1 + i32::from(avatar.is_npc()))
}

/// The last argument is what they are told.
fn kick(call: &mut Call) {
    call.record();
    let key = named(call, call.arguments.len().saturating_sub(1));
    call.world.remove_avatar(key);
}

fn gender(call: &mut Call) -> &'static str {
    let of = |avatar: &Avatar| if avatar.flags & AGENT_MALE != 0 { "male" } else { "female" };
    call.avatar(0).map_or("unknown", of)
}

fn everyone(call: &mut Call, describe: impl Fn(&Avatar) -> Vec<Data>) -> Vec<Data> {
    call.charge(call.world.avatars.len());
    call.world.avatars.values().flat_map(describe).collect()
}

/// The region is one parcel, so every scope is the same.
fn agent_list(call: &mut Call) -> Vec<Data> {
    let scope = call.integer(0);
    if ![1, 2, 4].contains(&(scope & !AGENT_LIST_EXCLUDENPC)) {
        return vec!["INVALID_SCOPE".into()];
    }
    let is_listed = |avatar: &Avatar| scope & AGENT_LIST_EXCLUDENPC == 0 || !avatar.is_npc();
    let mut keys = everyone(call, |it| Vec::from_iter(is_listed(it).then(|| it.key.into())));
    keys.truncate(MAX_AGENTS_LISTED);
    keys
}

/// Keys, positions and names.
fn roll_call(call: &mut Call, is_listed: impl Fn(&Avatar) -> bool) -> Vec<Data> {
    call.charge(call.world.avatars.len());
    let listed = call.world.avatars.values().filter(|avatar| is_listed(avatar));
    let position = |avatar| call.world.avatar_placement(avatar).position;
    listed.flat_map(|it| [it.key.into(), position(it).into(), it.name.as_str().into()]).collect()
}

fn key_of(call: &mut Call, name: &str) -> Key {
    call.charge(call.world.avatars.len() * 10);
    call.world.avatar_named(name).map(|avatar| avatar.key).unwrap_or_default()
}

/// The key of a query, which gets its `dataserver` event if there is an answer.
fn look_up(call: &mut Call, answer: Option<String>) -> Key {
    let query = call.new_key();
    if let Some(answer) = answer {
        let event = Event::new(EventCode::DATASERVER, vec![query.into(), answer.into()]);
        call.world.post_later(call.script, LOOKUP_TIME, event);
    }
    query
}

/// Of someone who is not in the region, it is known only that they are offline.
fn request_agent_data(call: &mut Call) -> Key {
    const DATA_ONLINE: i32 = 1;
    const DATA_NAME: i32 = 2;
    const DATA_BORN: i32 = 3;
    const DATA_RATING: i32 = 4;
    const DATA_PAYINFO: i32 = 8;
    let answer = match (call.integer(1), call.avatar(0)) {
        (DATA_ONLINE, Some(_)) => Some("1"),
        (DATA_ONLINE, None) | (DATA_PAYINFO, Some(_)) => Some("0"),
        (DATA_NAME, Some(avatar)) => Some(avatar.name.as_str()),
        (DATA_BORN, Some(_)) => Some(BIRTHDAY),
        (DATA_RATING, Some(_)) => Some("0,0,0,0,0,0"),
        _ => None,
    };
    look_up(call, answer.map(str::to_owned))
}

fn turn(call: &mut Call) -> Option<()> {
    let (key, rotation) = (call.granter_of(PERMISSION_TRIGGER_ANIMATION)?, call.rotation(0));
    call.world.avatars.get_mut(&key)?.standing.rotation = rotation;
    Some(())
}

fn teleport(call: &mut Call) -> Result<(), Complaint> {
    let key = call.key(0);
    let wears_it = call.object().extras.attachment.is_some_and(|worn| worn.avatar == key);
    if !wears_it && call.granter_of(PERMISSION_TELEPORT) != Some(key) {
        return Err("No permission to teleport the avatar".into());
    }
    go(call, key, call.text(1).is_empty().then(|| call.vector(2)));
    Ok(())
}

/// The destination is in the arguments from `first` on: a position, after a region if it has one.
fn force_teleport(call: &mut Call, avatar: Key, first: usize) {
    let position = match call.arguments.get(first) {
        Some(Data::Vector(position)) => Some(*position),
        Some(Data::String(region)) if region.is_empty() || *region == call.world.region.name => {
            Some(call.vector(first + 1))
        }
        _ => None,
    };
    go(call, avatar, position);
}

/// A teleport out of the region is only recorded.
fn go(call: &mut Call, avatar: Key, position: Option<Vector>) {
    call.record();
    if let Some(position) = position {
        call.world.teleport(avatar, position);
    }
}
