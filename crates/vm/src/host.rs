//! What a script asks of the world around it.

use std::time::Duration;

use lslvm_bytecode::Import;

use crate::{Data, Script};

/// Answers every library function that the VM does not compute itself.
///
/// Each method is told the `steps` taken so far in this [`Script::run`], so that time can pass
/// while a script works.
pub trait Host {
    fn call(&mut self, call: HostCall<'_>) -> Reply;

    /// The script's own clock, on which its sleeps and waits end. It never runs backward, and a
    /// host that moves a script between clocks keeps the difference.
    fn now(&self, steps: u64) -> Duration;

    /// The script has left one state and is about to enter another. Its queue has been cleared.
    fn state_changed(&mut self, script: &Script, steps: u64) {
        let _ = (script, steps);
    }

    /// The script has reset itself, and is about to start again.
    fn reset(&mut self, steps: u64) {
        let _ = steps;
    }
}

pub struct HostCall<'a> {
    pub function: &'a Import,
    /// They have the types of `function.parameters`. An `object` or a list element that is not
    /// plain data arrives as its text.
    pub arguments: Vec<Data>,
    pub steps: u64,
    /// The caller, for posting events to it and for asking about it.
    pub script: Caller<'a>,
}

/// A script in the middle of a host call.
pub struct Caller<'a> {
    pub(crate) script: &'a mut Script,
    pub(crate) charged: &'a mut u64,
}

impl Caller<'_> {
    /// Queues an event for the caller itself.
    pub fn post(&mut self, event: crate::Event) -> Result<(), crate::Refusal> {
        self.script.post(event)
    }

    /// Charges for work beyond reading the arguments and making the result.
    pub fn charge(&mut self, steps: u64) {
        *self.charged = self.charged.saturating_add(steps);
    }

    /// The bytes that the script's values use. Measuring them is charged.
    pub fn memory_used(&mut self) -> usize {
        let used = self.script.memory_used();
        self.charge((used / 16) as u64);
        used
    }
}

impl std::ops::Deref for Caller<'_> {
    type Target = Script;
    fn deref(&self) -> &Script {
        self.script
    }
}

/// How a host call ends. A result that is `None`, or does not fit, becomes its type's default.
#[derive(Clone, Debug, PartialEq)]
pub enum Reply {
    Return(Option<Data>),
    /// Returns, and then sleeps.
    Sleep(Option<Data>, Duration),
    /// Returns, and ends this run with [`Status::Ready`](crate::Status::Ready).
    Yield(Option<Data>),
    /// Suspends the script until [`Script::answer`] gives the result.
    Pending,
    /// Throws an exception that the script can catch.
    Throw(String),
    /// Stops the script with an error that it cannot catch.
    Fail(String),
    /// Resets the script, after its `finally` clauses.
    Reset,
}
