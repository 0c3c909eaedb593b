//! Looking at a world from outside.

use std::time::Duration;

use lslvm_vm::{Rotation, Script, Status, Vector};

use crate::instance::{Instance, ScriptId};
use crate::object::{Object, ObjectId, PrimId};
use crate::time::Time;
use crate::{
    Avatar, Compiled, HttpRequest, Inventory, Key, LinksetData, Listen, Notice, NoticeKind,
    ObjectProperties, Permissions, PrimProperties, World,
};

#[derive(Clone, Copy)]
pub struct ObjectView<'a>(&'a World, ObjectId);

#[derive(Clone, Copy)]
pub struct PrimView<'a>(&'a World, PrimId);

#[derive(Clone, Copy)]
pub struct ScriptView<'a>(&'a World, ScriptId);

impl World {
    /// Oldest first.
    pub fn objects(&self) -> impl ExactSizeIterator<Item = ObjectView<'_>> {
        self.objects_in_order().into_iter().map(|id| ObjectView(self, id))
    }

    /// Oldest first.
    pub fn scripts(&self) -> impl ExactSizeIterator<Item = ScriptView<'_>> {
        self.scripts_in_order().into_iter().map(|id| ScriptView(self, id))
    }

    /// In order of key.
    pub fn avatars(&self) -> impl Iterator<Item = &Avatar> {
        self.avatars.values()
    }

    /// The object of which `key` is any prim.
    pub fn object(&self, key: Key) -> Option<ObjectView<'_>> {
        self.find_object(key).map(|id| ObjectView(self, id))
    }

    pub fn prim(&self, key: Key) -> Option<PrimView<'_>> {
        self.prims.find(key).map(|id| PrimView(self, id))
    }

    pub fn script(&self, key: Key) -> Option<ScriptView<'_>> {
        self.scripts.find(key).map(|id| ScriptView(self, id))
    }

    pub fn avatar(&self, key: Key) -> Option<&Avatar> {
        self.avatars.get(&key)
    }

    /// Changes a script directly: to call one of its functions, say, or to set a variable. The
    /// change is not an [`Input`](crate::Input), so a recording holds the whole world after it.
    pub fn edit_script<R>(&mut self, key: Key, edit: impl FnOnce(&mut Script) -> R) -> Option<R> {
        let id = self.scripts.find(key)?;
        self.opaquely(|world| {
            let result = edit(world.scripts[id].vm.as_mut()?);
            world.reschedule(id);
            Some(result)
        })
    }

    pub(crate) fn objects_in_order(&self) -> Vec<ObjectId> {
        let mut ids: Vec<_> = self.objects.unordered().map(|(id, _)| id).collect();
        ids.sort_by_key(|&id| self.objects[id].serial);
        ids
    }

    pub(crate) fn scripts_in_order(&self) -> Vec<ScriptId> {
        let mut ids: Vec<_> = self.scripts.unordered().map(|(id, _)| id).collect();
        ids.sort_by_key(|&id| self.scripts[id].serial);
        ids
    }
}

impl<'a> ObjectView<'a> {
    fn get(self) -> &'a Object {
        &self.0.objects[self.1]
    }

    pub fn key(self) -> Key {
        self.get().key
    }

    pub fn name(self) -> &'a str {
        self.root().name()
    }

    pub fn owner(self) -> Key {
        self.get().owner
    }

    pub fn root(self) -> PrimView<'a> {
        PrimView(self.0, self.get().root())
    }

    /// In link order.
    pub fn prims(self) -> impl ExactSizeIterator<Item = PrimView<'a>> {
        self.get().prims.iter().map(move |&id| PrimView(self.0, id))
    }

    pub fn scripts(self) -> impl Iterator<Item = ScriptView<'a>> {
        self.prims().flat_map(PrimView::scripts)
    }

    pub fn properties(self) -> &'a ObjectProperties {
        &self.get().extras.properties
    }

    pub fn linkset_data(self) -> &'a LinksetData {
        &self.get().extras.linkset_data
    }
}

impl<'a> PrimView<'a> {
    pub fn key(self) -> Key {
        self.0.prims[self.1].key
    }

    pub fn name(self) -> &'a str {
        &self.0.prims[self.1].name
    }

    pub fn object(self) -> ObjectView<'a> {
        ObjectView(self.0, self.0.prims[self.1].object)
    }

    pub fn link_number(self) -> i32 {
        self.0.link_number(self.1)
    }

    /// In the region.
    pub fn position(self) -> Vector {
        self.0.prim_placement(self.1).position
    }

    /// In the region.
    pub fn rotation(self) -> Rotation {
        self.0.prim_placement(self.1).rotation
    }

    /// In order of name.
    pub fn scripts(self) -> impl ExactSizeIterator<Item = ScriptView<'a>> {
        self.0.prims[self.1].scripts.iter().map(move |&id| ScriptView(self.0, id))
    }

    pub fn properties(self) -> &'a PrimProperties {
        &self.0.prims[self.1].properties
    }

    /// The items other than scripts.
    pub fn inventory(self) -> &'a Inventory {
        &self.0.prims[self.1].inventory
    }
}

impl<'a> ScriptView<'a> {
    fn get(self) -> &'a Instance {
        &self.0.scripts[self.1]
    }

    pub fn key(self) -> Key {
        self.get().key
    }

    pub fn name(self) -> &'a str {
        &self.get().name
    }

    pub fn prim(self) -> PrimView<'a> {
        PrimView(self.0, self.get().prim)
    }

    pub fn program(self) -> &'a Compiled {
        self.get().program.as_ref().expect("a stand-in does not outlast its call")
    }

    /// Its state, globals, stack and queue.
    pub fn vm(self) -> &'a Script {
        self.get().vm.as_ref().expect("no script runs while the world is borrowed")
    }

    pub fn is_on(self) -> bool {
        self.get().is_on
    }

    /// The report of the error that stopped it, as it was first given.
    pub fn failure(self) -> Option<Notice> {
        self.vm().failure().map(|_| self.0.notice(self.1, NoticeKind::failure_of(self.vm())))
    }

    /// The timer's interval, and the time until it is next due.
    pub fn timer(self) -> Option<(Duration, Duration)> {
        let timer = self.get().timer;
        (timer.interval != Time::NEVER).then(|| (timer.interval.duration(), self.until(timer.due)))
    }

    /// The time left of a sleep, or of a wait in `xmrEventDequeue`.
    pub fn sleep_left(self) -> Option<Duration> {
        let Status::Waiting { until } = self.vm().status() else { return None };
        Some(self.until(until.into()))
    }

    fn until(self, due: Time) -> Duration {
        (due - self.get().clock(self.0.now)).duration()
    }

    pub fn listens(self) -> &'a [Listen] {
        &self.get().listens
    }

    pub fn permissions(self) -> &'a Permissions {
        &self.get().extras.permissions
    }

    /// Those that it has sent and that have no answer yet, oldest first.
    pub fn open_requests(self) -> impl Iterator<Item = &'a HttpRequest> {
        self.get().extras.http.outgoing.iter().map(|open| &open.request)
    }

    /// The URLs that it has been granted.
    pub fn urls(self) -> impl Iterator<Item = String> {
        self.get().extras.http.urls.iter().map(move |&key| self.0.url_of(key))
    }
}
