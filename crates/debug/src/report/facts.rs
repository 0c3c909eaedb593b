//! What can be said of a script besides its values, in the words that all the reports use.

use std::collections::HashMap;

use lslvm_builtins::Event as Declaration;
use lslvm_vm::{Event, Status};
use lslvm_world::{Listen, Literals, ScriptView, World};

use super::literal::quoted;

/// Names scripts as briefly as tells them apart: `door.lsl`, `Door/door.lsl`, or with a key too.
pub(crate) struct Names {
    counts: HashMap<String, usize>,
}

impl Names {
    pub(crate) fn of(world: &World) -> Self {
        let mut counts = HashMap::new();
        for name in world.scripts().flat_map(Self::choices) {
            *counts.entry(name).or_default() += 1;
        }
        Self { counts }
    }

    pub(crate) fn choices(script: ScriptView<'_>) -> [String; 3] {
        let placed = format!("{}/{}", script.prim().name(), title(script));
        let keyed = format!("{placed}@{}", &script.key().to_string()[..8]);
        [title(script).to_owned(), placed, keyed]
    }

    pub(crate) fn script(&self, script: ScriptView<'_>) -> String {
        let [plain, placed, keyed] = Self::choices(script);
        [plain, placed].into_iter().find(|name| self.counts.get(name) == Some(&1)).unwrap_or(keyed)
    }
}

/// Its name, with the `.lsl` that the world leaves off if it came from such a file.
pub(super) fn title(script: ScriptView<'_>) -> &str {
    let path = script.program().program().sources.first().map(|source| &source.name);
    let file = path.and_then(|path| path.rsplit(['/', '\\']).next());
    file.filter(|file| file.strip_suffix(".lsl") == Some(script.name())).unwrap_or(script.name())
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
    let name = Declaration::with_code(event.code).map_or("unknown", Declaration::name);
    format!("{name}({})", Literals(&event.arguments))
}

pub(super) fn listen(listen: &Listen) -> String {
    let mut text = format!("{} on channel {}", listen.handle, listen.channel);
    text.extend((!listen.name.is_empty()).then(|| format!(" from {}", quoted(&listen.name, '"'))));
    text.extend(listen.id.non_null().map(|id| format!(" from {id}")));
    text.extend((!listen.text.is_empty()).then(|| format!(" for {}", quoted(&listen.text, '"'))));
    text.extend((!listen.is_active).then_some(", paused"));
    text
}
