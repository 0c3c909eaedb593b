//! Threads, frames and sources, and the numbers that the client knows them by.

use std::collections::HashMap;

use lslvm_bytecode::Source;
use lslvm_world::Key;
use serde::Deserialize;
use serde_json::{Value, json};

use super::variables::Holder;
use super::{Adapter, Answer, launched, refuse};
use crate::DebugError;
use crate::report::Names;

/// In one response.
const MAX_FRAMES_SENT: usize = 1_000;

/// Each number is a position in one of these lists, counted from 1.
#[derive(Default)]
pub(super) struct Handles {
    threads: Vec<Key>,
    thread_numbers: HashMap<Key, usize>,
    /// Those that no file holds any longer.
    sources: Vec<Source>,
    /// These two last until the next stop.
    frames: Vec<(Key, usize)>,
    holders: Vec<Holder>,
}

fn numbered<'a, T>(items: &'a [T], number: usize, kind: &str) -> Result<&'a T, DebugError> {
    let item = number.checked_sub(1).and_then(|at| items.get(at));
    item.map_or_else(|| refuse(format!("there is no {kind} {number}")), Ok)
}

fn add<T>(items: &mut Vec<T>, item: T) -> usize {
    items.push(item);
    items.len()
}

impl Handles {
    pub(super) fn thread(&mut self, script: Key) -> usize {
        *self.thread_numbers.entry(script).or_insert_with(|| add(&mut self.threads, script))
    }

    pub(super) fn script(&self, thread: usize) -> Result<Key, DebugError> {
        numbered(&self.threads, thread, "thread").copied()
    }

    pub(super) fn hold(&mut self, holder: Holder) -> usize {
        add(&mut self.holders, holder)
    }

    pub(super) fn holder(&self, reference: usize) -> Result<&Holder, DebugError> {
        numbered(&self.holders, reference, "variables reference")
    }

    pub(super) fn forget_frames(&mut self) {
        self.frames.clear();
        self.holders.clear();
    }

    pub(super) fn file_name(&self, source: &SourceRef) -> String {
        let stored =
            numbered(&self.sources, source.source_reference, "source").ok().map(|it| &it.name);
        stored.or(source.path.as_ref()).or(source.name.as_ref()).cloned().unwrap_or_default()
    }
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct SourceRef {
    name: Option<String>,
    path: Option<String>,
    source_reference: usize,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Frames {
    thread_id: usize,
    #[serde(default)]
    start_frame: usize,
    /// 0 for all.
    #[serde(default)]
    levels: usize,
}

impl Adapter<'_> {
    pub(super) fn threads(&mut self) -> Value {
        let mut threads = Vec::new();
        if let Some(debugger) = &self.debugger {
            let names = Names::of(debugger.world());
            for script in debugger.world().scripts() {
                let id = self.handles.thread(script.key());
                threads.push(json!({ "id": id, "name": names.script(script) }));
            }
        }
        json!({ "threads": threads })
    }

    pub(super) fn stack_trace(&mut self, wanted: Frames) -> Answer {
        let key = self.handles.script(wanted.thread_id)?;
        let script =
            launched(&mut self.debugger)?.world().script(key).ok_or(DebugError::NoScript)?;
        let (program, handles) = (script.program().program(), &mut self.handles);
        let count =
            if wanted.levels == 0 { MAX_FRAMES_SENT } else { wanted.levels.min(MAX_FRAMES_SENT) };
        let (mut frames, mut sources) = (Vec::new(), HashMap::new());
        for (number, call) in script.vm().calls().enumerate().skip(wanted.start_frame).take(count) {
            let Some(at) = call.function().location_at(call.position().pc) else { continue };
            let source = sources.entry(at.source).or_insert_with(|| {
                let source = &program.sources[at.source.index()];
                let name = source.name.rsplit(['/', '\\']).next();
                if let Some(path) = self.launcher.find_source(&source.name, &source.text) {
                    return json!({ "name": name, "path": path });
                }
                let known = handles.sources.iter().position(|it| it == source).map(|at| at + 1);
                let reference = known.unwrap_or_else(|| add(&mut handles.sources, source.clone()));
                json!({ "name": name, "sourceReference": reference, "origin": "as it was compiled" })
            });
            frames.push(json!({
                "id": add(&mut handles.frames, (key, number)),
                "name": call.function().name,
                "source": source,
                "line": at.line.saturating_sub(self.numbering.line_offset()),
                "column": at.column.saturating_sub(self.numbering.column_offset()),
            }));
        }
        if script.vm().is_between_events() && wanted.start_frame == 0 {
            // Without a frame, a client has no way to ask for the globals.
            let id = add(&mut handles.frames, (key, 0));
            frames.push(json!({ "id": id, "name": "(between events)", "line": 0, "column": 0 }));
        }
        Ok(json!({ "stackFrames": frames, "totalFrames": script.vm().calls().count().max(1) }))
    }

    pub(super) fn source(&self, wanted: SourceRef) -> Answer {
        Ok(
            json!({ "content": numbered(&self.handles.sources, wanted.source_reference, "source")?.text }),
        )
    }

    /// Makes the debugger look at it. With none, it goes on looking where it was.
    pub(super) fn choose_frame(&mut self, id: Option<usize>) -> Result<(), DebugError> {
        let Some(id) = id else { return Ok(()) };
        let (script, number) = *numbered(&self.handles.frames, id, "frame")?;
        self.debugger()?.look_at(script, number)
    }
}
