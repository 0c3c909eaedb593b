//! A program as threaded code, with the way back to portable positions.

use lslvm_bytecode::FunctionId;

use super::op::Op;
use crate::Position;

/// The forms of one program share their frames, so a script can change form between any two
/// portable instructions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    /// Overruns its fuel by up to two segments.
    Fast,
    /// Stops at the first safe point where its fuel is spent, and can count statements.
    Exact,
    /// Like `Exact`, and leaves each variable its value for as long as it is in scope.
    Debug,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Origin {
    /// The instruction that the op is part of, or else the next one.
    pub(super) position: Position,
    /// What the cursor's fuel exceeds the real fuel by, before the op.
    pub(super) bias: u8,
    pub(super) is_safe_point: bool,
}

#[derive(Default)]
pub(crate) struct Form {
    pub(super) code: Box<[Op]>,
    pub(super) origins: Box<[Origin]>,
    /// For each portable instruction, by `Executable::instruction_number`, its first op.
    pub(super) entries: Box<[u32]>,
    /// For each function, where a call enters it.
    pub(super) starts: Box<[*const Op]>,
    /// What ops point into.
    pub(super) _tables: Vec<u32>,
}

impl Form {
    pub(super) fn origin_of(&self, op: *const Op) -> Option<Origin> {
        let index = op.addr().wrapping_sub(self.code.as_ptr().addr()) / size_of::<Op>();
        self.origins.get(index).copied()
    }

    pub(super) fn entry(&self, instruction: usize) -> *const Op {
        self.code.as_ptr().wrapping_add(self.entries[instruction] as usize)
    }

    /// The last op of an instruction, which for a call is the one that frames point at.
    pub(super) fn last_op(&self, instruction: usize) -> *const Op {
        let origins = &self.origins[self.entries[instruction] as usize..];
        let count = origins.iter().take_while(|next| next.position == origins[0].position).count();
        self.entry(instruction).wrapping_add(count - 1)
    }

    pub(super) fn start(&self, function: FunctionId) -> *const Op {
        self.starts[function.index()]
    }

    /// Never, in the fast form.
    pub(crate) fn has_safe_point_at(&self, instruction: usize) -> bool {
        self.origins[self.entries[instruction] as usize].is_safe_point
    }
}
