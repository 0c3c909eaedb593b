//! Declaring what a scope holds, and guarding names against clashes.

use lslvm_builtins as builtins;

use super::body::Body;
use super::functions::{Code, Job};
use super::initialiser::InitialValue;
use super::qualifiers::{Qualifiers, describe};
use super::scope::{Member, Progress, Role, ScopeId, Storage, Variable};
use super::{Checked, Checker};
use crate::Span;
use crate::ast::{self, DeclarationKind, Name};
use crate::tree::{Field, FunctionKind, Global, Type, descend};

/// Where a name is being declared. Parameters and labels are local.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Naming {
    Global,
    Local,
}

impl<'a> Checker<'a> {
    /// Resolves a scope's bases and declares its members, unless that is done already.
    pub(super) fn complete(&mut self, scope: ScopeId) {
        if self.scopes[scope].progress != Progress::Waiting {
            return;
        }
        self.scopes[scope].progress = Progress::Underway;
        self.within(Body::new(scope), |checker| {
            descend(|| checker.inherit(scope));
            checker.declare_members(scope);
            checker.finish_class(scope);
        });
        self.scopes[scope].progress = Progress::Complete;
    }

    fn declare_members(&mut self, scope: ScopeId) {
        let template = self.scopes[scope].template;
        for nested in self.templates[template].plain_nested.clone() {
            if let Some(declaration) = self.templates[nested].declaration {
                // Making the type is enough to have it checked, even if nothing uses it.
                self.instantiate(nested, scope, Vec::new(), declaration.name.span).ok();
            }
        }
        let (is_class, is_interface) =
            (self.scopes[scope].class().is_some(), self.scopes[scope].interface().is_some());
        let mut field_values = Vec::new();
        for (declaration, qualifiers) in self.templates[template].members.clone() {
            let (what, span) = describe(declaration);
            let Qualifiers { access, is_static, .. } = qualifiers;
            let member = Member { scope, access, is_static, span };
            match &declaration.kind {
                DeclarationKind::Function(function) => {
                    self.declare_function(member, qualifiers, function)
                }
                DeclarationKind::Property(property) => {
                    self.declare_property(member, qualifiers, property)
                }
                DeclarationKind::Constructor(constructor) if is_class => {
                    self.declare_constructor(member, Some(constructor));
                }
                DeclarationKind::Variable(variable) if !is_interface => {
                    field_values.extend(self.declare_variable(member, variable));
                }
                DeclarationKind::Constant(constant) if !is_interface => {
                    let storage = Storage::Constant(self.declare_constant(scope, constant));
                    let member = Member { is_static: true, ..member };
                    self.add_variable(&constant.name, Variable { member, ty: Type::Void, storage });
                }
                _ => {
                    self.error(span, format!("only a class can have a {what}"));
                }
            }
        }
        self.declare_field_initialiser(scope, field_values);
    }

    /// Gives what the constructors must do for an instance field.
    fn declare_variable(
        &mut self,
        member: Member,
        written: &'a ast::Variable,
    ) -> Option<InitialValue<'a>> {
        let name = &written.name.text;
        let ty = self.resolve_type(member.scope, &written.ty).unwrap_or(Type::Void);
        let storage = match self.scopes[member.scope].class() {
            Some(class) if !member.is_static => Storage::Field(
                class,
                self.types.classes[class].fields.push(Field { name: name.clone(), ty }),
            ),
            _ => {
                let name = self.qualified(member.scope, name);
                Storage::Global(self.globals.push(Global { name, ty }))
            }
        };
        let variable = Variable { member, ty, storage };
        self.add_variable(&written.name, variable);
        let value = InitialValue::of(variable, written)?;
        if member.is_static {
            self.initialiser.add(value);
            return None;
        }
        Some(value)
    }

    fn add_variable(&mut self, name: &'a Name, variable: Variable) {
        if self.claim_member_name(variable.member.scope, name, None).is_ok() {
            self.scopes[variable.member.scope].variables.insert(&name.text, variable);
        }
    }

    fn declare_field_initialiser(&mut self, scope: ScopeId, values: Vec<InitialValue<'a>>) {
        let Some(span) = values.first().map(InitialValue::span) else { return };
        let name = self.qualified(scope, "fields()");
        let function = self.new_function(name, FunctionKind::Method, span, Type::Void);
        self.scopes[scope].field_initialiser = Some(function);
        self.jobs.push_back(Job {
            function,
            scope,
            parameters: Vec::new(),
            code: Code::Fields(values),
        });
    }

    /// Checks that a variable (no `role`) or a routine can have `name`. Routines that share a name
    /// and a role are told apart by their parameters, which is not done here.
    pub(super) fn claim_member_name(
        &mut self,
        scope: ScopeId,
        name: &Name,
        role: Option<Role>,
    ) -> Checked<()> {
        if self.scopes[scope].outer.is_none() {
            // A reserved name is declared anyway, so that its uses bring no more errors.
            self.check_not_reserved(name, Naming::Global);
        }
        let rivals: &[Option<Role>] = match role {
            _ if !self.rules.separate_namespaces => &[None, Some(Role::Call)],
            None => &[None, Some(Role::Get), Some(Role::Set)],
            Some(Role::Get | Role::Set) => &[None],
            Some(Role::Call | Role::Construct) => &[],
        };
        match rivals.iter().find_map(|&rival| self.declared_at(scope, &name.text, rival)) {
            Some(first) => Err(self.duplicate(&name.text, name.span, first)),
            None => Ok(()),
        }
    }

    pub(super) fn declared_at(
        &self,
        scope: ScopeId,
        name: &str,
        role: Option<Role>,
    ) -> Option<Span> {
        match role {
            None => self.scopes[scope].variables.get(name).map(|variable| variable.member.span),
            Some(role) => self
                .own_routines(scope, name, role)
                .first()
                .map(|&id| self.routines[id].member.span),
        }
    }

    pub(super) fn check_not_reserved(&mut self, name: &Name, naming: Naming) {
        let (text, dialect) = (name.text.as_str(), self.rules.dialect);
        let owner = if self.rules.separate_namespaces {
            return;
        } else if builtins::Constant::named(dialect, text).is_some() {
            "a built-in constant"
        } else if builtins::Event::named(dialect, text).is_some() {
            "an event"
        } else if naming == Naming::Global && builtins::Function::overloads(dialect, text).len() > 0
        {
            "a library function"
        } else {
            return;
        };
        self.error(name.span, format!("the name `{text}` is taken by {owner}"));
    }
}
