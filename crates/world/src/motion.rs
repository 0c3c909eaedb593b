//! Keyframed motion: an object that follows a path without physics.
//!
//! The script that set the path keeps it, on its own clock, so that it goes on after a move to
//! another world. A reset or a change of state does not disturb it.

use lslvm_builtins::EventCode;
use lslvm_vm::{Event, Rotation, Vector};
use serde::{Deserialize, Serialize};

use crate::World;
use crate::instance::ScriptId;
use crate::object::{ObjectId, Placement};
use crate::properties::{STATUS_PHYSICS, Single};
use crate::time::Time;

/// How often the object is put further along its path. No keyframe takes less.
const BEAT: Time = Time::millis(50);

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Keyframe {
    /// Along the region's axes.
    pub(crate) shift: Vector,
    /// About the object's own axes.
    pub(crate) turn: Rotation,
    pub(crate) duration: Time,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Mode {
    Forward,
    Loop,
    PingPong,
    Reverse,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Motion {
    frames: Vec<Keyframe>,
    mode: Mode,
    /// How many frames are behind it in this round. There and back is one round.
    passed: usize,
    /// In the present frame.
    elapsed: Time,
    /// Where the present frame began. Working from there keeps rounding errors from adding up.
    from: Placement,
    /// Never, while it stands still.
    pub(crate) due: Time,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Command {
    Play,
    Stop,
    Pause,
}

impl Motion {
    pub(crate) fn new(frames: Vec<Keyframe>, mode: Mode) -> Self {
        let from = Placement::default();
        Self { frames, mode, passed: 0, elapsed: Time::ZERO, from, due: Time::NEVER }
    }

    /// About how much memory it takes.
    pub(crate) const fn size(&self) -> usize {
        self.frames.len() * 64
    }

    /// The present frame, turned round if it is played backward. `None` at the end of a round.
    fn frame(&self) -> Option<Keyframe> {
        let backward = match self.mode {
            Mode::Reverse => Some(self.passed),
            Mode::PingPong => self.passed.checked_sub(self.frames.len()),
            Mode::Forward | Mode::Loop => None,
        };
        let frame = match backward {
            None => *self.frames.get(self.passed)?,
            Some(passed) => {
                let frame = *self.frames.iter().rev().nth(passed)?;
                Keyframe { shift: frame.shift * -1.0, turn: frame.turn.conjugate(), ..frame }
            }
        };
        Some(Keyframe { duration: frame.duration.max(BEAT), ..frame })
    }

    /// The part of the present frame's shift and turn that has been made.
    fn progress(&self, frame: Keyframe) -> (Vector, Rotation) {
        let part = self.elapsed.as_seconds() / frame.duration.as_seconds();
        let shortest = frame.turn.map(|it| it * frame.turn.s.signum());
        let axis = Vector::new(shortest.x, shortest.y, shortest.z);
        let (sine, cosine) = libm::sincos(part * libm::atan2(axis.length(), shortest.s));
        let Vector { x, y, z } = axis * (sine / axis.length().max(f64::MIN_POSITIVE));
        (frame.shift * part, Rotation::new(x, y, z, cosine))
    }

    fn placement(&self, frame: Keyframe) -> Placement {
        let (shift, turn) = self.progress(frame);
        let (position, rotation) = (self.from.position + shift, turn * self.from.rotation);
        Placement { position: position.single(), rotation: rotation.single() }
    }

    fn next_step(&self, frame: Keyframe) -> Time {
        (frame.duration - self.elapsed).clamp(Time::millis(1), BEAT)
    }

    /// Goes one beat on from `current`, and returns where that leads.
    fn advance(&mut self, current: Placement) -> Option<Placement> {
        let frame = self.frame()?;
        if self.elapsed == Time::ZERO || current != self.placement(frame) {
            // Something else may have moved the object. The path goes on from there.
            let (shift, turn) = self.progress(frame);
            let rotation = turn.conjugate() * current.rotation;
            self.from = Placement { position: current.position - shift, rotation };
        }
        self.elapsed = (self.elapsed + self.next_step(frame)).min(frame.duration);
        let placement = self.placement(frame);
        if self.elapsed == frame.duration {
            (self.passed, self.elapsed) = (self.passed + 1, Time::ZERO);
        }
        if self.frame().is_none() && matches!(self.mode, Mode::Loop | Mode::PingPong) {
            self.passed = 0;
        }
        Some(placement)
    }
}

impl World {
    /// Neither a physical object nor a worn one can follow a path.
    pub(crate) fn can_follow_path(&self, object: ObjectId) -> bool {
        let extras = &self.objects[object].extras;
        extras.attachment.is_none() && !extras.properties.has_status(STATUS_PHYSICS)
    }

    /// Raises `moving_start` or `moving_end` in the root, if the command makes that difference.
    pub(crate) fn command_motion(&mut self, id: ScriptId, command: Command) {
        let script = &mut self.scripts[id];
        let (now, prim) = (script.clock(self.now), script.prim);
        let Some(motion) = script.extras.edited().and_then(|it| it.motion.as_mut()) else { return };
        if command == Command::Stop {
            (motion.passed, motion.elapsed) = (0, Time::ZERO);
        }
        let code = match (motion.frame().filter(|_| command == Command::Play), motion.due) {
            (Some(frame), Time::NEVER) => {
                motion.due = now + motion.next_step(frame);
                EventCode::MOVING_START
            }
            (Some(_), _) | (None, Time::NEVER) => return,
            (None, _) => {
                motion.due = Time::NEVER;
                EventCode::MOVING_END
            }
        };
        self.reschedule(id);
        self.post_to_prim(self.object_of(prim).root(), &Event::new(code, Vec::new()));
    }

    /// `now` is on the script's clock.
    pub(crate) fn move_if_due(&mut self, id: ScriptId, now: Time) {
        let object = self.prims[self.scripts[id].prim].object;
        let (root, can_follow) = (self.objects[object].root(), self.can_follow_path(object));
        let rules = self.scripts[id].rules();
        let motion = self.scripts[id].extras.edited().and_then(|it| it.motion.as_mut());
        let Some(motion) = motion.filter(|motion| motion.due <= now) else { return };
        let next = motion.advance(self.prims[root].local).filter(|_| can_follow);
        let step = next.and(motion.frame()).map(|frame| motion.next_step(frame));
        if let Some(step) = step {
            motion.due = if motion.due + step > now { motion.due + step } else { now + step };
        }
        if let Some(next) = next {
            self.prims[root].local.rotation = next.rotation;
            self.move_prim(root, next.position, rules);
        }
        if step.is_none() {
            self.command_motion(id, Command::Stop);
        }
    }
}
