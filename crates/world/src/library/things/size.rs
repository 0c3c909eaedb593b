//! How big and how heavy objects are.

use lslvm_vm::{Data, Vector};

use super::links::Link;
use super::{faces, placement, visible};
use crate::library::{Call, Function, modelled};
use crate::object::{LINK_SET, ObjectId, Placement};
use crate::properties::{Attribute, STATUS_PHYSICS, Single};
use crate::{Key, World};

pub(super) static FUNCTIONS: &[Function] = &[
    modelled!("llGetScale", |call| call.prim_properties().size()),
    visible!("llScaleByFactor", scale_by),
    modelled!("llGetMinScaleFactor", |call| scale_factors(call).0),
    modelled!("llGetMaxScaleFactor", |call| scale_factors(call).1),
    modelled!("llGetBoundingBox", bounding_box),
    modelled!("llGetGeometricCenter", |call| {
        let members = members(call, call.object_id());
        centre(members.iter().filter(|it| it.is_prim).map(|it| it.placement.position))
    }),
    modelled!("llGetCenterOfMass", centre_of_mass),
    modelled!("llGetMass", own_mass),
    modelled!("llGetMassMKS", |call| own_mass(call) * 100.0),
    modelled!("llGetObjectMass", |call| mass(call, call.key(0))),
];

const MIN_SIZE: f64 = 0.001;
const MAX_SIZE: f64 = 256.0;
const AVATAR_MASS: f64 = 0.8;
/// For measuring one prim.
const MEASURING_STEPS: usize = 20;

struct Member {
    link: Link,
    is_prim: bool,
    /// Relative to the root.
    placement: Placement,
    size: Vector,
}

fn members(call: &mut Call, object: ObjectId) -> Vec<Member> {
    let (world, root) = (&*call.world, call.world.objects[object].root());
    let member = |link: Link| {
        let is_root = link.prim() == Some(root);
        let placement = if is_root { Placement::default() } else { world.local_placement_of(link) };
        let size = world.properties_of(link).size();
        Member { link, is_prim: link.prim().is_some(), placement, size }
    };
    let members: Vec<_> = world.members(root, LINK_SET).into_iter().map(member).collect();
    call.charge(members.len() * MEASURING_STEPS);
    members
}

/// The mean of some positions.
pub(super) fn centre(positions: impl Iterator<Item = Vector>) -> Vector {
    let (sum, count) = positions.fold((Vector::ZERO, 0.0), |(sum, n), it| (sum + it, n + 1.0));
    (sum / f64::max(count, 1.0)).single()
}

/// The least and the greatest that keep every prim within the limits of size.
fn scale_factors(call: &mut Call) -> (f64, f64) {
    let members = members(call, call.object_id());
    let lengths = members.iter().filter(|it| it.is_prim).flat_map(|it| components(it.size));
    let (least, most) = lengths.fold((MAX_SIZE, MIN_SIZE), |(a, b), it| (a.min(it), b.max(it)));
    (MIN_SIZE / least, MAX_SIZE / most)
}

const fn components(vector: Vector) -> [f64; 3] {
    [vector.x, vector.y, vector.z]
}

fn scale_by(call: &mut Call) -> bool {
    let (factor, (least, most)) = (call.float(0), scale_factors(call));
    if !(least..=most).contains(&factor) || call.world.has_status(call.prim, STATUS_PHYSICS) {
        return false;
    }
    let members = members(call, call.object_id());
    for (index, member) in members.iter().enumerate() {
        let Link::Prim(prim) = member.link else { break };
        let size = vec![(member.size * factor).into()];
        faces::change(call, [prim], Attribute::Size, faces::ALL_SIDES, 0, size);
        if index > 0 {
            placement::place(call, member.link, member.placement.position * factor);
        }
    }
    true
}

/// An attachment stands for its wearer.
fn wearer_or(world: &World, key: Key) -> Key {
    let worn = world.find_object(key).and_then(|it| world.objects[it].extras.attachment);
    worn.map_or(key, |worn| worn.avatar)
}

/// Two corners, in the frame of the root.
fn bounding_box(call: &mut Call) -> Vec<Data> {
    let key = wearer_or(call.world, call.key(0));
    if let Some(avatar) = call.world.avatars.get(&key) {
        return vec![(avatar.size * -0.5).into(), (avatar.size * 0.5).into()];
    }
    let Some(object) = call.world.find_object(key) else {
        return vec![Vector::ZERO.into(); if call.rules.missing_box_is_zero { 2 } else { 0 }];
    };
    let (mut low, mut high) = (Vector::ZERO, Vector::ZERO);
    for Member { placement, size, is_prim, .. } in members(call, object) {
        if is_prim || call.rules.bounding_box_has_sitters {
            let Vector { x, y, z } = size * 0.5;
            let axes =
                [Vector::new(x, 0.0, 0.0), Vector::new(0.0, y, 0.0), Vector::new(0.0, 0.0, z)];
            let turned = axes.map(|axis| (axis * placement.rotation).map(f64::abs));
            let reach = turned[0] + turned[1] + turned[2];
            low = combine(low, placement.position - reach, f64::min);
            high = combine(high, placement.position + reach, f64::max);
        }
    }
    vec![low.single().into(), high.single().into()]
}

fn combine(a: Vector, b: Vector, pick: fn(f64, f64) -> f64) -> Vector {
    Vector::new(pick(a.x, b.x), pick(a.y, b.y), pick(a.z, b.z))
}

/// The mass of each prim, and where it is in the region.
fn masses(call: &mut Call, object: ObjectId) -> Vec<(f64, Vector)> {
    let world = &mut *call.world;
    let prims = &world.objects[object].prims;
    world.work += (prims.len() * MEASURING_STEPS) as u64;
    let weigh = |&prim| (world.prims[prim].properties.mass(), world.prim_placement(prim).position);
    prims.iter().map(weigh).collect()
}

fn centre_of_mass(call: &mut Call) -> Vector {
    let masses = masses(call, call.object_id());
    let moment = masses.iter().fold(Vector::ZERO, |sum, &(mass, position)| sum + position * mass);
    (moment / masses.iter().map(|(mass, _)| mass).sum::<f64>()).single()
}

fn own_mass(call: &mut Call) -> f64 {
    let key = call.this_prim().key;
    mass(call, wearer_or(call.world, key))
}

pub(super) fn mass(call: &mut Call, key: Key) -> f64 {
    match call.world.find_object(key) {
        Some(object) => masses(call, object).iter().map(|(mass, _)| mass).sum::<f64>().single(),
        None if call.world.avatars.contains_key(&key) => AVATAR_MASS,
        None => 0.0,
    }
}
