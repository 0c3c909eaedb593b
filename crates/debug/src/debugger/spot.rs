//! Where a breakpoint is, in words that hold for every program.

use std::fmt;

use lslvm_bytecode::{Function, FunctionId, Instruction, Location, Pc, Program, SourceId};
use lslvm_vm::Position;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Spot {
    Line { file: String, line: u32 },
    Function(String),
}

impl fmt::Display for Spot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line { file, line } => write!(f, "{file}:{line}"),
            Self::Function(name) => f.write_str(name),
        }
    }
}

impl Spot {
    /// The files of this program that it names.
    pub(crate) fn sources(&self, program: &Program) -> impl Iterator<Item = SourceId> {
        let is_named =
            move |name| matches!(self, Self::Line { file, .. } if is_same_file(name, file));
        let sources = program.sources.iter().zip((0..).map(SourceId));
        sources.filter(move |(source, _)| is_named(&source.name)).map(|(_, id)| id)
    }

    /// Where it stops in this program. A line with no statement stands for the next that has one.
    pub(crate) fn positions(&self, program: &Program) -> Vec<Position> {
        match self {
            Self::Line { line, .. } => {
                self.sources(program).flat_map(|source| on_line(program, source, *line)).collect()
            }
            Self::Function(name) => functions(program)
                .filter(|(_, function)| is_called(function, name))
                .map(|(id, function)| Position { function: id, pc: entrance(function) })
                .collect(),
        }
    }
}

pub(super) fn functions(program: &Program) -> impl Iterator<Item = (FunctionId, &Function)> {
    program.functions.iter().enumerate().map(|(at, function)| (FunctionId::new(at), function))
}

pub(super) fn statements(function: &Function) -> impl Iterator<Item = &Location> {
    function.locations.iter().filter(|location| location.starts_statement)
}

pub(super) fn starts_statement(function: &Function, pc: Pc) -> bool {
    function.location_at(pc).is_some_and(|location| location.pc == pc && location.starts_statement)
}

/// Whether one path ends with all of the other. A snapshot names its files as they were given, and
/// an editor in full.
fn is_same_file(a: &str, b: &str) -> bool {
    fn parts(path: &str) -> impl Iterator<Item = &str> {
        path.rsplit(['/', '\\']).filter(|part| *part != ".").take_while(|part| *part != "..")
    }
    parts(a).zip(parts(b)).all(|(a, b)| a == b)
}

/// The line's first statement, and each loop that starts on it, so that one pass stops once.
fn on_line(program: &Program, source: SourceId, wanted: u32) -> Vec<Position> {
    let all = program.functions.iter().flat_map(statements);
    let line = all.filter(|it| it.source == source && it.line >= wanted).map(|it| it.line).min();
    let mut positions = Vec::new();
    for (id, function) in functions(program) {
        let own: Vec<_> = statements(function)
            .filter(|it| (it.source, Some(it.line)) == (source, line))
            .collect();
        let Some(first) = own.first() else { continue };
        let loops = loop_heads(function);
        // A `finally` clause is compiled more than once.
        let stops = own.iter().filter(|it| it.column == first.column || loops.contains(&it.pc));
        positions.extend(stops.map(|it| Position { function: id, pc: it.pc }));
    }
    positions
}

fn loop_heads(function: &Function) -> Vec<Pc> {
    let mut heads = Vec::new();
    for (at, instruction) in function.code.iter().enumerate() {
        instruction
            .for_each_target(|target| heads.extend((target.index() <= at).then_some(target)));
    }
    heads
}

/// By its whole name, or without its parameters, its class or its state.
fn is_called(function: &Function, wanted: &str) -> bool {
    let name = function.name.split('(').next().unwrap_or_default();
    function.name == wanted
        || name.replace(' ', ".") == wanted
        || name.rsplit(['.', ' ']).next() == Some(wanted)
        || name == wanted
}

/// Its first statement, unless a jump comes before that.
fn entrance(function: &Function) -> Pc {
    let first = statements(function).next().map_or(Pc(0), |location| location.pc);
    let jumps =
        function.code[..first.index()].iter().any(|it| matches!(it, Instruction::Jump { .. }));
    if jumps { Pc(0) } else { first }
}
