//! What scripts and avatars do that the outside can see.

mod json;
mod render;

use std::time::Duration;

use lslvm_vm::{Data, Vector};

pub(crate) use self::render::printable_line;
pub use self::render::{Literals, printable};
use crate::instance::ScriptId;
use crate::{Avatar, Dialog, HttpRequest, Key, Message, Name, Reach, World};

/// Its `Display` is one line of a transcript.
#[derive(Clone, Debug, PartialEq)]
pub struct Effect {
    pub time: Duration,
    pub speaker: Speaker,
    pub kind: EffectKind,
}

/// A prim with the script that acted, or an avatar.
#[derive(Clone, Debug, PartialEq)]
pub struct Speaker {
    pub key: Key,
    pub name: Name,
    pub script: Option<Name>,
    pub position: Vector,
}

#[derive(Clone, Debug, PartialEq)]
pub enum EffectKind {
    Chat {
        reach: Reach,
        channel: i32,
        text: String,
    },
    OwnerSay {
        text: String,
    },
    Print {
        text: String,
    },
    InstantMessage {
        to: Key,
        text: String,
    },
    LinkMessage {
        link: i32,
        number: i32,
        text: String,
        id: String,
    },
    /// A menu or a text box.
    Dialog {
        to: Key,
        dialog: Dialog,
    },
    /// One that needs the avatar's answer.
    PermissionRequest {
        to: Key,
        mask: i32,
    },
    Payment {
        to: Key,
        amount: i32,
    },
    /// Answer it with [`Input::HttpResponse`](crate::Input::HttpResponse).
    HttpRequest(Box<HttpRequest>),
    /// The answer to an [`Input::HttpRequest`](crate::Input::HttpRequest).
    HttpResponse {
        request: Key,
        status: i32,
        content_type: String,
        body: String,
    },
    /// A call that shows only to those who look on, such as a sound.
    Call {
        function: String,
        arguments: Vec<Data>,
    },
}

impl Effect {
    /// What a script said to its owner, printed, or said aloud on channel 0, exactly as it said it.
    /// Pass it through [`printable`] on its way to a terminal.
    pub fn text(&self) -> Option<&str> {
        self.speaker.script.as_ref()?;
        match &self.kind {
            EffectKind::OwnerSay { text }
            | EffectKind::Print { text }
            | EffectKind::Chat { channel: 0, text, .. } => Some(text),
            _ => None,
        }
    }

    /// About how much memory it takes.
    pub fn size(&self) -> usize {
        size_of::<Self>()
            + match &self.kind {
                EffectKind::Chat { text, .. }
                | EffectKind::OwnerSay { text }
                | EffectKind::Print { text }
                | EffectKind::InstantMessage { text, .. }
                | EffectKind::HttpResponse { body: text, .. } => text.len(),
                EffectKind::LinkMessage { text, id, .. } => text.len() + id.len(),
                EffectKind::Dialog { dialog, .. } => dialog.size(),
                EffectKind::HttpRequest(request) => request.size(),
                EffectKind::Call { arguments, .. } => arguments.iter().map(Data::size).sum(),
                EffectKind::PermissionRequest { .. } | EffectKind::Payment { .. } => 0,
            }
    }

    /// Chat, as another world can hear it through [`Input::Chat`](crate::Input::Chat).
    pub fn message(&self) -> Option<Message> {
        let EffectKind::Chat { reach, channel, text } = self.kind.clone() else { return None };
        let Speaker { key, name, position, .. } = self.speaker.clone();
        Some(Message { from: key, name, position, reach, channel, text })
    }
}

/// The steps that an effect costs. They bound how many effects one turn can make.
const EFFECT_STEPS: u64 = 20;

impl World {
    pub(crate) fn script_speaker(&self, script: ScriptId) -> Speaker {
        let script = &self.scripts[script];
        let (prim, position) =
            (&self.prims[script.prim], self.prim_placement(script.prim).position);
        let script = Some(script.name.clone());
        Speaker { key: prim.key, name: prim.name.clone(), script, position }
    }

    pub(crate) fn avatar_speaker(&self, avatar: &Avatar) -> Speaker {
        let position = self.avatar_placement(avatar).position;
        Speaker { key: avatar.key, name: avatar.name.clone(), script: None, position }
    }

    pub(crate) fn emit(&mut self, speaker: Speaker, kind: EffectKind) {
        self.work += EFFECT_STEPS;
        self.effects.push(Effect { time: self.now(), speaker, kind });
    }
}
