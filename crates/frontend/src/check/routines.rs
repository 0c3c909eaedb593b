//! Declaring functions, methods, constructors and accessors.

use super::declare::Naming;
use super::functions::{Code, Job, Parameter};
use super::limits::MAX_OVERLOADS;
use super::qualifiers::Qualifiers;
use super::scope::{CONSTRUCTOR, Dispatch, Member, Role, Routine, RoutineId, ScopeId};
use super::{Checked, Checker};
use crate::ast;
use crate::tree::{FunctionKind, Type};

/// A routine as written.
pub(super) struct Heading<'a> {
    pub member: Member,
    pub qualifiers: Qualifiers,
    pub name: &'a str,
    pub role: Role,
    pub params: &'a [ast::Param],
    pub ty: Option<&'a ast::TypeRef>,
    pub implements: &'a [ast::TypeRef],
}

impl<'a> Checker<'a> {
    pub(super) fn declare_function(
        &mut self,
        member: Member,
        qualifiers: Qualifiers,
        function: &'a ast::Function,
    ) {
        let ast::Function { returns, name, params, implements, body } = function;
        if member.is_static && name.text.starts_with(|first| "+-*/%<>=!&|^~".contains(first)) {
            self.error(name.span, "only an instance method can be an operator");
        }
        if self.claim_member_name(member.scope, name, Some(Role::Call)).is_ok() {
            let (name, role, ty) = (name.text.as_str(), Role::Call, returns.as_ref());
            let heading = Heading { member, qualifiers, name, role, params, ty, implements };
            self.declare_routine(&heading, body.as_ref().map(Code::Block));
        }
    }

    pub(super) fn declare_property(
        &mut self,
        member: Member,
        qualifiers: Qualifiers,
        property: &'a ast::Property,
    ) {
        let ast::Property { ty, name, params, implements, get, set } = property;
        if member.is_static && !params.is_empty() {
            self.error(name.span, "an indexer needs an instance, so it cannot be static or global");
        }
        if self.claim_member_name(member.scope, name, Some(Role::Get)).is_err() {
            return;
        }
        for (role, accessor) in [(Role::Get, get), (Role::Set, set)] {
            if let Some(accessor) = accessor {
                let (name, ty) = (name.text.as_str(), Some(ty));
                let member = Member { span: accessor.span, ..member };
                let heading = Heading { member, qualifiers, name, role, params, ty, implements };
                self.declare_routine(&heading, accessor.body.as_ref().map(Code::Block));
            }
        }
    }

    /// Without one that is `written`, declares the constructor that a class has by default.
    pub(super) fn declare_constructor(
        &mut self,
        member: Member,
        written: Option<&'a ast::Constructor>,
    ) {
        let heading = Heading {
            member,
            qualifiers: Qualifiers::default(),
            name: CONSTRUCTOR,
            role: Role::Construct,
            params: written.map_or(&[], |constructor| &constructor.params),
            ty: None,
            implements: &[],
        };
        self.declare_routine(&heading, Some(Code::Constructor(written)));
    }

    fn declare_routine(&mut self, heading: &Heading<'a>, code: Option<Code<'a>>) {
        let &Heading { member, name, role, .. } = heading;
        let scope = member.scope;
        if self.check_effort(member.span).is_err() {
            return;
        }
        let mut inputs = self.parameters(scope, heading.params);
        let parameters: Vec<_> = inputs.iter().map(|input| input.ty).collect();
        let ty = self.resolve_returns(scope, heading.ty);
        let is_broken = ty.is_err() || parameters.contains(&Type::Void);
        let ty = ty.unwrap_or(Type::Void);
        let title = self.routine_title(scope, name, role, &parameters);
        if !is_broken && self.check_overload(heading, &parameters, &title).is_err() {
            return;
        }
        self.check_has_body(heading, code.is_some(), &title);

        let signature = role.signature(&parameters, ty);
        let dispatch = if let Some(interface) = self.scopes[scope].interface() {
            Dispatch::Interface(interface, self.types.interfaces[interface].methods.push(signature))
        } else {
            let kind = if member.is_static { FunctionKind::Plain } else { FunctionKind::Method };
            let function = self.new_function(title, kind, member.span, signature.returns);
            if role == Role::Set {
                inputs.push(Parameter { name: "value", ty, span: member.span });
            }
            // Without its types, a body would bring errors that are not its own.
            if !is_broken {
                let code = code.unwrap_or(Code::Abstract);
                self.jobs.push_back(Job { function, scope, parameters: inputs, code });
            }
            Dispatch::Direct(function)
        };
        let id =
            self.routines.push(Routine { member, name, role, parameters, ty, is_broken, dispatch });
        self.scopes[scope].routines.entry((name, role)).or_default().push(id);
        if let Dispatch::Interface(..) = dispatch {
            self.scopes[scope].vtable.push(id);
        } else if role != Role::Construct {
            self.place_method(id, heading.qualifiers);
        }
        for path in heading.implements {
            self.implement(id, path).ok();
        }
    }

    /// A parameter whose type is in error is `Void`.
    pub(super) fn parameters(
        &mut self,
        scope: ScopeId,
        written: &'a [ast::Param],
    ) -> Vec<Parameter<'a>> {
        let parameter = |ast::Param { ty, name }: &'a ast::Param| {
            self.check_not_reserved(name, Naming::Local);
            let ty = self.resolve_type(scope, ty).unwrap_or(Type::Void);
            Parameter { name: &name.text, ty, span: name.span }
        };
        written.iter().map(parameter).collect()
    }

    fn check_overload(
        &mut self,
        heading: &Heading<'a>,
        parameters: &[Type],
        title: &str,
    ) -> Checked<()> {
        let Member { scope, span, .. } = heading.member;
        let named = |scope| self.own_routines(scope, heading.name, heading.role);
        if self.lineage(scope).map(|scope| named(scope).len()).sum::<usize>() >= MAX_OVERLOADS {
            let message = format!("`{}` has more than {MAX_OVERLOADS} overloads", heading.name);
            return Err(self.error(span, message));
        }
        let mut others = named(scope).iter().map(|&id| &self.routines[id]);
        match others.find(|other| self.rules.all_same(&other.parameters, parameters)) {
            Some(first) => Err(self.duplicate(title, span, first.member.span)),
            None => Ok(()),
        }
    }

    fn check_has_body(&mut self, heading: &Heading<'a>, has_body: bool, title: &str) {
        let in_interface = self.scopes[heading.member.scope].interface().is_some();
        let problem = match (has_body, heading.qualifiers.is_abstract) {
            _ if heading.qualifiers.are_broken => return,
            (true, _) if in_interface => "is in an interface, so it cannot have a body",
            (true, true) => "is abstract, so it cannot have a body",
            (false, false) if !in_interface => "is not abstract, so it needs a body",
            _ => return,
        };
        self.error(heading.member.span, format!("`{title}` {problem}"));
    }

    /// As a stack trace shows it: `Dog.Greet(string)`, `Dog.Name.get()`.
    fn routine_title(&self, scope: ScopeId, name: &str, role: Role, parameters: &[Type]) -> String {
        let accessor = match role {
            Role::Get => ".get",
            Role::Set => ".set",
            Role::Call | Role::Construct => "",
        };
        format!("{}{accessor}({})", self.qualified(scope, name), self.type_list(parameters))
    }

    pub(super) fn title(&self, id: RoutineId) -> String {
        let routine = &self.routines[id];
        self.routine_title(routine.member.scope, routine.name, routine.role, &routine.parameters)
    }
}
