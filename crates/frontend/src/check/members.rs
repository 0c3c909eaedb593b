//! `target.name`, and the members that a bare name reaches.

use super::calls::Functions;
use super::casts::retype;
use super::expr::{Meaning, literal, node};
use super::names::Usage;
use super::overloads::Candidate;
use super::scope::{Dispatch, Member, Role, RoutineId, ScopeId, Storage, Variable};
use super::{Checked, Checker, Reported};
use crate::Span;
use crate::ast::{self, Name};
use crate::tree::{Callee, Component, Expr, ExprKind, Place, PlaceKind, Type};

/// What stands before a `.` or a `[`.
pub(super) struct Target<'a> {
    pub meaning: Meaning<'a>,
    is_base: bool,
}

/// What a member is reached through.
pub(super) enum Receiver {
    /// A bare name: `this`, if the member needs an instance.
    Implied,
    Instance(Expr),
    /// `base.`, which calls no override.
    Base(Expr),
    /// The name of a class.
    Class,
}

pub(super) enum Found {
    Variable(Variable),
    Property(Accessors),
    Methods(Vec<Candidate>),
}

/// A property or an indexer. It has at least one of the two.
#[derive(Clone, Copy)]
pub(super) struct Accessors {
    /// The nearer of them, which has the types of both.
    pub nearest: RoutineId,
    getter: Option<RoutineId>,
    setter: Option<RoutineId>,
}

