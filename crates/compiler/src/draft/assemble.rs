//! Turns a draft into a function.

use lslvm_bytecode::{Function, Guard, Instruction, Landing, Pc, RegisterId, Signature, Variable};
use lslvm_frontend::Span;

use super::allocate::Allocation;
use super::{Draft, Item, Protection, Scoped};
use crate::sources::Sources;
use crate::{Options, rewrite};

/// An instruction, with what the tables beside the code will say of it.
pub(super) struct Line {
    pub(super) instruction: Instruction,
    pub(super) protection: Option<Protection>,
    pub(super) span: Span,
    /// The statement that starts here.
    pub(super) starts: Option<Span>,
    pub(super) is_written_jump: bool,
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
        listing.separate_statement_starts(sources);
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
            let mut add = |instruction, span, is_written_jump| {
                let starts = statement.take();
                lines.push(Line { instruction, protection, span, starts, is_written_jump });
            };
            match item {
                Item::Instruction(mut instruction, span) => {
                    rewrite::registers(&mut instruction, |it| *it = homes[it.index()]);
                    add(instruction, span, false);
                }
                Item::WrittenJump(label, span) => {
                    add(Instruction::Jump { target: label.target() }, span, true);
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

    /// Moves every position to where it will be once each line has become `sizes` lines.
    pub(super) fn renumber(&mut self, sizes: impl Iterator<Item = u32>) {
        let mut new_positions = vec![Pc(0)];
        for (at, size) in sizes.enumerate() {
            new_positions.push(Pc(new_positions[at].0 + size));
        }
        let renumber = |position: &mut Pc| *position = new_positions[position.index()];
        for line in &mut self.lines {
            rewrite::targets(&mut line.instruction, renumber);
        }
        self.landings.iter_mut().map(|landing| &mut landing.target).for_each(renumber);
        self.variables.iter_mut().flat_map(|it| [&mut it.start, &mut it.end]).for_each(renumber);
    }
}
