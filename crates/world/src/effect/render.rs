//! Effects as lines of a transcript and as JSON.

use std::borrow::Cow;
use std::fmt::{self, Write};
use std::time::Duration;

use lslvm_vm::Data;
use serde::Serializer;
use serde_json::{Value, json};

use crate::{Effect, EffectKind, Reach};

/// `text` with every character that could drive a terminal spelt out. Tabs and line feeds stay.
pub fn printable(text: &str) -> Cow<'_, str> {
    spell_out(text, |character| is_command(character) && !matches!(character, '\n' | '\t'))
}

/// The same, kept to one line.
pub(crate) fn printable_line(text: &str) -> Cow<'_, str> {
    spell_out(text, is_command)
}

/// Control characters, line separators and the overrides of text direction.
fn is_command(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

fn spell_out(text: &str, needs_it: fn(char) -> bool) -> Cow<'_, str> {
    if !text.contains(needs_it) {
        return text.into();
    }
    let mut spelt = String::with_capacity(text.len());
    for character in text.chars() {
        if needs_it(character) {
            spelt.extend(character.escape_default());
        } else {
            spelt.push(character);
        }
    }
    spelt.into()
}

struct Quoted<'a>(&'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let needs_it = |character| is_command(character) || matches!(character, '"' | '\\');
        write!(f, "\"{}\"", spell_out(self.0, needs_it))
    }
}

/// Values as a script would write them, with commas between.
pub struct Literals<'a>(pub &'a [Data]);

impl fmt::Display for Literals<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, value) in self.0.iter().enumerate() {
            f.write_str(if index == 0 { "" } else { ", " })?;
            match value {
                Data::Integer(number) => write!(f, "{number}"),
                Data::Float(number) => write!(f, "{number:?}"),
                Data::String(text) | Data::Key(text) => Quoted(text).fmt(f),
                Data::Vector(v) => write!(f, "<{}, {}, {}>", v.x, v.y, v.z),
                Data::Rotation(r) => write!(f, "<{}, {}, {}, {}>", r.x, r.y, r.z, r.s),
                Data::List(items) => write!(f, "[{}]", Literals(items)),
            }?;
        }
        Ok(())
    }
}

impl fmt::Display for Effect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{:8.3}] {}", self.time.as_secs_f64(), printable_line(&self.speaker.name))?;
        if let Some(script) = &self.speaker.script {
            write!(f, " ({})", printable_line(script))?;
        }
        write!(f, " {}", self.kind)
    }
}

/// What the speaker does, as the rest of a sentence.
impl fmt::Display for EffectKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Chat { reach, channel, text } => {
                match reach {
                    Reach::Whisper => f.write_str("whispers"),
                    Reach::Say => f.write_str("says"),
                    Reach::Shout => f.write_str("shouts"),
                    Reach::Region => f.write_str("tells the region"),
                    Reach::To(target) => write!(f, "tells {target}"),
                }?;
                if *channel != 0 {
                    write!(f, " on {channel}")?;
                }
                write!(f, ": {}", Quoted(text))
            }
            Self::OwnerSay { text } => write!(f, "tells its owner: {}", Quoted(text)),
            Self::Print { text } => write!(f, "prints: {}", Quoted(text)),
            Self::InstantMessage { to, text } => write!(f, "messages {to}: {}", Quoted(text)),
            Self::LinkMessage { link, number, text, id } => {
                write!(f, "tells link {link}: {number}, {}, {}", Quoted(text), Quoted(id))
            }
            Self::Dialog { to, dialog } => {
                let what = if dialog.is_text_box() { "text box" } else { "dialog" };
                write!(f, "shows {to} a {what} on {}: {}", dialog.channel, Quoted(&dialog.text))?;
                for (index, button) in dialog.buttons.iter().enumerate() {
                    write!(f, "{}{}", if index == 0 { " [" } else { ", " }, Quoted(button))?;
                }
                if dialog.is_text_box() { Ok(()) } else { f.write_char(']') }
            }
            Self::PermissionRequest { to, mask } => {
                write!(f, "asks {to} for permissions {mask:#x}")
            }
            Self::Payment { to, amount } => write!(f, "pays {to} {amount}"),
            Self::HttpRequest(request) => {
                let (url, body) = (Quoted(&request.url), Quoted(&request.body));
                write!(f, "requests {} {url}: {body}", printable_line(&request.method))
            }
            Self::HttpResponse { request, status, body, .. } => {
                write!(f, "answers {request} with {status}: {}", Quoted(body))
            }
            Self::Call { function, arguments } => {
                write!(f, "calls {}({})", printable_line(function), Literals(arguments))
            }
        }
    }
}

impl Effect {
    /// One flat JSON object: `time` in seconds, `speaker`, `key`, `script`, `kind`, and the fields
    /// of that kind.
    pub fn to_json(&self) -> Value {
        let (kind, mut object) = self.kind.to_json();
        object["kind"] = kind.into();
        object["time"] = self.time.as_secs_f64().into();
        object["speaker"] = self.speaker.name.as_str().into();
        object["key"] = self.speaker.key.to_string().into();
        object["script"] = self.speaker.script.as_deref().into();
        object
    }
}

impl EffectKind {
    fn to_json(&self) -> (&'static str, Value) {
        match self {
            Self::Chat { reach, channel, text } => {
                let mut fields = json!({ "channel": channel, "text": text });
                let kind = match reach {
                    Reach::Whisper => "whisper",
                    Reach::Say => "say",
                    Reach::Shout => "shout",
                    Reach::Region => "region_say",
                    Reach::To(target) => {
                        fields["to"] = json!(target);
                        "region_say_to"
                    }
                };
                (kind, fields)
            }
            Self::OwnerSay { text } => ("owner_say", json!({ "text": text })),
            Self::Print { text } => ("print", json!({ "text": text })),
            Self::InstantMessage { to, text } => {
                ("instant_message", json!({ "to": to, "text": text }))
            }
            Self::LinkMessage { link, number, text, id } => {
                ("link_message", json!({ "link": link, "number": number, "text": text, "id": id }))
            }
            Self::Dialog { to, dialog } => {
                let crate::Dialog { channel, text, buttons, .. } = dialog;
                let kind = if dialog.is_text_box() { "text_box" } else { "dialog" };
                (kind, json!({ "to": to, "channel": channel, "text": text, "buttons": buttons }))
            }
            Self::PermissionRequest { to, mask } => {
                ("permission_request", json!({ "to": to, "mask": mask }))
            }
            Self::Payment { to, amount } => ("payment", json!({ "to": to, "amount": amount })),
            Self::HttpRequest(request) => ("http_request", json!(request)),
            Self::HttpResponse { request, status, content_type, body } => (
                "http_response",
                json!({ "id": request, "status": status, "type": content_type, "body": body }),
            ),
            Self::Call { function, arguments } => {
                let arguments: Value = arguments.iter().map(value_to_json).collect();
                ("call", json!({ "function": function, "arguments": arguments }))
            }
        }
    }
}

fn value_to_json(value: &Data) -> Value {
    match value {
        Data::Integer(number) => json!(number),
        Data::Float(number) => json!(number),
        Data::String(text) | Data::Key(text) => json!(text),
        Data::Vector(vector) => json!(vector),
        Data::Rotation(rotation) => json!(rotation),
        Data::List(items) => items.iter().map(value_to_json).collect(),
    }
}

pub(crate) fn seconds<S: Serializer>(time: &Duration, to: S) -> Result<S::Ok, S::Error> {
    to.serialize_f64(time.as_secs_f64())
}
