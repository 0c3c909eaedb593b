//! Shares the frame's registers among the draft's.
//!
//! A draft register is in use from the first item that mentions it to the last. That covers every
//! loop it is live around: a variable is mentioned at both ends of its scope, and a temporary lives
//! inside one expression unless the emitter keeps it longer.

use hashbrown::HashMap;
use lslvm_bytecode::{RegisterId, Storage};

use super::{Draft, Item};

pub(super) struct Allocation {
    pub(super) frame: Vec<Storage>,
    /// For each register of the draft, its place in `frame`.
    pub(super) homes: Vec<RegisterId>,
}

impl Draft {
    /// The first `parameter_count` registers stay where they are.
    pub(super) fn allocate(&self, parameter_count: usize) -> Allocation {
        let (mut starts, mut ends) = (Vec::new(), Vec::new());
        for (register, uses) in self.first_and_last_uses().iter().enumerate().skip(parameter_count)
        {
            if let Some([first, last]) = *uses {
                starts.push((first, register));
                ends.push((last, register));
            }
        }
        starts.sort_unstable();
        ends.sort_unstable();

        let mut frame = self.registers[..parameter_count].to_vec();
        let mut homes: Vec<_> = (0..self.registers.len()).map(RegisterId::new).collect();
        let mut free: HashMap<Storage, Vec<RegisterId>> = HashMap::new();
        let mut ends = ends.into_iter().peekable();
        for (start, register) in starts {
            while let Some((_, done)) = ends.next_if(|(end, _)| *end < start) {
                free.entry(self.registers[done]).or_default().push(homes[done]);
            }
            let storage = self.registers[register];
            // The one freed last is often an operand of this very instruction, so a move vanishes.
            homes[register] = free.entry(storage).or_default().pop().unwrap_or_else(|| {
                frame.push(storage);
                RegisterId::new(frame.len() - 1)
            });
        }
        Allocation { frame, homes }
    }

    /// Each item is two moments, since an instruction has read all it needs before it writes.
    fn first_and_last_uses(&self) -> Vec<Option<[usize; 2]>> {
        let mut uses = vec![None; self.registers.len()];
        let mut mention = |register: RegisterId, moment| {
            uses[register.index()].get_or_insert([moment; 2])[1] = moment;
        };
        for (position, item) in self.items.iter().enumerate() {
            let (reading, writing) = (2 * position, 2 * position + 1);
            match item {
                Item::Instruction(instruction, _) => {
                    instruction.for_each_register_read(|register| mention(register, reading));
                    if let Some(register) = instruction.register_written() {
                        mention(register, writing);
                    }
                }
                Item::Open(variable) => mention(variable.register, reading),
                Item::Landing(_, register) | Item::Close(register) | Item::Keep(register) => {
                    mention(*register, reading);
                }
                Item::Vacancy(_)
                | Item::Label(_)
                | Item::Statement(_)
                | Item::WrittenJump(..)
                | Item::Protect(_) => {}
            }
        }
        uses
    }
}
