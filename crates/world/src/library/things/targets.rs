//! `llTarget` and `llRotTarget`. A grid reports on them in every frame. Here that is done when one
//! is set and whenever a script moves the object, so that a world at rest is idle.

use lslvm_builtins::EventCode;
use lslvm_vm::{Event, Rotation};

use crate::World;
use crate::instance::ScriptId;
use crate::library::{Call, Function, modelled};
use crate::object::{ObjectId, Placement};
use crate::properties::{Goal, Target};

pub(super) static FUNCTIONS: &[Function] = &[
    modelled!("llTarget", |call| add(call, Goal::Position(call.vector(0)))),
    modelled!("llRotTarget", |call| add(call, Goal::Rotation(call.rotation(0)))),
    modelled!("llTargetRemove", remove),
    modelled!("llRotTargetRemove", remove),
];

/// Of one script. The oldest makes room.
const MAX_TARGETS: usize = 8;

fn add(call: &mut Call, goal: Goal) -> i32 {
    let (script, tolerance, object) = (call.instance().key, call.float(1), call.object_id());
    let mut targets = std::mem::take(&mut call.world.edit_object_properties(call.prim).targets);
    targets.retain(|target| call.world.script_with_target(object, target).is_some());
    let own = || targets.iter().enumerate().filter(|(_, target)| target.script == script);
    if let Some((oldest, _)) = own().next().filter(|_| own().count() >= MAX_TARGETS) {
        targets.remove(oldest);
    }
    let properties = call.world.edit_object_properties(call.prim);
    let handle = properties.last_target_handle.wrapping_add(1);
    targets.push(Target { script, handle, goal, tolerance });
    (properties.targets, properties.last_target_handle) = (targets, handle);
    call.world.report_targets(object);
    handle
}

fn remove(call: &mut Call) {
    let handle = call.integer(0);
    call.world.drop_targets(call.object_id(), |target| target.handle == handle);
}

impl Target {
    /// The event that tells how things stand.
    fn report(&self, now: Placement) -> Event {
        let (is_reached, codes, goal, actual) = match self.goal {
            Goal::Position(goal) => (
                (goal - now.position).length() <= self.tolerance,
                (EventCode::AT_TARGET, EventCode::NOT_AT_TARGET),
                goal.into(),
                now.position.into(),
            ),
            Goal::Rotation(goal) => (
                angle_between(goal, now.rotation) <= self.tolerance,
                (EventCode::AT_ROT_TARGET, EventCode::NOT_AT_ROT_TARGET),
                goal.into(),
                now.rotation.into(),
            ),
        };
        if is_reached {
            Event::new(codes.0, vec![self.handle.into(), goal, actual])
        } else {
            Event::new(codes.1, Vec::new())
        }
    }
}

fn angle_between(a: Rotation, b: Rotation) -> f64 {
    let Rotation { x, y, z, s } = a * b.conjugate();
    2.0 * libm::atan2((x * x + y * y + z * z).sqrt(), s.abs())
}

impl World {
    fn script_with_target(&self, object: ObjectId, target: &Target) -> Option<ScriptId> {
        let script = self.scripts.find(target.script);
        script.filter(|&script| self.prims[self.scripts[script].prim].object == object)
    }

    pub(super) fn report_targets(&mut self, object: ObjectId) {
        let now = self.object_placement(object);
        for target in self.objects[object].extras.properties.targets.clone() {
            if let Some(script) = self.script_with_target(object, &target) {
                self.post(script, &target.report(now));
            }
        }
    }

    /// For a script that is reset or changes state.
    pub(crate) fn forget_targets(&mut self, script: ScriptId) {
        let (key, prim) = (self.scripts[script].key, self.scripts[script].prim);
        self.drop_targets(self.prims[prim].object, |target| target.script == key);
    }

    fn drop_targets(&mut self, object: ObjectId, is_unwanted: impl Fn(&Target) -> bool) {
        if let Some(extras) = self.objects[object].extras.edited() {
            self.work += extras.properties.targets.len() as u64;
            extras.properties.targets.retain(|target| !is_unwanted(target));
        }
    }
}
