//! An object's key-value store.

use lslvm_builtins::EventCode;
use lslvm_vm::{Data, Event, Pattern};

use super::{BYTES_PER_STEP, count};
use crate::LinksetData;
use crate::inventory::alphabetical;
use crate::library::{Call, Function, modelled};
use crate::linkset_data::{ENTRY_OVERHEAD, Lock, Unchanged};

/// The protected forms differ only in a last argument, which the plain ones read as `""`.
pub(super) static FUNCTIONS: &[Function] = &[
    modelled!("llLinksetDataRead", read),
    modelled!("llLinksetDataReadProtected", read),
    modelled!("llLinksetDataWrite", |call| status(write(call))),
    modelled!("llLinksetDataWriteProtected", |call| status(write(call))),
    modelled!("llLinksetDataDelete", |call| status(delete(call, lock(call, 1)))),
    modelled!("llLinksetDataDeleteProtected", |call| status(delete(call, lock(call, 1)))),
    modelled!("llLinksetDataDeleteFound", delete_found),
    modelled!("llLinksetDataReset", reset),
    modelled!("llLinksetDataAvailable", |call| count(
        store(call).available(call.rules.linkset_data_capacity)
    )),
    modelled!("llLinksetDataCountKeys", |call| count(store(call).iter().len())),
    modelled!("llLinksetDataCountFound", |call| count(matching(call).len())),
    modelled!("llLinksetDataListKeys", |call| page(names(call), call.integer(0), call.integer(1))),
    modelled!("llLinksetDataFindKeys", |call| page(
        matching(call),
        call.integer(1),
        call.integer(2)
    )),
];

/// As `linkset_data` numbers them.
#[derive(Clone, Copy)]
enum Action {
    Reset = 0,
    Update = 1,
    Delete = 2,
    MultiDelete = 3,
}

fn store<'w>(call: &'w Call) -> &'w LinksetData {
    &call.world.object_of(call.prim).extras.linkset_data
}

fn edit<'w>(call: &'w mut Call) -> &'w mut LinksetData {
    &mut call.object().extras.edit().linkset_data
}

fn lock(call: &Call, argument: usize) -> Option<Lock> {
    let is_ignored =
        || call.rules.ignores_needless_password && store(call).read(call.text(0), None).is_some();
    Lock::of(call.text(argument)).filter(|_| !is_ignored())
}

fn status(outcome: Result<(), Unchanged>) -> i32 {
    outcome.map_or_else(|why| why as i32, |()| 0)
}

fn announce(call: &mut Call, action: Action, name: &str, value: &str) {
    let arguments = vec![(action as i32).into(), name.into(), value.into()];
    call.world.post_to_object(call.object_id(), &Event::new(EventCode::LINKSET_DATA, arguments));
}

fn read(call: &mut Call) -> Option<String> {
    store(call).read(call.text(0), lock(call, 1)).map(str::to_owned)
}

/// An empty value deletes. The event does not tell a protected value.
fn write(call: &mut Call) -> Result<(), Unchanged> {
    let (name, value, lock) = (call.text(0), call.text(1), lock(call, 2));
    if name.is_empty() || value.is_empty() {
        return delete(call, lock);
    }
    let old = store(call).read(name, lock);
    let growth = old.map_or(ENTRY_OVERHEAD + name.len() + value.len(), |old| {
        value.len().saturating_sub(old.len())
    });
    call.world.reserve_storage(growth).map_err(|_| Unchanged::NoMemory)?;
    let capacity = call.rules.linkset_data_capacity;
    edit(call).write(name, value, lock, capacity)?;
    announce(call, Action::Update, name, if lock.is_some() { "" } else { value });
    Ok(())
}

fn delete(call: &mut Call, lock: Option<Lock>) -> Result<(), Unchanged> {
    let name = call.text(0);
    if name.is_empty() {
        return Err(Unchanged::NoKey);
    }
    edit(call).delete(name, lock)?;
    announce(call, Action::Delete, name, "");
    Ok(())
}

/// Gives how many were deleted, and how many were not because of their password.
fn delete_found(call: &mut Call) -> Vec<Data> {
    let (mut names, lock) = (matching(call), Lock::of(call.text(1)));
    let found = names.len();
    names.retain(|name| [lock, None].into_iter().any(|it| edit(call).delete(name, it).is_ok()));
    if !names.is_empty() {
        announce(call, Action::MultiDelete, &names.join(","), "");
    }
    vec![count(names.len()).into(), count(found - names.len()).into()]
}

fn reset(call: &mut Call) {
    if std::mem::take(edit(call)).iter().len() > 0 || call.rules.announces_empty_reset {
        announce(call, Action::Reset, "", "");
    }
}

fn names(call: &mut Call) -> Vec<String> {
    call.charge(store(call).size() / BYTES_PER_STEP);
    let mut names: Vec<_> = store(call).iter().map(|(name, _)| name.to_owned()).collect();
    if call.rules.lists_data_alphabetically {
        names.sort_by(|a, b| alphabetical(a, b));
    }
    names
}

/// The names that the first argument, a regular expression, finds. A bad or empty one finds none.
fn matching(call: &mut Call) -> Vec<String> {
    if call.text(0).is_empty() {
        return Vec::new();
    }
    let (mut names, mut pattern) = (names(call), Pattern::new(call.text(0)));
    names.retain(|name| pattern.is_match(name));
    call.world.work += pattern.steps();
    names
}

/// A length below 1 means all the rest.
fn page(names: Vec<String>, start: i32, length: i32) -> Vec<Data> {
    let length = usize::try_from(length).ok().filter(|&length| length > 0).unwrap_or(usize::MAX);
    names.into_iter().skip(start.max(0) as usize).take(length).map(Data::from).collect()
}
