//! A second reader of a script's saved state, and changes to what it reads.
//!
//! The VM keeps its own types for this format private. Every seed is decoded here, which also shows
//! if the format has drifted.

use std::time::Duration;

use fastrand::Rng;
use lslvm_vm::{Data, Event, Failure, Position};
use serde::{Deserialize, Serialize};

use super::parts::{change_list, change_value, pick_mut};

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct SavedState {
    /// The limit on memory, the state, and the number of hash codes given.
    header: (u64, u32, u32),
    queue: Vec<Event>,
    activity: Option<Activity>,
    objects: Vec<(Shape, u32)>,
    values: Vec<Token>,
}

#[derive(Clone, Serialize, Deserialize)]
struct Activity {
    phase: Phase,
    suspension: Option<Suspension>,
    detected: Vec<Data>,
    /// `None` for `xmrEventCallHandler`.
    nests: Vec<Option<(Wait, Vec<Data>)>>,
    stack: Stack,
    crash_site: Option<Stack>,
}

#[derive(Clone, Serialize, Deserialize)]
enum Phase {
    Handling,
    Initializing,
    Leaving(u32),
    Calling(u32),
}

type Wait = (Duration, u64, u64);

#[derive(Clone, Serialize, Deserialize)]
enum Suspension {
    Sleep(Duration),
    Dequeue(Wait),
    Host,
    Failed(Failure),
}

#[derive(Clone, Serialize, Deserialize)]
struct Stack {
    frames: Vec<(Position, Vec<u32>)>,
    is_top_calling: bool,
}

#[derive(Clone, Serialize, Deserialize)]
enum Shape {
    Instance(u32),
    FixedArray(u32, Vec<u32>),
    Array(u32),
    Delegate(u32, u32),
    Exception(Reason, Vec<Position>),
}

#[derive(Clone, Serialize, Deserialize)]
enum Reason {
    Error(u32),
    Exit(Exit),
}

#[derive(Clone, Serialize, Deserialize)]
enum Exit {
    ChangeState(u32),
    Reset,
}

#[derive(Clone, Serialize, Deserialize)]
enum Token {
    Integer(i32),
    Float(f64),
    String(String),
    Vector,
    Rotation,
    List(u32),
    Key,
    Char(i32),
    Undef,
    Constant(u32),
    Again(u32),
    Object(u32),
}

impl SavedState {
    pub(super) fn change(&mut self, rng: &mut Rng) {
        match (rng.u8(..16), &mut self.activity) {
            (0, _) => change_value(rng, &mut self.header),
            (1, _) => change_list(rng, &mut self.queue),
            (2 | 3, _) => change_list(rng, &mut self.objects),
            (4..=9, Some(activity)) => activity.change(rng),
            (10..=12, _) => self.replace_value(rng),
            _ => change_list(rng, &mut self.values),
        }
    }

    /// Puts a whole value, usually of another type, in the place of a token.
    fn replace_value(&mut self, rng: &mut Rng) {
        let object = Token::Object(rng.u32(..=self.objects.len() as u32));
        let value = match rng.u8(..10) {
            0 => vec![Token::Undef],
            1 => vec![Token::Char(rng.i32(..) >> rng.u8(..32))],
            2 => vec![Token::Key, Token::String("é".repeat(rng.usize(..20)))],
            3 => vec![Token::Vector, Token::Float(1.0), Token::Float(f64::NAN), Token::Float(3.0)],
            4 => vec![Token::List(2), Token::List(1), object, Token::Undef],
            5 => vec![Token::Constant(rng.u32(..32))],
            6 => vec![Token::Again(rng.u32(..8))],
            _ => vec![object],
        };
        let at = rng.usize(..=self.values.len());
        self.values.splice(at..self.values.len().min(at + 1), value);
    }
}

impl Activity {
    fn change(&mut self, rng: &mut Rng) {
        let stack = match &mut self.crash_site {
            Some(site) if rng.bool() => site,
            _ => &mut self.stack,
        };
        match rng.u8(..12) {
            0 => change_value(rng, &mut self.phase),
            1 | 2 => change_value(rng, &mut self.suspension),
            3 => change_list(rng, &mut self.nests),
            4 => change_list(rng, &mut self.detected),
            5 => stack.is_top_calling ^= true,
            6 => self.crash_site = self.crash_site.is_none().then(|| self.stack.clone()),
            7 | 8 => change_list(rng, &mut stack.frames),
            _ => {
                if let Some((position, _)) = pick_mut(rng, &mut stack.frames) {
                    position.pc.0 = position.pc.0.wrapping_add_signed(rng.i32(-6..=6));
                }
            }
        }
    }
}
