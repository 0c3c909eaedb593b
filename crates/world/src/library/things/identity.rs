//! What things are called, and whose they are.

use lslvm_vm::Data;

use super::count;
use crate::Key;
use crate::library::{Call, Function, modelled};
use crate::limits::clip;
use crate::object::PrimId;

pub(super) static FUNCTIONS: &[Function] = &[
    modelled!("llGetKey", |call| call.this_prim().key),
    modelled!("llGetOwner", |call| call.owner()),
    modelled!("llGetOwnerKey", owner_of),
    modelled!("llGetCreator", |call| creator(call)),
    modelled!("llKey2Name", name_of),
    modelled!("llSameGroup", is_in_same_group),
    modelled!("llGetObjectName", |call| call.this_prim().name.to_string()),
    modelled!("llSetObjectName", |call| rename(call, call.prim, call.text(0))),
    modelled!("llGetObjectDesc", |call| call.prim_properties().description.clone()),
    modelled!("llSetObjectDesc", |call| describe(call, call.prim, call.text(0))),
    modelled!("llGetObjectPermMask", |call| {
        call.object_properties().rights.mask(call.integer(0)).unwrap_or(-1)
    }),
    modelled!("llGetObjectPrimCount", prim_count),
];

const MAX_DESCRIPTION_BYTES: usize = 127;

pub(super) fn rename(call: &mut Call, prim: PrimId, name: &str) {
    call.world.prims[prim].name = clip(name, call.rules.max_name_bytes).into();
}

pub(super) fn describe(call: &mut Call, prim: PrimId, text: &str) {
    let text = clip(text, MAX_DESCRIPTION_BYTES);
    text.clone_into(&mut call.world.prims[prim].properties.edit().description);
}

/// Of the caller's object, and of those of its items that name no other.
pub(super) fn creator(call: &Call) -> Key {
    call.object_properties().creator.unwrap_or(call.owner())
}

/// Anything but a prim owns itself.
fn owner_of(call: &mut Call) -> Data {
    match call.world.find_object(call.key(0)) {
        Some(object) => call.world.objects[object].owner.into(),
        None if call.key(0).is_null() => Key::NULL.into(),
        None => Data::Key(call.text(0).to_owned()),
    }
}

fn name_of(call: &mut Call) -> Option<String> {
    let prim = || call.world.prims.find(call.key(0)).map(|prim| &call.world.prims[prim].name);
    call.avatar(0).map(|avatar| &avatar.name).or_else(prim).map(|name| name.to_string())
}

/// An attachment is in its wearer's group.
fn is_in_same_group(call: &mut Call) -> bool {
    let (world, key) = (&*call.world, call.key(0));
    let group = world.object_of(call.prim).extras.group;
    let object = world.find_object(key).map(|object| &world.objects[object].extras);
    let wearer = object.and_then(|extras| extras.attachment).map(|worn| worn.avatar);
    let theirs = world.avatars.get(&wearer.unwrap_or(key)).map(|avatar| avatar.group);
    let is_the_group = key == group && (!key.is_null() || call.rules.null_key_is_a_group);
    is_the_group || theirs.or(object.map(|extras| extras.group)) == Some(group)
}

/// None for an attachment.
fn prim_count(call: &mut Call) -> Option<i32> {
    let object = &call.world.objects[call.world.find_object(call.key(0))?];
    object.extras.attachment.is_none().then(|| count(object.prims.len()))
}
