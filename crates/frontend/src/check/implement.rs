//! How a class's methods answer those of its interfaces.

use super::inherit::SLOT_SIZE;
use super::qualifiers::Access;
use super::scope::{Dispatch, RoutineId, ScopeId};
use super::{Checked, Checker, Reported};
use crate::ast::{TypeRef, TypeRefKind};
use crate::tree::{FunctionId, Implementation, Type};
use crate::{Diagnostic, Span};

impl<'a> Checker<'a> {
    /// Notes that a class must implement an interface and all that it extends.
    pub(super) fn promise_interface(
        &mut self,
        class: ScopeId,
        interface: ScopeId,
        span: Span,
    ) -> Checked<()> {
        for promised in self.lineage(interface).collect::<Vec<_>>() {
            let count = self.scopes[promised].vtable.len();
            self.expand(SLOT_SIZE * (1 + count), span)?;
            if let Some(id) = self.scopes[promised].interface() {
                let unanswered = || std::iter::repeat_n(None, count).collect();
                self.scopes[class].implementations.entry(id).or_insert_with(unanswered);
            }
        }
        Ok(())
    }

    /// Applies the `: Interface` or `: Interface.Member` on a method.
    pub(super) fn implement(&mut self, id: RoutineId, path: &'a TypeRef) -> Checked<()> {
        let method = self.routines[id].clone();
        let (class, span) = (method.member.scope, path.span);
        if method.member.is_static || self.scopes[class].class().is_none() {
            return Err(
                self.error(span, "only an instance member of a class can implement an interface")
            );
        }
        let (ty, member) = self.resolve_implemented(class, path)?;
        let interface_name = self.type_name(ty).to_owned();
        let (Type::Interface(interface), Some(interface_scope)) = (ty, self.scope_of(ty)) else {
            return Err(self.error(span, format!("`{interface_name}` is not an interface")));
        };
        if !self.scopes[class].implementations.contains_key(&interface) {
            if self.scopes[class].has_unknown_base {
                return Err(Reported);
            }
            return Err(self.error(
                span,
                format!("this class does not list `{interface_name}` among its bases"),
            ));
        }
        let name = member.unwrap_or(method.name);
        let Some(answered) = self.find_match(interface_scope, name, id) else {
            let (title, ty) = (self.title(id), self.type_name(method.ty));
            let message =
                format!("`{interface_name}` has no `{name}` that matches `{title}` of type `{ty}`");
            return Err(if method.is_broken { Reported } else { self.error(span, message) });
        };
        let Dispatch::Interface(declarer, slot) = self.routines[answered].dispatch else {
            return Ok(());
        };
        let methods = self.scopes[class].implementations.get_mut(&declarer).ok_or(Reported)?;
        match methods[slot].replace(id).map(|earlier| self.routines[earlier].member) {
            Some(earlier) if earlier.scope == class => {
                let error = Diagnostic::error(
                    span,
                    format!("`{}` is implemented twice", self.title(answered)),
                );
                Err(self.report(error.with_label(earlier.span, "first implemented here")))
            }
            _ => Ok(()),
        }
    }

    /// The path's last name is a member's, if what precedes it is an interface with no such type.
    fn resolve_implemented(
        &mut self,
        scope: ScopeId,
        path: &'a TypeRef,
    ) -> Checked<(Type, Option<&'a str>)> {
        if let TypeRefKind::Named(segments) = &path.kind
            && let [prefix @ .., last] = segments.as_slice()
            && !prefix.is_empty()
            && last.args.is_empty()
            && let ty @ Type::Interface(_) = self.resolve_path(scope, prefix)?
            && let Some(owner) = self.scope_of(ty)
            && self.find_nested_type(owner, scope, &last.name.text, &[], last.name.span).is_none()
        {
            return Ok((ty, Some(&last.name.text)));
        }
        Ok((self.resolve_type(scope, path)?, None))
    }

    /// The routine `name` of `scope` that has the role and the types of `like`.
    fn find_match(&self, scope: ScopeId, name: &str, like: RoutineId) -> Option<RoutineId> {
        let like = &self.routines[like];
        let named = self.lineage(scope).flat_map(|scope| self.own_routines(scope, name, like.role));
        named.copied().find(|&id| {
            let routine = &self.routines[id];
            self.rules.all_same(&routine.parameters, &like.parameters)
                && self.rules.same(routine.ty, like.ty)
        })
    }

    pub(super) fn finish_implementations(
        &mut self,
        class: ScopeId,
        span: Span,
    ) -> Vec<Implementation> {
        let mut implementations = std::mem::take(&mut self.scopes[class].implementations);
        let mut finished = Vec::new();
        for (&interface, answers) in &mut implementations {
            let Some(interface_scope) = self.scope_of(Type::Interface(interface)) else { continue };
            for (slot, &wanted) in self.scopes[interface_scope].vtable.clone().iter() {
                if answers[slot].is_none() {
                    answers[slot] = self.unmarked_answer(class, wanted, span);
                }
            }
            let methods = answers.values().filter_map(|&answer| self.function_in(class, answer?));
            finished.push(Implementation { interface, methods: methods.collect() });
        }
        self.scopes[class].implementations = implementations;
        finished
    }

    /// A public method that matches `wanted` without saying so. Its absence is an error.
    fn unmarked_answer(
        &mut self,
        class: ScopeId,
        wanted: RoutineId,
        span: Span,
    ) -> Option<RoutineId> {
        self.check_effort(span).ok()?;
        let title = self.title(wanted);
        let found = self.find_match(class, self.routines[wanted].name, wanted);
        match found.map(|id| self.routines[id].member) {
            Some(member) if member.access == Access::Public && !member.is_static => {
                let message =
                    format!("this implements `{title}` without saying so; OpenSim would refuse it");
                let help = "name the interface after a `:`";
                self.report(Diagnostic::warning(member.span, message).with_help(help));
                return found;
            }
            _ if self.scopes[class].has_unknown_base || self.routines[wanted].is_broken => {}
            _ => {
                let name = self.scopes[class].ty.map_or("", |ty| self.type_name(ty));
                let error =
                    Diagnostic::error(span, format!("`{name}` does not implement `{title}`"));
                self.report(error.with_label(self.routines[wanted].member.span, "declared here"));
                // Classes that extend this one would only repeat the error.
                return Some(wanted);
            }
        }
        None
    }

    /// What runs when `method` is called on an instance of `class`.
    fn function_in(&self, class: ScopeId, method: RoutineId) -> Option<FunctionId> {
        let overrider = match self.routines[method].dispatch {
            Dispatch::Virtual(.., slot) | Dispatch::Abstract(.., slot) => {
                self.scopes[class].vtable[slot]
            }
            _ => method,
        };
        self.routines[overrider].dispatch.function()
    }
}
