//! Looking through a prim's inventory, in which its scripts and its other items are one list.

use lslvm_vm::Data;

use super::identity::creator;
use super::{count, dates};
use crate::instance::ScriptId;
use crate::inventory::{Entry, PERM_COPY, PERM_MODIFY, PERM_TRANSFER, alphabetical};
use crate::library::{Call, Complaint, Function, modelled};
use crate::object::{CHANGED_INVENTORY, PrimId, changed};
use crate::{Compiled, Item, ItemDetails, Key, Name, ProgramId, World};

pub(super) static FUNCTIONS: &[Function] = &[
    modelled!("llGetInventoryNumber", |call| count(list(call, call.prim, call.integer(0)).len())),
    modelled!("llGetInventoryName", name_at),
    modelled!("llGetInventoryType", |call| named(call).map_or(INVENTORY_NONE, |it| it.kind)),
    modelled!("llGetInventoryKey", |call| shown_key(named(call), Listing::asset)),
    modelled!("llGetInventoryPermMask", |call| {
        named(call).and_then(|it| it.details.rights.mask(call.integer(1))).unwrap_or(-1)
    }),
    modelled!("llGetInventoryCreator", |call| {
        required(call).map(|it| it.details.creator.unwrap_or(creator(call)))
    }),
    modelled!("llGetInventoryDesc", |call| required(call).map(Listing::description)),
    modelled!("llGetInventoryAcquireTime", |call| {
        let epoch = call.world.settings.epoch;
        required(call).map(|it| dates::to_the_second(it.details.acquired.unwrap_or(epoch)))
    }),
    modelled!("llRemoveInventory", |call| call.world.remove_item(call.prim, call.text(0))),
    modelled!("osRemoveLinkInventory", |call| {
        linked(call).map(|prim| call.world.remove_item(prim, call.text(1)))
    }),
    modelled!("osGetInventoryNames", |call| names(call, call.prim, 0)),
    modelled!("osGetInventoryItemKey", |call| shown_key(named(call), Listing::id)),
    modelled!("osGetInventoryItemKeys", |call| keys(call, call.prim, 0, Listing::id)),
    modelled!("osGetInventoryName", |call| found(call, call.prim, 0).map(Listing::name)),
    modelled!("osGetInventoryDesc", |call| found(call, call.prim, 0).map(Listing::description)),
    modelled!("osGetInventoryLastOwner", |call| {
        let first = creator(call);
        found(call, call.prim, 0).map_or(Key::NULL, |it| it.details.creator.unwrap_or(first))
    }),
    modelled!("osGetLinkInventoryNames", |call| linked(call).map(|prim| names(call, prim, 1))),
    modelled!("osGetLinkInventoryName", |call| found_in_link(call).map(Listing::name)),
    modelled!("osGetLinkInventoryDesc", |call| found_in_link(call).map(Listing::description)),
    modelled!("osGetLinkInventoryItemKey", |call| shown_key(found_in_link(call), Listing::id)),
    modelled!("osGetLinkInventoryKey", |call| {
        let kind = call.integer(2);
        shown_key(found_in_link(call).filter(|it| it.is_of(kind)), Listing::asset)
    }),
    modelled!("osGetLinkInventoryKeys", |call| {
        linked(call).map(|prim| keys(call, prim, 1, Listing::asset))
    }),
    modelled!("osGetLinkInventoryItemKeys", |call| {
        linked(call).map(|prim| keys(call, prim, 1, Listing::id))
    }),
];

const INVENTORY_NONE: i32 = -1;
const INVENTORY_ALL: i32 = -1;
const INVENTORY_SCRIPT: i32 = 10;
/// For making the key of one item.
const KEY_STEPS: usize = 50;

/// What scripts and other items have in common.
#[derive(Clone, Copy)]
pub(super) struct Listing<'w> {
    pub(super) name: &'w Name,
    pub(super) details: &'w ItemDetails,
    kind: i32,
    source: Source,
}

#[derive(Clone, Copy)]
enum Source {
    Script { key: Key, program: Option<ProgramId> },
    Item { prim: Key, asset: Key },
}

impl Listing<'_> {
    fn name(self) -> String {
        self.name.to_string()
    }

    fn description(self) -> String {
        self.details.description.to_string()
    }

    const fn is_of(self, kind: i32) -> bool {
        kind == INVENTORY_ALL || kind == self.kind
    }

    /// The key that all its copies share.
    fn asset(self) -> Key {
        match self.source {
            Source::Script { program, key } => {
                program.map_or(key, |program| Key::derived_from(&program.to_string()))
            }
            Source::Item { asset, .. } => asset,
        }
    }

    /// The key of this copy.
    fn id(self) -> Key {
        match self.source {
            Source::Script { key, .. } => key,
            Source::Item { prim, .. } => Key::derived_from(&format!("{prim}/{}", self.name)),
        }
    }
}

