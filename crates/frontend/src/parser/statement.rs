//! Statements.

use chumsky::prelude::*;

use super::combinators::*;
use super::error::Expected;
use super::expression::sequence;
use super::recovery;
use super::types::{parameter, type_length};
use crate::ast::{
    Block, Case, CaseLabel, Constant, Expr, For, Foreach, Stmt, StmtKind, TryClause, TypeRef,
    Variable,
};
use crate::lexer::{Keyword, Kind, kind_at};

/// `type name` or `type name = value`, without the `;`.
pub(super) fn variable<'t>(ty: Rule<'t, TypeRef>, expr: Rule<'t, Expr>) -> Rule<'t, Variable> {
    ty.then(name())
        .then(expect(Kind::Assign).ignore_then(expr).or_not())
        .map(|((ty, name), value)| Variable { ty, name, value })
        .boxed()
}

/// `constant name = value`, without the `;`.
pub(super) fn constant<'t>(expr: Rule<'t, Expr>) -> Rule<'t, Constant> {
    keyword(Keyword::Constant)
        .ignore_then(name())
        .then(expect(Kind::Assign).ignore_then(expr))
        .map(|(name, value)| Constant { name, value })
        .boxed()
}

pub(super) fn block<'t>(ty: Rule<'t, TypeRef>, expr: Rule<'t, Expr>) -> Rule<'t, Block> {
    let statement = recursive(|statement| {
        let statement = nested(statement.boxed());
        let values = sequence(expr.clone());
        let grammar = Grammar {
            block: braced(statement.clone()),
            body: statement.clone().map_with(refuse_declaration).boxed(),
            condition: condition(values.clone()),
            statement,
            values,
            expr,
            ty,
        };
        grammar.any_statement()
    });
    braced(statement.boxed())
}

fn braced<'t>(statement: Rule<'t, Stmt>) -> Rule<'t, Block> {
    recovery::statements(statement)
        .delimited_by(expect(Kind::OpenBrace), recovery::closing_brace())
        .map_with(|statements, matched| Block { statements, span: span_of(matched) })
        .boxed()
}

fn condition<'t>(values: Rule<'t, Expr>) -> Rule<'t, Expr> {
    let skipped =
        skip(recovery::parentheses_length).map_with(|(), matched| placeholder(span_of(matched)));
    values
        .delimited_by(expect(Kind::OpenParen), expect(Kind::CloseParen))
        .recover_with(via_parser(skipped))
        .boxed()
}

fn refuse_declaration(body: Stmt, matched: &mut Matched) -> Stmt {
    if matches!(body.kind, StmtKind::Variable(_) | StmtKind::Constant(_)) {
        matched.state().complain(body.span, "a declaration needs `{ }` around it here");
    }
    body
}

fn starts_variable(rest: Tokens) -> bool {
    matches!(rest[0].kind, Kind::Type(_))
        || rest[0].kind.is_name() && kind_at(rest, type_length(rest)).is_name()
}

fn spanned(kind: StmtKind, matched: &mut Matched) -> Stmt {
    Stmt { kind, span: span_of(matched) }
}

/// The rules of which statements are made.
struct Grammar<'t> {
    ty: Rule<'t, TypeRef>,
    expr: Rule<'t, Expr>,
    /// Expressions with commas between them.
    values: Rule<'t, Expr>,
    /// With its parentheses.
    condition: Rule<'t, Expr>,
    statement: Rule<'t, Stmt>,
    /// The statement that a branch or a loop runs.
    body: Rule<'t, Stmt>,
    block: Rule<'t, Block>,
}

