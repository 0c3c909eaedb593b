//! The members of a linkset, and joining and parting them.

use std::borrow::Cow;

use lslvm_vm::Data;

use super::{count, refusal, visible};
use crate::inventory::PERM_MODIFY;
use crate::library::{Call, Complaint, Function, modelled};
use crate::object::{
    LINK_ALL_CHILDREN, LINK_ALL_OTHERS, LINK_SET, ObjectId, Placement, PrimId, Sitter,
};
use crate::properties::{Attribute, Faces, Single};
use crate::time::Time;
use crate::{Avatar, Key, PrimProperties, World};

pub(super) static FUNCTIONS: &[Function] = &[
    modelled!("llGetLinkNumber", |call| call.link_number()),
    modelled!("llGetLinkKey", |call| link_key(call, Some(call.prim), call.integer(0))),
    modelled!("llGetObjectLinkKey", |call| {
        link_key(call, call.world.prims.find(call.key(0)), call.integer(1))
    }),
    modelled!("llGetLinkName", link_name),
    modelled!("osGetLinkNumber", link_named),
    modelled!("llGetNumberOfPrims", |call| count(call.object().link_count())),
    modelled!("osGetPrimCount", prim_count),
    visible!("llCreateLink", |call| permitted(call).and_then(|()| join(call))).delay_ms(1_000),
    visible!("llBreakLink", |call| permitted(call).map(|()| part(call))),
    visible!("llBreakAllLinks", |call| permitted(call).map(|()| part_all(call))),
    visible!("osForceCreateLink", join).delay_ms(1_000),
    visible!("osForceBreakLink", part),
    visible!("osForceBreakAllLinks", part_all),
];

const PERMISSION_CHANGE_LINKS: i32 = 0x80;
const PRIM_MATERIAL_FLESH: i32 = 4;

/// Whatever has a link number.
#[derive(Clone, Copy)]
pub(super) enum Link {
    Prim(PrimId),
    /// With their place among the object's sitters.
    Sitter(ObjectId, usize),
}

impl Link {
    pub(super) const fn prim(self) -> Option<PrimId> {
        if let Self::Prim(prim) = self { Some(prim) } else { None }
    }
}

/// To a script that asks, an avatar is a box of flesh.
pub(super) fn avatar_as_prim(avatar: &Avatar) -> PrimProperties {
    let mut properties = PrimProperties::default();
    properties.set_size(avatar.size);
    properties.set(Attribute::Material, Faces::All, 0, &[PRIM_MATERIAL_FLESH.into()]);
    properties
}

impl World {
    /// The prims and seated avatars that a link number or `LINK_*` constant means.
    pub(super) fn members(&self, from: PrimId, link: i32) -> Vec<Link> {
        let object = self.prims[from].object;
        let sitters = match (link, self.sitter_index(object, link)) {
            (LINK_SET | LINK_ALL_OTHERS | LINK_ALL_CHILDREN, _) => {
                0..self.objects[object].extras.sitters.len()
            }
            (_, index) => index.map_or(0..0, |index| index..index + 1),
        };
        let prims = self.links(from, link).into_iter().map(Link::Prim);
        prims.chain(sitters.map(|index| Link::Sitter(object, index))).collect()
    }

    /// The one member that a link number or `LINK_THIS` means.
    fn member(&self, from: PrimId, link: i32) -> Option<Link> {
        let object = self.prims[from].object;
        let sitter = || self.sitter_index(object, link).map(|index| Link::Sitter(object, index));
        self.link(from, link).map(Link::Prim).or_else(sitter)
    }

    fn sitter(&self, object: ObjectId, index: usize) -> &Sitter {
        &self.objects[object].extras.sitters[index]
    }

    fn key_of(&self, link: Link) -> Key {
        match link {
            Link::Prim(prim) => self.prims[prim].key,
            Link::Sitter(object, index) => self.sitter(object, index).avatar,
        }
    }

