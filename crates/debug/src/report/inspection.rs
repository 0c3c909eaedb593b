//! All that a world holds for each of its scripts.

use std::fmt;

use lslvm_bytecode::{GlobalId, ValueType};
use lslvm_vm::{Call, Seen};
use lslvm_world::{Frame, ScriptView, World};

use super::facts;
use super::outline::{Node, Outliner};

/// Of a deeper stack, the innermost are shown.
const MAX_FRAMES: usize = 1_000;

/// It serialises to the report as JSON. Names in it are as the scripts and their files spell them.
pub struct Inspection<'a>(pub &'a World);

pub(super) struct Variable<'a> {
    pub(super) name: &'a str,
    pub(super) ty: &'a str,
    pub(super) value: Node<'a>,
}

/// One script, with its values outlined together so that they share their numbers.
pub(super) struct Contents<'a> {
    pub(super) script: ScriptView<'a>,
    outliner: Outliner<'a>,
    pub(super) globals: Vec<Variable<'a>>,
    pub(super) frames: Vec<(Frame, Vec<Variable<'a>>)>,
    pub(super) omitted_frames: usize,
    /// The objects that lie too deep to be written out where they are.
    pub(super) remainder: Vec<Node<'a>>,
}

impl<'a> Contents<'a> {
    pub(super) fn of(script: ScriptView<'a>) -> Self {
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
        write!(f, "{} in {}", script.name(), script.prim().name())?;
        if let Some(file) = facts::file(script) {
            write!(f, "\n  file: {file}")?;
        }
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
    /// The report as text, in pieces that each end a line. Only one script's is held at a time.
    pub fn paragraphs(&self) -> impl Iterator<Item = String> {
        let heading = format!("time {:.3} s, step {}", self.0.now().as_secs_f64(), self.0.steps());
        let scripts = self.0.scripts().map(|script| format!("\n{}", Contents::of(script)));
        std::iter::once(heading).chain(scripts)
    }

    pub(crate) fn of_script(script: ScriptView<'_>) -> String {
        Contents::of(script).to_string()
    }
}
