//! Base classes, extended interfaces, and what a method may do to the one that it overshadows.

use super::limits::MAX_ANCESTORS;
use super::qualifiers::{Access, Qualifiers};
use super::scope::{CONSTRUCTOR, Dispatch, Member, Progress, Role, RoutineId, ScopeId};
use super::{Checked, Checker, Reported};
use crate::tree::MethodSlot;
use crate::{Diagnostic, Span, ast};

/// What one slot of an inherited table, or one of its parameters, counts for against the limit on expansion.
pub(super) const SLOT_SIZE: usize = 4;

impl<'a> Checker<'a> {
    pub(super) fn inherit(&mut self, scope: ScopeId) {
        for written in self.templates[self.scopes[scope].template].bases.clone() {
            if self.add_base(scope, written).is_err() {
                self.scopes[scope].has_unknown_base = true;
            }
        }
    }

    fn add_base(&mut self, scope: ScopeId, written: &'a ast::TypeRef) -> Checked<()> {
        let span = written.span;
        let ty = self.resolve_type(scope, written)?;
        let name = self.type_name(ty).to_owned();
        let Some(base) = self.scope_of(ty) else {
            return Err(self.error(span, format!("`{name}` is neither a class nor an interface")));
        };
        if self.scopes[base].progress == Progress::Underway {
            return Err(
                self.error(span, format!("`{name}` extends itself, through a cycle of bases"))
            );
        }
        self.complete(base);
        self.scopes[scope].has_unknown_base |= self.scopes[base].has_unknown_base;
        match (self.scopes[scope].class(), self.scopes[base].class()) {
            (None, Some(_)) => {
                Err(self.error(span, format!("an interface cannot extend class `{name}`")))
            }
            (None, None) => self.add_ancestors(scope, base, span),
            (Some(_), None) => self.promise_interface(scope, base, span),
            (Some(class), Some(base_class)) => match self.types.classes[class].base {
                // The parts of a partial class may each name the base.
                Some(earlier) if earlier == base_class => Ok(()),
                Some(_) => Err(self.error(span, "a class can extend only one class")),
                None => {
                    self.add_ancestors(scope, base, span)?;
                    self.types.classes[class].base = Some(base_class);
                    self.inherit_tables(scope, base, span)
                }
            },
        }
    }

    fn add_ancestors(&mut self, scope: ScopeId, base: ScopeId, span: Span) -> Checked<()> {
        let known = &self.scopes[scope].ancestors;
        let added: Vec<_> =
            self.lineage(base).filter(|ancestor| !known.contains(ancestor)).collect();
        if known.len() + added.len() > MAX_ANCESTORS {
            return Err(
                self.error(span, format!("a type can extend at most {MAX_ANCESTORS} others"))
            );
        }
        self.scopes[scope].ancestors.extend(added);
        Ok(())
    }

    fn inherit_tables(&mut self, scope: ScopeId, base: ScopeId, span: Span) -> Checked<()> {
        let base_scope = &self.scopes[base];
        let slots = base_scope.implementations.values().map(|methods| 1 + methods.len());
        let methods = base_scope.vtable.values().map(|&id| 1 + self.routines[id].parameters.len());
        let within_limit = self.expand(SLOT_SIZE * slots.chain(methods).sum::<usize>(), span);
        if within_limit.is_err() {
            // Without the base's slots, nothing may be found to override.
            self.scopes[scope].ancestors.clear();
            return Err(Reported);
        }
        self.scopes[scope].vtable = self.scopes[base].vtable.clone();
        let inherited = self.scopes[base].implementations.clone();
        self.scopes[scope].implementations.extend(inherited);
        Ok(())
    }

