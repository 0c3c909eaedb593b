//! `llGetObjectDetails`, of a prim or an avatar.

use std::borrow::Cow;
use std::time::Duration;

use hashbrown::HashMap;
use lslvm_vm::{Data, Vector};

use super::constants::ByConstant;
use super::links::{Link, avatar_as_prim};
use super::{ResultList, count, dates, size, status};
use crate::library::{Call, Complaint, Function, modelled};
use crate::object::{Attachment, Object, Placement, PrimId};
use crate::properties::{Attribute, STATUS_PHANTOM, STATUS_PHYSICS};
use crate::{Avatar, Key, ObjectProperties, Origin, PrimProperties, World};

pub(super) static FUNCTIONS: &[Function] = &[modelled!("llGetObjectDetails", details)];

const OBJECT_UNKNOWN_DETAIL: i32 = -1;
const OBJECT_MASS: i32 = 43;
const MAX_ATTACHMENTS: usize = 38;
/// What OpenSim reckons that a running script takes.
const SCRIPT_BYTES: usize = 16_384;

/// What is asked about.
struct Subject<'w> {
    world: &'w World,
    key: Key,
    name: &'w str,
    placement: Placement,
    properties: Cow<'w, PrimProperties>,
    /// One of these two.
    prim: Option<PrimId>,
    avatar: Option<&'w Avatar>,
}

impl<'w> Subject<'w> {
    fn find(world: &'w World, key: Key) -> Option<Self> {
        let (prim, avatar) = (world.prims.find(key), world.avatars.get(&key));
        let (name, placement, properties) = if let Some(avatar) = avatar {
            let properties = Cow::Owned(avatar_as_prim(avatar));
            (&avatar.name, world.avatar_placement(avatar), properties)
        } else {
            let link = Link::Prim(prim?);
            (&world.prims[prim?].name, world.placement_of(link), world.properties_of(link))
        };
        Some(Self { world, key, name, placement, properties, prim, avatar })
    }

    fn object(&self) -> Option<&'w Object> {
        self.prim.map(|prim| self.world.object_of(prim))
    }

    fn object_properties(&self) -> Option<&'w ObjectProperties> {
        self.object().map(|object| &object.extras.properties)
    }

    fn origin(&self) -> Option<&'w Origin> {
        self.object_properties()?.origin.as_ref()
    }

    fn attachment(&self) -> Option<Attachment> {
        self.object()?.extras.attachment
    }

    fn owner(&self) -> Key {
        self.object().map_or(self.key, |object| object.owner)
    }

    fn creator(&self) -> Key {
        self.object_properties().map_or(Key::NULL, |it| it.creator.unwrap_or(self.owner()))
    }

    /// A prim's root, or that of an avatar's seat.
    fn root(&self) -> Key {
        let seat = self.avatar.and_then(|avatar| avatar.seat).map(|seat| &self.world.objects[seat]);
        self.object().or(seat).map_or(self.key, |object| object.key)
    }

    /// Those of the prim's object, or of all that the avatar wears.
    fn prims(&self) -> impl Iterator<Item = PrimId> {
        let worn = self.avatar.into_iter().flat_map(|avatar| &avatar.attachments);
        let objects = self.object().into_iter().chain(worn.map(|&it| &self.world.objects[it]));
        objects.flat_map(|object| object.prims.iter().copied())
    }

    fn scripts(&self, running_only: bool) -> usize {
        let scripts = self.prims().flat_map(|prim| &self.world.prims[prim].scripts);
        scripts.filter(|&&script| !running_only || self.world.scripts[script].is_alive()).count()
    }

    fn has_status(&self, flag: i32) -> Data {
        let is_set = self.object_properties().is_some_and(|it| it.has_status(flag));
        (is_set && self.attachment().is_none()).into()
    }

    /// The Unix time at which a prim came into the world.
    fn rez_time(&self) -> Option<u64> {
        self.prim.map(|_| self.origin().map_or(self.world.settings.epoch, |it| it.unix_time))
    }

    fn text(&self, field: usize) -> Data {
        self.properties.get(Attribute::Text, 0).swap_remove(field)
    }

    fn by_kind(&self, of_prim: impl Into<Data>, of_avatar: impl Into<Data>) -> Data {
        if self.avatar.is_some() { of_avatar.into() } else { of_prim.into() }
    }
}

