//! An object's switches, and what can be said of its motion without physics.

use lslvm_vm::{Data, Vector};

use super::{faces, visible};
use crate::library::{Call, Complaint, Function, Outcome, modelled};
use crate::limits::MAX_ANIMATIONS;
use crate::object::PrimId;
use crate::properties::{Attribute, STATUS_PHANTOM, STATUS_PHYSICS};
use crate::{ObjectProperties, PrimProperties, World};

pub(super) static FUNCTIONS: &[Function] = &[
    visible!("llSetStatus", |call| set(call, call.prim, call.integer(0), call.flag(1))),
    modelled!("llGetStatus", |call| {
        call.integer(0).count_ones() == 1 && call.world.has_status(call.prim, call.integer(0))
    }),
    visible!("llVolumeDetect", |call| set(call, call.prim, STATUS_PHANTOM, call.flag(0))),
    visible!("osVolumeDetect", |call| set(call, call.prim, STATUS_PHANTOM, call.flag(0))),
    modelled!("llSetPhysicsMaterial", |call| {
        set_physics_material(call, call.prim, call.integer(0), call.arguments.iter().skip(1));
    }),
    modelled!("llGetPhysicsMaterial", |call| {
        call.prim_properties().get(Attribute::PhysicsMaterial, 0)
    }),
    modelled!("llGetVel", at_rest),
    modelled!("llGetAccel", at_rest),
    modelled!("llGetForce", at_rest),
    modelled!("llGetTorque", at_rest),
    modelled!("llGetOmega", |call| spin(call.prim_properties())),
    modelled!("llGetEnergy", |_| 1.0),
    visible!("llStartObjectAnimation", start_animation),
    visible!("llStopObjectAnimation", |call| {
        let name = call.text(0);
        call.this_prim().properties.edit().animations.retain(|playing| playing != name);
    }),
    visible!("osClearObjectAnimations", |call| {
        super::count(std::mem::take(&mut call.this_prim().properties.edit().animations).len())
    }),
    modelled!("llGetObjectAnimationNames", |call| {
        Vec::from_iter(call.prim_properties().animations.iter().map(|it| Data::from(it.as_str())))
    }),
];

/// Every `STATUS_*` flag.
const KNOWN_STATUS: i32 = 0x1FFF;

impl World {
    pub(super) fn has_status(&self, prim: PrimId, flags: i32) -> bool {
        self.object_of(prim).extras.properties.has_status(flags)
    }

    /// Of the object that the prim is in.
    pub(super) fn edit_object_properties(&mut self, prim: PrimId) -> &mut ObjectProperties {
        &mut self.objects[self.prims[prim].object].extras.edit().properties
    }
}

/// An attachment cannot be made physical.
pub(super) fn set(call: &mut Call, prim: PrimId, flags: i32, is_on: bool) {
    let is_worn = call.world.object_of(prim).extras.attachment.is_some();
    let flags = flags & KNOWN_STATUS & if is_worn && is_on { !STATUS_PHYSICS } else { !0 };
    call.world.edit_object_properties(prim).set_status(flags, is_on);
}

/// `values` are gravity, restitution, friction and density; `mask` has a bit for each, density's
/// the lowest.
pub(super) fn set_physics_material<'a>(
    call: &mut Call,
    prim: PrimId,
    mask: i32,
    values: impl Iterator<Item = &'a Data>,
) {
    for ((field, value), bit) in values.enumerate().zip([8, 4, 2, 1]) {
        if mask & bit != 0 {
            let value = vec![value.clone()];
            faces::change(call, [prim], Attribute::PhysicsMaterial, faces::ALL_SIDES, field, value);
        }
    }
}

fn at_rest(call: &mut Call) -> Outcome {
    if call.world.has_status(call.prim, STATUS_PHYSICS) {
        return call.not_modelled(&format!("{} on a physical object", call.name));
    }
    Vector::ZERO.into()
}

/// What `llTargetOmega` has set, in radians a second.
pub(super) fn spin(properties: &PrimProperties) -> Vector {
    match properties.get(Attribute::Spin, 0)[..] {
        [Data::Vector(axis), Data::Float(rate), Data::Float(gain)] if gain != 0.0 => axis * rate,
        _ => Vector::ZERO,
    }
}

fn start_animation(call: &mut Call) -> Result<(), Complaint> {
    let (name, prim) = (call.text(0), call.this_prim());
    let playing = &prim.properties.animations;
    let is_new = playing.len() < MAX_ANIMATIONS && !playing.iter().any(|it| it == name);
    if is_new && prim.inventory.animation_key(name).is_some() {
        call.reserve(name.len())?;
        call.this_prim().properties.edit().animations.push(name.into());
    }
    Ok(())
}
