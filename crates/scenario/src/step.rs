//! What a scenario says, one step to a line.

use std::time::Duration;

use lslvm_frontend::Span;
use lslvm_vm::{Data, Rotation, Vector};
use lslvm_world::Reach;

use crate::property::Property;

#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    pub span: Span,
    pub(crate) kind: StepKind,
}

impl Step {
    /// Whether it only describes something, which appears with the next step of another kind.
    pub fn sets_scene(&self) -> bool {
        matches!(self.kind, StepKind::Scene(_))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum StepKind {
    Scene(Scene),
    Act {
        avatar: Name,
        action: Action,
    },
    Wait(Duration),
    Send(RawEvent),
    /// The answer to the oldest open HTTP request.
    Respond {
        status: i32,
        body: String,
    },
    /// What a function that is not modelled returns from now on.
    Answer {
        function: Name,
        value: Value,
    },
    Save,
    Restore,
    /// Prints a value, or only calls a function.
    Show(Query),
    Expect(Expectation),
}

/// These steps run no script, so a script starts with all its neighbours in place.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Scene {
    Avatar { name: Name, position: Option<Vector> },
    Object { name: Name, position: Option<Vector>, owner: Option<Name>, inside: Option<Target> },
    Prim { name: Name, offset: Option<Vector> },
    Description(String),
    Rotation(Rotation),
    Scale(Vector),
    Script { file: Name, name: Option<Name> },
    NotecardFile { file: Name, name: Option<Name> },
    Notecard { name: Name, text: String },
    Folder(Name),
    Item { kind: Name, name: Name },
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Action {
    Touch { target: Target, face: i32 },
    Speak { reach: Reach, text: String, channel: i32 },
    Press(Name),
    Type(String),
    Pay { target: Target, amount: i32 },
    Sit(Target),
    Stand,
    Wear { target: Target, point: Option<Value> },
    Detach(Target),
    Permit(bool),
    Move(Vector),
    Leave,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct RawEvent {
    pub(crate) call: Call,
    /// `None` means every script.
    pub(crate) target: Option<Target>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Expectation {
    pub(crate) claim: Claim,
    /// The claim must not come true.
    pub(crate) negated: bool,
    /// How much script time it may take.
    pub(crate) within: Option<Duration>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Claim {
    Happens(Sighting),
    /// A script stops with a run-time error.
    Error(Pattern),
    Dialog {
        avatar: Name,
        message: Pattern,
        buttons: Option<Vec<String>>,
    },
    Holds {
        query: Query,
        relation: Relation,
        value: Value,
    },
}

/// Something that scripts do, and that then is past.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Sighting {
    AnySpeech,
    Speech {
        speaker: Target,
        text: Pattern,
        channel: Option<i32>,
    },
    /// Words for one avatar alone.
    Message {
        speaker: Target,
        listener: Name,
        text: Pattern,
    },
    /// A call of a function that is only recorded. Arguments that are left off match anything.
    Call {
        caller: Target,
        call: Call,
    },
    Payment {
        payer: Target,
        payee: Name,
        amount: i32,
    },
    Request {
        url: Pattern,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Pattern {
    Any,
    Exactly(String),
    Containing(String),
}

impl Pattern {
    pub(crate) fn matches(&self, text: &str) -> bool {
        match self {
            Self::Any => true,
            Self::Exactly(wanted) => text == wanted,
            Self::Containing(part) => text.contains(part.as_str()),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Query {
    pub(crate) target: Target,
    pub(crate) question: Question,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Question {
    /// Of a prim.
    Property(Property),
    State,
    Global(Name),
    /// A function of the script, or else of the library.
    Call(Call),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Contains,
}

/// The name of an object, prim or script, perhaps after those that hold it: `Door/Handle`.
pub(crate) type Target = Name;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Call {
    pub(crate) name: Name,
    pub(crate) arguments: Vec<Value>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Name {
    pub(crate) text: String,
    pub(crate) span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Value {
    pub(crate) kind: ValueKind,
    pub(crate) span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ValueKind {
    Literal(Data),
    /// A library constant, or the key of an avatar or prim.
    Named(String),
    /// Integers joined by `|`.
    Flags(Vec<Value>),
    List(Vec<Value>),
}
