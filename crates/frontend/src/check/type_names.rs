//! From a type as written to the type that it means.

use super::report::counted;
use super::scope::{Member, Progress, ScopeId};
use super::{Checked, Checker, Reported, all};
use crate::Span;
use crate::ast::{Name, Segment, TypeRef, TypeRefKind};
use crate::extension::missing_option;
use crate::tree::{Type, descend};

const KEYWORDS: [&str; 7] = ["integer", "float", "string", "key", "vector", "rotation", "list"];

impl<'a> Checker<'a> {
    /// For use in a body: the type's members are declared by the time it is given.
    pub(super) fn type_in_body(&mut self, written: &'a TypeRef) -> Checked<Type> {
        let ty = self.resolve_type(self.body.scope, written);
        self.complete_new_types();
        ty
    }

    pub(super) fn resolve_type(&mut self, scope: ScopeId, written: &'a TypeRef) -> Checked<Type> {
        self.check_effort(written.span)?;
        match &written.kind {
            TypeRefKind::Builtin(ty) => Ok(Type::from(*ty)),
            TypeRefKind::Array { element, rank } => {
                let element = descend(|| self.resolve_type(scope, element))?;
                self.fixed_array(element, *rank, written.span)
            }
            TypeRefKind::Named(path) => descend(|| self.resolve_path(scope, path)),
        }
    }

    pub(super) fn resolve_returns(
        &mut self,
        scope: ScopeId,
        written: Option<&'a TypeRef>,
    ) -> Checked<Type> {
        written.map_or(Ok(Type::Void), |written| self.resolve_type(scope, written))
    }

    pub(super) fn resolve_path(&mut self, scope: ScopeId, path: &'a [Segment]) -> Checked<Type> {
        let mut resolved = None;
        for Segment { name, args } in path {
            let arguments = all(args.iter().map(|argument| self.resolve_type(scope, argument)))?;
            let found = match resolved {
                None => self.find_type(scope, &name.text, &arguments, name.span).or_else(|| {
                    let mut around = self.outward(scope).collect::<Vec<_>>().into_iter();
                    around.find_map(|owner| self.find_type_in(owner, scope, name, &arguments))
                }),
                Some(outer) => self
                    .scope_of(outer)
                    .and_then(|outer| self.find_type_in(outer, scope, name, &arguments)),
            };
            let found =
                found.unwrap_or_else(|| Err(self.unknown_type(scope, resolved, name, args.len())));
            resolved = Some(found?);
        }
        resolved.ok_or(Reported)
    }

    /// `owner.name`. An owner that is declared further down has not yet learnt its ancestors, so its
    /// bases are followed as they are written.
    fn find_type_in(
        &mut self,
        owner: ScopeId,
        user: ScopeId,
        name: &'a Name,
        arguments: &[Type],
    ) -> Option<Checked<Type>> {
        let found = self.find_nested_type(owner, user, &name.text, arguments, name.span);
        if found.is_some() || self.scopes[owner].progress != Progress::Waiting {
            return found;
        }
        // So that a cycle of bases ends.
        self.scopes[owner].progress = Progress::Underway;
        let bases = self.templates[self.scopes[owner].template].bases.clone();
        let found = bases.into_iter().find_map(|written| match self.resolve_type(owner, written) {
            Ok(base) => descend(|| self.find_type_in(self.scope_of(base)?, user, name, arguments)),
            Err(reported) => Some(Err(reported)),
        });
        self.scopes[owner].progress = Progress::Waiting;
        found
    }

    /// The type that a bare `name` means in `scope`.
    pub(super) fn find_type(
        &mut self,
        scope: ScopeId,
        name: &'a str,
        arguments: &[Type],
        span: Span,
    ) -> Option<Checked<Type>> {
        let mut next = Some(scope);
        while let Some(current) = next {
            let candidate = &self.scopes[current];
            next = candidate.outer;
            if let (Some(&position), []) =
                (self.templates[candidate.template].parameters.get(name), arguments)
            {
                return Some(Ok(candidate.arguments[position]));
            }
            if let Some(found) = self.find_nested_type(current, scope, name, arguments, span) {
                return Some(found);
            }
        }
        None
    }

    /// The type that `owner` declares or inherits as `name`, for code in `user`.
    pub(super) fn find_nested_type(
        &mut self,
        owner: ScopeId,
        user: ScopeId,
        name: &'a str,
        arguments: &[Type],
        span: Span,
    ) -> Option<Checked<Type>> {
        let (scope, template) = self.lineage(owner).find_map(|scope| {
            let nested = &self.templates[self.scopes[scope].template].nested;
            Some((scope, *nested.get(&(name, arguments.len()))?))
        })?;
        let declared = &self.templates[template];
        let member = Member {
            scope,
            access: declared.access,
            is_static: true,
            span: declared.declaration?.name.span,
        };
        let allowed = self.check_access(member, name, user, span);
        Some(allowed.and_then(|()| self.instantiate(template, scope, arguments.to_vec(), span)))
    }

    fn unknown_type(
        &mut self,
        scope: ScopeId,
        owner: Option<Type>,
        name: &Name,
        given: usize,
    ) -> Reported {
        let Name { text, span } = name;
        let searched: Vec<_> = match owner {
            Some(owner) => self.scope_of(owner).into_iter().collect(),
            None => self.outward(scope).collect(),
        };
        let known = || {
            searched
                .iter()
                .flat_map(|&scope| self.templates[self.scopes[scope].template].nested.keys())
        };
        if self.wants_detail()
            && let Some(wanted) = known().filter(|(known, _)| known == text).map(|key| key.1).min()
        {
            let wanted = counted(wanted, "type argument");
            return self.error(*span, format!("`{text}` takes {wanted}, not {given}"));
        }
        let help = self.suggest(text, known().map(|key| key.0).chain(KEYWORDS));
        let message = match owner {
            Some(owner) => format!("`{}` has no type `{text}`", self.type_name(owner)),
            None => match missing_option(text, self.rules.dialect) {
                Some(advice) => return self.error(*span, advice),
                None => format!("unknown type `{text}`"),
            },
        };
        self.error_with_help(*span, message, help)
    }
}
