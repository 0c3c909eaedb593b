//! The JSON bodies of version 1 of the HTTP API. `docs/hosting.md` lists the routes.
//!
//! A host refuses a request with a field that it does not know, lest it do something other than
//! what was meant. A client passes over what it does not know in an answer.

use serde::{Deserialize, Serialize};

use crate::limits::MAX_REQUEST_ID_BYTES;
use crate::{Fault, FaultKind, HostUrl, ObjectName, Token};

/// The header whose value makes a retry harmless.
pub(crate) const REQUEST_ID: &str = "idempotency-key";

/// An empty id is most likely a variable that was not set, and would make every request a repeat.
pub fn check_request_id(id: &str) -> Result<(), Fault> {
    let is_sound = (1..=MAX_REQUEST_ID_BYTES).contains(&id.trim().len())
        && id.bytes().all(|byte| byte == b' ' || byte.is_ascii_graphic());
    is_sound.then_some(()).ok_or_else(|| {
        FaultKind::Invalid.because(format!(
            "a request id has from 1 to {MAX_REQUEST_ID_BYTES} characters of printable ASCII"
        ))
    })
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Events {
    /// As `--event` takes them. All are accepted, or none.
    pub events: Vec<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Done {
    /// Whether it had been done before, so that this request changed nothing.
    pub repeated: bool,
    /// For people to read.
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Migrate {
    pub to: HostUrl,
    /// The target's, if it is not the caller's own.
    pub token: Option<Token>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Migrated {
    /// Whether it had moved already.
    pub repeated: bool,
    /// From when the source stopped it until the source knew that the target had it.
    pub pause_seconds: f64,
    pub programs_sent: usize,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Drained {
    pub moved: u64,
    pub left: u64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ObjectList {
    /// In order of name.
    pub objects: Vec<ObjectStatus>,
    /// If there may be more, the `after` that lists them.
    pub next: Option<ObjectName>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ObjectStatus {
    pub name: ObjectName,
    pub host: HostUrl,
    /// The target of a handover whose outcome this host does not know yet.
    pub moving_to: Option<HostUrl>,
    /// The most acknowledged events that any one script has yet to take.
    pub inbox: usize,
    pub scripts: Vec<ScriptStatus>,
    /// In a list, why its record cannot be read.
    pub error: Option<String>,
}

/// Records store it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ScriptStatus {
    pub name: String,
    /// Its LSL state.
    pub state: String,
    pub activity: Activity,
}

/// Records store it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Activity {
    Idle,
    Running,
    Sleeping,
    Off,
    Failed,
    /// What a client makes of one that only a later release knows.
    #[serde(other)]
    Unknown,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LogPage {
    /// The number of the first line here. An object's lines count from 0, wherever it goes.
    pub first: u64,
    pub lines: Vec<Line>,
}

/// Records store it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Line {
    /// Unix time, in seconds.
    pub time: f64,
    pub speaker: String,
    pub kind: LineKind,
    pub text: String,
}

/// Records store it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum LineKind {
    /// What `llOwnerSay`, `print` and chat on channel 0 say.
    Output,
    /// Any other effect, as a transcript puts it.
    Effect,
    Warning,
    /// A script has stopped.
    Error,
    /// What a client makes of one that only a later release knows.
    #[serde(other)]
    Unknown,
}

impl LogPage {
    /// The number of the line after its last.
    pub fn end(&self) -> u64 {
        self.first.saturating_add(self.lines.len() as u64)
    }
}
