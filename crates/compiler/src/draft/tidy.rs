//! Shortens chains of jumps, and removes what never runs or does nothing.

use lslvm_bytecode::{Instruction, Operand, Pc};
use lslvm_frontend::Span;

use super::assemble::{Line, Listing};
use crate::rewrite;

impl Listing {
    pub(super) fn tidy(&mut self) {
        self.thread_jumps();
        let mut kept = self.reachable();
        self.drop_idle(&mut kept);
        self.hand_on_statement_starts(&kept);
        self.renumber(kept.iter().map(|kept| u32::from(*kept)));
        let mut kept = kept.into_iter();
        self.lines.retain(|_| kept.next() == Some(true));
    }

    /// Aims whatever jumps to an implied jump at the end of the chain.
    fn thread_jumps(&mut self) {
        let mut ends = vec![None; self.lines.len()];
        let mut chain = Vec::new();
        for start in 0..self.lines.len() {
            let mut at = Pc::new(start);
            let end = loop {
                if let Some(end) = ends[at.index()] {
                    break end;
                }
                // Until more is known it is its own end, which also stops an endless loop.
                ends[at.index()] = Some(at);
                chain.push(at);
                at = self.lines[at.index()].implied_jump().unwrap_or(at);
            };
            for link in chain.drain(..) {
                ends[link.index()] = Some(end);
            }
        }
        for line in &mut self.lines {
            rewrite::targets(&mut line.instruction, |it| *it = ends[it.index()].unwrap_or(*it));
        }
    }

    fn reachable(&self) -> Vec<bool> {
        let mut reached = vec![false; self.lines.len()];
        let mut pending = vec![0];
        while let Some(at) = pending.pop() {
            if std::mem::replace(&mut reached[at], true) {
                continue;
            }
            let line = &self.lines[at];
            line.instruction.for_each_target(|target| pending.push(target.index()));
            pending.extend(line.instruction.falls_through().then_some(at + 1));
            if let Some(protection) = line.protection {
                let clauses = [protection.on_throw].into_iter().chain(protection.on_exit);
                pending.extend(clauses.map(|clause| self.landings[clause.0].target.index()));
            }
        }
        reached
    }

    /// Drops moves of a register to itself, jumps to the next instruction, and a jump that a branch
    /// only steps over.
    fn drop_idle(&mut self, kept: &mut [bool]) {
        let mut is_target = vec![false; self.lines.len()];
        for (line, _) in self.lines.iter().zip(&*kept).filter(|(_, kept)| **kept) {
            line.instruction.for_each_target(|target| is_target[target.index()] = true);
        }
        // For each position after the one in hand, the first kept instruction from there on.
        let mut next_kept = vec![self.lines.len(); self.lines.len() + 1];
        for at in (0..self.lines.len()).rev() {
            let leads_past = |target: Pc, last: usize| {
                target.index() > last && next_kept[target.index()] == next_kept[last + 1]
            };
            let following = self.lines.get(at + 1).filter(|_| kept[at + 1] && !is_target[at + 1]);
            let lone_jump = following.and_then(Line::implied_jump);
            let is_written_jump = self.lines[at].is_written_jump;
            match (&mut self.lines[at].instruction, lone_jump) {
                _ if is_written_jump => {}
                (Instruction::Move { to, from }, _) if Operand::from(*to) == *from => {
                    kept[at] = false;
                }
                (Instruction::Jump { target } | Instruction::Branch { target, .. }, _)
                    if leads_past(*target, at) =>
                {
                    kept[at] = false;
                }
                (Instruction::Branch { when, target, .. }, Some(onward))
                    if leads_past(*target, at + 1) =>
                {
                    (*when, *target) = (!*when, onward);
                    kept[at + 1] = false;
                    next_kept[at + 1] = next_kept[at + 2];
                }
                _ => {}
            }
            next_kept[at] = if kept[at] { at } else { next_kept[at + 1] };
        }
    }

    /// A statement whose first instruction goes, as in `x = FALSE ? a : b`, starts at its next one.
    fn hand_on_statement_starts(&mut self, kept: &[bool]) {
        let mut orphan = None;
        for (line, kept) in self.lines.iter_mut().zip(kept) {
            line.starts = line.starts.or(orphan.take().filter(|it: &Span| it.contains(line.span)));
            orphan = line.starts.filter(|_| !kept);
        }
    }
}

impl Line {
    /// Where it goes, if it is a jump that the compiler made up.
    fn implied_jump(&self) -> Option<Pc> {
        match self.instruction {
            Instruction::Jump { target } if !self.is_written_jump => Some(target),
            _ => None,
        }
    }
}
