//! Checking the body of a function, once everything that it can mention is declared.

use super::body::Body;
use super::expr::{node, read};
use super::initialiser::InitialValue;
use super::scope::ScopeId;
use super::stmt::statement_of;
use super::{Checked, Checker, flow};
use crate::tree::{
    Block, Callee, Expr, ExprKind, Function, FunctionId, FunctionKind, Local, Stmt, StmtKind,
    Table, Type,
};
use crate::{Diagnostic, Span, ast};

pub(super) struct Job<'a> {
    pub function: FunctionId,
    pub scope: ScopeId,
    /// Without `this`.
    pub parameters: Vec<Parameter<'a>>,
    pub code: Code<'a>,
}

pub(super) struct Parameter<'a> {
    /// Empty for one that a handler leaves out.
    pub name: &'a str,
    pub ty: Type,
    pub span: Span,
}

pub(super) enum Code<'a> {
    Block(&'a ast::Block),
    /// `None` for a class's default constructor.
    Constructor(Option<&'a ast::Constructor>),
    Fields(Vec<InitialValue<'a>>),
    Abstract,
    /// Passes its parameters on, so that a delegate can hold a library function.
    Forward(Callee),
}

impl<'a> Checker<'a> {
    /// A function that is empty until its [`Job`] runs.
    pub(super) fn new_function(
        &mut self,
        name: String,
        kind: FunctionKind,
        span: Span,
        returns: Type,
    ) -> FunctionId {
        self.functions.push(Function {
            name,
            kind,
            span,
            parameter_count: 0,
            returns,
            locals: Table::default(),
            label_count: 0,
            body: Block { statements: Vec::new(), span },
        })
    }

    pub(super) fn run(&mut self, Job { function: id, scope, parameters, code }: Job<'a>) {
        let Function { kind, span, returns, .. } = self.functions[id];
        let mut body =
            Body { returns, is_handler: kind == FunctionKind::Handler, ..Body::new(scope) };
        if let (FunctionKind::Method, Some(ty)) = (kind, self.scopes[scope].ty) {
            body.this = Some(ty);
            body.locals.push(Local { name: "this".to_owned(), ty });
        }
        let parameter_count = body.locals.len() + parameters.len();
        let (block, body) = self.within(body, |checker| {
            for Parameter { name, ty, span } in parameters {
                match name {
                    "" => checker.temporary(ty),
                    _ => checker.declare_local(name, ty, span),
                };
            }
            let statements = match code {
                Code::Block(written) => return checker.function_block(id, written),
                Code::Constructor(written) => return checker.constructor(written, span),
                Code::Fields(values) => checker.initialise_fields(&values),
                Code::Abstract => Vec::new(),
                Code::Forward(import) => vec![checker.forward(import, span)],
            };
            Block { statements, span }
        });
        let function = &mut self.functions[id];
        function.parameter_count = parameter_count;
        function.locals = body.locals;
        function.label_count = body.label_count;
        function.body = block;
    }

    fn function_block(&mut self, id: FunctionId, written: &'a ast::Block) -> Block {
        let block = self.block(written);
        let lacks_return = self.body.returns != Type::Void
            && if self.rules.returns_by_flow {
                !self.body.is_incomplete && flow::can_reach_end(&block)
            } else {
                !flow::ends_in_return(written)
            };
        if lacks_return {
            let Function { name, span, returns, .. } = &self.functions[id];
            let message = format!("not every path through `{name}` returns a value");
            let label =
                format!("expected a `return` of type `{}` before this", self.type_name(*returns));
            self.report(Diagnostic::error(*span, message).with_label(written.span.last(), label));
        }
        block
    }

    /// Runs the base's constructor, then the field initialisers, then what is written.
    fn constructor(&mut self, written: Option<&'a ast::Constructor>, span: Span) -> Block {
        let base_call = written.and_then(|constructor| constructor.base_call.as_ref());
        let mut statements = Vec::new();
        if let Ok(Some(call)) = self.base_constructor_call(base_call, span) {
            statements.push(statement_of(call));
        }
        if let (Some(fields), Ok(this)) =
            (self.scopes[self.body.scope].field_initialiser, self.this(span))
        {
            let call = ExprKind::Call(Callee::Function(fields), vec![this]);
            statements.push(statement_of(node(call, Type::Void, span)));
        }
        let mut block =
            written.map_or(Block { statements: Vec::new(), span }, |it| self.block(&it.body));
        block.statements.splice(..0, statements);
        block
    }

    fn base_constructor_call(
        &mut self,
        written: Option<&'a (Vec<ast::Expr>, Span)>,
        span: Span,
    ) -> Checked<Option<Expr>> {
        let scope = &self.scopes[self.body.scope];
        let (arguments, span) =
            written.map_or((&[][..], span), |(arguments, span)| (arguments, *span));
        let Some(&base) = scope.ancestors.first() else {
            if written.is_some() && !scope.has_unknown_base {
                return Err(
                    self.error(span, "this class has no base whose constructor it could call")
                );
            }
            return Ok(None);
        };
        let (constructor, mut arguments) = self.choose_constructor(base, arguments, span)?;
        arguments.insert(0, self.this_as(base, span)?);
        Ok(Some(node(ExprKind::Call(Callee::Function(constructor), arguments), Type::Void, span)))
    }

    fn forward(&mut self, import: Callee, span: Span) -> Stmt {
        let arguments =
            self.body.locals.iter().map(|(local, _)| read(self.local_place(local, span)));
        let call = node(ExprKind::Call(import, arguments.collect()), self.body.returns, span);
        match call.ty {
            Type::Void => statement_of(call),
            _ => Stmt { kind: StmtKind::Return(Some(call)), span },
        }
    }
}
