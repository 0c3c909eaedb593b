//! Blocks, declarations, branches, loops and `try`.

use lslvm_builtins::{self as builtins, Dialect};

use super::body::{Binding, Nesting};
use super::declare::Naming;
use super::expr::{node, read};
use super::names::Usage;
use super::{Checked, Checker, Reported, all};
use crate::Span;
use crate::ast::{self, StmtKind as Written};
use crate::tree::{
    Arm, Block, Callee, Clause, Expr, ExprKind, Foreach, Loop, Place, Stmt, StmtKind, Type, descend,
};

pub(super) fn statement_of(expr: Expr) -> Stmt {
    Stmt { span: expr.span, kind: StmtKind::Expr(expr) }
}

impl<'a> Checker<'a> {
    pub(super) fn block(&mut self, written: &'a ast::Block) -> Block {
        self.block_of(&written.statements, written.span)
    }

    fn block_of(&mut self, written: &'a [ast::Stmt], span: Span) -> Block {
        self.scoped(|checker| {
            checker.declare_labels(written);
            Block { statements: checker.statements(written), span }
        })
    }

    pub(super) fn statements(&mut self, written: &'a [ast::Stmt]) -> Vec<Stmt> {
        let mut statements = Vec::with_capacity(written.len());
        for statement in written {
            match descend(|| self.statement(statement)) {
                Ok(kind) => statements.extend(kind.map(|kind| Stmt { kind, span: statement.span })),
                Err(Reported) => self.body.is_incomplete = true,
            }
        }
        statements
    }

    /// `None` for a statement that does nothing at run time.
    fn statement(&mut self, written: &'a ast::Stmt) -> Checked<Option<StmtKind>> {
        let span = written.span;
        self.check_effort(span)?;
        let kind = match &written.kind {
            Written::Empty => return Ok(None),
            Written::Constant(constant) => return self.local_constant(constant).map(|()| None),
            Written::Block(block) => StmtKind::Block(self.block(block)),
            Written::Variable(variable) => self.local_variable(variable)?,
            Written::Expr(expr) => StmtKind::Expr(self.effect(expr)?),
            Written::If { branches, otherwise } => {
                self.if_statement(branches, otherwise.as_deref())?
            }
            Written::While { condition, body } => {
                self.loop_statement(Some(condition), true, body, None)?
            }
            Written::DoWhile { body, condition } => {
                self.loop_statement(Some(condition), false, body, None)?
            }
            Written::For(written) => self.for_statement(written, span)?,
            Written::Foreach(written) => self.foreach(written)?,
            Written::Switch { subject, cases } => self.switch(subject, cases)?,
            Written::Try { body, clauses } => StmtKind::Try {
                body: self.block(body),
                clauses: all(clauses.iter().map(|clause| self.clause(clause)))?,
            },
            Written::Throw(Some(value)) => StmtKind::Throw(self.value_as(value, Type::Object)?),
            Written::Throw(None) if self.body.nesting.in_catch => StmtKind::Rethrow,
            Written::Throw(None) => {
                return Err(self
                    .error(span, "`throw;` without a value is allowed only in a `catch` clause"));
            }
            Written::Return(value) => self.return_statement(value.as_ref(), span)?,
            Written::Break => self.break_statement(span)?,
            Written::Continue => self.continue_statement(span)?,
            Written::Label(name) => self.label(name)?,
            Written::Jump(name) => self.jump(name)?,
            Written::State(name) => self.change_state(name)?,
        };
        Ok(Some(kind))
    }

    fn local_variable(&mut self, written: &'a ast::Variable) -> Checked<StmtKind> {
        let ty = self.type_in_body(&written.ty).unwrap_or(Type::Void);
        // The value cannot see the variable, so `integer x = x;` reads an outer one.
        let value = self.first_value(written, ty);
        self.check_not_reserved(&written.name, Naming::Local);
        let local = self.declare_local(&written.name.text, ty, written.name.span);
        Ok(StmtKind::Declare(local, value?))
    }

    /// `ty` is `Void` if it was in error.
    pub(super) fn first_value(&mut self, written: &'a ast::Variable, ty: Type) -> Checked<Expr> {
        match (&written.value, ty) {
            (_, Type::Void) => Err(Reported),
            (Some(value), _) => self.value_as(value, ty),
            (None, Type::Array) => Ok(node(ExprKind::NewArray, ty, written.name.span)),
            (None, _) => Ok(node(ExprKind::Default, ty, written.name.span)),
        }
    }

    fn local_constant(&mut self, ast::Constant { name, value }: &'a ast::Constant) -> Checked<()> {
        let value = self.constant_value(value);
        self.check_not_reserved(name, Naming::Local);
        let binding =
            value.clone().map_or(Binding::Broken, |(literal, ty)| Binding::Constant(literal, ty));
        self.bind(&name.text, name.span, binding);
        value.map(drop)
    }

