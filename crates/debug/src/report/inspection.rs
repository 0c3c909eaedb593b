//! All that a world holds for each of its scripts.

use std::fmt;

use lslvm_bytecode::{GlobalId, ValueType};
use lslvm_vm::{Call, Seen};
use lslvm_world::{Frame, ScriptView, World};
use serde_json::{Value, json};

use super::facts;
use super::outline::{Node, Outliner};

/// Of a deeper stack, the innermost are shown.
const MAX_FRAMES: usize = 1_000;

/// Its `Display` is the report as text. Names in it are as the scripts and their files spell them.
pub struct Inspection<'a>(pub &'a World);

struct Variable<'a> {
    name: &'a str,
    ty: &'a str,
    value: Node<'a>,
}

/// One script, with its values outlined together so that they share their numbers.
struct Contents<'a> {
    script: ScriptView<'a>,
    outliner: Outliner<'a>,
    globals: Vec<Variable<'a>>,
    frames: Vec<(Frame, Vec<Variable<'a>>)>,
    omitted_frames: usize,
    /// The objects that lie too deep to be written out where they are.
    remainder: Vec<Node<'a>>,
}

impl<'a> Contents<'a> {
    fn of(script: ScriptView<'a>) -> Self {
        let (vm, program) = (script.vm(), script.program().program());
        let mut outliner = Outliner::new(vm);
        let mut variable = |name: &'a str, ty: ValueType, seen: Option<Seen<'a>>| Variable {
            name,
            ty: program.type_name(ty),
            value: outliner.outline(seen),
        };
        let globals = program.globals.iter().enumerate();
        let globals = globals
            .map(|(at, it)| variable(&it.name, it.ty, Some(vm.see_global(GlobalId::new(at)))));
        let globals = globals.collect();
        let frame = |call: Call<'a>| {
            let locals = call.variables().map(|it| variable(&it.name, it.ty, call.see(it)));
            Some((Frame::at(program, call.position())?, locals.collect()))
        };
        let frames = vm.calls().take(MAX_FRAMES).filter_map(frame).collect();
        let omitted_frames = vm.calls().skip(MAX_FRAMES).count();
        Self { script, globals, frames, omitted_frames, remainder: outliner.remainder(), outliner }
    }

    fn json(&self) -> Value {
        let Self { script, outliner, .. } = self;
        let variables = |all: &[Variable<'_>]| -> Value {
            all.iter()
                .map(
                    |it| json!({"name": it.name, "type": it.ty, "value": outliner.json(&it.value)}),
                )
                .collect()
        };
        let place = |it: &Frame| json!({"function": it.function, "file": it.file, "line": it.line, "column": it.column});
        let frame = |(frame, locals): &(Frame, Vec<Variable<'_>>)| {
            let mut frame = place(frame);
            frame["locals"] = variables(locals);
            frame
        };
        let (vm, object) = (script.vm(), script.prim().object());
        json!({
            "name": script.name(),
            "file": script.program().program().sources.first().map(|source| &source.name),
            "key": script.key(),
            "object": { "name": object.name(), "key": object.key(), "link": script.prim().link_number() },
            "state": facts::state(*script),
            "status": facts::status(*script),
            "error": vm.failure().map(|failure| &failure.message),
            "position": self.frames.first().map(|(frame, _)| place(frame)),
            "sleep_left": script.sleep_left().map(|left| left.as_secs_f64()),
            "globals": variables(&self.globals),
            "stack": self.frames.iter().map(frame).collect::<Value>(),
            "omitted_frames": self.omitted_frames,
            "deep_objects": self.remainder.iter().map(|it| outliner.json(it)).collect::<Value>(),
            "queue": vm.queue().map(facts::event).collect::<Value>(),
            "timer": script.timer().map(|(interval, left)| {
                json!({"interval": interval.as_secs_f64(), "due_in": left.as_secs_f64()})
            }),
            "listens": script.listens(),
            "open_requests": script.open_requests().map(|it| it.url.as_str()).collect::<Value>(),
            "memory": { "used": vm.memory_used(), "limit": vm.memory_limit() },
        })
    }

    fn write_variables(
        &self,
        f: &mut fmt::Formatter<'_>,
        all: &[Variable<'_>],
        indent: usize,
    ) -> fmt::Result {
        all.iter().try_for_each(|Variable { name, ty, value }| {
            write!(f, "\n{:indent$}{ty} {name} = {}", "", self.outliner.text(value, Some(indent)))
        })
    }
}

fn write_list(
    f: &mut fmt::Formatter<'_>,
    heading: &str,
    items: impl Iterator<Item = String>,
) -> fmt::Result {
    let mut items = items.peekable();
    if items.peek().is_some() {
        write!(f, "\n  {heading}:")?;
    }
    items.try_for_each(|item| write!(f, "\n    {item}"))
}

impl fmt::Display for Contents<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (script, vm) = (self.script, self.script.vm());
        write!(f, "{} in {}", facts::title(script), script.prim().name())?;
        write!(f, "\n  state: {}\n  status: {}", facts::state(script), facts::status(script))?;
        if let Some(left) = script.sleep_left() {
            write!(f, " for {:.3} s more", left.as_secs_f64())?;
        }
        if let Some(failure) = vm.failure() {
            write!(f, "\n  error: {}", failure.message)?;
        }
        if let Some((Frame { file, line, column, text, .. }, _)) = self.frames.first() {
            write!(f, "\n  at: {file}:{line}:{column}: {}", text.trim())?;
        }
        if !self.globals.is_empty() {
            f.write_str("\n  globals:")?;
            self.write_variables(f, &self.globals, 4)?;
        }
        for (number, (Frame { function, file, line, .. }, locals)) in self.frames.iter().enumerate()
        {
            f.write_str(if number == 0 { "\n  stack:" } else { "" })?;
            write!(f, "\n    #{number} {function} at {file}:{line}")?;
            self.write_variables(f, locals, 6)?;
        }
        if self.omitted_frames > 0 {
            write!(f, "\n    … {} more frames", self.omitted_frames)?;
        }
        write_list(
            f,
            "deep objects",
            self.remainder.iter().map(|it| self.outliner.text(it, Some(4))),
        )?;
        write_list(f, "queue", vm.queue().map(facts::event))?;
        if let Some((interval, left)) = script.timer() {
            write!(
                f,
                "\n  timer: every {} s, due in {:.3} s",
                interval.as_secs_f64(),
                left.as_secs_f64()
            )?;
        }
        write_list(f, "listens", script.listens().iter().map(facts::listen))?;
        write_list(f, "open requests", script.open_requests().map(|it| it.url.to_string()))?;
        write!(f, "\n  memory: {} of {} bytes", vm.memory_used(), vm.memory_limit())
    }
}

impl Inspection<'_> {
    pub fn to_json(&self) -> Value {
        let scripts: Value = self.0.scripts().map(|script| Contents::of(script).json()).collect();
        json!({ "time": self.0.now().as_secs_f64(), "steps": self.0.steps(), "scripts": scripts })
    }

    pub(crate) fn of_script(script: ScriptView<'_>) -> String {
        Contents::of(script).to_string()
    }
}

impl fmt::Display for Inspection<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "time {:.3} s, step {}", self.0.now().as_secs_f64(), self.0.steps())?;
        self.0.scripts().try_for_each(|script| write!(f, "\n\n{}", Contents::of(script)))
    }
}