impl World {
    pub(super) fn listing(&self, prim: PrimId, name: &str) -> Option<Listing<'_>> {
        let script = self.script_named(prim, name).map(|script| self.script_listing(script));
        script.or_else(|| Some(self.item_listing(prim, self.prims[prim].inventory.entry(name)?)))
    }

    fn script_listing(&self, script: ScriptId) -> Listing<'_> {
        let script = &self.scripts[script];
        let program = script.program.as_ref().map(Compiled::id);
        let source = Source::Script { key: script.key, program };
        Listing { name: &script.name, details: &script.extras.item, kind: INVENTORY_SCRIPT, source }
    }

    fn item_listing<'w>(&self, prim: PrimId, entry: &'w Entry) -> Listing<'w> {
        let Item { name, content, details } = &entry.item;
        let source = Source::Item { prim: self.prims[prim].key, asset: entry.asset };
        Listing { name, details, kind: content.kind(), source }
    }

    pub(super) fn item_count(&self, prim: PrimId) -> usize {
        self.prims[prim].scripts.len() + self.prims[prim].inventory.entries().len()
    }

    /// Removes a script or another item, and raises `changed`.
    pub(super) fn remove_item(&mut self, prim: PrimId, name: &str) {
        if let Some(script) = self.script_named(prim, name) {
            self.remove_script(script);
        } else if !self.prims[prim].inventory.edited().is_some_and(|items| items.remove(name)) {
            return;
        }
        self.post_to_prim(prim, &changed(CHANGED_INVENTORY));
    }
}

/// The items of one kind, in alphabetical order.
fn list<'w>(call: &'w mut Call, prim: PrimId, kind: i32) -> Vec<Listing<'w>> {
    call.charge(call.world.item_count(prim));
    let world = &*call.world;
    let items = world.prims[prim].inventory.entries().iter().map(|it| world.item_listing(prim, it));
    let scripts = world.prims[prim].scripts.iter().map(|&script| world.script_listing(script));
    let mut listings: Vec<_> = items.chain(scripts).filter(|it| it.is_of(kind)).collect();
    if matches!(kind, INVENTORY_ALL | INVENTORY_SCRIPT) {
        listings.sort_by(|a, b| alphabetical(a.name, b.name));
    }
    listings
}

fn name_at(call: &mut Call) -> Option<String> {
    let index = usize::try_from(call.integer(1)).ok()?;
    list(call, call.prim, call.integer(0)).get(index).copied().map(Listing::name)
}

fn names(call: &mut Call, prim: PrimId, argument: usize) -> Vec<Data> {
    list(call, prim, call.integer(argument)).into_iter().map(|it| it.name().into()).collect()
}

fn keys<'w>(
    call: &'w mut Call,
    prim: PrimId,
    argument: usize,
    key: fn(Listing<'w>) -> Key,
) -> Vec<Data> {
    call.charge(call.world.item_count(prim) * KEY_STEPS);
    let listings = list(call, prim, call.integer(argument)).into_iter();
    listings.filter_map(|it| shown_key(Some(it), key).non_null()).map(Data::from).collect()
}

/// Keys are kept from those who lack any right to the item.
fn shown_key<'w>(listing: Option<Listing<'w>>, key: fn(Listing<'w>) -> Key) -> Key {
    let all = PERM_COPY | PERM_MODIFY | PERM_TRANSFER;
    listing.filter(|it| it.details.rights.allow(all)).map_or(Key::NULL, key)
}

/// The item of the caller's prim that the first argument names.
fn named<'w>(call: &'w Call) -> Option<Listing<'w>> {
    call.world.listing(call.prim, call.text(0))
}

fn required<'w>(call: &'w Call) -> Result<Listing<'w>, Complaint> {
    named(call).ok_or_else(|| missing("item", call.text(0)))
}

pub(super) fn missing(what: &str, name: &str) -> Complaint {
    format!("there is no {what} called \"{name}\"").into()
}

/// The prim whose link number is the first argument.
pub(super) fn linked(call: &Call) -> Option<PrimId> {
    call.world.link(call.prim, call.integer(0))
}

/// By its name, or by the key of this copy.
fn found<'w>(call: &'w mut Call, prim: PrimId, argument: usize) -> Option<Listing<'w>> {
    let Some(id) = call.key(argument).non_null() else {
        return call.world.listing(prim, call.text(argument));
    };
    call.charge(call.world.item_count(prim) * KEY_STEPS);
    list(call, prim, INVENTORY_ALL).into_iter().find(|it| it.id() == id)
}

fn found_in_link<'w>(call: &'w mut Call) -> Option<Listing<'w>> {
    found(call, linked(call)?, 1)
}
