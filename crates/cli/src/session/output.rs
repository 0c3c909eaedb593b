//! How effects are printed.

use clap::ValueEnum;
use lslvm_world::{Effect, EffectKind, Key, Reach, World, printable};

use crate::exit::Result;
use crate::terminal::Terminal;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Output {
    /// What llOwnerSay, print and chat on channel 0 say
    Text,
    /// Every effect, with its time and speaker
    Transcript,
    /// The same, as JSON Lines
    Json,
}

impl Output {
    pub(super) fn print(
        self,
        effect: &Effect,
        world: &World,
        terminal: &mut Terminal,
    ) -> Result<()> {
        match self {
            Self::Text => effect.text().map_or(Ok(()), |text| terminal.verbatim(text)),
            Self::Transcript => terminal.line(&transcript_line(effect, world)),
            Self::Json => terminal.json(&effect.to_json()),
        }
    }
}

/// With the recipient's name in place of their key, while they are in the world.
fn transcript_line(effect: &Effect, world: &World) -> String {
    let line = effect.to_string();
    let Some(key) = recipient(&effect.kind) else { return line };
    let avatar = world.avatar(key).map(|avatar| avatar.name.as_str());
    match avatar.or_else(|| Some(world.prim(key)?.name())) {
        Some(name) => line.replacen(&key.to_string(), &printable(name).replace('\n', "\\n"), 1),
        None => line,
    }
}

fn recipient(kind: &EffectKind) -> Option<Key> {
    match *kind {
        EffectKind::Chat { reach: Reach::To(to), .. }
        | EffectKind::InstantMessage { to, .. }
        | EffectKind::Dialog { to, .. }
        | EffectKind::PermissionRequest { to, .. }
        | EffectKind::Payment { to, .. } => Some(to),
        _ => None,
    }
}
