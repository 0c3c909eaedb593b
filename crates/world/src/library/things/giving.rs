//! Handing items, scripts and messages to other prims and to avatars.

use lslvm_builtins::EventCode;
use lslvm_vm::{Data, Event};

use super::identity::creator;
use super::inventory::{linked, missing};
use super::{BYTES_PER_STEP, refusal, visible};
use crate::instance::ScriptId;
use crate::inventory::{MAX_ITEMS, PERM_COPY, PERM_MODIFY, PERM_TRANSFER, too_many_items};
use crate::library::{Call, Complaint, Function, modelled};
use crate::limits::{MAX_LINK_MESSAGE_BYTES, MAX_NAME_BYTES, clip};
use crate::object::{CHANGED_INVENTORY, PrimId, changed};
use crate::scene::Maker;
use crate::time::Time;
use crate::{Item, ItemDetails, Key, Name, ScriptSpec};

pub(super) static FUNCTIONS: &[Function] = &[
    modelled!("llGiveInventory", |call| give(call, call.prim, 0)).delay_ms(3_000),
    modelled!("osGiveLinkInventory", |call| linked(call).map(|prim| give(call, prim, 1)))
        .delay_ms(3_000),
    modelled!("llGiveInventoryList", |call| give_list(call, call.prim, 0)).delay_ms(3_000),
    modelled!("osGiveLinkInventoryList", |call| linked(call).map(|prim| give_list(call, prim, 1)))
        .delay_ms(3_000),
    modelled!("llAllowInventoryDrop", |call| {
        call.this_prim().properties.edit().allows_drop = call.flag(0);
    }),
    modelled!("llSetRemoteScriptAccessPin", |call| {
        call.this_prim().properties.edit().script_pin = call.integer(0);
    }),
    visible!("llRemoteLoadScriptPin", load_script).delay_ms(3_000),
    visible!("osMessageObject", message_object),
];

const CHANGED_ALLOWED_DROP: i32 = 0x40;
/// Copies whose names differ only in a number.
const MAX_NAMESAKES: usize = 255;
/// In one call.
const MAX_GIVEN_ITEMS: usize = 1_000;

#[derive(Clone, Copy)]
enum Receiver {
    Prim(PrimId),
    /// Avatars keep no inventory: the gift shows only in the transcript.
    Avatar(Key),
}

fn receiver(call: &Call, argument: usize) -> Result<Receiver, Complaint> {
    let avatar = call.avatar(argument).map(|avatar| Receiver::Avatar(avatar.key));
    let receiver = avatar.or_else(|| call.world.prims.find(call.key(argument)).map(Receiver::Prim));
    receiver
        .ok_or_else(|| format!("no avatar or prim has the key \"{}\"", call.text(argument)).into())
}

/// The arguments from `first` on are the receiver and the item.
fn give(call: &mut Call, from: PrimId, first: usize) -> Result<(), Complaint> {
    let (to, name) = (receiver(call, first)?, call.text(first + 1));
    let rights =
        call.world.listing(from, name).ok_or_else(|| missing("item", name))?.details.rights;
    hand_over(call, from, name, to)?;
    call.record();
    if matches!(to, Receiver::Prim(_)) {
        call.delay = Time::ZERO;
    }
    if !rights.allow(PERM_COPY) {
        call.world.remove_item(from, name);
    }
    Ok(())
}

/// The arguments from `first` on are the receiver, a folder and the items. Those that are missing or
/// cannot be copied are passed over.
fn give_list(call: &mut Call, from: PrimId, first: usize) -> Result<(), Complaint> {
    let (to, names) = (receiver(call, first)?, call.list(first + 2));
    if names.len() > MAX_GIVEN_ITEMS {
        return Err(format!("one call can give at most {MAX_GIVEN_ITEMS} items").into());
    }
    let mut outcome = Err("the list names no item that can be given".into());
    for name in names {
        if let Data::String(name) | Data::Key(name) = name
            && call.world.listing(from, name).is_some_and(|it| it.details.rights.allow(PERM_COPY))
        {
            let given = hand_over(call, from, name, to);
            outcome = outcome.or(given);
        }
    }
    if let (Receiver::Prim(_), Some(delay)) = (to, call.rules.list_to_prim_delay) {
        call.delay = delay;
    }
    outcome.map(|()| call.record())
}

/// Gives a copy of an item. A script arrives switched off.
fn hand_over(call: &mut Call, from: PrimId, name: &str, to: Receiver) -> Result<(), Complaint> {
    let details = details_for(call, from, name, to)?;
    let Receiver::Prim(to) = to else { return Ok(()) };
    let script = call.world.script_named(from, name);
    let change = if may_modify(call, to) {
        CHANGED_INVENTORY
    } else if call.world.prims[to].properties.allows_drop && script.is_none() {
        CHANGED_ALLOWED_DROP
    } else {
        return Err("the other prim does not accept items from this owner".into());
    };
    if let Some(script) = script {
        let name = free_name(call, to, name)?;
        copy_script(call, script, to, name, details, false)?;
    } else if let Some(item) = call.world.prims[from].inventory.get(name) {
        let item = Item { details, ..item.clone() };
        add_item(call, to, item)?;
    }
    call.world.post_to_prim(to, &changed(change));
    Ok(())
}

