//! What a bare name means: a local, a member of an enclosing scope, the library's, or a type.

use lslvm_builtins::{self as builtins, ConstantValue, Dialect};

use super::body::Binding;
use super::calls::Functions;
use super::expr::{Meaning, literal, read};
use super::members::{Found, Receiver};
use super::overloads::Candidate;
use super::scope::ScopeId;
use super::{Checked, Checker, Reported};
use crate::Span;
use crate::extension::missing_option;
use crate::tree::{Expr, Id, Literal, LocalId, Type};

/// A variable and a function can share a name, so its meaning depends on its use.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Usage {
    Value,
    Call,
}

impl Usage {
    /// Whether a variable of this type could be what is meant.
    pub(super) fn suits(self, ty: Type) -> bool {
        self == Self::Value || matches!(ty, Type::Delegate(_) | Type::Void)
    }
}

impl<'a> Checker<'a> {
    pub(super) fn name(&mut self, name: &'a str, span: Span, usage: Usage) -> Checked<Meaning<'a>> {
        match self.body.names.get(name) {
            Some(&Binding::Local(local)) if usage.suits(self.body.locals[local].ty) => {
                let place = self.local_place(local, span);
                return if place.ty == Type::Void {
                    Err(Reported)
                } else {
                    Ok(Meaning::Place(place))
                };
            }
            Some(Binding::Constant(value, ty)) if usage == Usage::Value => {
                return Ok(Meaning::Value(literal((value.clone(), *ty), span)));
            }
            Some(Binding::Broken) => return Err(Reported),
            _ => {}
        }
        // A call that no function of one scope can take is offered to those around it.
        let mut levels = Vec::new();
        let mut next = Some(self.body.scope);
        while let Some(scope) = next {
            next = self.scopes[scope].outer;
            match self.find_member(scope, name, usage) {
                Some(Found::Methods(methods)) => levels.push(methods),
                Some(found) if levels.is_empty() => {
                    return self.use_member(found, name, Receiver::Implied, span);
                }
                _ => {}
            }
        }
        if usage == Usage::Value
            && let Some(constant) = builtins::Constant::named(self.rules.dialect, name)
        {
            return Ok(Meaning::Value(self.library_constant(constant, span)));
        }
        if let Some(ids) = self.host_function_names.get(name) {
            levels.push(ids.iter().copied().map(Candidate::Host).collect());
        }
        let library: Vec<_> = builtins::Function::overloads(self.rules.dialect, name)
            .map(Candidate::Library)
            .collect();
        if !library.is_empty() {
            levels.push(library);
        }
        if usage == Usage::Call && !levels.is_empty() {
            return Ok(Meaning::Functions(Functions {
                name,
                span,
                receiver: Receiver::Implied,
                levels,
            }));
        }
        let ty = self.find_type(self.body.scope, name, &[], span);
        self.complete_new_types();
        match ty {
            Some(ty) => Ok(Meaning::Type(ty?, span)),
            None if levels.is_empty() => Err(self.unknown_name(name, span, usage)),
            None => Ok(Meaning::Functions(Functions {
                name,
                span,
                receiver: Receiver::Implied,
                levels,
            })),
        }
    }

    fn library_constant(&mut self, constant: builtins::Constant, span: Span) -> Expr {
        self.warn_if_borrowed(constant.name(), span, constant.is_declared_by(self.rules.dialect));
        let value = match constant.value() {
            ConstantValue::Integer(value) => (Literal::Integer(value), Type::Integer),
            ConstantValue::Float(value) => (Literal::Float(value), Type::Float),
            ConstantValue::String(text) => (Literal::String(text.into()), Type::String),
            ConstantValue::Vector(parts) => (Literal::Vector(parts), Type::Vector),
            ConstantValue::Rotation(parts) => (Literal::Rotation(parts), Type::Rotation),
        };
        literal(value, span)
    }

    fn unknown_name(&mut self, name: &str, span: Span, usage: Usage) -> Reported {
        let (scope, dialect) = (self.body.scope, self.rules.dialect);
        if self.outward(scope).any(|scope| self.scopes[scope].has_unknown_base) {
            return Reported;
        }
        if self.body.names.get(name).is_some()
            || builtins::Constant::named(dialect, name).is_some()
            || self
                .outward(scope)
                .any(|scope| self.find_member(scope, name, Usage::Value).is_some())
        {
            return self.error(span, format!("`{name}` is not a function"));
        }
        if builtins::Constant::named(Dialect::OpenSim, name).is_some()
            || builtins::Function::overloads(Dialect::OpenSim, name).len() > 0
        {
            return self.opensim_only(name, span);
        }
        if let Some(advice) = missing_option(name, dialect) {
            return self.error(span, advice);
        }
        let declared = self
            .outward(scope)
            .flat_map(|scope| self.member_names(scope))
            .chain(self.body.names.in_scope());
        let (what, help) = match usage {
            Usage::Value => {
                let library = builtins::Constant::all(dialect).map(|constant| constant.name());
                ("name", self.suggest(name, declared.chain(library)))
            }
            Usage::Call => {
                let library = builtins::Function::all(dialect).map(|function| function.name());
                let added = self.host_function_names.keys().copied();
                ("function", self.suggest(name, declared.chain(added).chain(library)))
            }
        };
        self.error_with_help(span, format!("unknown {what} `{name}`"), help)
    }

    pub(super) fn this(&mut self, span: Span) -> Checked<Expr> {
        if self.body.this.is_none() {
            let message =
                "`this` and `base` exist only in instance methods and instance field initialisers";
            return Err(self.error(span, message));
        }
        Ok(read(self.local_place(LocalId::from_index(0), span)))
    }

    /// `this` as an instance of a class that its own extends.
    pub(super) fn this_as(&mut self, class: ScopeId, span: Span) -> Checked<Expr> {
        let this = self.this(span)?;
        self.convert(this, self.scopes[class].ty.ok_or(Reported)?)
    }
}
