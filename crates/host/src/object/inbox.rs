//! Acknowledged events that scripts have yet to take.
//!
//! A script's own queue is short, and a change of state empties it. So an event waits here until
//! its script is free to start on it.

use std::collections::{BTreeMap, VecDeque};

use lslvm_builtins::EventCode;
use lslvm_scenario::Delivery;
use lslvm_vm::{Data, Event, Refusal, Status};
use lslvm_world::{Input, InputError, Key, ScriptView, World};
use serde::{Deserialize, Serialize};

use crate::fault::Result;
use crate::limits::{MAX_INBOX_BYTES, MAX_INBOX_EVENTS};
use crate::{Fault, FaultKind};

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Inbox {
    /// None is empty.
    queues: BTreeMap<Key, VecDeque<Event>>,
    /// The kind of event that each script was last given, until it has started on it.
    given: BTreeMap<Key, EventCode>,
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
                return Err(full(format!("{} MiB", MAX_INBOX_BYTES >> 20)));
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
        self.given.retain(|&key, &mut code| {
            world.script(key).is_some_and(|it| it.vm().queue().any(|event| event.code == code))
        });
        let mut has_changed = false;
        self.queues.retain(|&target, queue| {
            let script = world.script(target);
            if script.is_some_and(|script| !is_free(script, self.given.contains_key(&target))) {
                return true;
            }
            let Some(event) = queue.front().cloned() else { return false };
            let (code, is_queue_empty) =
                (event.code, script.is_some_and(|it| it.vm().queue().len() == 0));
            match world.apply(Input::Event { target, event }) {
                Err(InputError::Refused(Refusal::Full)) if !is_queue_empty => return true,
                Err(why) => {
                    let name = lslvm_builtins::Event::with_code(code).map_or("", |it| it.name());
                    undeliverable(format!("{name}: {why}"));
                }
                Ok(()) => drop(self.given.insert(target, code)),
            }
            has_changed = true;
            queue.pop_front();
            !queue.is_empty()
        });
        has_changed
    }
}

/// A script that is never idle must get its events all the same: one that takes them itself with
/// `xmrEventDequeue`, or one whose timer is always due again before its handler ends.
fn is_free(script: ScriptView<'_>, has_one_of_ours: bool) -> bool {
    let imports = &script.program().program().imports;
    !script.is_on()
        || matches!(script.vm().status(), Status::Idle | Status::Failed)
        || (script.vm().queue().len() > 0 && !has_one_of_ours)
        || imports.iter().any(|import| import.name == "xmrEventDequeue")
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
    let alive = handlers.iter().filter(|script| script.is_on() && script.vm().failure().is_none());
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
    FaultKind::Full.because(format!("the object's queue is full: it holds at most {limit}"))
}

fn shortened(text: &str) -> &str {
    &text[..text.floor_char_boundary(80)]
}
