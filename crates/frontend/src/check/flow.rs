//! Whether a function can end without returning a value, by each dialect's way of telling.

use super::evaluate;
use crate::ast;
use crate::tree::{Block, Clause, Expr, Literal, Loop, Stmt, StmtKind, Switch, descend};

/// Second Life's rule: the last statement is a `return`, or an `if` and `else` that all end in one.
pub(super) fn ends_in_return(block: &ast::Block) -> bool {
    block.statements.last().is_some_and(is_return)
}

fn is_return(statement: &ast::Stmt) -> bool {
    descend(|| match &statement.kind {
        ast::StmtKind::Return(_) => true,
        ast::StmtKind::Block(block) => ends_in_return(block),
        ast::StmtKind::If { branches, otherwise: Some(otherwise) } => {
            is_return(otherwise) && branches.iter().all(|(_, body)| is_return(body))
        }
        _ => false,
    })
}

/// OpenSim's rule, which knows constant conditions and takes every label to be reachable.
pub(super) fn can_reach_end(body: &Block) -> bool {
    Exits::default().through(&body.statements, true)
}

fn known_truth(condition: &Expr) -> Option<bool> {
    evaluate::scalar(condition).map(|value| value != Literal::Integer(0))
}

/// Which ways out of the innermost loop or switch can be taken.
#[derive(Default)]
struct Exits {
    breaks: bool,
    continues: bool,
}

impl Exits {
    /// Whether control can come out at the end, given whether it can go in at the start.
    fn through(&mut self, statements: &[Stmt], entered: bool) -> bool {
        statements.iter().fold(entered, |live, statement| descend(|| self.after(statement, live)))
    }

    fn after(&mut self, statement: &Stmt, live: bool) -> bool {
        match &statement.kind {
            StmtKind::Expr(_) | StmtKind::Declare(..) => live,
            StmtKind::Label(_) => true,
            StmtKind::Jump(_) | StmtKind::Return(_) | StmtKind::State(_) => false,
            StmtKind::Throw(_) | StmtKind::Rethrow => false,
            StmtKind::Break => {
                self.breaks |= live;
                false
            }
            StmtKind::Continue => {
                self.continues |= live;
                false
            }
            StmtKind::Block(block) => self.through(&block.statements, live),
            StmtKind::If { arms, otherwise } => {
                let (mut untaken, mut ends) = (live, false);
                for arm in arms {
                    let truth = known_truth(&arm.condition);
                    ends |= self.through(&arm.body.statements, untaken && truth != Some(false));
                    untaken &= truth != Some(true);
                }
                ends | otherwise
                    .as_ref()
                    .map_or(untaken, |body| self.through(&body.statements, untaken))
            }
            StmtKind::Loop(repeated) => Self::after_loop(repeated, live),
            StmtKind::Foreach(foreach) => {
                live | Self::default().through(&foreach.body.statements, live)
            }
            StmtKind::Switch(switch) => self.after_switch(switch, live),
            StmtKind::Try { body, clauses } => {
                let body_ends = self.through(&body.statements, live);
                clauses.iter().fold(body_ends, |ends, clause| match clause {
                    Clause::Catch { body, .. } => ends | self.through(&body.statements, live),
                    Clause::Finally(body) => ends & self.through(&body.statements, live),
                })
            }
        }
    }

    fn after_loop(repeated: &Loop, live: bool) -> bool {
        let mut exits = Self::default();
        let body_ends = exits.through(&repeated.body.statements, live);
        let is_tested = body_ends || exits.continues || (live && repeated.test_first);
        let can_fail = repeated.condition.as_ref().is_some_and(|it| known_truth(it) != Some(true));
        exits.breaks || (is_tested && can_fail)
    }

    fn after_switch(&mut self, switch: &Switch, live: bool) -> bool {
        let mut exits = Self::default();
        let sections = switch.sections.iter();
        let falls_out =
            sections.fold(false, |falls, section| exits.through(section, live || falls));
        self.continues |= exits.continues;
        falls_out || exits.breaks || (live && switch.default.is_none())
    }
}
