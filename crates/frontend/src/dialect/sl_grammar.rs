//! Where Second Life's grammar is stricter than the parser's.

use lslvm_builtins::{Constant, ConstantValue, Dialect};

use super::opensim_only;
use crate::ast::{
    BinaryOp, Block, DeclarationKind, Expr, ExprKind, Item, Script, Stmt, StmtKind, UnaryOp,
};
use crate::diagnostic::Diagnostics;
use crate::lexer::{Kind, Token, kind_at};
use crate::{Diagnostic, Span};

/// Whether Second Life's lexer sees a number here, as it does in a numeric constant's name.
pub(super) fn is_number(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Integer(_) | ExprKind::Float(_) => true,
        ExprKind::Name(name) => matches!(
            Constant::named(Dialect::SecondLife, name).map(Constant::value),
            Some(ConstantValue::Integer(_) | ConstantValue::Float(_))
        ),
        _ => false,
    }
}

pub(super) fn check(script: &Script, tokens: &[Token], diagnostics: &mut Diagnostics) {
    let mut grammar = Grammar { diagnostics };
    grammar.tokens(tokens);
    grammar.items(&script.items);
}

struct Grammar<'d> {
    diagnostics: &'d mut Diagnostics,
}

impl Grammar<'_> {
    fn extension(&mut self, span: Span, what: &str) {
        self.diagnostics.push(Diagnostic::error(span, opensim_only(what)));
    }

    fn refuse(&mut self, span: Span, rule: &str) {
        self.diagnostics.push(Diagnostic::error(span, format!("in Second Life, {rule}")));
    }

    fn tokens(&mut self, tokens: &[Token]) {
        use BinaryOp::{AndThen, BitAnd, BitOr, BitXor, OrElse, ShiftLeft, ShiftRight};
        let mut braces = 0;
        let mut previous = Kind::Semicolon;
        for (index, &Token { kind, text, span, .. }) in tokens.iter().enumerate() {
            let follows_type = matches!(previous, Kind::Type(_));
            match kind {
                Kind::OpenBrace => braces += 1,
                Kind::CloseBrace => braces -= 1,
                Kind::Binary(AndThen | OrElse)
                | Kind::Compound(BitAnd | BitOr | BitXor | ShiftLeft | ShiftRight) => {
                    self.extension(span, &format!("`{text}`"));
                }
                Kind::Char => self.extension(span, "a character literal"),
                Kind::At if kind_at(tokens, index + 2) == Kind::Colon => {
                    self.extension(span, "a `:` after a label")
                }
                Kind::Question => self.extension(span, "`?:`"),
                Kind::OpenBracket if follows_type => self.extension(span, "an array type"),
                Kind::Semicolon
                    if braces == 0 && matches!(previous, Kind::Semicolon | Kind::CloseBrace) =>
                {
                    self.refuse(span, "a `;` cannot stand alone outside a function");
                }
                Kind::Name if matches!(text, "event" | "print") => {
                    let is_call = braces > 0 && kind_at(tokens, index + 1) == Kind::OpenParen;
                    if text == "event" || !is_call {
                        self.refuse(span, &format!("`{text}` is a reserved word"));
                    }
                }
                _ => {}
            }
            previous = kind;
        }
    }

    fn items(&mut self, items: &[Item]) {
        let mut after_state = false;
        for item in items {
            match item {
                Item::Declaration(declaration) => self.global(&declaration.kind, after_state),
                Item::State(state) => {
                    if after_state && state.name.text == "default" {
                        self.refuse(state.name.span, "`default` must be the first state");
                    }
                    if state.handlers.is_empty() {
                        self.refuse(state.name.span, "a state needs at least one event handler");
                    }
                    state.handlers.iter().for_each(|handler| self.block(&handler.body));
                    after_state = true;
                }
            }
        }
    }

    fn global(&mut self, declaration: &DeclarationKind, after_state: bool) {
        let name = match declaration {
            DeclarationKind::Variable(variable) => {
                variable.value.iter().for_each(|value| self.expr(value));
                &variable.name
            }
            DeclarationKind::Function(function) => {
                function.body.iter().for_each(|body| self.block(body));
                &function.name
            }
            DeclarationKind::Property(property) => {
                return self.extension(property.name.span, "a property");
            }
            // The others need an option.
            _ => return,
        };
        if after_state {
            self.refuse(name.span, "variables and functions must come before the first state");
        }
    }

    fn block(&mut self, block: &Block) {
        block.statements.iter().for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, statement: &Stmt) {
        match &statement.kind {
            StmtKind::Block(block) => self.block(block),
            StmtKind::Variable(variable) => {
                variable.value.iter().for_each(|value| self.expr(value))
            }
            StmtKind::Expr(value) | StmtKind::Return(Some(value)) => self.expr(value),
            StmtKind::If { branches, otherwise } => {
                for (condition, body) in branches {
                    self.expr(condition);
                    self.statement(body);
                }
                otherwise.iter().for_each(|body| self.statement(body));
            }
            StmtKind::While { condition, body } | StmtKind::DoWhile { body, condition } => {
                self.expr(condition);
                self.statement(body);
            }
            StmtKind::For(parts) => {
                match &parts.start {
                    Some(Stmt { kind: StmtKind::Expr(start), .. }) => self.sequence(start),
                    Some(other) => self.extension(other.span, "a declaration in `for`"),
                    None => {}
                }
                match &parts.condition {
                    Some(condition) => self.expr(condition),
                    None => self.refuse(statement.span, "`for` needs a condition"),
                }
                parts.step.iter().for_each(|step| self.sequence(step));
                self.statement(&parts.body);
            }
            _ => {}
        }
    }

    /// The two places where commas may part expressions.
    fn sequence(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Sequence(items) => items.iter().for_each(|item| self.expr(item)),
            _ => self.expr(expr),
        }
    }

    fn expr(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Sequence(_) => self.extension(expr.span, "the comma operator"),
            ExprKind::Index { .. } => self.extension(expr.span, "indexing with `[]`"),
            ExprKind::Member { target, name } if !matches!(target.kind, ExprKind::Name(_)) => {
                self.refuse(name.span, "only a variable's components can be named");
            }
            ExprKind::Call { callee, .. } if !matches!(callee.kind, ExprKind::Name(_)) => {
                self.refuse(callee.span, "only a function's name can be called");
            }
            ExprKind::Assign { target, .. } | ExprKind::Step { target, .. }
                if !matches!(
                    target.kind,
                    ExprKind::Name(_) | ExprKind::Member { .. } | ExprKind::Index { .. }
                ) =>
            {
                self.refuse(target.span, "only a variable or its component can be assigned to");
            }
            ExprKind::Cast { value, .. } if !can_follow_cast(value) => {
                self.refuse(value.span, "this needs parentheses after a cast");
            }
            ExprKind::Vector(components) => {
                if let Some(component) = components.last().filter(|last| swallows_closer(last)) {
                    self.refuse(component.span, "this needs parentheses before the closing `>`");
                }
            }
            _ => {}
        }
        expr.kind.each_operand(&mut |operand| self.expr(operand));
    }
}

fn can_follow_cast(value: &Expr) -> bool {
    match &value.kind {
        ExprKind::Unary { op: UnaryOp::Negate, value } => is_number(value),
        ExprKind::Unary { .. } | ExprKind::Cast { .. } | ExprKind::Assign { .. } => false,
        ExprKind::Step { prefix, .. } => !prefix,
        _ => true,
    }
}

/// Whether a `>` after `expr` would be taken for a comparison with its last operand.
fn swallows_closer(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Binary { rest, .. } => rest[0].op.precedence() < BinaryOp::Greater.precedence(),
        ExprKind::Assign { .. } => true,
        _ => false,
    }
}
