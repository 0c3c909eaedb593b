//! Events, and a script's queue of them.

use std::collections::VecDeque;

use lslvm_builtins::{Dialect, EventCode, Type};
use serde::{Deserialize, Serialize};

use crate::Data;

/// Of each kind in `opensim`; of all kinds together in `sl`.
const MAX_QUEUED: usize = 64;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Event {
    pub code: EventCode,
    pub arguments: Vec<Data>,
    /// What the `llDetected*` functions read. Its layout is the host's: the VM only keeps it with
    /// its handler, and passes it through `xmrEventSaveDets` and `xmrEventLoadDets` as a list.
    pub detected: Vec<Data>,
}

impl Event {
    pub const fn new(code: EventCode, arguments: Vec<Data>) -> Self {
        Self { code, arguments, detected: Vec::new() }
    }

    pub fn name(&self) -> &'static str {
        lslvm_builtins::Event::with_code(self.code).map_or("unknown", |event| event.name())
    }

    pub(crate) fn parameter_types(&self) -> &'static [Type] {
        lslvm_builtins::Event::with_code(self.code).map_or(&[], |event| event.parameter_types())
    }

    pub(crate) fn is_well_formed(&self) -> bool {
        lslvm_builtins::Event::with_code(self.code).is_some()
            && Data::all_fit(&self.arguments, self.parameter_types())
            && self.arguments.iter().chain(&self.detected).all(|data| data.depth() <= 2)
    }

    fn size(&self) -> usize {
        self.arguments.iter().chain(&self.detected).map(Data::size).sum()
    }
}

/// Why an event was not queued.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("the script's state has no handler for it")]
    Unhandled,
    #[error("the script's queue is full")]
    Full,
    #[error("its arguments do not have the event's types")]
    WrongArguments,
    #[error("the script has stopped after an error")]
    Failed,
}

/// A set of events, one bit for each code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct EventMask(pub(crate) u64);

impl EventMask {
    pub(crate) const ALL: Self = Self(u64::MAX);

    pub(crate) const fn contains(self, code: EventCode) -> bool {
        code.0 < 64 && self.0 >> code.0 & 1 != 0
    }
}

#[derive(Debug, Default)]
pub(crate) struct Queue {
    events: VecDeque<Event>,
    bytes: usize,
}

impl Queue {
    pub(crate) fn events(&self) -> impl ExactSizeIterator<Item = &Event> {
        self.events.iter()
    }

    pub(crate) fn has_room_for(&self, event: &Event, dialect: Dialect, max_bytes: usize) -> bool {
        let alike = self.events.iter().filter(|queued| queued.code == event.code).count();
        let competing = if dialect == Dialect::SecondLife { self.events.len() } else { alike };
        competing < MAX_QUEUED
            && (event.code != EventCode::TIMER || alike == 0)
            && self.bytes + event.size() <= max_bytes
    }

    pub(crate) fn push(&mut self, event: Event) {
        self.bytes += event.size();
        self.events.push_back(event);
    }

    pub(crate) fn has(&self, mask: EventMask) -> bool {
        self.events.iter().any(|event| mask.contains(event.code))
    }

    /// Removes the oldest event in `mask`.
    pub(crate) fn take(&mut self, mask: EventMask) -> Option<Event> {
        let position = self.events.iter().position(|event| mask.contains(event.code))?;
        let event = self.events.remove(position)?;
        self.bytes -= event.size();
        if self.events.is_empty() {
            // Most scripts are idle most of the time, and should hold no memory for it.
            self.events = VecDeque::new();
        }
        Some(event)
    }
}
