//! A script in a prim, and everything that the world keeps for it.

use lslvm_builtins::{Dialect, EventCode};
use lslvm_vm::{Event, Script, Status};

use crate::arena::{Id, Keyed};
use crate::http::HttpState;
use crate::limits::MAX_DELAYED_EVENTS;
use crate::motion::Motion;
use crate::object::PrimId;
use crate::rules::Rules;
use crate::sensor::RepeatingSensor;
use crate::sparse::{Sparse, blank};
use crate::time::{Period, Time};
use crate::world::Serial;
use crate::{Compiled, ItemDetails, Key, Listen, Name, Permissions, World};

pub(crate) type ScriptId = Id<Instance>;

/// The steps that it costs to queue an event, beside one for every so many of its bytes.
const POST_STEPS: u64 = 10;
const POSTED_BYTES_PER_STEP: usize = 16;

pub(crate) struct Instance {
    /// Its key as an inventory item.
    pub(crate) key: Key,
    pub(crate) name: Name,
    pub(crate) prim: PrimId,
    pub(crate) serial: Serial,
    /// `None` only for the stand-in that [`World::ask`] calls from.
    pub(crate) program: Option<Compiled>,
    /// `None` while it runs: then it is lent to the library through each call.
    pub(crate) vm: Option<Script>,
    pub(crate) is_on: bool,
    /// Whether a script made it.
    pub(crate) rezzed: bool,
    /// Whether it is in the ready queue.
    pub(crate) is_queued: bool,
    /// When it is next due, on the world's clock: its place in the agenda.
    pub(crate) alarm: Time,
    /// When its own clock read zero. All its other times are on that clock, so they hold wherever
    /// it moves.
    pub(crate) origin: Time,
    /// From when `llGetTime` counts.
    pub(crate) stopwatch: Time,
    pub(crate) timer: Period,
    pub(crate) listens: Vec<Listen>,
    pub(crate) extras: Sparse<ScriptExtras>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct ScriptExtras {
    pub(crate) start_parameter: i32,
    pub(crate) permissions: Permissions,
    pub(crate) sensor: Option<Box<RepeatingSensor>>,
    pub(crate) http: Sparse<HttpState>,
    /// Events yet to be posted, and when, in that order.
    pub(crate) delayed: Vec<(Time, Event)>,
    /// Set by `llMinEventDelay`: repetitive events are dropped until it is due.
    pub(crate) event_gate: Option<Period>,
    /// What `llSetMemoryLimit` was last given.
    pub(crate) declared_memory: Option<i32>,
    pub(crate) item: ItemDetails,
    pub(crate) motion: Option<Box<Motion>>,
}
blank!(ScriptExtras);

impl Keyed for Instance {
    fn key(&self) -> Key {
        self.key
    }
}

impl Instance {
    pub(crate) fn dialect(&self) -> Dialect {
        self.program.as_ref().map_or(Dialect::OpenSim, |program| program.program().dialect)
    }

    pub(crate) fn rules(&self) -> &'static Rules {
        Rules::of(self.dialect())
    }

    /// What its own clock reads when the world's reads `now`.
    pub(crate) fn clock(&self, now: Time) -> Time {
        (now - self.origin).min(Time::LATEST)
    }

    /// `None` while it runs.
    pub(crate) fn status(&self) -> Option<Status> {
        self.vm.as_ref().map(Script::status)
    }

    /// Whether it is on and has not failed.
    pub(crate) fn is_alive(&self) -> bool {
        self.is_on && self.status() != Some(Status::Failed)
    }

    pub(crate) fn handles(&self, code: EventCode) -> bool {
        self.is_alive() && self.vm.as_ref().is_none_or(|vm| vm.handles(code))
    }

    /// When the world next has to do something for it, on its own clock.
    pub(crate) fn next_due(&self) -> Time {
        let wake = match self.status() {
            Some(Status::Waiting { until }) if !self.is_queued => until.into(),
            _ => Time::NEVER,
        };
        let extras = &*self.extras;
        let sweep = extras.sensor.as_ref().map_or(Time::NEVER, |sensor| sensor.period.due);
        let delayed = extras.delayed.first().map_or(Time::NEVER, |&(due, _)| due);
        let motion = extras.motion.as_ref().map_or(Time::NEVER, |motion| motion.due);
        wake.min(self.timer.due)
            .min(sweep)
            .min(delayed)
            .min(motion)
            .min(extras.http.next_deadline())
    }

