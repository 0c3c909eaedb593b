//! Turns a draft into a function.

use lslvm_bytecode::{
    Binary, Function, Guard, Instruction, Landing, Location, Pc, RegisterId, Signature, Unary,
    Variable,
};
use lslvm_frontend::Span;

use super::allocate::Allocation;
use super::{Draft, Item, Protection, Scoped};
use crate::sources::Sources;
use crate::{Options, rewrite};

/// An instruction, with what the tables beside the code will say of it.
pub(super) struct Line {
    pub(super) instruction: Instruction,
    pub(super) protection: Option<Protection>,
    span: Span,
    starts: Option<Span>,
}

/// Code whose registers are the frame's and whose targets are positions.
pub(super) struct Listing {
    pub(super) lines: Vec<Line>,
    /// One for each clause.
    pub(super) landings: Vec<Landing>,
    pub(super) variables: Vec<Variable>,
}

impl Draft {
    pub(crate) fn finish(
        self,
        name: String,
        signature: Signature,
        sources: &mut Sources<'_>,
        options: Options,
    ) -> Function {
        let Allocation { frame, homes } = self.allocate(signature.parameters.len());
        let mut listing = self.list(&homes);
        if options.optimize {
            listing.tidy();
        }
        listing.variables.retain(|it| it.start < it.end && !it.name.is_empty());
        Function {
            name,
            signature,
            registers: frame,
            guards: listing.guards(),
            locations: listing.locations(sources),
            variables: listing.variables,
            code: listing.lines.into_iter().map(|line| line.instruction).collect(),
        }
    }

    fn list(self, homes: &[RegisterId]) -> Listing {
        let unset = Landing { target: Pc(0), exception: RegisterId(0) };
        let mut landings = vec![unset; self.clause_count];
        let mut labels = vec![Pc(0); self.label_count as usize];
        let (mut lines, mut variables, mut open) = (Vec::new(), Vec::new(), Vec::new());
        let (mut protection, mut statement) = (None, None);
        for item in self.items {
            let here = Pc::new(lines.len());
            match item {
                Item::Instruction(mut instruction, span) => {
                    rewrite::registers(&mut instruction, |it| *it = homes[it.index()]);
                    lines.push(Line { instruction, protection, span, starts: statement.take() });
                }
                Item::Label(label) => (labels[label.target().index()], statement) = (here, None),
                Item::Statement(span) => statement = Some(span),
                Item::Protect(from_here) => protection = from_here,
                Item::Landing(clause, register) => {
                    let exception = homes[register.index()];
                    (landings[clause.0], statement) = (Landing { target: here, exception }, None);
                }
                Item::Open(Scoped { register, name, ty }) => {
                    let register = homes[register.index()];
                    open.push(variables.len());
                    variables.push(Variable { name, ty, register, start: here, end: here });
                }
                Item::Close(_) => {
                    if let Some(innermost) = open.pop() {
                        variables[innermost].end = here;
                    }
                }
                Item::Vacancy(_) | Item::Keep(_) => {}
            }
        }
        for line in &mut lines {
            rewrite::targets(&mut line.instruction, |target| *target = labels[target.index()]);
        }
        Listing { lines, landings, variables }
    }
}

impl Listing {
    fn guards(&self) -> Vec<Guard> {
        let mut guards = Vec::new();
        let mut start = Pc(0);
        for stretch in self.lines.chunk_by(|a, b| a.protection == b.protection) {
            let end = Pc::new(start.index() + stretch.len());
            guards.extend(stretch[0].protection.map(|protection| Guard {
                start,
                end,
                on_throw: self.landings[protection.on_throw.0],
                on_exit: protection.on_exit.map(|clause| self.landings[clause.0]),
                catches: protection.catches,
            }));
            start = end;
        }
        guards
    }

    /// A column matters only where a statement starts or a stack trace can point.
    fn locations(&self, sources: &mut Sources<'_>) -> Vec<Location> {
        let same_line = |a: &Location, b: &Location| (a.source, a.line) == (b.source, b.line);
        let mut locations = Vec::new();
        for (index, line) in self.lines.iter().enumerate() {
            let own = sources.locate(Pc::new(index), line.span);
            let is_traced = appears_in_traces(&line.instruction);
            if let Some(statement) = line.starts {
                let statement = sources.locate(own.pc, statement);
                let chosen = if is_traced && same_line(&own, &statement) { own } else { statement };
                locations.push(Location { starts_statement: true, ..chosen });
            } else if !locations.last().is_some_and(|last| {
                same_line(last, &own) && (!is_traced || last.column == own.column)
            }) {
                locations.push(own);
            }
        }
        locations
    }
}

/// Whether the instruction calls something, or throws for a reason other than a limit.
fn appears_in_traces(instruction: &Instruction) -> bool {
    use Binary::*;
    match instruction {
        Instruction::Unary { op, .. } => matches!(op, Unary::ArrayCount | Unary::FixedArrayLength),
        Instruction::Binary { op, .. } => matches!(
            op,
            DivideInteger
                | RemainderInteger
                | DivideFloat
                | RemainderFloat
                | DivideVector
                | CharAt
                | ListAt
                | ArrayKeyAt
                | ArrayValueAt
                | DimensionLength
        ),
        Instruction::Move { .. }
        | Instruction::Compare { .. }
        | Instruction::Jump { .. }
        | Instruction::Branch { .. }
        | Instruction::Switch { .. }
        | Instruction::Return { .. }
        | Instruction::Compose { .. }
        | Instruction::GetComponent { .. }
        | Instruction::SetComponent { .. }
        | Instruction::Concat { .. }
        | Instruction::Box { .. }
        | Instruction::Is { .. } => false,
        _ => true,
    }
}