impl<'t> Grammar<'t> {
    fn any_statement(&self) -> Rule<'t, Stmt> {
        let while_loop = keyword(Keyword::While)
            .ignore_then(self.condition.clone())
            .then(self.body.clone().map(Box::new))
            .map(|(condition, body)| StmtKind::While { condition, body });
        let kind = choice([
            self.simple().then_ignore(expect(Kind::Semicolon)).boxed(),
            self.block.clone().map(StmtKind::Block).boxed(),
            self.branches(),
            while_loop.boxed(),
            self.for_loop(),
            self.foreach_loop(),
            self.switch(),
            self.try_clauses(),
            token(Kind::Semicolon).map(|_| StmtKind::Empty).boxed(),
        ]);
        ahead(|rest| !recovery::is_past_block(rest))
            .ignore_then(kind)
            .map_with(spanned)
            .labelled(Expected::STATEMENT)
            .boxed()
    }

    /// What can start a `for` loop.
    fn variable_or_values(&self) -> Rule<'t, StmtKind> {
        let variable = ahead(starts_variable)
            .ignore_then(variable(self.ty.clone(), self.expr.clone()))
            .map(|variable| StmtKind::Variable(Box::new(variable)));
        variable.or(self.values.clone().map(StmtKind::Expr)).boxed()
    }

    /// The statements that end in `;`, without it.
    fn simple(&self) -> Rule<'t, StmtKind> {
        let value = self.values.clone().or_not();
        let state = name().or(expect(Kind::Keyword(Keyword::Default)).map(name_of));
        // One edition of the specification writes `@name:;`.
        let label = name().delimited_by(token(Kind::At), token(Kind::Colon).or_not());
        let do_loop = keyword(Keyword::Do)
            .ignore_then(self.body.clone().map(Box::new))
            .then_ignore(expect(Kind::Keyword(Keyword::While)))
            .then(self.condition.clone())
            .map(|(body, condition)| StmtKind::DoWhile { body, condition });
        choice([
            self.variable_or_values(),
            keyword(Keyword::Return).ignore_then(value.clone()).map(StmtKind::Return).boxed(),
            keyword(Keyword::Throw).ignore_then(value).map(StmtKind::Throw).boxed(),
            keyword(Keyword::Break).map(|_| StmtKind::Break).boxed(),
            keyword(Keyword::Continue).map(|_| StmtKind::Continue).boxed(),
            keyword(Keyword::Jump).ignore_then(name()).map(StmtKind::Jump).boxed(),
            label.map(StmtKind::Label).boxed(),
            keyword(Keyword::State).ignore_then(state).map(StmtKind::State).boxed(),
            constant(self.expr.clone()).map(Box::new).map(StmtKind::Constant).boxed(),
            do_loop.boxed(),
        ])
        .boxed()
    }

    fn branches(&self) -> Rule<'t, StmtKind> {
        let branch = keyword(Keyword::If)
            .ignore_then(self.condition.clone())
            .then(self.body.clone())
            .boxed();
        // Not an `if` again: one that failed as a branch would be parsed twice at each level.
        let otherwise = keyword(Keyword::Else)
            .then(ahead(|rest| rest[0].kind != Kind::Keyword(Keyword::If)))
            .ignore_then(self.body.clone().map(Box::new));
        // An `else` that is left over has an error in it. No outer `if` may try it again.
        let end = ahead(|rest| rest[0].kind != Kind::Keyword(Keyword::Else)).map(|()| None);
        branch
            .separated_by(keyword(Keyword::Else))
            .at_least(1)
            .collect()
            .then(otherwise.map(Some).or(end))
            .map(|(branches, otherwise)| StmtKind::If { branches, otherwise })
            .boxed()
    }

    fn for_loop(&self) -> Rule<'t, StmtKind> {
        let part = |end| self.values.clone().or_not().then_ignore(expect(end)).boxed();
        let start = self.variable_or_values().map_with(spanned).or_not();
        keyword(Keyword::For)
            .ignore_then(start.delimited_by(expect(Kind::OpenParen), expect(Kind::Semicolon)))
            .boxed()
            .then(part(Kind::Semicolon))
            .then(part(Kind::CloseParen))
            .then(self.body.clone())
            .map(|(((start, condition), step), body)| {
                StmtKind::For(Box::new(For { start, condition, step, body }))
            })
            .boxed()
    }

    fn foreach_loop(&self) -> Rule<'t, StmtKind> {
        let variable = |end| name().or_not().then_ignore(expect(end)).boxed();
        keyword(Keyword::Foreach)
            .ignore_then(expect(Kind::OpenParen))
            .ignore_then(variable(Kind::Comma))
            .then(variable(Kind::Keyword(Keyword::In)))
            .then(self.expr.clone().then_ignore(expect(Kind::CloseParen)))
            .then(self.body.clone())
            .map(|(((key, value), array), body)| {
                StmtKind::Foreach(Box::new(Foreach { key, value, array, body }))
            })
            .boxed()
    }

    fn switch(&self) -> Rule<'t, StmtKind> {
        let values = expect(Kind::Keyword(Keyword::Case))
            .ignore_then(self.expr.clone())
            .then(token(Kind::Ellipsis).ignore_then(self.expr.clone()).or_not())
            .map(|(low, high)| match high {
                Some(high) => CaseLabel::Range(low, high),
                None => CaseLabel::Value(low),
            });
        let case = values
            .or(expect(Kind::Keyword(Keyword::Default)).map(|_| CaseLabel::Default))
            .map_with(|label, matched| (label, span_of(matched)))
            .boxed()
            .then_ignore(expect(Kind::Colon))
            .then(recovery::case_statements(self.statement.clone()))
            .map(|((label, span), statements)| Case { label, span, statements })
            .boxed();
        let cases = case.repeated().collect();
        keyword(Keyword::Switch)
            .ignore_then(self.condition.clone())
            .then(cases.delimited_by(expect(Kind::OpenBrace), recovery::closing_brace()))
            .map(|(subject, cases)| StmtKind::Switch { subject, cases })
            .boxed()
    }

    fn try_clauses(&self) -> Rule<'t, StmtKind> {
        let variable = parameter(self.ty.clone())
            .delimited_by(expect(Kind::OpenParen), expect(Kind::CloseParen));
        let catch = expect(Kind::Keyword(Keyword::Catch))
            .ignore_then(variable)
            .then(self.block.clone())
            .map(|(variable, body)| TryClause::Catch { variable, body });
        let finally = expect(Kind::Keyword(Keyword::Finally))
            .ignore_then(self.block.clone())
            .map(TryClause::Finally);
        keyword(Keyword::Try)
            .ignore_then(self.block.clone())
            .then(catch.or(finally).boxed().repeated().at_least(1).collect())
            .map(|(body, clauses)| StmtKind::Try { body, clauses })
            .boxed()
    }
}