    /// Applies a method's qualifiers: checks them against what it overshadows, and gives it a slot.
    pub(super) fn place_method(&mut self, id: RoutineId, qualifiers: Qualifiers) {
        let scope = self.routines[id].member.scope;
        let (Some(class), Dispatch::Direct(function)) =
            (self.scopes[scope].class(), self.routines[id].dispatch)
        else {
            return;
        };
        let slot = match self.overridden_slot(id, qualifiers) {
            Ok(Some(slot)) => {
                self.scopes[scope].vtable[slot] = id;
                slot
            }
            _ if qualifiers.is_abstract || qualifiers.is_virtual || qualifiers.is_override => {
                self.scopes[scope].vtable.push(id)
            }
            _ => return,
        };
        self.routines[id].dispatch = if qualifiers.is_abstract {
            Dispatch::Abstract(function, class, slot)
        } else if qualifiers.is_final {
            Dispatch::Final(function)
        } else {
            Dispatch::Virtual(function, class, slot)
        };
    }

    fn overridden_slot(
        &mut self,
        id: RoutineId,
        qualifiers: Qualifiers,
    ) -> Checked<Option<MethodSlot>> {
        if qualifiers.is_new {
            return Ok(None);
        }
        let method = &self.routines[id];
        let (scope, span) = (&self.scopes[method.member.scope], method.member.span);
        let is_doubtful = qualifiers.are_broken || method.is_broken || scope.has_unknown_base;
        let inherited =
            scope.ancestors.iter().flat_map(|&it| self.own_routines(it, method.name, method.role));
        let shadowed = inherited.copied().find(|&other| {
            let other = &self.routines[other];
            self.rules.all_same(&other.parameters, &method.parameters)
                && (qualifiers.is_override || self.rules.same(other.ty, method.ty))
        });
        let Some(shadowed) = shadowed else {
            if qualifiers.is_override && !is_doubtful {
                let message = format!(
                    "`{}` is `override`, but no base class has such a method",
                    self.title(id)
                );
                return Err(self.error(span, message));
            }
            return Ok(None);
        };
        let (this, that) = (self.title(id), self.title(shadowed));
        let other = &self.routines[shadowed];
        let message = match other.dispatch {
            Dispatch::Virtual(..) | Dispatch::Abstract(..) if !qualifiers.is_override => {
                format!("`{this}` overshadows `{that}`, so it must be `override` or `new`")
            }
            _ if !qualifiers.is_override => {
                format!("`{this}` overshadows `{that}`, so it must be `new`")
            }
            Dispatch::Final(_) => format!("`{this}` cannot override `{that}`, which is final"),
            Dispatch::Direct(_) | Dispatch::Interface(..) => {
                format!("`{this}` cannot override `{that}`, which is neither virtual nor abstract")
            }
            Dispatch::Virtual(..) if qualifiers.is_abstract => {
                format!("`{this}` is `override abstract`, but `{that}` is not abstract")
            }
            _ if !self.rules.same(other.ty, method.ty) => {
                let [wanted, found] = [other.ty, method.ty].map(|ty| self.type_name(ty));
                format!("`{this}` is of type `{found}`, but overrides `{that}` of type `{wanted}`")
            }
            Dispatch::Virtual(.., slot) | Dispatch::Abstract(.., slot) => return Ok(Some(slot)),
        };
        if is_doubtful {
            return Err(Reported);
        }
        let error =
            Diagnostic::error(span, message).with_label(other.member.span, "inherited from here");
        Err(self.report(error))
    }

    /// Fills in what follows from all of a class's members together.
    pub(super) fn finish_class(&mut self, scope: ScopeId) {
        let declaration = self.templates[self.scopes[scope].template].declaration;
        let (Some(class), Some(declaration)) = (self.scopes[scope].class(), declaration) else {
            return;
        };
        let span = declaration.name.span;
        if self.own_routines(scope, CONSTRUCTOR, Role::Construct).is_empty() {
            self.declare_constructor(
                Member { scope, access: Access::Public, is_static: false, span },
                None,
            );
        }
        let slots = self.scopes[scope].vtable.values().map(|&id| (id, self.routines[id].dispatch));
        self.types.classes[class].vtable =
            slots.clone().filter_map(|(_, it)| it.function()).collect();
        let unfinished = { slots }.find(|(_, dispatch)| matches!(dispatch, Dispatch::Abstract(..)));
        self.scopes[scope].abstract_method = unfinished.map(|(id, _)| id);
        self.types.classes[class].interfaces = self.finish_implementations(scope, span);
    }
}
