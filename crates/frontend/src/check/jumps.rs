//! Labels, `jump`, `break`, `continue` and `return`.

use std::slice;

use super::body::LabelBinding;
use super::declare::Naming;
use super::stmt::statement_of;
use super::{Checked, Checker, Reported};
use crate::Span;
use crate::ast::{self, Name, StmtKind as Written};
use crate::tree::{Block, LabelId, Stmt, StmtKind, Type, descend};

impl<'a> Checker<'a> {
    /// Brings a block's labels into scope at its start, since a jump may come before its label.
    pub(super) fn declare_labels(&mut self, statements: &'a [ast::Stmt]) {
        for statement in statements {
            let mut look_in = |body| descend(|| self.declare_labels(slice::from_ref(body)));
            match &statement.kind {
                Written::If { branches, otherwise } => {
                    branches
                        .iter()
                        .map(|(_, body)| body)
                        .chain(otherwise.as_deref())
                        .for_each(look_in);
                }
                Written::While { body, .. } | Written::DoWhile { body, .. } => look_in(body),
                Written::For(written) => look_in(&written.body),
                Written::Label(name) => self.declare_label(name),
                _ => {}
            }
        }
    }

    fn declare_label(&mut self, name: &'a Name) {
        let Name { text, span } = name;
        self.check_not_reserved(name, Naming::Local);
        if let Some(first) = self.body.label_names.in_this_block(text) {
            self.duplicate(text, *span, first);
            return;
        }
        if self.body.label_names.was_bound(text) {
            let message = format!(
                "this function has two labels `{text}`; Second Life and OpenSim would refuse it"
            );
            self.warn(*span, message);
        }
        let label = LabelId(self.body.label_count);
        self.body.label_count += 1;
        let finally_depth = self.body.nesting.finally_depth;
        self.body.label_names.bind(text, *span, LabelBinding { label, finally_depth });
    }

    pub(super) fn label(&self, name: &Name) -> Checked<StmtKind> {
        Ok(StmtKind::Label(self.body.label_names.get(&name.text).ok_or(Reported)?.label))
    }

    pub(super) fn jump(&mut self, Name { text, span }: &Name) -> Checked<StmtKind> {
        let Some(&LabelBinding { label, finally_depth }) = self.body.label_names.get(text) else {
            let help = self.suggest(text, self.body.label_names.in_scope());
            let message = format!("no label `{text}` in this block or one around it");
            return Err(self.error_with_help(*span, message, help));
        };
        self.stay_in_finally("jump", finally_depth, *span)?;
        Ok(StmtKind::Jump(label))
    }

    pub(super) fn break_statement(&mut self, span: Span) -> Checked<StmtKind> {
        match self.body.nesting.break_depth {
            Some(depth) => self.stay_in_finally("break", depth, span).map(|()| StmtKind::Break),
            None => Err(self.error(span, "`break` is allowed only in a loop or a switch")),
        }
    }

    pub(super) fn continue_statement(&mut self, span: Span) -> Checked<StmtKind> {
        match self.body.nesting.continue_depth {
            Some(depth) => {
                self.stay_in_finally("continue", depth, span).map(|()| StmtKind::Continue)
            }
            None => Err(self.error(span, "`continue` is allowed only in a loop")),
        }
    }

    fn stay_in_finally(&mut self, keyword: &str, target_depth: usize, span: Span) -> Checked<()> {
        if target_depth == self.body.nesting.finally_depth {
            return Ok(());
        }
        Err(self.error(span, format!("`{keyword}` cannot leave a `finally` clause")))
    }

    pub(super) fn return_statement(
        &mut self,
        value: Option<&'a ast::Expr>,
        span: Span,
    ) -> Checked<StmtKind> {
        self.stay_in_finally("return", 0, span)?;
        match (value, self.body.returns) {
            (None, Type::Void) => Ok(StmtKind::Return(None)),
            (None, ty) => Err(self
                .error(span, format!("`return` needs a value of type `{}`", self.type_name(ty)))),
            (Some(value), Type::Void) => self.return_nothing(value, span),
            (Some(value), ty) => Ok(StmtKind::Return(Some(self.value_as(value, ty)?))),
        }
    }

    /// Second Life takes `if (…) return f();` when `f` returns nothing, and real scripts use it.
    fn return_nothing(&mut self, value: &'a ast::Expr, span: Span) -> Checked<StmtKind> {
        let value = self.effect(value)?;
        if value.ty == Type::Void && self.body.nesting.in_branch {
            let statements = vec![statement_of(value), Stmt { kind: StmtKind::Return(None), span }];
            return Ok(StmtKind::Block(Block { statements, span }));
        }
        let owner = if self.body.is_handler {
            "an event handler"
        } else {
            "a function without a return type"
        };
        Err(self.error(value.span, format!("{owner} cannot return a value")))
    }
}
