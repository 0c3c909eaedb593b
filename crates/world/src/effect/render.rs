//! Effects as lines of a transcript.

use std::borrow::Cow;
use std::fmt::{self, Write};

use lslvm_vm::Data;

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
