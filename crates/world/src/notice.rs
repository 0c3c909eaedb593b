//! What the person who runs the scripts should be told, apart from their output.

use std::fmt;
use std::time::Duration;

use lslvm_bytecode::Program;
use lslvm_vm::{Position, Script};

use crate::effect::printable_line;
use crate::instance::ScriptId;
use crate::{Key, Name, World, printable};

/// A deeper stack is shown by its two ends.
const MAX_FRAMES_SHOWN: usize = 20;
/// A longer source line or message is cut.
const MAX_QUOTED_BYTES: usize = 1_000;

/// Its `Display` is the whole report, safe for a terminal, with no `error:` or `warning:` in front.
#[derive(Clone, Debug, PartialEq)]
pub struct Notice {
    pub time: Duration,
    pub script: Key,
    pub script_name: Name,
    pub kind: NoticeKind,
}

#[derive(Clone, Debug, PartialEq)]
pub enum NoticeKind {
    /// Given once for each function.
    NotModelled { function: String },
    /// A function refused its arguments and said so on the debug channel. The script goes on.
    Complaint { function: String, message: String },
    /// The script has stopped. Its frames are innermost first, with `omitted` more in the middle.
    Failure { message: String, frames: Vec<Frame>, omitted: usize },
}

/// Where one call was. Its `Display` is a line of a stack trace.
#[derive(Clone, Debug, PartialEq)]
pub struct Frame {
    pub function: String,
    pub file: String,
    pub line: u32,
    pub column: u32,
    /// That line of the source.
    pub text: String,
}

impl Frame {
    pub fn at(program: &Program, position: Position) -> Option<Self> {
        let function = program.functions.get(position.function.index())?;
        let location = function.location_at(position.pc)?;
        let source = program.sources.get(location.source.index())?;
        let text = source.text.lines().nth(location.line.saturating_sub(1) as usize);
        Some(Self {
            function: function.name.clone(),
            file: source.name.clone(),
            line: location.line,
            column: location.column,
            text: crate::limits::clip(text.unwrap_or(""), MAX_QUOTED_BYTES).to_owned(),
        })
    }
}

impl Notice {
    pub fn is_failure(&self) -> bool {
        matches!(self.kind, NoticeKind::Failure { .. })
    }
}

impl NoticeKind {
    pub(crate) fn failure_of(vm: &Script) -> Self {
        let mut stack: Vec<_> = vm.stack().collect();
        let omitted = stack.len().saturating_sub(MAX_FRAMES_SHOWN);
        if omitted > 0 {
            stack.drain(MAX_FRAMES_SHOWN / 2..MAX_FRAMES_SHOWN / 2 + omitted);
        }
        let program = vm.executable().program();
        let frames = stack.into_iter().filter_map(|at| Frame::at(program, at)).collect();
        let message = vm.failure().map_or("", |failure| &failure.message);
        let message = crate::limits::clip(message, MAX_QUOTED_BYTES).to_owned();
        Self::Failure { message, frames, omitted }
    }
}

impl fmt::Display for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (function, file) = (printable_line(&self.function), printable_line(&self.file));
        write!(f, "at {function} <{file}({},{})>", self.line, self.column)
    }
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: ", printable_line(&self.script_name))?;
        match &self.kind {
            NoticeKind::NotModelled { function } => write!(
                f,
                "{} is not modelled: it does nothing, and returns its type's default",
                printable_line(function)
            ),
            NoticeKind::Complaint { function, message } => {
                write!(f, "{}: {}", printable_line(function), printable_line(message))
            }
            NoticeKind::Failure { message, frames, omitted } => {
                f.write_str(&printable(message))?;
                if let Some(frame) = frames.first().filter(|frame| !frame.text.is_empty()) {
                    write_excerpt(f, frame)?;
                }
                for (index, frame) in frames.iter().enumerate() {
                    if *omitted > 0 && index == MAX_FRAMES_SHOWN / 2 {
                        write!(f, "\n  ... {omitted} more calls ...")?;
                    }
                    write!(f, "\n  {frame}")?;
                }
                Ok(())
            }
        }
    }
}

/// The source line, with a caret under the column.
fn write_excerpt(f: &mut fmt::Formatter<'_>, frame: &Frame) -> fmt::Result {
    let number = frame.line.to_string();
    let before = frame.text.chars().take(frame.column.saturating_sub(1) as usize);
    let indent: String = before.map(|it| if it == '\t' { it } else { ' ' }).collect();
    let (text, width) = (printable(&frame.text), number.len());
    write!(f, "\n  {number} | {text}\n  {:width$} | {indent}^", "")
}

impl World {
    pub(crate) fn notify(&mut self, script: ScriptId, kind: NoticeKind) {
        let notice = self.notice(script, kind);
        self.notices.push(notice);
    }

    pub(crate) fn notice(&self, script: ScriptId, kind: NoticeKind) -> Notice {
        let script = &self.scripts[script];
        Notice { time: self.now(), script: script.key, script_name: script.name.clone(), kind }
    }
}
