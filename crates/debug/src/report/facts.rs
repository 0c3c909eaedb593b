//! What can be said of a script besides its values, in the words that all the reports use.

use std::collections::HashMap;

use lslvm_vm::{Event, Status};
use lslvm_world::{Listen, Literals, ScriptView, World};

use super::literal::quoted;

/// Names scripts as briefly as tells them apart: `door`, `Porch/door`, or with a key too.
pub(crate) struct Names {
    own_name: fn(ScriptView<'_>) -> &str,
    counts: HashMap<String, usize>,
}

impl Names {
    pub(crate) fn of(world: &World) -> Self {
        Self::by(|script| script.name(), world)
    }

    /// With the `.lsl` that the world leaves off, so that a script is not taken for a prim.
    pub(super) fn with_extensions(world: &World) -> Self {
        Self::by(name_with_extension, world)
    }

    fn by(own_name: fn(ScriptView<'_>) -> &str, world: &World) -> Self {
        let mut names = Self { own_name, counts: HashMap::new() };
        for script in world.scripts() {
            for name in names.choices(script) {
                *names.counts.entry(name).or_default() += 1;
            }
        }
        names
    }

    pub(crate) fn choices(&self, script: ScriptView<'_>) -> [String; 3] {
        let plain = (self.own_name)(script);
        let placed = format!("{}/{plain}", script.prim().name());
        let keyed = format!("{placed}@{}", &script.key().to_string()[..8]);
        [plain.to_owned(), placed, keyed]
    }

    pub(crate) fn script(&self, script: ScriptView<'_>) -> String {
        let [plain, placed, keyed] = self.choices(script);
        [plain, placed].into_iter().find(|name| self.counts.get(name) == Some(&1)).unwrap_or(keyed)
    }
}

fn name_with_extension(script: ScriptView<'_>) -> &str {
    let file = file(script).and_then(|path| path.rsplit(['/', '\\']).next());
    file.filter(|file| file.strip_suffix(".lsl") == Some(script.name())).unwrap_or(script.name())
}

/// The path that it was compiled from.
pub(super) fn file(script: ScriptView<'_>) -> Option<&str> {
    script.program().program().sources.first().map(|source| source.name.as_str())
}

pub(crate) fn status(script: ScriptView<'_>) -> &'static str {
    match script.vm().status() {
        Status::Failed => "failed",
        _ if !script.is_on() => "off",
        Status::Idle => "idle",
        Status::Ready if script.vm().is_between_events() => "ready",
        Status::Ready => "running",
        Status::Waiting { .. } => "sleeping",
        Status::Pending => "waiting",
    }
}

pub(super) fn state(script: ScriptView<'_>) -> &str {
    &script.program().program().states[script.vm().state().index()].name
}

pub(super) fn event(event: &Event) -> String {
    format!("{}({})", event.name(), Literals(&event.arguments))
}

pub(super) fn listen(listen: &Listen) -> String {
    let mut text = format!("{} on channel {}", listen.handle, listen.channel);
    text.extend((!listen.name.is_empty()).then(|| format!(" from {}", quoted(&listen.name, '"'))));
    text.extend(listen.id.non_null().map(|id| format!(" from {id}")));
    text.extend((!listen.text.is_empty()).then(|| format!(" for {}", quoted(&listen.text, '"'))));
    text.extend((!listen.is_active).then_some(", paused"));
    text
}