    /// The body of an `if` or a loop. A label that is the whole of it belongs to the enclosing block.
    fn branch(&mut self, written: &'a ast::Stmt, nesting: Nesting) -> Block {
        self.nested(Nesting { in_branch: true, ..nesting }, |checker| match &written.kind {
            Written::Block(block) => checker.block(block),
            _ => Block {
                statements: checker.statements(std::slice::from_ref(written)),
                span: written.span,
            },
        })
    }

    fn loop_nesting(&self) -> Nesting {
        let here = Some(self.body.nesting.finally_depth);
        Nesting { break_depth: here, continue_depth: here, ..self.body.nesting }
    }

    fn if_statement(
        &mut self,
        branches: &'a [(ast::Expr, ast::Stmt)],
        otherwise: Option<&'a ast::Stmt>,
    ) -> Checked<StmtKind> {
        let nesting = self.body.nesting;
        let arms = all(branches.iter().map(|(condition, body)| {
            let (condition, body) = (self.condition(condition), self.branch(body, nesting));
            Ok(Arm { condition: condition?, body })
        }));
        let otherwise = otherwise.map(|body| self.branch(body, nesting));
        Ok(StmtKind::If { arms: arms?, otherwise })
    }

    fn loop_statement(
        &mut self,
        condition: Option<&'a ast::Expr>,
        test_first: bool,
        body: &'a ast::Stmt,
        step: Option<&'a ast::Expr>,
    ) -> Checked<StmtKind> {
        let condition = condition.map(|condition| self.condition(condition)).transpose();
        let step = step.map(|step| self.effect(step)).transpose();
        let body = self.branch(body, self.loop_nesting());
        Ok(StmtKind::Loop(Box::new(Loop { condition: condition?, test_first, body, step: step? })))
    }

    fn for_statement(&mut self, written: &'a ast::For, span: Span) -> Checked<StmtKind> {
        let ast::For { start, condition, step, body } = written;
        self.scoped(|checker| {
            let mut statements = checker.statements(start.as_slice());
            let kind = checker.loop_statement(condition.as_ref(), true, body, step.as_ref())?;
            statements.push(Stmt { kind, span });
            Ok(StmtKind::Block(Block { statements, span }))
        })
    }

    fn foreach(&mut self, written: &'a ast::Foreach) -> Checked<StmtKind> {
        let [key, value] = [&written.key, &written.value]
            .map(|name| name.as_ref().map(|name| self.foreach_variable(name)).transpose());
        let array = self.value_as(&written.array, Type::Array);
        let body = self.scoped(|checker| {
            checker.declare_labels(std::slice::from_ref(&written.body));
            checker.branch(&written.body, checker.loop_nesting())
        });
        Ok(StmtKind::Foreach(Box::new(Foreach { array: array?, key: key?, value: value?, body })))
    }

    fn foreach_variable(&mut self, name: &'a ast::Name) -> Checked<Place> {
        let meaning = self.name(&name.text, name.span, Usage::Value)?;
        let place = self.writable(meaning)?;
        if place.ty != Type::Object {
            let ty = self.type_name(place.ty);
            let message = format!("`foreach` needs a variable of type `object`, found `{ty}`");
            return Err(self.error(name.span, message));
        }
        Ok(place)
    }

    fn clause(&mut self, written: &'a ast::TryClause) -> Checked<Clause> {
        let nesting = self.body.nesting;
        match written {
            ast::TryClause::Catch { variable, body } => self
                .nested(Nesting { in_catch: true, ..nesting }, |checker| {
                    checker.scoped(|checker| checker.catch(variable, body))
                }),
            ast::TryClause::Finally(body) => {
                let nesting = Nesting {
                    in_catch: false,
                    finally_depth: nesting.finally_depth + 1,
                    ..nesting
                };
                Ok(Clause::Finally(self.nested(nesting, |checker| checker.block(body))))
            }
        }
    }

    fn catch(
        &mut self,
        ast::Param { ty: written, name }: &'a ast::Param,
        body: &'a ast::Block,
    ) -> Checked<Clause> {
        let ty = self.type_in_body(written).unwrap_or(Type::Void);
        let variable = self.declare_local(&name.text, ty, name.span);
        let mut body = self.block(body);
        match ty {
            Type::Exception => Ok(Clause::Catch { exception: variable, body }),
            // The older form receives the exception's message.
            Type::String => {
                let span = name.span;
                let exception = self.temporary(Type::Exception);
                let function =
                    builtins::Function::overloads(Dialect::OpenSim, "xmrExceptionMessage").next();
                let callee = Callee::Library(function.ok_or(Reported)?);
                let message = node(
                    ExprKind::Call(callee, vec![read(self.local_place(exception, span))]),
                    ty,
                    span,
                );
                body.statements
                    .insert(0, Stmt { kind: StmtKind::Declare(variable, message), span });
                Ok(Clause::Catch { exception, body })
            }
            Type::Void => Err(Reported),
            _ => {
                let message = format!(
                    "`catch` takes an `exception` or a `string`, found `{}`",
                    self.type_name(ty)
                );
                let help =
                    "test `xmrExceptionThrownValue` with `is`, and `throw;` what is not wanted";
                Err(self.error_with_help(written.span, message, Some(help)))
            }
        }
    }
}
