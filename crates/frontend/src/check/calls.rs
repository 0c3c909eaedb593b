//! Calls, `new`, and functions that become delegates.

use lslvm_builtins::{self as builtins, Dialect};

use super::expr::{Meaning, node};
use super::functions::{Code, Job, Parameter};
use super::members::Receiver;
use super::names::Usage;
use super::overloads::Candidate;
use super::scope::{CONSTRUCTOR, Role, ScopeId};
use super::{Checked, Checker, Reported, all};
use crate::Span;
use crate::ast::{self, ExprKind as Written};
use crate::tree::{Callee, DelegateId, Expr, ExprKind, FunctionId, FunctionKind, Type};

/// Every function that a name could mean.
pub(super) struct Functions<'a> {
    pub name: &'a str,
    pub span: Span,
    pub receiver: Receiver,
    /// By scope, nearest first. None is empty.
    pub levels: Vec<Vec<Candidate>>,
}

impl<'a> Checker<'a> {
    pub(super) fn call(
        &mut self,
        callee: &'a ast::Expr,
        written: &'a [ast::Expr],
        span: Span,
    ) -> Checked<Expr> {
        let called = match &callee.kind {
            Written::Name(name) if name == "print" && !self.rules.loose_casts => {
                return self.print(written, span);
            }
            Written::Member { target, name } => match self.member_target(target) {
                Ok(target)
                    if matches!(target.meaning.ty(), Some(Type::Array | Type::FixedArray(_))) =>
                {
                    let array = self.value_of(target.meaning)?;
                    return self.array_member(array, name, written, span);
                }
                target => {
                    target.and_then(|target| self.member_of(target, name, callee.span, Usage::Call))
                }
            },
            _ => self.meaning(callee, Usage::Call),
        };
        let arguments = self.arguments(written);
        match (called?, arguments?) {
            (Meaning::Functions(functions), arguments) => {
                let call = self.call_function(functions, arguments, span)?;
                self.store_if_in_place(call, written)
            }
            (other, arguments) => {
                let delegate = self.value_of(other)?;
                self.call_delegate(delegate, arguments, span)
            }
        }
    }

