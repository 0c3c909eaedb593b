//! Where `break`, `continue` and `jump` go.

use lslvm_frontend::tree::{self, Block, Clause, Id, Stmt, StmtKind};

use super::Emitter;
use crate::draft::{Draft, Label};

/// A label, and the number of `finally` clauses that guard it.
#[derive(Clone, Copy)]
pub(super) struct Destination {
    pub(super) label: Label,
    pub(super) depth: usize,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Exits {
    on_break: Option<Destination>,
    on_continue: Option<Destination>,
}

impl Emitter<'_, '_> {
    /// Runs `work`, in which `break` goes to `end`.
    pub(super) fn breakable(&mut self, end: Label, work: impl FnOnce(&mut Self)) {
        let outer = self.exits;
        self.exits.on_break = Some(self.destination(end));
        work(self);
        self.exits = outer;
    }

    /// `continue` goes to whatever is emitted next.
    pub(super) fn loop_body(&mut self, body: &Block, end: Label) {
        let next_turn = self.draft.label();
        self.breakable(end, |this| {
            this.exits.on_continue = Some(this.destination(next_turn));
            this.block(body);
        });
        self.draft.bind(next_turn);
    }

    pub(super) fn break_out(&mut self) {
        self.go_to(self.exits.on_break.expect("`break` is inside a loop or a switch"));
    }

    pub(super) fn continue_loop(&mut self) {
        self.go_to(self.exits.on_continue.expect("`continue` is inside a loop"));
    }
}

/// The destination of each label of the script, which a jump may need before the label is reached.
pub(super) fn script_labels(function: &tree::Function, draft: &mut Draft) -> Vec<Destination> {
    let mut labels: Vec<_> =
        (0..function.label_count).map(|_| Destination { label: draft.label(), depth: 0 }).collect();
    let mut pending: Vec<(&[Stmt], usize)> = vec![(&function.body.statements, 0)];
    while let Some((statements, depth)) = pending.pop() {
        for statement in statements {
            match &statement.kind {
                StmtKind::Label(label) => labels[label.index()].depth = depth,
                StmtKind::Block(block) => pending.push((&block.statements, depth)),
                StmtKind::If { arms, otherwise } => {
                    let blocks = arms.iter().map(|arm| &arm.body).chain(otherwise);
                    pending.extend(blocks.map(|block| (&block.statements[..], depth)));
                }
                StmtKind::Loop(repeated) => pending.push((&repeated.body.statements, depth)),
                StmtKind::Foreach(foreach) => pending.push((&foreach.body.statements, depth)),
                StmtKind::Switch(switch) => {
                    pending.extend(switch.sections.iter().map(|section| (&section[..], depth)));
                }
                StmtKind::Try { body, clauses } => {
                    let mut depth = depth;
                    for clause in clauses.iter().rev() {
                        let (Clause::Catch { body, .. } | Clause::Finally(body)) = clause;
                        pending.push((&body.statements, depth));
                        depth += usize::from(matches!(clause, Clause::Finally(_)));
                    }
                    pending.push((&body.statements, depth));
                }
                _ => {}
            }
        }
    }
    labels
}
