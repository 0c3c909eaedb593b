//! What a script asks of the simulator around it.

use std::fmt;
use std::time::Duration;

use lslvm_vm::{Caller, HostCall};

use crate::{Event, PostError, Value};

/// Your simulator, as one script sees it during a [`Script::run`](crate::Script::run).
///
/// If a method panics, the script is reset and the panic goes on.
pub trait Host {
    /// Answers a function that lslvm does not compute itself: one that you
    /// [declared](crate::Compiler::declare), or a library function that needs a world, such as
    /// `llSay`, `llSleep`, `llFrand` or `llResetScript`.
    fn call(&mut self, call: &mut Call<'_>) -> Reply;

    /// The clock on which this script's sleeps and waits end. It must not run backward, even across
    /// a save and a restore. `steps` have been taken so far in this run, so a virtual clock can
    /// move while the script works.
    fn now(&self, steps: u64) -> Duration;

    /// The script has left a state and is about to enter another, with an empty queue. This is when
    /// to close its listens.
    fn state_changed(&mut self) {}

    /// The script is about to start again after [`Reply::Reset`].
    fn reset(&mut self) {}
}

/// One call from a script.
pub struct Call<'a> {
    name: &'a str,
    arguments: &'a [Value],
    steps: u64,
    caller: Caller<'a>,
}

impl<'a> Call<'a> {
    /// The function's name.
    pub const fn name(&self) -> &'a str {
        self.name
    }

    /// They have the types that the function was declared with when the program was compiled. A
    /// program restored from someone else's bytes may declare anything, so match and do not index.
    pub const fn arguments(&self) -> &'a [Value] {
        self.arguments
    }

    /// The steps taken so far in this run.
    pub const fn steps(&self) -> u64 {
        self.steps
    }

    /// What [`Event::with_detected`] gave the event that is being handled.
    pub fn detected(&self) -> Vec<Value> {
        self.caller.detected().iter().cloned().map(Value::from_data).collect()
    }

    /// Queues an event for the caller.
    ///
    /// # Errors
    ///
    /// As for [`Script::post`](crate::Script::post).
    pub fn post(&mut self, event: Event) -> Result<(), PostError> {
        event.post_with(|event| self.caller.post(event))
    }

    /// Takes steps from the budget for your own work. Copying the arguments and the result is
    /// already charged.
    pub fn charge(&mut self, steps: u64) {
        self.caller.charge(steps);
    }

    /// The bytes that the caller's values use. Measuring them is charged.
    pub fn memory_used(&mut self) -> usize {
        self.caller.memory_used()
    }
}

impl fmt::Debug for Call<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Call");
        fields.field("name", &self.name).field("arguments", &self.arguments).finish_non_exhaustive()
    }
}

/// How a call ends. A result that is `None`, or of the wrong type, becomes its type's default.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Reply {
    /// Returns.
    Return(Option<Value>),
    /// Returns, and then the script is [`Waiting`](crate::Status::Waiting) for this long.
    Sleep(Option<Value>, Duration),
    /// Returns, and ends this run early.
    Yield(Option<Value>),
    /// The script is [`Suspended`](crate::Status::Suspended) until
    /// [`Script::answer`](crate::Script::answer) gives the result.
    Suspend,
    /// Throws an exception with this message, which the script can catch.
    Throw(String),
    /// Stops the script with this message. It cannot be caught.
    Fail(String),
    /// Resets the script, after its `finally` clauses.
    Reset,
}

pub(crate) struct Adapter<'a>(pub(crate) &'a mut dyn Host);

impl lslvm_vm::Host for Adapter<'_> {
    fn call(&mut self, call: HostCall<'_>) -> lslvm_vm::Reply {
        let HostCall { function, arguments, steps, script: caller } = call;
        let arguments: Vec<_> = arguments.into_iter().map(Value::from_data).collect();
        let data = |result: Option<Value>| result.map(Value::into_data);
        match self.0.call(&mut Call { name: &function.name, arguments: &arguments, steps, caller })
        {
            Reply::Return(result) => lslvm_vm::Reply::Return(data(result)),
            Reply::Sleep(result, duration) => lslvm_vm::Reply::Sleep(data(result), duration),
            Reply::Yield(result) => lslvm_vm::Reply::Yield(data(result)),
            Reply::Suspend => lslvm_vm::Reply::Pending,
            Reply::Throw(message) => lslvm_vm::Reply::Throw(message),
            Reply::Fail(message) => lslvm_vm::Reply::Fail(message),
            Reply::Reset => lslvm_vm::Reply::Reset,
        }
    }

    fn now(&self, steps: u64) -> Duration {
        self.0.now(steps)
    }

    fn state_changed(&mut self, _: &lslvm_vm::Script, _: u64) {
        self.0.state_changed();
    }

    fn reset(&mut self, _: u64) {
        self.0.reset();
    }
}
