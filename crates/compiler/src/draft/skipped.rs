//! Finds the variables whose declaration a jump or a switch can skip.

use std::ops::Range;

use lslvm_bytecode::{Pc, RegisterId};

use super::{Draft, Item};

impl Draft {
    /// The variables with a label in their scope that is jumped to from outside it.
    pub(crate) fn skippable_variables(&self) -> Vec<RegisterId> {
        // For each label, the first and the last item that jumps to it.
        let mut sources = vec![None; self.label_count as usize];
        let mut scope_ends = vec![0; self.registers.len()];
        for (position, item) in self.items.iter().enumerate() {
            let mut jumps_to = |label: Pc| {
                sources[label.index()].get_or_insert([position; 2])[1] = position;
            };
            match item {
                Item::Instruction(instruction, _) => instruction.for_each_target(jumps_to),
                Item::WrittenJump(label, _) => jumps_to(label.target()),
                Item::Close(register) => scope_ends[register.index()] = position,
                _ => {}
            }
        }

        // Scopes nest, so those that a jump enters are the innermost of the open ones.
        let mut skippable = Vec::new();
        let mut open: Vec<(RegisterId, Range<usize>)> = Vec::new();
        for (position, item) in self.items.iter().enumerate() {
            match item {
                Item::Open(variable) => {
                    let register = variable.register;
                    open.push((register, position..scope_ends[register.index()]));
                }
                Item::Close(register) => _ = open.pop_if(|(innermost, _)| innermost == register),
                Item::Label(label) => {
                    let Some(sources) = sources[label.target().index()] else { continue };
                    let is_entered = |(_, scope): &mut (_, Range<usize>)| {
                        sources.iter().any(|source| !scope.contains(source))
                    };
                    while let Some((register, _)) = open.pop_if(is_entered) {
                        skippable.push(register);
                    }
                }
                _ => {}
            }
        }
        skippable
    }
}
