//! A program as text, for people. Nothing reads it back.

mod instruction;
mod operand;

use std::fmt::Display;

use lslvm_builtins::Event;

use crate::{
    Class, ConstantId, Function, FunctionId, Guard, Landing, Location, Pc, Program, Storage,
    Verified,
};
use operand::{Names, constant, is_shown_in_place};

/// A longer line of source is cut short.
const MAX_SOURCE_CHARS: usize = 100;

/// Lists the program's tables, then each function beside its source.
///
/// A `*` marks the start of a statement. A variable is shown as `name:r1` and a global as `@name`.
/// A `!` after a register marks its last use, where a string, a list or an object is moved.
pub fn disassemble(verified: &Verified) -> String {
    let program = verified.program();
    let sources = program.sources.iter().map(|source| source.text.lines().collect()).collect();
    let mut listing = Listing { program, sources, text: String::new() };
    listing.tables();
    for (index, function) in program.functions.iter().enumerate() {
        let id = FunctionId::new(index);
        listing.function(id, function, &Names::new(program, function, verified.liveness(id)));
    }
    listing.text
}

struct Listing<'a> {
    program: &'a Program,
    /// The lines of each source.
    sources: Vec<Vec<&'a str>>,
    text: String,
}

impl Listing<'_> {
    /// Names and source come from the script, so they must not act on a terminal.
    fn line(&mut self, line: impl Display) {
        for character in line.to_string().trim_end().chars() {
            match character {
                '\t' => self.text.push(' '),
                _ if character.is_control() => self.text.extend(character.escape_default()),
                _ => self.text.push(character),
            }
        }
        self.text.push('\n');
    }

    fn tables(&mut self) {
        let program = self.program;
        for id in (0..program.constants.len()).map(ConstantId::new) {
            if !is_shown_in_place(program, id) {
                self.line(format_args!("constant c{} = {}", id.0, constant(program, id)));
            }
        }
        for global in &program.globals {
            self.line(format_args!("global {} {}", program.type_name(global.ty), global.name));
        }
        for class in &program.classes {
            self.class(class);
        }
        for state in &program.states {
            self.line(format_args!("state {}", state.name));
            for (code, function) in &state.handlers {
                let event = Event::with_code(*code).map_or("", Event::name);
                self.line(format_args!("    {event}: f{}", function.0));
            }
        }
    }

    fn class(&mut self, class: &Class) {
        let program = self.program;
        let base = class.base.map(|base| format!(" : {}", program.classes[base.index()].name));
        self.line(format_args!("class {}{}", class.name, base.unwrap_or_default()));
        for field in &class.fields {
            self.line(format_args!("    field {} {}", program.type_name(field.ty), field.name));
        }
        let slot = |function: Option<FunctionId>| match function {
            Some(function) => format!("f{}", function.0),
            None => "abstract".to_owned(),
        };
        if !class.methods.is_empty() {
            let methods = commas(class.methods.iter().map(|method| slot(method.function)));
            self.line(format_args!("    virtual {methods}"));
        }
        for implementation in &class.implements {
            let interface = &program.interfaces[implementation.interface.index()].name;
            let methods = commas(implementation.functions.iter().copied().map(slot));
            self.line(format_args!("    as {interface}: {methods}"));
        }
    }

    fn function(&mut self, id: FunctionId, function: &Function, names: &Names<'_>) {
        let result = function.signature.result.map(|it| format!(" -> {}", storage_name(it)));
        self.line("");
        self.line(format_args!("f{} {}{}", id.0, function.name, result.unwrap_or_default()));
        if !function.registers.is_empty() {
            let registers = function.registers.iter().enumerate();
            let frame = commas(registers.map(|(at, it)| format!("r{at} {}", storage_name(*it))));
            self.line(format_args!("    frame {frame}"));
        }
        for guard in &function.guards {
            self.guard(guard);
        }

        let mut locations = function.locations.iter().peekable();
        let mut shown = None;
        for (index, instruction) in function.code.iter().enumerate() {
            let pc = Pc::new(index);
            let location = locations.next_if(|location| location.pc == pc);
            if let Some(location) = location {
                let line = Some((location.source, location.line));
                if std::mem::replace(&mut shown, line) != line {
                    self.source_line(location);
                }
            }
            let mark = if location.is_some_and(|it| it.starts_statement) { '*' } else { ' ' };
            self.line(format_args!("{index:>8}{mark} {}", names.at(pc).instruction(instruction)));
        }
    }

    fn guard(&mut self, guard: &Guard) {
        let landing = |it: Landing| format!("{} with r{}", it.target.0, it.exception.0);
        let on_exit = guard.on_exit.map(|it| format!(", on exit {}", landing(it)));
        let (start, end, on_throw) = (guard.start.0, guard.end.0, landing(guard.on_throw));
        let on_exit = on_exit.unwrap_or_default();
        self.line(format_args!("    guard {start}..{end}: on throw {on_throw}{on_exit}"));
    }

    fn source_line(&mut self, Location { source, line, .. }: &Location) {
        let text = self.sources[source.index()].get(*line as usize - 1).copied().unwrap_or("");
        let text: String = text.trim_start().chars().take(MAX_SOURCE_CHARS).collect();
        match source.index() {
            0 => self.line(format_args!("    ; {line}: {text}")),
            other => {
                let file = &self.program.sources[other].name;
                self.line(format_args!("    ; {file}:{line}: {text}"));
            }
        }
    }
}

fn commas(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(", ")
}

fn storage_name(storage: Storage) -> String {
    format!("{storage:?}").to_lowercase()
}