    /// Applies `llMinEventDelay`.
    fn lets_through(&mut self, code: EventCode, now: Time) -> bool {
        const REPETITIVE: [EventCode; 9] = [
            EventCode::COLLISION,
            EventCode::LAND_COLLISION,
            EventCode::LISTEN,
            EventCode::NOT_AT_TARGET,
            EventCode::NOT_AT_ROT_TARGET,
            EventCode::NO_SENSOR,
            EventCode::SENSOR,
            EventCode::TIMER,
            EventCode::TOUCH,
        ];
        let now = self.clock(now);
        match self.extras.edited().and_then(|extras| extras.event_gate.as_mut()) {
            Some(gate) if REPETITIVE.contains(&code) => gate.tick(now),
            _ => true,
        }
    }
}

impl World {
    /// Queues an event. It is dropped if the script is off, has no handler or has no room.
    pub(crate) fn post(&mut self, id: ScriptId, event: &Event) {
        self.work += 1;
        let script = &mut self.scripts[id];
        let is_refused = script.vm.as_ref().is_some_and(|vm| vm.accepts(event).is_err());
        if !script.is_on || is_refused || !script.lets_through(event.code, self.now) {
            return;
        }
        let bytes: usize = event.arguments.iter().chain(&event.detected).map(|it| it.size()).sum();
        self.work += POST_STEPS + (bytes / POSTED_BYTES_PER_STEP) as u64;
        if let Some(vm) = &mut script.vm {
            if vm.post(event.clone()).is_ok() {
                self.reschedule(id);
            }
        } else if let Some(execution) = &mut self.execution {
            execution.posted.push(event.clone());
        }
    }

    /// Queues an event after `delay`, unless the script changes state or is reset first.
    pub(crate) fn post_later(&mut self, id: ScriptId, delay: Time, event: Event) {
        let script = &mut self.scripts[id];
        let due = script.clock(self.now) + delay;
        let delayed = &mut script.extras.edit().delayed;
        if delayed.len() < MAX_DELAYED_EVENTS {
            delayed.insert(delayed.partition_point(|&(earlier, _)| earlier <= due), (due, event));
            self.reschedule(id);
        }
    }

    /// Does whatever has come due for a script.
    pub(crate) fn ring(&mut self, id: ScriptId) {
        let script = &mut self.scripts[id];
        let now = script.clock(self.now);
        if script.timer.tick(now) {
            self.post(id, &Event::new(EventCode::TIMER, Vec::new()));
        }
        if let Some(extras) = self.scripts[id].extras.edited() {
            let due = extras.delayed.partition_point(|&(due, _)| due <= now);
            for (_, event) in extras.delayed.drain(..due).collect::<Vec<_>>() {
                self.post(id, &event);
            }
            self.sweep_if_due(id, now);
            self.move_if_due(id, now);
            self.expire_requests(id, now);
        }
        self.reschedule(id);
    }

    /// A script that is off keeps its place in its handler, and loses its queue.
    pub(crate) fn switch_script(&mut self, id: ScriptId, on: bool) {
        let script = &mut self.scripts[id];
        script.is_on = on;
        if let Some(vm) = script.vm.as_mut().filter(|_| !on) {
            vm.clear_queue();
        }
        self.reschedule(id);
    }

    /// Resets a script. The running one is reset when its call returns.
    pub(crate) fn reset_script(&mut self, id: ScriptId) {
        if let Some(vm) = &mut self.scripts[id].vm {
            vm.reset();
            self.forget_run(id);
            self.reschedule(id);
        } else if let Some(execution) = &mut self.execution {
            execution.must_reset = true;
        }
    }

    /// Drops what a script loses when it changes state.
    pub(crate) fn forget_state(&mut self, id: ScriptId) {
        self.edit_listens(id, Vec::clear);
        self.forget_targets(id);
        if let Some(extras) = self.scripts[id].extras.edited() {
            extras.sensor = None;
            extras.delayed.clear();
        }
        if self.scripts[id].rules().state_change_drops_requests {
            self.abandon_requests(id);
        }
    }

    /// Drops what a script loses when it is reset or removed.
    pub(crate) fn forget_run(&mut self, id: ScriptId) {
        self.forget_state(id);
        self.abandon_requests(id);
        self.release_urls(id);
        self.set_permissions(id, Permissions::default());
        let script = &mut self.scripts[id];
        script.timer = Period::OFF;
        script.stopwatch = script.clock(self.now);
        if let Some(extras) = script.extras.edited() {
            extras.event_gate = None;
            extras.declared_memory = None;
        }
    }
}
