//! Finds the registers that are live at the start of each block.
//!
//! Registers are solved 64 at a time, and only blocks where one of them is live are visited. So the
//! cost follows the size of the answer, not registers times blocks.

use std::collections::BinaryHeap;

use super::blocks::{Blocks, Edge};
use crate::{Function, RegisterId};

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

fn effects_by_group(function: &Function, blocks: &Blocks) -> Vec<Vec<Effect>> {
    let mut effects = vec![Vec::<Effect>::new(); function.registers.len().div_ceil(64)];
    for block in 0..blocks.len() {
        let mut note = |register, written: bool| {
            let Members { group, bits } = Members::only(register);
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
        for instruction in &function.code[blocks.code(block)] {
            instruction.for_each_register_read(|register| note(register, false));
            if let Some(register) = instruction.register_written() {
                note(register, true);
            }
        }
    }
    effects
}

/// For each block, its live registers by rising group. `None` if that takes over `budget` visits.
pub(super) fn live_at_block_starts(
    function: &Function,
    blocks: &Blocks,
    mut budget: usize,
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
    for (group, effects) in effects_by_group(function, blocks).into_iter().enumerate() {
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
            budget = budget.checked_sub(edges_into[block].len())?;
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
