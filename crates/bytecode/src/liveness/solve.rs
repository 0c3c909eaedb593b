//! Finds the registers that are live at the start of each block.
//!
//! Registers are solved 64 at a time, and only blocks where one of them is live are visited. So the
//! cost follows the size of the answer, not registers times blocks.

use std::collections::BinaryHeap;

use super::blocks::{Blocks, Edge};
use crate::{Function, Pc, RegisterId, Variable};

/// Up to 64 registers, from `64 * group` on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Members {
    pub(super) group: usize,
    pub(super) bits: u64,
}

impl Members {
    pub(super) fn only(register: RegisterId) -> Self {
        Self { group: register.index() / 64, bits: 1 << (register.index() % 64) }
    }
}

/// What one block does to one group of registers.
#[derive(Clone, Copy, Default)]
struct Effect {
    block: usize,
    reads_first: u64,
    writes: u64,
}

/// The registers of the variables in scope, as a position moves forward.
struct Scopes {
    /// Where each starts (`true`) or ends, the next one last.
    changes: Vec<(Pc, bool, RegisterId)>,
    open: Vec<u64>,
}

impl Scopes {
    fn of(variables: &[Variable], registers: usize) -> Self {
        let scopes = variables.iter().filter(|variable| variable.start < variable.end);
        let mut changes: Vec<_> = scopes
            .flat_map(|v| [(v.start, true, v.register), (v.end, false, v.register)])
            .collect();
        changes.sort_unstable_by(|a, b| b.cmp(a));
        let groups = if changes.is_empty() { 0 } else { registers.div_ceil(64) };
        Self { changes, open: vec![0; groups] }
    }

    fn advance(&mut self, to: Pc, mut enter: impl FnMut(Members)) {
        while let Some((_, starts, register)) = self.changes.pop_if(|(pc, ..)| *pc <= to) {
            let members = Members::only(register);
            self.open[members.group] &= !members.bits;
            if starts {
                self.open[members.group] |= members.bits;
                enter(members);
            }
        }
    }

    fn open(&self) -> impl Iterator<Item = Members> {
        let groups = self.open.iter().enumerate().filter(|(_, bits)| **bits != 0);
        groups.map(|(group, bits)| Members { group, bits: *bits })
    }
}

/// Each of `shown` counts as read all through its scope.
fn effects_by_group(
    function: &Function,
    blocks: &Blocks,
    shown: &[Variable],
    budget: &mut usize,
) -> Option<Vec<Vec<Effect>>> {
    let mut scopes = Scopes::of(shown, function.registers.len());
    let mut effects = vec![Vec::<Effect>::new(); function.registers.len().div_ceil(64)];
    for block in 0..blocks.len() {
        *budget = budget.checked_sub(scopes.open.len())?;
        let mut note = |Members { group, bits }, written: bool| {
            let effects = &mut effects[group];
            let mut effect = effects
                .pop_if(|effect| effect.block == block)
                .unwrap_or(Effect { block, ..Effect::default() });
            if written {
                effect.writes |= bits;
            } else {
                effect.reads_first |= bits & !effect.writes;
            }
            effects.push(effect);
        };
        for pc in blocks.code(block) {
            scopes.advance(Pc::new(pc), |entered| note(entered, false));
            if pc == blocks.code(block).start {
                scopes.open().for_each(|open| note(open, false));
            }
            let instruction = &function.code[pc];
            instruction.for_each_register_read(|register| note(Members::only(register), false));
            if let Some(register) = instruction.register_written() {
                note(Members::only(register), true);
            }
        }
    }
    Some(effects)
}

/// For each block, its live registers by rising group. `None` if that takes over `budget` visits.
pub(super) fn live_at_block_starts(
    function: &Function,
    blocks: &Blocks,
    shown: &[Variable],
    budget: &mut usize,
) -> Option<Vec<Vec<Members>>> {
    let mut edges_into = vec![Vec::new(); blocks.len()];
    for from in 0..blocks.len() {
        blocks.for_each_edge(function, from, |edge, to| edges_into[to].push(edge));
    }

    let mut answer = vec![Vec::new(); blocks.len()];
    let mut live = vec![0u64; blocks.len()];
    let mut writes = vec![0u64; blocks.len()];
    let mut queued = vec![false; blocks.len()];
    let mut touched = Vec::new();
    // Later blocks first: that is the direction in which liveness flows.
    let mut pending = BinaryHeap::new();
    let effects = effects_by_group(function, blocks, shown, budget)?;
    for (group, effects) in effects.into_iter().enumerate() {
        for effect in &effects {
            writes[effect.block] = effect.writes;
            live[effect.block] = effect.reads_first;
            if effect.reads_first != 0 {
                touched.push(effect.block);
                queued[effect.block] = true;
                pending.push(effect.block);
            }
        }
        while let Some(block) = pending.pop() {
            queued[block] = false;
            *budget = budget.checked_sub(edges_into[block].len())?;
            for edge in &edges_into[block] {
                let (from, written) = match *edge {
                    Edge::Flow { from } => (from, writes[from]),
                    Edge::Unwind { from, landing } => {
                        let exception = Members::only(landing.exception);
                        (from, if exception.group == group { exception.bits } else { 0 })
                    }
                };
                let gained = live[block] & !written & !live[from];
                if gained == 0 {
                    continue;
                }
                if live[from] == 0 {
                    touched.push(from);
                }
                live[from] |= gained;
                if !std::mem::replace(&mut queued[from], true) {
                    pending.push(from);
                }
            }
        }
        for block in touched.drain(..) {
            answer[block].push(Members { group, bits: std::mem::take(&mut live[block]) });
        }
        for effect in &effects {
            writes[effect.block] = 0;
        }
    }
    Some(answer)
}
