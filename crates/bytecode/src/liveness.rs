//! Which registers hold a value that may still be read.
//!
//! The verifier uses this to prove that nothing is read before it is written, the VM to turn last
//! uses into moves, and a snapshot to leave dead values out.

mod blocks;
mod solve;

use blocks::{Blocks, Edge};
use solve::Members;

use crate::{Function, Pc, RegisterId};

/// Enough for 1 MB of source in which every variable is live across every branch.
const MAX_VISITS: usize = 50_000_000;
/// Finding last uses costs registers times blocks, in bits. A script of 1 MB stays far below this.
const MAX_REGISTERS_TIMES_INSTRUCTIONS: u64 = 1 << 38;
/// For [`Liveness::unwritten_variables`], which only a post-mortem would miss.
const MAX_SCOPE_VISITS: usize = 4_000_000;

/// The work that is left for the rest of a program's functions. It bounds their memory too.
pub(crate) struct Budget {
    visits: usize,
    registers_times_instructions: u64,
}

impl Budget {
    pub(crate) const WHOLE: Self =
        Self { visits: MAX_VISITS, registers_times_instructions: MAX_REGISTERS_TIMES_INSTRUCTIONS };
}

#[derive(Debug)]
pub struct Liveness {
    blocks: Blocks,
    at_block_start: Vec<Vec<Members>>,
    /// Sorted.
    last_uses: Vec<(Pc, RegisterId)>,
}

impl Liveness {
    /// Analyses a function whose registers, jumps and guards are in range, and whose code does not
    /// run off its end. `None` if it is too tangled to analyse in reasonable time.
    pub(crate) fn of(function: &Function, budget: &mut Budget) -> Option<Self> {
        let size = function.registers.len() as u64 * function.code.len() as u64;
        budget.registers_times_instructions =
            budget.registers_times_instructions.checked_sub(size)?;
        let blocks = Blocks::of(function);
        let at_block_start =
            solve::live_at_block_starts(function, &blocks, &[], &mut budget.visits)?;
        let mut liveness = Self { blocks, at_block_start, last_uses: Vec::new() };

        let mut walk = Walk::new(function);
        let mut last_uses = Vec::new();
        for block in (0..liveness.blocks.len()).rev() {
            walk.start(&liveness, block);
            for pc in liveness.blocks.code(block).rev().map(Pc::new) {
                walk.undo_write(pc);
                walk.undo_reads(pc, |register| last_uses.push((pc, register)));
            }
        }
        last_uses.sort_unstable();
        liveness.last_uses = last_uses;
        Some(liveness)
    }

    /// The registers of the variables that some path brings into scope without writing them, in
    /// rising order. What they hold then means nothing, so it must not be shown or saved.
    pub fn unwritten_variables(function: &Function) -> Vec<RegisterId> {
        let blocks = Blocks::of(function);
        let mut walk = Walk::new(function);
        let mut visits = MAX_SCOPE_VISITS;
        match solve::live_at_block_starts(function, &blocks, &function.variables, &mut visits) {
            Some(live) => {
                live[0].iter().for_each(|members| walk.live[members.group] = members.bits)
            }
            None => walk.live.fill(u64::MAX),
        }
        let mut registers = walk.registers();
        registers.retain(|register| register.index() >= function.signature.parameters.len());
        registers
    }

    /// Whether the instruction at `pc` reads `register`, and nothing after it needs that value,
    /// even if it throws.
    pub fn is_last_use(&self, pc: Pc, register: RegisterId) -> bool {
        self.last_uses.binary_search(&(pc, register)).is_ok()
    }

    /// The registers needed to run from `pc` on, in rising order.
    pub fn before(&self, function: &Function, pc: Pc) -> Vec<RegisterId> {
        let mut walk = self.walk_back_into(function, pc);
        walk.undo_reads(pc, |_| {});
        walk.registers()
    }

    /// The registers that must survive while the call at `pc` is under way, in rising order.
    pub fn across(&self, function: &Function, pc: Pc) -> Vec<RegisterId> {
        self.walk_back_into(function, pc).registers()
    }

    fn walk_back_into<'a>(&self, function: &'a Function, pc: Pc) -> Walk<'a> {
        let block = self.blocks.containing(pc);
        let mut walk = Walk::new(function);
        walk.start(self, block);
        for later in (pc.index() + 1..self.blocks.code(block).end).rev().map(Pc::new) {
            walk.undo_write(later);
            walk.undo_reads(later, |_| {});
        }
        walk.undo_write(pc);
        walk
    }
}

/// The live registers at one point of a block, as that point moves backward.
struct Walk<'a> {
    function: &'a Function,
    live: Vec<u64>,
    /// Those that a `catch` or `finally` clause needs, and so are live all through the block.
    pinned: Vec<u64>,
}

impl<'a> Walk<'a> {
    fn new(function: &'a Function) -> Self {
        let groups = function.registers.len().div_ceil(64);
        Self { function, live: vec![0; groups], pinned: vec![0; groups] }
    }

    fn start(&mut self, liveness: &Liveness, block: usize) {
        self.live.fill(0);
        self.pinned.fill(0);
        liveness.blocks.for_each_edge(self.function, block, |edge, to| {
            for &Members { group, mut bits } in &liveness.at_block_start[to] {
                if let Edge::Unwind { landing, .. } = edge {
                    let exception = Members::only(landing.exception);
                    if exception.group == group {
                        bits &= !exception.bits;
                    }
                    self.pinned[group] |= bits;
                }
                self.live[group] |= bits;
            }
        });
    }

    fn undo_write(&mut self, pc: Pc) {
        if let Some(register) = self.function.code[pc.index()].register_written() {
            let Members { group, bits } = Members::only(register);
            self.live[group] &= !bits | self.pinned[group];
        }
    }

    fn undo_reads(&mut self, pc: Pc, mut last_use: impl FnMut(RegisterId)) {
        self.function.code[pc.index()].for_each_register_read(|register| {
            let Members { group, bits } = Members::only(register);
            if self.live[group] & bits == 0 {
                self.live[group] |= bits;
                last_use(register);
            }
        });
    }

    fn registers(&self) -> Vec<RegisterId> {
        let groups = self.live.iter().enumerate().filter(|(_, bits)| **bits != 0);
        groups
            .flat_map(|(group, bits)| {
                let members = (0..64).filter(move |bit| bits >> bit & 1 != 0);
                members.map(move |bit| RegisterId::new(group * 64 + bit))
            })
            .collect()
    }
}
