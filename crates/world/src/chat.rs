//! Who hears what.

use lslvm_builtins::EventCode;
use lslvm_vm::{Event, Pattern, Vector};
use serde::{Deserialize, Serialize};

use crate::instance::ScriptId;
use crate::limits::{MAX_CHAT_BYTES, MAX_MATCHING_STEPS, clip};
use crate::{EffectKind, Key, Name, Speaker, World};

pub const DEBUG_CHANNEL: i32 = i32::MAX;

pub(crate) const REGEX_NAME: i32 = 0x1;
pub(crate) const REGEX_MESSAGE: i32 = 0x2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Reach {
    Whisper,
    Say,
    Shout,
    Region,
    /// One prim, or an avatar on channel 0 and what they wear on any other.
    To(Key),
}

impl Reach {
    /// In metres.
    const fn range(self) -> Option<f64> {
        match self {
            Self::Whisper => Some(10.0),
            Self::Say => Some(20.0),
            Self::Shout => Some(100.0),
            Self::Region | Self::To(_) => None,
        }
    }
}

/// A line of chat on its way to the listeners.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Message {
    pub from: Key,
    pub name: Name,
    pub position: Vector,
    pub reach: Reach,
    pub channel: i32,
    pub text: String,
}

/// A filter that is empty or null lets everything through.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Listen {
    pub handle: i32,
    pub channel: i32,
    pub name: Name,
    pub id: Key,
    pub text: Name,
    /// The `OS_LISTEN_REGEX_*` bits of the filters that are regular expressions.
    pub patterns: i32,
    pub is_active: bool,
}

impl Listen {
    /// Of its filters, in bytes.
    pub(crate) fn size(&self) -> usize {
        self.name.len() + self.text.len()
    }

    /// What patterns cost is added to `steps`, and they match nothing once that is too much.
    pub(crate) fn matches(
        &self,
        channel: i32,
        name: &str,
        id: Key,
        text: &str,
        steps: &mut u64,
    ) -> bool {
        let mut passes = |filter: &str, bit: i32, value: &str| {
            if filter.is_empty() || self.patterns & bit == 0 {
                return filter.is_empty() || filter == value;
            }
            *steps < MAX_MATCHING_STEPS && {
                let mut pattern = Pattern::new(filter);
                let is_match = pattern.is_match(clip(value, MAX_CHAT_BYTES));
                *steps += pattern.steps();
                is_match
            }
        };
        self.is_active
            && self.channel == channel
            && (self.id.is_null() || self.id == id)
            && passes(&self.name, REGEX_NAME, name)
            && passes(&self.text, REGEX_MESSAGE, text)
    }
}

impl World {
    /// Says something, both to the outside and to the scripts that listen.
    pub(crate) fn speak(&mut self, speaker: Speaker, reach: Reach, channel: i32, text: &str) {
        let text = clip(text, MAX_CHAT_BYTES).to_owned();
        let (from, name, position) = (speaker.key, speaker.name.clone(), speaker.position);
        let message = Message { from, name, position, reach, channel, text };
        self.deliver(&message);
        self.emit(speaker, EffectKind::Chat { reach, channel, text: message.text });
    }

    pub(crate) fn deliver(&mut self, message: &Message) {
        let &Message { from, channel, .. } = message;
        let (name, text) = (message.name.as_str(), clip(&message.text, MAX_CHAT_BYTES));
        let (mut event, mut matching_steps) = (None, 0);
        for id in self.audience(message) {
            let script = &self.scripts[id];
            self.work += 1 + script.listens.len() as u64;
            let listens = script.listens.iter();
            let matching = listens
                .filter(|it| it.matches(channel, name, from, text, &mut matching_steps))
                .count();
            if matching == 0 || !self.is_in_earshot(id, message) {
                continue;
            }
            let event = event.get_or_insert_with(|| {
                let arguments = vec![channel.into(), name.into(), from.into(), text.into()];
                Event::new(EventCode::LISTEN, arguments)
            });
            let times = if script.rules().hears_once_per_listen { matching } else { 1 };
            (0..times).for_each(|_| self.post(id, event));
        }
        self.work += matching_steps;
    }

    /// The scripts that may be listening.
    fn audience(&self, message: &Message) -> Vec<ScriptId> {
        let Reach::To(target) = message.reach else { return self.listeners.get(message.channel) };
        match (self.avatars.get(&target), self.prims.find(target)) {
            (Some(avatar), _) if message.channel != 0 => {
                avatar.attachments.iter().flat_map(|&object| self.scripts_of(object)).collect()
            }
            (_, Some(prim)) => self.prims[prim].scripts.clone(),
            _ => Vec::new(),
        }
    }

    /// A prim never hears itself.
    fn is_in_earshot(&self, script: ScriptId, message: &Message) -> bool {
        let prim = self.scripts[script].prim;
        let distance = || (self.prim_placement(prim).position - message.position).length();
        self.prims[prim].key != message.from
            && message.reach.range().is_none_or(|range| distance() < range)
    }

    /// Changes a script's listens, and keeps the index of channels true.
    pub(crate) fn edit_listens(&mut self, id: ScriptId, edit: impl FnOnce(&mut Vec<Listen>)) {
        let script = &mut self.scripts[id];
        self.work += script.listens.len() as u64;
        for listen in &script.listens {
            self.listeners.remove(listen.channel, script.serial);
        }
        edit(&mut script.listens);
        for listen in &script.listens {
            self.listeners.insert(listen.channel, script.serial, id);
        }
    }
}
