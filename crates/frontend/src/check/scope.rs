//! What the script, a class or an interface declares, and who may use it.

use std::collections::BTreeMap;
use std::iter;

use hashbrown::HashMap;

use super::constants::ConstantId;
use super::qualifiers::Access;
use super::templates::TemplateId;
use super::{Checked, Checker};
use crate::tree::{
    Callee, ClassId, FieldSlot, FunctionId, GlobalId, InterfaceId, MethodSlot, Signature, Table,
    Type, ids,
};
use crate::{Diagnostic, Span};

ids! {
    /// The default is the script's own scope.
    #[derive(Default)]
    pub(super) ScopeId;
    pub(super) RoutineId;
}

/// The script, or one instance of a type declaration.
pub(super) struct Scope<'a> {
    pub template: TemplateId,
    pub outer: Option<ScopeId>,
    /// One for each of the template's parameters.
    pub arguments: Vec<Type>,
    /// The class or interface that this is.
    pub ty: Option<Type>,
    /// Whether it, or a scope around it, has type arguments.
    pub is_generic: bool,
    pub progress: Progress,
    /// The classes or interfaces that it extends, nearest first.
    pub ancestors: Vec<ScopeId>,
    /// A base was in error, so a member that seems to be missing may be that base's.
    pub has_unknown_base: bool,
    pub variables: HashMap<&'a str, Variable>,
    pub routines: HashMap<(&'a str, Role), Vec<RoutineId>>,
    pub vtable: Table<MethodSlot, RoutineId>,
    /// An interface's own methods are in its `vtable`; these are a class's answers to them.
    pub implementations: BTreeMap<InterfaceId, Table<MethodSlot, Option<RoutineId>>>,
    /// A method that it has or inherits without a body.
    pub abstract_method: Option<RoutineId>,
    /// The method that gives its own instance fields their first values, if any needs one.
    pub field_initialiser: Option<FunctionId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Progress {
    Waiting,
    Underway,
    Complete,
}

impl Scope<'_> {
    pub(super) fn new(template: TemplateId, outer: Option<ScopeId>, arguments: Vec<Type>) -> Self {
        Self {
            template,
            outer,
            arguments,
            ty: None,
            is_generic: false,
            progress: Progress::Waiting,
            ancestors: Vec::new(),
            has_unknown_base: false,
            variables: HashMap::new(),
            routines: HashMap::new(),
            vtable: Table::default(),
            implementations: BTreeMap::new(),
            abstract_method: None,
            field_initialiser: None,
        }
    }

    pub(super) fn class(&self) -> Option<ClassId> {
        if let Some(Type::Class(class)) = self.ty { Some(class) } else { None }
    }

    pub(super) fn interface(&self) -> Option<InterfaceId> {
        if let Some(Type::Interface(interface)) = self.ty { Some(interface) } else { None }
    }
}

/// What every declaration in a scope has.
#[derive(Clone, Copy)]
pub(super) struct Member {
    pub scope: ScopeId,
    pub access: Access,
    /// True of globals too.
    pub is_static: bool,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub(super) struct Variable {
    pub member: Member,
    /// `Void` for a constant, and where the type was in error.
    pub ty: Type,
    pub storage: Storage,
}

#[derive(Clone, Copy)]
pub(super) enum Storage {
    Global(GlobalId),
    Field(ClassId, FieldSlot),
    Constant(ConstantId),
}

/// A function, method, constructor or accessor. Each accessor is overridden and implemented apart.
#[derive(Clone)]
pub(super) struct Routine<'a> {
    pub member: Member,
    pub name: &'a str,
    pub role: Role,
    /// Without the receiver, and without a setter's `value`.
    pub parameters: Vec<Type>,
    /// What it returns, or the type of its property.
    pub ty: Type,
    /// One of its types was in error.
    pub is_broken: bool,
    pub dispatch: Dispatch,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Role {
    Call,
    Get,
    Set,
    Construct,
}

/// The name under which constructors are kept.
pub(super) const CONSTRUCTOR: &str = "constructor";

#[derive(Clone, Copy)]
pub(super) enum Dispatch {
    Direct(FunctionId),
    /// An override that cannot be overridden.
    Final(FunctionId),
    Virtual(FunctionId, ClassId, MethodSlot),
    Abstract(FunctionId, ClassId, MethodSlot),
    Interface(InterfaceId, MethodSlot),
}

impl Dispatch {
    pub(super) fn callee(self) -> Callee {
        match self {
            Self::Direct(function) | Self::Final(function) => Callee::Function(function),
            Self::Virtual(_, class, slot) | Self::Abstract(_, class, slot) => {
                Callee::Virtual { class, slot }
            }
            Self::Interface(interface, slot) => Callee::Interface { interface, slot },
        }
    }