impl<'a> Checker<'a> {
    pub(super) fn member(
        &mut self,
        target: &'a ast::Expr,
        name: &'a Name,
        span: Span,
        usage: Usage,
    ) -> Checked<Meaning<'a>> {
        let target = self.member_target(target)?;
        self.member_of(target, name, span, usage)
    }

    pub(super) fn member_target(&mut self, written: &'a ast::Expr) -> Checked<Target<'a>> {
        if !matches!(written.kind, ast::ExprKind::Base) {
            return Ok(Target { meaning: self.meaning(written, Usage::Value)?, is_base: false });
        }
        self.this(written.span)?;
        let scope = &self.scopes[self.body.scope];
        match scope.ancestors.first() {
            Some(&base) => Ok(Target {
                meaning: Meaning::Value(self.this_as(base, written.span)?),
                is_base: true,
            }),
            None if scope.has_unknown_base => Err(Reported),
            None => Err(self.error(written.span, "this class has no base")),
        }
    }

    pub(super) fn receiver(&mut self, target: Target<'a>) -> Checked<(Type, Receiver)> {
        if let Meaning::Type(ty, _) = target.meaning {
            return Ok((ty, Receiver::Class));
        }
        let value = self.value_of(target.meaning)?;
        Ok((
            value.ty,
            if target.is_base { Receiver::Base(value) } else { Receiver::Instance(value) },
        ))
    }

    pub(super) fn member_of(
        &mut self,
        target: Target<'a>,
        name: &'a Name,
        span: Span,
        usage: Usage,
    ) -> Checked<Meaning<'a>> {
        match target.meaning.ty() {
            Some(ty @ (Type::Vector | Type::Rotation)) => {
                return self.component(target.meaning, ty, name, span);
            }
            Some(Type::Array | Type::FixedArray(_)) => {
                let array = self.value_of(target.meaning)?;
                return self.array_member(array, name, &[], span).map(Meaning::Value);
            }
            _ => {}
        }
        let (ty, receiver) = self.receiver(target)?;
        let Some(scope) = self.scope_of(ty) else {
            return Err(self.no_member(ty, name, std::iter::empty()));
        };
        let found = self.find_member(scope, &name.text, usage);
        if let Some(found) = found.or_else(|| self.find_member(scope, &name.text, Usage::Value)) {
            return self.use_member(found, &name.text, receiver, span);
        }
        if let Receiver::Class = receiver
            && let Some(nested) =
                self.find_nested_type(scope, self.body.scope, &name.text, &[], name.span)
        {
            self.complete_new_types();
            return Ok(Meaning::Type(nested?, span));
        }
        if self.scopes[scope].has_unknown_base {
            return Err(Reported);
        }
        let names: Vec<_> =
            if self.wants_detail() { self.member_names(scope).collect() } else { Vec::new() };
        Err(self.no_member(ty, name, names.into_iter()))
    }

    pub(super) fn no_member(
        &mut self,
        ty: Type,
        name: &Name,
        known: impl Iterator<Item = &'a str>,
    ) -> Reported {
        let message = format!("`{}` has no member `{}`", self.type_name(ty), name.text);
        let help = self.suggest(&name.text, known);
        self.error_with_help(name.span, message, help)
    }

    pub(super) fn member_names(&self, scope: ScopeId) -> impl Iterator<Item = &'a str> {
        self.lineage(scope).map(|scope| &self.scopes[scope]).flat_map(|scope| {
            scope.variables.keys().copied().chain(scope.routines.keys().map(|&(name, _)| name))
        })
    }

    fn component(
        &mut self,
        whole: Meaning<'a>,
        ty: Type,
        name: &Name,
        span: Span,
    ) -> Checked<Meaning<'a>> {
        let component = match name.text.as_str() {
            "x" => Component::X,
            "y" => Component::Y,
            "z" => Component::Z,
            "s" if ty == Type::Rotation => Component::S,
            _ => return Err(self.no_member(ty, name, ["x", "y", "z"].into_iter())),
        };
        if let Meaning::Place(place) = whole {
            self.check_readable(&place)?;
            let kind = PlaceKind::Component(Box::new(place), component);
            return Ok(Meaning::Place(Place { kind, ty: Type::Float, span }));
        }
        if !self.rules.loose_operators {
            return Err(self.error(span, "in Second Life only a variable has components"));
        }
        let whole = self.value_of(whole)?;
        Ok(Meaning::Value(node(ExprKind::Component(Box::new(whole), component), Type::Float, span)))
    }

    /// The nearest member called `name` that `scope` declares or inherits.
    pub(super) fn find_member(&self, scope: ScopeId, name: &str, usage: Usage) -> Option<Found> {
        self.lineage(scope).find_map(|declarer| {
            let declares = |role| !self.own_routines(declarer, name, role).is_empty();
            let methods = || {
                let visible = self.visible_routines(scope, name, Role::Call);
                Found::Methods(visible.into_iter().map(Candidate::Routine).collect())
            };
            if usage == Usage::Call && declares(Role::Call) {
                return Some(methods());
            }
            if let Some(&variable) = self.scopes[declarer].variables.get(name) {
                let is_constant = matches!(variable.storage, Storage::Constant(_));
                let suits = usage.suits(variable.ty) && !(is_constant && usage == Usage::Call);
                return suits.then_some(Found::Variable(variable));
            }
            if declares(Role::Get) || declares(Role::Set) {
                let property = *self.accessors(scope, name).first()?;
                return usage
                    .suits(self.routines[property.nearest].ty)
                    .then_some(Found::Property(property));
            }
            declares(Role::Call).then(methods)
        })
    }

    /// The property `name`, or every indexer. One accessor may be overridden and the other inherited.
    pub(super) fn accessors(&self, scope: ScopeId, name: &str) -> Vec<Accessors> {
        let mut found: Vec<Accessors> = Vec::new();
        for declarer in self.lineage(scope) {
            for &id in [Role::Get, Role::Set]
                .iter()
                .flat_map(|&role| self.own_routines(declarer, name, role))
            {
                let routine = &self.routines[id];
                let same_subscripts = |other: &Accessors| {
                    self.rules
                        .all_same(&self.routines[other.nearest].parameters, &routine.parameters)
                };
                self.effort.spend(found.len() * (1 + routine.parameters.len()));
                let position = found.iter().position(same_subscripts).unwrap_or_else(|| {
                    found.push(Accessors { nearest: id, getter: None, setter: None });
                    found.len() - 1
                });
                let Accessors { nearest, getter, setter } = &mut found[position];
                let nearest = &self.routines[*nearest];
                if self.rules.same(nearest.ty, routine.ty)
                    && nearest.member.is_static == routine.member.is_static
                {
                    if routine.role == Role::Get { getter } else { setter }.get_or_insert(id);
                }
            }
        }
        found
    }

    pub(super) fn use_member(
        &mut self,
        found: Found,
        name: &'a str,
        receiver: Receiver,
        span: Span,
    ) -> Checked<Meaning<'a>> {
        match found {
            Found::Methods(methods) => {
                Ok(Meaning::Functions(Functions { name, span, receiver, levels: vec![methods] }))
            }
            Found::Property(accessors) => {
                self.property_place(accessors, receiver, Vec::new(), span).map(Meaning::Place)
            }
            Found::Variable(Variable { member, storage: Storage::Constant(id), .. }) => {
                self.instance_for(member, name, receiver, span)?;
                Ok(Meaning::Value(literal(self.constant(id, span)?, span)))
            }
            Found::Variable(variable) => {
                if let (Storage::Global(global), Some(hidden)) =
                    (variable.storage, self.body.first_hidden_global)
                    && global >= hidden
                {
                    return Err(self.error(span, format!("`{name}` is used before it is declared")));
                }
                self.variable_place(variable, name, receiver, span).map(Meaning::Place)
            }
        }
    }

    pub(super) fn variable_place(
        &mut self,
        variable: Variable,
        name: &str,
        receiver: Receiver,
        span: Span,
    ) -> Checked<Place> {
        let kind =
            match (variable.storage, self.instance_for(variable.member, name, receiver, span)?) {
                _ if variable.ty == Type::Void => return Err(Reported),
                (Storage::Global(global), _) => PlaceKind::Global(global),
                (Storage::Field(class, slot), Some(instance)) => {
                    PlaceKind::Field { instance, class, slot }
                }
                _ => return Err(Reported),
            };
        Ok(Place { kind, ty: variable.ty, span })
    }

    pub(super) fn property_place(
        &mut self,
        accessors: Accessors,
        receiver: Receiver,
        mut arguments: Vec<Expr>,
        span: Span,
    ) -> Checked<Place> {
        let nearest = &self.routines[accessors.nearest];
        let (member, name, ty) = (nearest.member, nearest.name, nearest.ty);
        if nearest.is_broken {
            return Err(Reported);
        }
        let [getter, setter] = [accessors.getter, accessors.setter]
            .map(|accessor| accessor.map(|id| self.callee(id, &receiver, span)).transpose());
        arguments.splice(..0, self.instance_for(member, name, receiver, span)?);
        Ok(Place {
            kind: PlaceKind::Property { getter: getter?, setter: setter?, arguments },
            ty,
            span,
        })
    }

    pub(super) fn callee(
        &mut self,
        id: RoutineId,
        receiver: &Receiver,
        span: Span,
    ) -> Checked<Callee> {
        match (self.routines[id].dispatch, receiver) {
            (Dispatch::Virtual(function, ..), Receiver::Base(_)) => Ok(Callee::Function(function)),
            (Dispatch::Abstract(..), Receiver::Base(_)) => Err(self.error(
                span,
                format!("`{}` is abstract, so `base` cannot call it", self.title(id)),
            )),
            (dispatch, _) => Ok(dispatch.callee()),
        }
    }

    /// Checks that a member can be reached this way from here, and gives its instance if it needs one.
    pub(super) fn instance_for(
        &mut self,
        member: Member,
        name: &str,
        receiver: Receiver,
        span: Span,
    ) -> Checked<Option<Expr>> {
        self.check_access(member, name, self.body.scope, span)?;
        let problem = match (member.is_static, receiver, self.scopes[member.scope].ty) {
            (true, Receiver::Instance(_), _) => {
                "is static, so it is reached through its class and not an instance"
            }
            (true, ..) | (.., None) => return Ok(None),
            (false, Receiver::Instance(instance) | Receiver::Base(instance), Some(ty)) => {
                return Ok(Some(retype(instance, ty)));
            }
            (false, Receiver::Class, _) => "is not static, so it needs an instance",
            (false, Receiver::Implied, _)
                if !self.lineage(self.body.scope).any(|it| it == member.scope) =>
            {
                "belongs to an instance of an outer class, and `this` is not one"
            }
            (false, Receiver::Implied, _) if self.body.this.is_none() => {
                "needs an instance, and static code has no `this`"
            }
            (false, Receiver::Implied, _) => return self.this_as(member.scope, span).map(Some),
        };
        Err(self.error(span, format!("`{}` {problem}", self.qualified(member.scope, name))))
    }
}
