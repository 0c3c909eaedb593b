//! The table that leads from an instruction back to its source.

use lslvm_bytecode::{Binary, Instruction, Location, Pc, Unary};

use super::assemble::{Line, Listing};
use crate::sources::Sources;

impl Listing {
    /// An instruction has one location. Where a statement starts with a call on one of its later
    /// lines, a debugger needs the one line and a stack trace the other, so a jump to the call
    /// starts the statement instead.
    pub(super) fn separate_statement_starts(&mut self, sources: &mut Sources<'_>) {
        let mut locate = |span| sources.locate(Pc(0), span);
        let needs_two = |line: &Line| {
            appears_in_traces(&line.instruction)
                && line.starts.is_some_and(|start| !same_line(&locate(start), &locate(line.span)))
        };
        let is_split: Vec<_> = self.lines.iter().map(needs_two).collect();
        self.renumber(is_split.iter().map(|is_split| 1 + u32::from(*is_split)));
        for (mut line, is_split) in std::mem::take(&mut self.lines).into_iter().zip(is_split) {
            if is_split {
                let instruction = Instruction::Jump { target: Pc::new(self.lines.len() + 1) };
                self.lines.push(Line { instruction, starts: line.starts.take(), ..line });
            }
            self.lines.push(line);
        }
    }

    /// A column matters only where a statement starts or a stack trace can point.
    pub(super) fn locations(&self, sources: &mut Sources<'_>) -> Vec<Location> {
        let mut locations = Vec::new();
        for (index, line) in self.lines.iter().enumerate() {
            let own = sources.locate(Pc::new(index), line.span);
            let is_traced = appears_in_traces(&line.instruction);
            if let Some(statement) = line.starts {
                let chosen = if is_traced { own } else { sources.locate(own.pc, statement) };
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

fn same_line(a: &Location, b: &Location) -> bool {
    (a.source, a.line) == (b.source, b.line)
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