static DETAILS: ByConstant<fn(&Subject) -> Data> = ByConstant::new(&[
    ("OBJECT_NAME", |it| it.name.into()),
    ("OBJECT_DESC", |it| it.properties.description.as_str().into()),
    ("OBJECT_POS", |it| it.placement.position.into()),
    ("OBJECT_ROT", |it| it.placement.rotation.into()),
    ("OBJECT_SCALE", |it| it.properties.size().into()),
    ("OBJECT_VELOCITY", |_| Vector::ZERO.into()),
    ("OBJECT_OMEGA", |it| status::spin(&it.properties).into()),
    ("OBJECT_OWNER", |it| it.owner().into()),
    ("OBJECT_GROUP", |it| it.object().map_or(Key::NULL, |object| object.extras.group).into()),
    ("OBJECT_GROUP_TAG", |_| "".into()),
    ("OBJECT_CREATOR", |it| it.creator().into()),
    ("OBJECT_LAST_OWNER_ID", |it| it.creator().into()),
    ("OBJECT_REZZER_KEY", |it| it.origin().map_or(it.owner(), |origin| origin.rezzer).into()),
    ("OBJECT_ROOT", |it| it.root().into()),
    ("OBJECT_LINK_NUMBER", |it| it.prim.map_or(0, |prim| it.world.link_number(prim)).into()),
    ("OBJECT_PRIM_COUNT", |it| count(it.prims().count()).into()),
    ("OBJECT_PRIM_EQUIVALENCE", |it| it.by_kind(count(it.prims().count()), 1)),
    ("OBJECT_TOTAL_INVENTORY_COUNT", |it| {
        count(it.prims().map(|prim| it.world.item_count(prim)).sum()).into()
    }),
    ("OBJECT_TOTAL_SCRIPT_COUNT", |it| count(it.scripts(false)).into()),
    ("OBJECT_RUNNING_SCRIPT_COUNT", |it| count(it.scripts(true)).into()),
    ("OBJECT_SCRIPT_MEMORY", |it| count(it.scripts(true) * SCRIPT_BYTES).into()),
    ("OBJECT_SIT_COUNT", |it| count(it.object().map_or(0, |it| it.extras.sitters.len())).into()),
    ("OBJECT_ATTACHED_POINT", |it| it.attachment().map_or(0, |worn| worn.point).into()),
    ("OBJECT_TEMP_ATTACHED", |it| it.attachment().is_some_and(|worn| worn.temporary).into()),
    ("OBJECT_ATTACHED_SLOTS_AVAILABLE", |it| {
        count(it.avatar.map_or(0, |it| MAX_ATTACHMENTS.saturating_sub(it.attachments.len()))).into()
    }),
    ("OBJECT_PHYSICS", |it| it.has_status(STATUS_PHYSICS)),
    ("OBJECT_PHANTOM", |it| it.has_status(STATUS_PHANTOM)),
    ("OBJECT_TEMP_ON_REZ", |it| it.object_properties().is_some_and(|it| it.is_temporary).into()),
    ("OBJECT_PATHFINDING_TYPE", |it| it.by_kind(-i32::from(it.attachment().is_some()), 1)),
    ("OBJECT_MATERIAL", |it| it.properties.integer(Attribute::Material).into()),
    ("OBJECT_CLICK_ACTION", |it| it.properties.integer(Attribute::ClickAction).into()),
    ("OBJECT_TEXT", |it| it.text(0)),
    ("OBJECT_TEXT_COLOR", |it| it.text(1)),
    ("OBJECT_TEXT_ALPHA", |it| it.text(2)),
    ("OBJECT_CREATION_TIME", |it| {
        it.rez_time().map(dates::to_the_second).unwrap_or_default().into()
    }),
    ("OBJECT_REZ_TIME", |it| {
        let time = it.rez_time().map(Duration::from_secs);
        time.map(|time| dates::with_decimals(time, 6)).unwrap_or_default().into()
    }),
    ("OBJECT_RENDER_WEIGHT", |it| it.by_kind(0, -1)),
    ("OBJECT_BODY_SHAPE_TYPE", |it| it.by_kind(-1.0, 0.0)),
    ("OBJECT_ANIMATED_SLOTS_AVAILABLE", |it| it.by_kind(0, 2)),
    ("OBJECT_ACCOUNT_LEVEL", |_| 1.into()),
    ("OBJECT_ANIMATED_COUNT", |_| 0.into()),
    ("OBJECT_SELECT_COUNT", |_| 0.into()),
    ("OBJECT_HOVER_HEIGHT", |_| 0.0.into()),
    ("OBJECT_SCRIPT_TIME", |_| 0.0.into()),
    ("OBJECT_CHARACTER_TIME", |_| 0.0.into()),
    ("OBJECT_SERVER_COST", |_| 0.0.into()),
    ("OBJECT_STREAMING_COST", |_| 0.0.into()),
    ("OBJECT_PHYSICS_COST", |_| 0.0.into()),
]);

/// Some details take a walk through the whole object, so each is worked out once.
fn details(call: &mut Call) -> Result<Option<Vec<Data>>, Complaint> {
    let (key, codes) = (call.key(0), call.list(1));
    let mut known = HashMap::new();
    if codes.contains(&OBJECT_MASS.into()) {
        known.insert(OBJECT_MASS, (size::mass(call, key) * 100.0).into());
    }
    let Some(subject) = Subject::find(call.world, key) else { return Ok(None) };
    let mut detail = |code: &Data| {
        let &Data::Integer(code) = code else { return OBJECT_UNKNOWN_DETAIL.into() };
        let read = || DETAILS.find(code).map_or(OBJECT_UNKNOWN_DETAIL.into(), |it| it.1(&subject));
        known.entry(code).or_insert_with(read).clone()
    };
    let mut result = ResultList::default();
    let outcome = codes.iter().try_for_each(|code| result.add([detail(code)]));
    let walk = subject.prims().count() + subject.scripts(false);
    call.charge(walk);
    outcome.map(|()| Some(result.items))
}