    pub(super) fn name_of(&self, link: Link) -> String {
        let avatar = || self.avatars.get(&self.key_of(link)).map(|avatar| &avatar.name);
        let name = link.prim().map(|prim| &self.prims[prim].name).or_else(avatar);
        name.map(ToString::to_string).unwrap_or_default()
    }

    pub(super) fn properties_of(&self, link: Link) -> Cow<'_, PrimProperties> {
        let Link::Prim(prim) = link else {
            let avatar = self.avatars.get(&self.key_of(link));
            return Cow::Owned(avatar.map(avatar_as_prim).unwrap_or_default());
        };
        Cow::Borrowed(&self.prims[prim].properties)
    }

    pub(super) fn local_placement_of(&self, link: Link) -> Placement {
        match link {
            Link::Prim(prim) => self.prims[prim].local,
            Link::Sitter(object, index) => self.sitter(object, index).local,
        }
    }

    pub(super) fn placement_of(&self, link: Link) -> Placement {
        let Placement { position, rotation } = match link {
            Link::Prim(prim) => self.prim_placement(prim),
            Link::Sitter(object, index) => {
                self.sitter(object, index).local.within(self.object_placement(object))
            }
        };
        Placement { position: position.single(), rotation: rotation.single() }
    }
}

fn link_key(call: &Call, from: Option<PrimId>, link: i32) -> Key {
    let link = if link == 0 && call.rules.link_zero_is_root { 1 } else { link };
    let member = from.and_then(|from| call.world.member(from, link));
    member.map_or(Key::NULL, |member| call.world.key_of(member))
}

fn link_name(call: &mut Call) -> Data {
    let member = call.world.member(call.prim, call.integer(0));
    member.map_or(Key::NULL.to_string(), |member| call.world.name_of(member)).into()
}

fn link_named(call: &mut Call) -> i32 {
    let (name, prims) = (call.text(0), call.world.links(call.prim, LINK_SET));
    call.charge(prims.len());
    let prim = prims.into_iter().find(|&prim| call.world.prims[prim].name == name);
    prim.map_or(-1, |prim| call.world.link_number(prim))
}

fn prim_count(call: &mut Call) -> Option<i32> {
    let own = call.arguments.is_empty().then(|| call.object_id());
    let object = own.or_else(|| call.world.find_object(call.key(0)))?;
    Some(count(call.world.objects[object].prims.len()))
}

fn permitted(call: &mut Call) -> Result<(), Complaint> {
    if call.granter_of(PERMISSION_CHANGE_LINKS) != Some(call.owner()) {
        return Err("the owner has not granted PERMISSION_CHANGE_LINKS".into());
    }
    Ok(())
}

fn can_relink(call: &Call, object: ObjectId) -> bool {
    let object = &call.world.objects[object];
    object.owner == call.owner()
        && object.extras.attachment.is_none()
        && object.extras.properties.rights.allow(PERM_MODIFY)
}

fn join(call: &mut Call) -> Result<(), Complaint> {
    let own = call.object_id();
    let other = call.world.find_object(call.key(0));
    let Some(other) =
        other.filter(|&it| it != own && can_relink(call, it) && can_relink(call, own))
    else {
        call.delay = Time::ZERO;
        return Ok(());
    };
    let (parent, child) = if call.flag(1) { (own, other) } else { (other, own) };
    let data = call.world.objects[child].extras.linkset_data.clone();
    call.charge(data.size() / super::BYTES_PER_STEP);
    call.world.link_objects(parent, child).map_err(refusal)?;
    call.world.objects[parent]
        .extras
        .edit()
        .linkset_data
        .absorb(data, call.rules.linkset_data_capacity);
    Ok(())
}

fn part(call: &mut Call) {
    if let Some(prim) = call.world.link(call.prim, call.integer(0))
        && can_relink(call, call.object_id())
    {
        call.world.unlink(prim);
    }
}

fn part_all(call: &mut Call) {
    if can_relink(call, call.object_id()) {
        let children = call.world.links(call.prim, LINK_ALL_CHILDREN);
        children.into_iter().rev().for_each(|prim| call.world.unlink(prim));
    }
}
