//! Acknowledged events that scripts have yet to take.
//!
//! A script's own queue is short, and a change of state empties it. So an event waits here until
//! its script is between two handlers, and is then the next that it starts on. A script that is
//! never idle first handles as many events as it had when this one came to the head of the line.

use std::collections::{BTreeMap, VecDeque};

use lslvm_scenario::Delivery;
use lslvm_vm::{Data, Event, Refusal, Script, Status};
use lslvm_world::{Input, InputError, Key, ScriptView, World};
use serde::{Deserialize, Serialize};

use crate::fault::Result;
use crate::limits::{self, MAX_INBOX_BYTES, MAX_INBOX_EVENTS};
use crate::{Fault, FaultKind};

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Inbox {
    /// None is empty.
    queues: BTreeMap<Key, VecDeque<Event>>,
    /// For each script that is busy, the handlers that go before its next event from here.
    #[serde(skip)]
    ahead: BTreeMap<Key, usize>,
}

impl Inbox {
    /// The most that any one script has waiting.
    pub(super) fn len(&self) -> usize {
        self.queues.values().map(VecDeque::len).max().unwrap_or(0)
    }

    /// Takes all of the events, or none.
    pub(super) fn accept(&mut self, texts: &[String], world: &World) -> Result<()> {
        let mut accepted: BTreeMap<Key, Vec<Event>> = BTreeMap::new();
        let is_settled = self.queues.is_empty() && world.next_script().is_none();
        let mut bytes: usize = self.queues.values().flatten().map(size).sum();
        for (index, text) in texts.iter().enumerate() {
            let within = |fault: Fault| fault.within(shortened(text));
            let (event, scripts) = read(text, world, is_settled && index == 0).map_err(within)?;
            bytes += size(&event) * scripts.len();
            if bytes > MAX_INBOX_BYTES {
                return Err(full(limits::size(MAX_INBOX_BYTES)));
            }
            for script in scripts {
                let events = accepted.entry(script).or_default();
                events.push(event.clone());
                if events.len() + self.queues.get(&script).map_or(0, VecDeque::len)
                    > MAX_INBOX_EVENTS
                {
                    return Err(full(format!("{MAX_INBOX_EVENTS} events for one script")));
                }
            }
        }
        for (script, events) in accepted {
            self.queues.entry(script).or_default().extend(events);
        }
        Ok(())
    }

    /// Gives each script that is free its next event. Returns whether the inbox changed. An event
    /// that its script can no longer take goes to `undeliverable`, with the reason.
    pub(super) fn feed(
        &mut self,
        world: &mut World,
        mut undeliverable: impl FnMut(String),
    ) -> bool {
        let mut has_changed = false;
        self.queues.retain(|&target, queue| {
            let Some(event) = queue.front() else { return false };
            let (mut is_queue_empty, mut goes_first) = (true, false);
            if let Some(script) = world.script(target).filter(|&script| can_run(script)) {
                is_queue_empty = script.vm().queue().len() == 0;
                if !reads_own_queue(script) {
                    let ahead = *self.ahead.entry(target).or_insert_with(|| backlog(script));
                    if !script.vm().is_between_events() || !(is_queue_empty || ahead == 0) {
                        return true;
                    }
                    goes_first = !is_queue_empty;
                }
            }
            match world.apply(Input::Event { target, event: event.clone() }) {
                Err(InputError::Refused(Refusal::Full)) if !is_queue_empty => return true,
                Err(why) => {
                    let name = lslvm_builtins::Event::with_code(event.code).map(|it| it.name());
                    undeliverable(format!("{}: {why}", name.unwrap_or("an event")));
                }
                Ok(()) if goes_first => drop(world.edit_script(target, put_last_first)),
                Ok(()) => {}
            }
            has_changed = true;
            self.ahead.remove(&target);
            queue.pop_front();
            !queue.is_empty()
        });
        has_changed
    }

    /// Whether an event waits for the end of a handler.
    pub(super) fn is_waiting(&self) -> bool {
        !self.ahead.is_empty()
    }

    pub(super) fn note_end_of_handler(&mut self, script: Key) {
        self.ahead.entry(script).and_modify(|ahead| *ahead = ahead.saturating_sub(1));
    }
}

fn can_run(script: ScriptView<'_>) -> bool {
    script.is_on() && script.vm().failure().is_none()
}

/// Such a script may never leave its handler, and chooses for itself which event comes next.
fn reads_own_queue(script: ScriptView<'_>) -> bool {
    script.program().program().imports.iter().any(|import| import.name == "xmrEventDequeue")
}

/// The handlers that a script has to finish before it has done all that it has now.
fn backlog(script: ScriptView<'_>) -> usize {
    script.vm().queue().len() + usize::from(!script.vm().is_between_events())
}

/// Moves the event that was queued last to the front.
fn put_last_first(script: &mut Script) {
    let mut events: Vec<_> = script.queue().cloned().collect();
    events.rotate_right(1);
    script.clear_queue();
    for event in events {
        // They all had room a moment ago.
        let _ = script.post(event);
    }
}

/// An event, and the scripts that should get it. Unless the world `is_settled`, a script may be in
/// any of its states by the time that it does.
fn read(text: &str, world: &World, is_settled: bool) -> Result<(Event, Vec<Key>)> {
    let delivery = Delivery::parse(text, world).map_err(|mistake| {
        let help = mistake.help.map(|help| format!(" ({help})")).unwrap_or_default();
        FaultKind::Invalid.because(format!("{}{help}", mistake.message))
    })?;
    let (event, named) = delivery.into_parts();
    let may_handle = |script: &ScriptView<'_>| {
        if is_settled && script.vm().status() == Status::Idle {
            return script.vm().handles(event.code);
        }
        let states = &script.program().program().states;
        states.iter().flat_map(|state| &state.handlers).any(|&(code, _)| code == event.code)
    };
    let is_named =
        |script: &ScriptView<'_>| named.as_ref().is_none_or(|it| it.contains(&script.key()));
    let handlers: Vec<_> = world.scripts().filter(is_named).filter(may_handle).collect();
    let alive = handlers.iter().filter(|script| can_run(**script));
    let scripts: Vec<_> = alive.map(|script| script.key()).collect();
    match (scripts.is_empty(), handlers.first()) {
        (false, _) => Ok((event, scripts)),
        (true, None) => Err(FaultKind::Refused.because("no script has a handler for it now")),
        (true, Some(script)) if script.is_on() => Err(FaultKind::Refused.because(Refusal::Failed)),
        (true, Some(_)) => Err(FaultKind::Refused.because("the script is switched off")),
    }
}

fn size(event: &Event) -> usize {
    size_of::<Event>() + event.arguments.iter().map(Data::size).sum::<usize>()
}

fn full(limit: String) -> Fault {
    FaultKind::Full.because(format!("the object's inbox is full: it holds at most {limit}"))
}

fn shortened(text: &str) -> &str {
    &text[..text.floor_char_boundary(80)]
}
