//! The first values of globals and fields.

use std::collections::VecDeque;
use std::mem;

use lslvm_builtins::{Constant, ConstantValue};

use super::body::Body;
use super::expr::node;
use super::members::Receiver;
use super::scope::{Storage, Variable};
use super::stmt::statement_of;
use super::{Checked, Checker, evaluate};
use crate::Span;
use crate::ast::{self, ExprKind as Written};
use crate::tree::{ExprKind, FunctionId, FunctionKind, Stmt, Type, descend};

/// A global or a field that does not start as its type's default.
pub(super) struct InitialValue<'a> {
    variable: Variable,
    written: &'a ast::Variable,
}

impl<'a> InitialValue<'a> {
    pub(super) fn of(variable: Variable, written: &'a ast::Variable) -> Option<Self> {
        (written.value.is_some() || variable.ty == Type::Array)
            .then_some(Self { variable, written })
    }

    pub(super) fn span(&self) -> Span {
        self.written.name.span
    }
}

/// The function that initialises globals, which grows as generic classes bring static fields.
#[derive(Default)]
pub(super) struct Initialiser<'a> {
    waiting: VecDeque<InitialValue<'a>>,
    body: Body<'a>,
    /// Empty arrays and static fields with constant values, which any other initialiser may use.
    early: Vec<Stmt>,
    statements: Vec<Stmt>,
}

impl<'a> Initialiser<'a> {
    pub(super) fn add(&mut self, value: InitialValue<'a>) {
        self.waiting.push_back(value);
    }
}

impl<'a> Checker<'a> {
    /// Says whether there was one to check.
    pub(super) fn check_next_initial_value(&mut self) -> bool {
        let Some(value) = self.initialiser.waiting.pop_front() else { return false };
        let mut body = mem::take(&mut self.initialiser.body);
        body.scope = value.variable.member.scope;
        if let (false, Storage::Global(global)) =
            (self.rules.computed_globals, value.variable.storage)
        {
            body.first_hidden_global = Some(global);
        }
        let (checked, body) = self.within(body, |checker| checker.initialise(&value));
        self.initialiser.body = body;
        match checked {
            Ok((statement, true)) => self.initialiser.early.push(statement),
            Ok((statement, false)) => self.initialiser.statements.push(statement),
            Err(_) => {}
        }
        true
    }

    pub(super) fn finish_initialiser(&mut self, end: Span) -> FunctionId {
        let Initialiser { body, mut early, statements, .. } = mem::take(&mut self.initialiser);
        early.extend(statements);
        let span = early.first().map_or(end, |statement| statement.span);
        let id =
            self.new_function("globals".to_owned(), FunctionKind::Initialiser, span, Type::Void);
        self.functions[id].locals = body.locals;
        self.functions[id].body.statements = early;
        id
    }

    pub(super) fn initialise_fields(&mut self, values: &[InitialValue<'a>]) -> Vec<Stmt> {
        let mut checked: Vec<_> =
            values.iter().filter_map(|value| self.initialise(value).ok()).collect();
        checked.sort_by_key(|&(_, is_early)| !is_early);
        checked.into_iter().map(|(statement, _)| statement).collect()
    }

    /// Gives the assignment, and whether it should come before the others.
    fn initialise(
        &mut self,
        InitialValue { variable, written }: &InitialValue<'a>,
    ) -> Checked<(Stmt, bool)> {
        if let Some(value) = &written.value
            && !self.rules.computed_globals
            && let Some(span) = self.first_computation(value)
        {
            let message = "in Second Life a global can start only as a literal, a constant or an earlier global";
            return Err(self.error_with_help(span, message, Some("compute it in `state_entry`")));
        }
        let value = self.first_value(written, variable.ty)?;
        let is_static_field =
            variable.member.is_static && self.scopes[variable.member.scope].ty.is_some();
        let is_early =
            written.value.is_none() || (is_static_field && evaluate::scalar(&value).is_some());
        let span = written.name.span.to(value.span);
        let place = self.variable_place(
            *variable,
            &written.name.text,
            Receiver::Implied,
            written.name.span,
        )?;
        let assignment =
            node(ExprKind::Assign(Box::new(place), Box::new(value)), variable.ty, span);
        Ok((statement_of(assignment), is_early))
    }

    /// The first part of `value` that Second Life's grammar for globals does not have.
    fn first_computation(&self, value: &ast::Expr) -> Option<Span> {
        let is_plain = match &value.kind {
            Written::Integer(_) | Written::Float(_) | Written::String(_) | Written::Name(_) => true,
            Written::Vector(parts) | Written::List(parts) => {
                return parts.iter().find_map(|part| descend(|| self.first_computation(part)));
            }
            Written::Unary { op: ast::UnaryOp::Negate, value } => match &value.kind {
                Written::Integer(_) | Written::Float(_) => true,
                Written::Name(name) if name != "TRUE" && name != "FALSE" => matches!(
                    Constant::named(self.rules.dialect, name).map(Constant::value),
                    Some(ConstantValue::Integer(_) | ConstantValue::Float(_))
                ),
                _ => false,
            },
            _ => false,
        };
        (!is_plain).then_some(value.span)
    }
}
