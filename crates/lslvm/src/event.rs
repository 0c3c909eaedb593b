//! Events for a script.

use lslvm_builtins::{Dialect, EventCode};
use lslvm_vm::{Data, Refusal};

use crate::Value;

/// Something that has happened to a script, for [`Script::post`](crate::Script::post).
#[derive(Clone, Debug, PartialEq)]
pub struct Event {
    /// `None` if no event has the name.
    code: Option<EventCode>,
    arguments: Vec<Data>,
    detected: Vec<Data>,
}

/// Why an event was not queued.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PostError {
    /// No dialect has an event of that name.
    #[error("there is no such event")]
    UnknownEvent,
    /// Too few, too many, or of the wrong types.
    #[error("its arguments do not have the event's types")]
    WrongArguments,
    /// A simulator usually ignores this.
    #[error("the script's state has no handler for it")]
    Unhandled,
    /// A simulator usually drops the event.
    #[error("the script's queue is full")]
    QueueFull,
    /// See [`Script::failure`](crate::Script::failure).
    #[error("the script has stopped after an error")]
    Failed,
}

impl Event {
    /// The event that a handler called `name` handles, such as `touch_start`.
    pub fn new(name: &str, arguments: impl IntoIterator<Item = Value>) -> Self {
        let arguments = arguments.into_iter().map(Value::into_data).collect();
        Self { code: code_of(name), arguments, detected: Vec::new() }
    }

    /// Adds values, laid out as you like, from which to answer the `llDetected*` functions. They
    /// are saved with the script, and [`Call::detected`](crate::Call::detected) gives them back
    /// while the handler runs.
    #[must_use]
    pub fn with_detected(self, detected: impl IntoIterator<Item = Value>) -> Self {
        Self { detected: detected.into_iter().map(Value::into_data).collect(), ..self }
    }

    pub(crate) fn post_with(
        self,
        post: impl FnOnce(lslvm_vm::Event) -> Result<(), Refusal>,
    ) -> Result<(), PostError> {
        let Self { code, arguments, detected } = self;
        let code = code.ok_or(PostError::UnknownEvent)?;
        post(lslvm_vm::Event { code, arguments, detected }).map_err(|refusal| match refusal {
            Refusal::Unhandled => PostError::Unhandled,
            Refusal::Full => PostError::QueueFull,
            Refusal::WrongArguments => PostError::WrongArguments,
            Refusal::Failed => PostError::Failed,
        })
    }
}

pub(crate) fn code_of(name: &str) -> Option<EventCode> {
    // OpenSim's dialect sees every event, and the dialects agree on the codes.
    lslvm_builtins::Event::named(Dialect::OpenSim, name).map(|event| event.code())
}
