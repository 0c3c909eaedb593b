//! A function's basic blocks and the edges into them.

use std::ops::Range;

use crate::{Function, Landing, Pc};

/// Blocks are cut this often, so that a question about one position has a quick answer.
const MAX_LENGTH: usize = 256;

/// How control can get from one block to the start of another.
#[derive(Clone, Copy, Debug)]
pub(super) enum Edge {
    /// From the end of block `from`.
    Flow { from: usize },
    /// From anywhere in block `from`, by unwinding.
    Unwind { from: usize, landing: Landing },
}

/// A block never straddles the edge of a guard.
#[derive(Debug)]
pub(super) struct Blocks {
    /// Where each block starts, and lastly where the code ends.
    starts: Vec<Pc>,
}

impl Blocks {
    pub(super) fn of(function: &Function) -> Self {
        let mut starts: Vec<_> =
            (0..function.code.len()).step_by(MAX_LENGTH).map(Pc::new).collect();
        starts.push(Pc::new(function.code.len()));
        for (index, instruction) in function.code.iter().enumerate() {
            let before = starts.len();
            instruction.for_each_target(|target| starts.push(target));
            if starts.len() > before || !instruction.falls_through() {
                starts.push(Pc::new(index + 1));
            }
        }
        for guard in &function.guards {
            starts.extend([guard.start, guard.end, guard.on_throw.target]);
            starts.extend(guard.on_exit.map(|landing| landing.target));
        }
        starts.sort_unstable();
        starts.dedup();
        Self { starts }
    }

    pub(super) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub(super) fn containing(&self, pc: Pc) -> usize {
        self.starts.partition_point(|start| *start <= pc) - 1
    }

    pub(super) fn code(&self, block: usize) -> Range<usize> {
        self.starts[block].index()..self.starts[block + 1].index()
    }

    /// Calls `visit` with each edge out of block `from`, and the block that it leads to.
    pub(super) fn for_each_edge(
        &self,
        function: &Function,
        from: usize,
        mut visit: impl FnMut(Edge, usize),
    ) {
        let last = &function.code[self.code(from).end - 1];
        last.for_each_target(|target| visit(Edge::Flow { from }, self.containing(target)));
        if last.falls_through() {
            visit(Edge::Flow { from }, from + 1);
        }
        if let Some(guard) = function.guard_at(self.starts[from]) {
            for landing in [Some(guard.on_throw), guard.on_exit].into_iter().flatten() {
                visit(Edge::Unwind { from, landing }, self.containing(landing.target));
            }
        }
    }
}