fn may_modify(call: &Call, prim: PrimId) -> bool {
    let object = call.world.object_of(prim);
    object.owner == call.owner() && object.extras.properties.rights.allow(PERM_MODIFY)
}

/// What an item's details become when it is given, if it may be.
fn details_for(
    call: &Call,
    from: PrimId,
    name: &str,
    to: Receiver,
) -> Result<ItemDetails, Complaint> {
    let listing = call.world.listing(from, name).ok_or_else(|| missing("item", name))?;
    let acquired = Some(call.world.unix_time().as_secs());
    let mut details = ItemDetails { acquired, ..listing.details.clone() };
    let new_owner = match to {
        Receiver::Prim(prim) => call.world.object_of(prim).owner,
        Receiver::Avatar(key) => key,
    };
    if new_owner != call.owner() {
        if !details.rights.allow(PERM_TRANSFER) {
            return Err(format!("\"{name}\" may not be transferred").into());
        }
        details.rights = details.rights.for_next_owner();
        details.creator.get_or_insert(creator(call));
    }
    Ok(details)
}

/// `name`, or `name 1`, `name 2` and so on if the prim has such an item.
fn free_name(call: &mut Call, prim: PrimId, name: &str) -> Result<Name, Complaint> {
    const LOOKUP_STEPS: usize = 20;
    let stem = clip(name, MAX_NAME_BYTES);
    let numbered = (1..=MAX_NAMESAKES).map(|number| format!("{stem} {number}"));
    for candidate in [stem.to_owned()].into_iter().chain(numbered) {
        call.charge(LOOKUP_STEPS);
        if call.world.listing(prim, &candidate).is_none() {
            return Ok(candidate.into());
        }
    }
    Err(format!("the prim already has {MAX_NAMESAKES} copies of \"{stem}\"").into())
}

/// Adds an item under a name that is free, without raising `changed`.
pub(super) fn add_item(call: &mut Call, prim: PrimId, item: Item) -> Result<(), Complaint> {
    let size = item.size();
    call.charge(size / BYTES_PER_STEP);
    if call.world.prims[prim].inventory.entries().len() >= MAX_ITEMS {
        return Err(refusal(too_many_items()));
    }
    let name = free_name(call, prim, &item.name)?;
    call.reserve(size)?;
    call.world.prims[prim].inventory.edit().insert(Item { name, ..item });
    Ok(())
}

fn copy_script(
    call: &mut Call,
    script: ScriptId,
    to: PrimId,
    name: Name,
    item: ItemDetails,
    is_on: bool,
) -> Result<ScriptId, Complaint> {
    let program = call.world.scripts[script].program.clone().ok_or("the script has no code")?;
    let spec = ScriptSpec { name, program: call.world.add_program(&program), is_on, item };
    call.world.build_script(to, &spec, Maker::Script).map_err(refusal)
}

/// The copy replaces whatever has its name.
fn load_script(call: &mut Call) -> Result<(), Complaint> {
    let (name, pin) = (call.text(1), call.integer(2));
    let Receiver::Prim(to) = receiver(call, 0)? else {
        return Err("an avatar holds no scripts".into());
    };
    let script = call.world.script_named(call.prim, name).ok_or_else(|| missing("script", name))?;
    let details = details_for(call, call.prim, name, Receiver::Prim(to))?;
    if !details.rights.allow(PERM_COPY) {
        return Err(format!("\"{name}\" may not be copied").into());
    }
    let is_right_pin = pin != 0 && pin == call.world.prims[to].properties.script_pin;
    if to == call.prim || !is_right_pin || !may_modify(call, to) {
        let why = "the other prim has another pin or another owner";
        return if call.rules.reports_wrong_pin { Err(why.into()) } else { Ok(()) };
    }
    let is_replacing = call.world.listing(to, name).is_some();
    call.world.remove_item(to, name);
    if !is_replacing {
        call.world.post_to_prim(to, &changed(CHANGED_INVENTORY));
    }
    let copy = copy_script(call, script, to, name.into(), details, call.flag(3))?;
    call.world.set_start_parameter(copy, call.integer(4));
    Ok(())
}

fn message_object(call: &mut Call) -> Result<(), Complaint> {
    let prim = call.world.prims.find(call.key(0));
    let prim = prim.ok_or_else(|| format!("no prim has the key \"{}\"", call.text(0)))?;
    let event = message_event(call)?;
    call.world.post_to_prim(prim, &event);
    Ok(())
}

/// The `dataserver` event that carries the second argument to another object.
pub(in crate::library) fn message_event(call: &mut Call) -> Result<Event, Complaint> {
    if call.text(1).len() > MAX_LINK_MESSAGE_BYTES {
        return Err(format!("a message can have at most {MAX_LINK_MESSAGE_BYTES} bytes").into());
    }
    let arguments = vec![call.this_prim().key.into(), call.text(1).into()];
    Ok(Event::new(EventCode::DATASERVER, arguments))
}
