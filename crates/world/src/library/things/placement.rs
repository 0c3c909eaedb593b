//! Where prims are, and moving and turning them.

use std::f64::consts::FRAC_PI_2;

use lslvm_vm::{Rotation, Vector};

use super::land::{GROUND_HEIGHT, is_in_region};
use super::links::Link;
use super::visible;
use crate::World;
use crate::library::{Call, Function, Outcome, modelled};
use crate::object::{Placement, PrimId, changed};
use crate::properties::{STATUS_PHYSICS, Single};
use crate::region::REGION_WIDTH;
use crate::rules::Rules;

pub(super) static FUNCTIONS: &[Function] = &[
    modelled!("llGetPos", |call| here(call).position),
    modelled!("llGetRot", |call| here(call).rotation),
    modelled!("llGetLocalPos", |call| call.this_prim().local.position),
    modelled!("llGetLocalRot", |call| call.this_prim().local.rotation),
    modelled!("llGetRootPosition", |call| of_root(call).position),
    modelled!("llGetRootRotation", |call| of_root(call).rotation),
    visible!("llSetPos", |call| step(call, call.prim, call.vector(0))).delay_ms(200),
    visible!("llSetRegionPos", set_region_position),
    visible!("llSetRot", |call| turn(call, Link::Prim(call.prim), call.rotation(0))).delay_ms(200),
    visible!("llSetLocalRot", |call| turn_locally(call, Link::Prim(call.prim), call.rotation(0)))
        .delay_ms(200),
    visible!("llRotLookAt", |call| face(call, call.rotation(0))),
    visible!("llLookAt", look_at),
    visible!("osTeleportObject", teleport),
];

/// How far one call moves an object, and how far away it can rez one.
pub(super) const REACH: f64 = 10.0;
const MAX_HEIGHT: f64 = 10_000.0;
const CHANGED_POSITION: i32 = 0x8000;
const OSTPOBJ_SETROT: i32 = 4;

pub(super) fn here(call: &Call) -> Placement {
    call.world.placement_of(Link::Prim(call.prim))
}

fn of_root(call: &Call) -> Placement {
    call.world.placement_of(Link::Prim(call.world.object_of(call.prim).root()))
}

/// `rotation` with a length of 1, or no turn if it has no direction.
pub(super) fn unit(rotation: Rotation) -> Rotation {
    let Rotation { x, y, z, s } = rotation;
    let length = (x * x + y * y + z * z + s * s).sqrt();
    if length.is_normal() { rotation.map(|it| it / length).single() } else { Rotation::IDENTITY }
}

/// As `PRIM_POSITION` does: only an object in the region is limited to one step.
pub(super) fn place(call: &mut Call, link: Link, position: Vector) {
    match link {
        Link::Prim(prim) if call.world.stands_free(prim) => step(call, prim, position),
        Link::Prim(prim) => put(call, prim, position),
        Link::Sitter(object, index) => {
            call.world.objects[object].extras.edit().sitters[index].local.position = position;
        }
    }
}

fn step(call: &mut Call, prim: PrimId, to: Vector) {
    let from = call.world.prims[prim].local.position;
    let distance = (to - from).length();
    put(call, prim, if distance > REACH { from + (to - from) * (REACH / distance) } else { to });
}

fn put(call: &mut Call, prim: PrimId, to: Vector) {
    call.world.move_prim(prim, to, call.rules);
}

impl World {
    /// Whether its local position is one in the region.
    fn stands_free(&self, prim: PrimId) -> bool {
        let object = self.object_of(prim);
        object.root() == prim && object.extras.attachment.is_none()
    }

    /// Sets a local position. An object goes neither under the ground nor out of the region.
    pub(crate) fn move_prim(&mut self, prim: PrimId, to: Vector, rules: &Rules) {
        let (from, mut to) = (self.prims[prim].local.position, to.single());
        if !to.length().is_finite() {
            return;
        }
        let (object, is_free) = (self.prims[prim].object, self.stands_free(prim));
        if is_free && is_in_region(from) {
            let inside = |it: f64| it.clamp(0.0, REGION_WIDTH);
            to = Vector::new(inside(to.x), inside(to.y), to.z.max(GROUND_HEIGHT));
        }
        self.prims[prim].local.position = to;
        match (to != from && rules.moving_raises_changed, is_free) {
            (true, true) => self.post_to_object(object, &changed(CHANGED_POSITION)),
            (true, false) => self.post_to_prim(prim, &changed(CHANGED_POSITION)),
            (false, _) => {}
        }
        if is_free {
            self.report_targets(object);
        }
    }
}