    pub(super) fn arguments(&mut self, written: &'a [ast::Expr]) -> Checked<Vec<Meaning<'a>>> {
        all(written.iter().map(|argument| self.meaning(argument, Usage::Value)))
    }

    /// Second Life's `print` is a keyword that takes a value of any type.
    fn print(&mut self, written: &'a [ast::Expr], span: Span) -> Checked<Expr> {
        let [value] = written else {
            return Err(
                self.error(span, format!("`print` takes 1 argument, not {}", written.len()))
            );
        };
        let meaning = self.meaning(value, Usage::Value)?;
        let text = self.cast(meaning, Type::String, value.span)?;
        let function =
            builtins::Function::overloads(Dialect::OpenSim, "print").next().ok_or(Reported)?;
        Ok(node(ExprKind::Call(Callee::Library(function), vec![text]), Type::Void, span))
    }

    pub(super) fn call_function(
        &mut self,
        functions: Functions<'a>,
        arguments: Vec<Meaning<'a>>,
        span: Span,
    ) -> Checked<Expr> {
        let (chosen, mut arguments) =
            self.resolve_call(functions.name, &functions.levels, arguments, span)?;
        let (callee, instance) = self.reach(chosen, functions)?;
        arguments.splice(..0, instance);
        Ok(node(ExprKind::Call(callee, arguments), self.signature(chosen).returns, span))
    }

    /// How to call `chosen`, and on which instance.
    fn reach(
        &mut self,
        chosen: Candidate,
        functions: Functions<'a>,
    ) -> Checked<(Callee, Option<Expr>)> {
        let Functions { name, span, receiver, .. } = functions;
        match chosen {
            Candidate::Library(function) => {
                self.warn_if_borrowed(name, span, function.is_declared_by(self.rules.dialect));
                Ok((Callee::Library(function), None))
            }
            Candidate::Host(id) => Ok((Callee::Host(id), None)),
            Candidate::Routine(id) => {
                let callee = self.callee(id, &receiver, span)?;
                Ok((callee, self.instance_for(self.routines[id].member, name, receiver, span)?))
            }
        }
    }

    fn call_delegate(
        &mut self,
        delegate: Expr,
        arguments: Vec<Meaning<'a>>,
        span: Span,
    ) -> Checked<Expr> {
        let name = self.type_name(delegate.ty).to_owned();
        let Type::Delegate(id) = delegate.ty else {
            return Err(self.error(
                delegate.span,
                format!("expected a function or a delegate, found `{name}`"),
            ));
        };
        let signature = self.types.delegates[id].signature.clone();
        self.effort.spend(signature.parameters.len());
        let mut arguments = self.pass(&name, &signature.parameters, arguments, span, None)?;
        arguments.insert(0, delegate);
        Ok(node(ExprKind::Call(Callee::Delegate, arguments), signature.returns, span))
    }

    pub(super) fn new_instance_or_array(
        &mut self,
        written: &'a ast::TypeRef,
        arguments: &'a [ast::Expr],
        span: Span,
    ) -> Checked<Expr> {
        let ty = self.type_in_body(written)?;
        match (ty, self.scope_of(ty)) {
            (Type::FixedArray(id), _) => self.array_with_lengths(id, arguments, span),
            (Type::Class(class), Some(scope)) => {
                if let Some(method) = self.scopes[scope].abstract_method {
                    let (class, method) = (self.type_name(ty), self.title(method));
                    let message =
                        format!("`{class}` can have no instances, because `{method}` is abstract");
                    return Err(self.error(span, message));
                }
                let (constructor, arguments) = self.choose_constructor(scope, arguments, span)?;
                Ok(node(ExprKind::New { class, constructor, arguments }, ty, span))
            }
            _ => {
                let message =
                    format!("`new` needs a class or a fixed array, found `{}`", self.type_name(ty));
                Err(self.error(written.span, message))
            }
        }
    }

    pub(super) fn choose_constructor(
        &mut self,
        class: ScopeId,
        written: &'a [ast::Expr],
        span: Span,
    ) -> Checked<(FunctionId, Vec<Expr>)> {
        let arguments = self.arguments(written)?;
        let constructors = self.own_routines(class, CONSTRUCTOR, Role::Construct).iter();
        let candidates = constructors.copied().map(Candidate::Routine).collect();
        let name = self.qualified(class, CONSTRUCTOR);
        let (Candidate::Routine(id), arguments) =
            self.resolve_call(&name, &[candidates], arguments, span)?
        else {
            return Err(Reported);
        };
        self.check_access(self.routines[id].member, CONSTRUCTOR, self.body.scope, span)?;
        Ok((self.routines[id].dispatch.function().ok_or(Reported)?, arguments))
    }

    /// The one among `functions` that has the delegate's signature.
    pub(super) fn delegate_target(
        &self,
        functions: &Functions<'a>,
        delegate: DelegateId,
    ) -> Option<Candidate> {
        let wanted = &self.types.delegates[delegate].signature;
        let mut candidates = functions.levels.iter().flatten().copied();
        candidates.find(|&candidate| self.same_signature(&self.signature(candidate), wanted))
    }

    pub(super) fn make_delegate(
        &mut self,
        functions: Functions<'a>,
        id: DelegateId,
    ) -> Checked<Expr> {
        let (ty, span) = (Type::Delegate(id), functions.span);
        let Some(chosen) = self.delegate_target(&functions, id) else {
            self.check_none_broken(&functions.levels)?;
            let signature = &self.types.delegates[id].signature;
            let (parameters, returns) =
                (self.type_list(&signature.parameters), self.type_name(signature.returns));
            let (name, delegate) = (functions.name, self.type_name(ty));
            let message = format!(
                "no `{name}` fits `{delegate}`, which takes ({parameters}) and returns `{returns}`"
            );
            return Err(self.error(span, message));
        };
        let name = functions.name;
        let (callee, receiver) = match self.reach(chosen, functions)? {
            (import @ (Callee::Library(_) | Callee::Host(_)), _) => {
                (Callee::Function(self.import_wrapper(name, chosen, import, span)), None)
            }
            (callee, instance) => (callee, instance.map(Box::new)),
        };
        Ok(node(ExprKind::Delegate { callee, receiver }, ty, span))
    }

    /// A function that passes its arguments on to `import`, for a delegate to refer to.
    fn import_wrapper(
        &mut self,
        name: &str,
        chosen: Candidate,
        import: Callee,
        span: Span,
    ) -> FunctionId {
        let signature = self.signature(chosen);
        let name = format!("{name}({})", self.type_list(&signature.parameters));
        let function = self.new_function(name, FunctionKind::Plain, span, signature.returns);
        let names: Vec<&str> = match chosen {
            Candidate::Library(library) => library.parameter_names().collect(),
            _ => vec![""; signature.parameters.len()],
        };
        let named = names.into_iter().zip(signature.parameters);
        let parameters = named.map(|(name, ty)| Parameter { name, ty, span }).collect();
        self.jobs.push_back(Job {
            function,
            scope: ScopeId::default(),
            parameters,
            code: Code::Forward(import),
        });
        function
    }
}