    pub(super) fn function(self) -> Option<FunctionId> {
        match self {
            Self::Direct(function)
            | Self::Final(function)
            | Self::Virtual(function, ..)
            | Self::Abstract(function, ..) => Some(function),
            Self::Interface(..) => None,
        }
    }
}

impl Role {
    /// How a routine of this role is called, apart from its receiver.
    pub(super) fn signature(self, parameters: &[Type], ty: Type) -> Signature {
        match self {
            Self::Set => {
                Signature { parameters: [parameters, &[ty]].concat(), returns: Type::Void }
            }
            _ => Signature { parameters: parameters.to_vec(), returns: ty },
        }
    }
}

impl Checker<'_> {
    /// The scope, then those around it.
    pub(super) fn outward(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        iter::successors(Some(scope), |&scope| self.scopes[scope].outer)
    }

    /// The scope, then those that it extends.
    pub(super) fn lineage(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        let scopes = iter::once(scope).chain(self.scopes[scope].ancestors.iter().copied());
        scopes.inspect(|_| self.effort.spend(1))
    }

    pub(super) fn own_routines<'s>(
        &'s self,
        scope: ScopeId,
        name: &'s str,
        role: Role,
    ) -> &'s [RoutineId] {
        let routines: &HashMap<(&str, Role), _> = &self.scopes[scope].routines;
        let found = routines.get(&(name, role)).map_or(&[][..], Vec::as_slice);
        self.effort.spend(found.iter().map(|&id| 1 + self.routines[id].parameters.len()).sum());
        found
    }

    /// A scope's routines and those that it inherits, less any that a nearer one hides.
    pub(super) fn visible_routines(
        &self,
        scope: ScopeId,
        name: &str,
        role: Role,
    ) -> Vec<RoutineId> {
        if self.scopes[scope].ancestors.is_empty() {
            return self.own_routines(scope, name, role).to_vec();
        }
        let mut signatures = hashbrown::HashSet::new();
        let all = self.lineage(scope).flat_map(|scope| self.own_routines(scope, name, role));
        all.copied()
            .filter(|&id| {
                let parameters = self.routines[id].parameters.iter();
                signatures
                    .insert(parameters.map(|&ty| self.rules.canonical(ty)).collect::<Vec<_>>())
            })
            .collect()
    }

    /// `Class.name`, or the bare name of a global.
    pub(super) fn qualified(&self, scope: ScopeId, name: &str) -> String {
        match self.scopes[scope].ty {
            Some(ty) => format!("{}.{name}", self.type_name(ty)),
            None => name.to_owned(),
        }
    }

    /// Refuses a private or protected member to code in `user`, unless that may see it.
    pub(super) fn check_access(
        &mut self,
        member: Member,
        name: &str,
        user: ScopeId,
        span: Span,
    ) -> Checked<()> {
        let declares =
            |scope: ScopeId| self.scopes[scope].template == self.scopes[member.scope].template;
        let access = match member.access {
            Access::Private if !self.outward(user).any(declares) => "private",
            Access::Protected if !self.outward(user).any(|s| self.lineage(s).any(declares)) => {
                "protected"
            }
            _ => return Ok(()),
        };
        let message = format!("`{}` is {access}", self.qualified(member.scope, name));
        Err(self.report(Diagnostic::error(span, message).with_label(member.span, "declared here")))
    }
}
