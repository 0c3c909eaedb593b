//! Everything that can reach a world from outside.

mod action;
mod apply;

use lslvm_vm::{Data, Event, Refusal, Rotation, Vector};
use serde::{Deserialize, Serialize};

use crate::effect::printable_line;
use crate::limits::MAX_LINKS;
use crate::{
    AvatarSpec, IncomingRequest, Item, Key, Message, Name, ObjectSpec, ProgramId, Reach, Region,
    ScriptSpec,
};

/// Recordings store inputs, so new variants go at the end.
///
/// A `target` is a script, or else a prim and so all the scripts in it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Input {
    /// An avatar does something.
    Act {
        avatar: Key,
        action: Action,
    },
    /// Queues an event for every script of the target that handles it, or for none if one has no
    /// room. A touch, collision or sensor event with no `detected` list detects the owner.
    Event {
        target: Key,
        event: Event,
    },
    /// Chat from beyond this world.
    Chat(Message),
    /// Answers an open `llHTTPRequest`. A failure is status 499, with the reason as its body.
    HttpResponse {
        request: Key,
        status: i32,
        body: String,
    },
    /// A request to a script's URL. Its answer is an effect.
    HttpRequest(Box<IncomingRequest>),
    /// Ends every open request with an error, as is due when the process that sent them has gone.
    EndOpenRequests,
    /// Makes a world function return `result` in place of what it does. `None` undoes that.
    Answer {
        function: String,
        result: Option<Data>,
    },
    /// [`World::ask`](crate::World::ask), for its effect.
    Call {
        target: Key,
        function: String,
        arguments: Vec<Data>,
    },
    AddAvatar(AvatarSpec),
    AddObject(Box<ObjectSpec>),
    /// Raises `changed`.
    AddScript {
        prim: Key,
        script: ScriptSpec,
    },
    /// Adds or replaces an item, and raises `changed`.
    AddItem {
        prim: Key,
        item: Item,
    },
    /// Removes a script, an avatar with all that they wear, or the object that has this prim.
    Remove(Key),
    /// Takes an object and rezzes it again, which raises `on_rez`.
    Rez {
        object: Key,
        start_parameter: i32,
    },
    /// Raises `changed`.
    SetOwner {
        object: Key,
        owner: Key,
    },
    Reset {
        target: Key,
    },
    Switch {
        target: Key,
        on: bool,
    },
    SetStrict(bool),
    /// For every script, present or yet to come, in bytes.
    SetMemoryLimit(usize),
    SetRegion(Box<Region>),
    /// Starts all random numbers afresh from this seed.
    Reseed(u64),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Action {
    Touch(Touch),
    Say {
        reach: Reach,
        channel: i32,
        text: String,
    },
    /// Presses a button of the newest dialog that has it.
    Press {
        button: String,
    },
    /// Fills in the newest text box.
    Reply {
        text: String,
    },
    /// Closes all dialogs without an answer.
    Ignore,
    Pay {
        prim: Key,
        amount: i32,
    },
    Sit {
        prim: Key,
    },
    Stand,
    /// Raises `attach`. The avatar becomes the owner. Point 0 is the left hand.
    Wear {
        object: Key,
        point: i32,
    },
    /// Raises `attach`, and leaves the object where the avatar is.
    Detach {
        object: Key,
    },
    /// Answers the requests for permissions: those of one script, or all.
    Permit {
        script: Option<Key>,
        grant: bool,
    },
    /// Holds down these `CONTROL_*` keys and lets go of the others.
    Control {
        held: i32,
    },
    /// Stands up first, as `Teleport` does.
    Move {
        position: Vector,
        rotation: Option<Rotation>,
    },
    /// Raises `changed` in what the avatar wears.
    Teleport {
        position: Vector,
    },
    /// Sets the `AGENT_*` flags that are the avatar's own choice, such as flying and typing.
    SetFlags(i32),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Touch {
    pub prim: Key,
    pub phase: TouchPhase,
    pub face: i32,
    /// Where on the face, from `<0, 0, 0>` to `<1, 1, 0>`.
    pub surface: Vector,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum TouchPhase {
    /// `touch_start`, `touch` and `touch_end`.
    Click,
    Start,
    Hold,
    End,
}

impl Touch {
    /// A click in the middle of face 0.
    pub const fn click(prim: Key) -> Self {
        Self { prim, phase: TouchPhase::Click, face: 0, surface: Vector::new(0.5, 0.5, 0.0) }
    }
}

/// Why an input was refused. The world is then as it was.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum InputError {
    #[error("no avatar has the key {0}")]
    NoAvatar(Key),
    #[error("no prim has the key {0}")]
    NoPrim(Key),
    #[error("no script or prim has the key {0}")]
    NoTarget(Key),
    #[error("the world does not have the program {0}")]
    NoProgram(ProgramId),
    #[error("no request with the key {0} is open")]
    NoRequest(Key),
    #[error("no script has the URL with the key {0}")]
    NoUrl(Key),
    #[error("no open dialog has the button \"{}\"", printable_line(.0))]
    NoButton(String),
    #[error("{} is not a function of the world", printable_line(.0))]
    NoFunction(String),
    #[error("the key {0} is already in use")]
    KeyTaken(Key),
    #[error("the prim already has a script called \"{}\"", printable_line(.0))]
    NameTaken(Name),
    #[error("an object must have from 1 to {MAX_LINKS} prims, not {0}")]
    LinkCount(usize),
    #[error("there can be at most {1} {0}")]
    Full(&'static str, usize),
    #[error("the event cannot be delivered: {0}")]
    Refused(#[from] Refusal),
    #[error("the event cannot be delivered: the script is switched off")]
    SwitchedOff,
    #[error("{0}")]
    Impossible(&'static str),
    #[error("{}", printable_line(.0))]
    Invalid(String),
}
