//! Looking around for avatars and objects.

use std::f64::consts::PI;

use lslvm_builtins::EventCode;
use lslvm_vm::{Event, Vector};
use serde::{Deserialize, Serialize};

use crate::detected::{ACTIVE, AGENT, AGENT_BY_USERNAME, NPC, PASSIVE, SCRIPTED};
use crate::instance::ScriptId;
use crate::object::{Object, ObjectId, Placement};
use crate::time::{Period, Time};
use crate::{Avatar, Key, Name, World};

/// In metres.
const MAX_RANGE: f64 = 96.0;
const MAX_RESULTS: usize = 32;
/// The steps that it costs to look at one avatar or object.
const CANDIDATE_STEPS: u64 = 4;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Sensor {
    /// Any, if empty.
    pub(crate) name: Name,
    /// Any, if null.
    pub(crate) id: Key,
    pub(crate) types: i32,
    pub(crate) range: f64,
    pub(crate) arc: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct RepeatingSensor {
    pub(crate) sensor: Sensor,
    pub(crate) period: Period,
}

enum Found<'a> {
    Avatar(&'a Avatar),
    Object(ObjectId),
}

impl Sensor {
    /// The distance to `position`, if the sensor covers it from `eye`.
    fn distance(&self, eye: Placement, position: Vector) -> Option<f64> {
        let (offset, forward) =
            (position - eye.position, Vector::new(1.0, 0.0, 0.0) * eye.rotation);
        let distance = offset.length();
        let is_in_arc = || {
            let cosine = forward.dot(offset) / (forward.length() * distance);
            self.arc >= PI - 1e-6
                || distance < 1e-3
                || libm::acos(cosine.clamp(-1.0, 1.0)) <= self.arc
        };
        (distance <= self.range.min(MAX_RANGE) && is_in_arc()).then_some(distance)
    }

    fn wants(&self, key: Key) -> bool {
        self.id.is_null() || self.id == key
    }

    fn wants_avatar(&self, avatar: &Avatar) -> bool {
        let kinds = match avatar.npc {
            Some(npc) if npc.is_sensed_as_agent => AGENT | AGENT_BY_USERNAME | NPC,
            Some(_) => NPC,
            None => AGENT | AGENT_BY_USERNAME,
        };
        let has_name = self.name.is_empty()
            || self.types & (AGENT | NPC) != 0 && self.name == avatar.name
            || self.types & AGENT_BY_USERNAME != 0 && self.name == avatar.username();
        self.types & kinds != 0 && self.types & SCRIPTED == 0 && self.wants(avatar.key) && has_name
    }
}

impl World {
    /// Raises `sensor` with the nearest finds, or `no_sensor`.
    pub(crate) fn sweep(&mut self, script: ScriptId, sensor: &Sensor) {
        let prim = self.scripts[script].prim;
        let (own, eye) = (self.object_of(prim), self.prim_placement(prim));
        let wearer = own.extras.attachment.map(|worn| worn.avatar);
        let avatars = self
            .avatars
            .values()
            .filter(|avatar| Some(avatar.key) != wearer && sensor.wants_avatar(avatar))
            .map(|it| (it.key, self.avatar_placement(it), Found::Avatar(it)));
        let looks_for_objects = sensor.types & (ACTIVE | PASSIVE | SCRIPTED) != 0;
        let objects = looks_for_objects
            .then(|| self.objects.unordered())
            .into_iter()
            .flatten()
            .filter(|&(id, object)| object.key != own.key && self.is_sensed(sensor, id, object))
            .map(|(id, object)| (object.key, self.object_placement(id), Found::Object(id)));
        let mut finds: Vec<_> = avatars
            .chain(objects)
            .filter_map(|(key, at, found)| Some((sensor.distance(eye, at.position)?, key, found)))
            .collect();
        finds.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        finds.truncate(MAX_RESULTS);

        let detected = finds.iter().flat_map(|(_, _, found)| match *found {
            Found::Avatar(avatar) => self.detect_avatar(avatar).into_list(),
            Found::Object(object) => self.detect_object(object).into_list(),
        });
        let event = match finds.len() as i32 {
            0 => Event::new(EventCode::NO_SENSOR, Vec::new()),
            count => Event {
                detected: detected.collect(),
                ..Event::new(EventCode::SENSOR, vec![count.into()])
            },
        };
        let candidates = self.avatars.len() + self.objects.len() * usize::from(looks_for_objects);
        self.work += candidates as u64 * CANDIDATE_STEPS;
        self.post(script, &event);
    }

    fn is_sensed(&self, sensor: &Sensor, id: ObjectId, object: &Object) -> bool {
        sensor.wants(object.key)
            && object.extras.attachment.is_none()
            && sensor.types & self.object_type(id) != 0
            && (sensor.name.is_empty() || sensor.name == self.prims[object.root()].name)
    }

    /// `now` is on the script's own clock.
    pub(crate) fn sweep_if_due(&mut self, script: ScriptId, now: Time) {
        let extras = self.scripts[script].extras.edited();
        if let Some(repeating) = extras.and_then(|extras| extras.sensor.as_mut())
            && repeating.period.tick(now)
        {
            let sensor = repeating.sensor.clone();
            self.sweep(script, &sensor);
        }
    }
}