/// Moves a whole object at once. Returns whether it got there.
fn jump(call: &mut Call, root: PrimId, to: Vector) -> bool {
    const NEAR_ENOUGH: f64 = 0.1;
    if !(call.world.stands_free(root) && is_in_region(to) && to.z <= MAX_HEIGHT) {
        return false;
    }
    put(call, root, to);
    (call.world.prims[root].local.position - to).length() <= NEAR_ENOUGH
}

fn set_region_position(call: &mut Call) -> bool {
    let root = call.object().root();
    !call.world.has_status(root, STATUS_PHYSICS) && jump(call, root, call.vector(0))
}

/// The rotation is added to the object's own, unless a flag says to set it.
fn teleport(call: &mut Call) -> i32 {
    let Some(object) = call.world.find_object(call.key(0)) else { return -1 };
    let (root, owner) = (call.world.objects[object].root(), call.world.objects[object].owner);
    let may = [owner, call.world.region.parcel.owner].contains(&call.owner());
    if !(may && jump(call, root, call.vector(1))) {
        return -1;
    }
    let sets = call.integer(3) & OSTPOBJ_SETROT != 0;
    let from = if sets { Rotation::IDENTITY } else { call.world.prims[root].local.rotation };
    turn_locally(call, Link::Prim(root), from * call.rotation(2));
    1
}

/// For any link but the root, both grids add the root's rotation where they ought to take it away.
/// Scripts are written to make up for that.
pub(super) fn turn(call: &mut Call, link: Link, rotation: Rotation) {
    let root = match link {
        Link::Prim(prim) => call.world.object_of(prim).root(),
        Link::Sitter(object, _) => call.world.objects[object].root(),
    };
    let added = call.world.prims[root].local.rotation;
    turn_locally(call, link, if link.prim() == Some(root) { rotation } else { rotation * added });
}

/// A physical object is not turned.
pub(super) fn turn_locally(call: &mut Call, link: Link, rotation: Rotation) {
    let rotation = unit(rotation);
    match link {
        Link::Prim(prim) if !call.world.stands_free(prim) => {
            call.world.prims[prim].local.rotation = rotation;
        }
        Link::Prim(root) if !call.world.has_status(root, STATUS_PHYSICS) => {
            call.world.prims[root].local.rotation = rotation;
            call.world.report_targets(call.world.prims[root].object);
        }
        Link::Prim(_) => {}
        Link::Sitter(object, index) => {
            call.world.objects[object].extras.edit().sitters[index].local.rotation = rotation;
        }
    }
}

/// What is not physical turns at once.
fn face(call: &mut Call, rotation: Rotation) -> Outcome {
    if call.world.has_status(call.prim, STATUS_PHYSICS) {
        return call.not_modelled(&format!("{} on a physical object", call.name));
    }
    call.delay = call.rules.look_delay;
    turn_locally(call, Link::Prim(call.prim), rotation);
    ().into()
}

/// Points the prim's Z axis at a position, keeping its Y axis level.
fn look_at(call: &mut Call) -> Outcome {
    if call.float(1) <= 0.0 || call.float(2) <= 0.0 {
        return ().into();
    }
    let towards = call.vector(0) - here(call).position;
    let heading = libm::atan2(towards.y, towards.x);
    let tilt = FRAC_PI_2 - libm::atan2(towards.z, libm::hypot(towards.x, towards.y));
    face(call, about_y_then_z(tilt, heading))
}

pub(super) fn about_y_then_z(y_angle: f64, z_angle: f64) -> Rotation {
    let ((y, y_s), (z, z_s)) = (libm::sincos(y_angle / 2.0), libm::sincos(z_angle / 2.0));
    Rotation::new(0.0, y, 0.0, y_s) * Rotation::new(0.0, 0.0, z, z_s)
}
