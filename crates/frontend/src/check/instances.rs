//! Making a type of a declaration and its type arguments, once for each combination.

use std::collections::VecDeque;

use hashbrown::HashMap;

use super::limits::{MAX_EXPANSION, MAX_GENERIC_INSTANCES, MAX_RANK, MAX_TYPE_NAME};
use super::scope::{Scope, ScopeId};
use super::templates::TemplateId;
use super::{Checked, Checker, Reported, all};
use crate::Span;
use crate::ast::{TypeDeclaration, TypeDeclarationKind, TypeRef};
use crate::tree::{Class, Delegate, FixedArray, Interface, Signature, Type, descend};

type Key = (TemplateId, ScopeId, Vec<Type>);

#[derive(Default)]
pub(super) struct Instances {
    /// `None` while a typedef is being resolved.
    declared: HashMap<Key, Option<Checked<Type>>>,
    fixed_arrays: HashMap<(Type, usize), Type>,
    /// Of each class and interface.
    scopes: HashMap<Type, ScopeId>,
    /// Classes and interfaces whose members are not declared yet.
    waiting: VecDeque<ScopeId>,
    generic_count: usize,
    expansion: usize,
}

const ENDLESS: &str = "a generic may be instantiating itself without end";

impl<'a> Checker<'a> {
    pub(super) fn scope_of(&self, ty: Type) -> Option<ScopeId> {
        self.instances.scopes.get(&ty).copied()
    }

    /// Declares the members of every type made so far, and of those that doing so makes.
    pub(super) fn complete_new_types(&mut self) {
        while let Some(scope) = self.instances.waiting.pop_front() {
            self.complete(scope);
        }
    }

    /// The type that `template`, declared in `outer`, is with `arguments`. `span` asks for it.
    pub(super) fn instantiate(
        &mut self,
        template: TemplateId,
        outer: ScopeId,
        arguments: Vec<Type>,
        span: Span,
    ) -> Checked<Type> {
        let declaration = self.templates[template].declaration.ok_or(Reported)?;
        let key = (template, outer, arguments);
        match self.instances.declared.get(&key) {
            Some(Some(known)) => return *known,
            Some(None) => {
                let message = format!("typedef `{}` is defined by itself", declaration.name.text);
                return Err(self.error(span, message));
            }
            None => self.instances.declared.insert(key.clone(), None),
        };
        let ty = descend(|| self.new_instance(&key, declaration, span));
        self.instances.declared.insert(key, Some(ty));
        ty
    }

    fn new_instance(
        &mut self,
        key: &Key,
        declaration: &'a TypeDeclaration,
        span: Span,
    ) -> Checked<Type> {
        let (template, outer, arguments) = key.clone();
        let is_generic = !arguments.is_empty() || self.scopes[outer].is_generic;
        let mut name = self.qualified(outer, &declaration.name.text);
        if !arguments.is_empty() {
            name = format!("{name}<{}>", self.type_list(&arguments));
        }
        self.check_name_length(&name, span)?;
        if is_generic {
            self.count_generic(self.templates[template].size, span)?;
        }
        let scope =
            self.scopes.push(Scope { is_generic, ..Scope::new(template, Some(outer), arguments) });
        let ty = match &declaration.kind {
            TypeDeclarationKind::Typedef(definition) => {
                return self.resolve_type(scope, definition);
            }
            TypeDeclarationKind::Delegate { returns, params } => {
                return self.new_delegate(key, scope, name, returns.as_ref(), params);
            }
            TypeDeclarationKind::Class { .. } => {
                Type::Class(self.types.classes.push(Class { name, ..Class::default() }))
            }
            TypeDeclarationKind::Interface { .. } => Type::Interface(
                self.types.interfaces.push(Interface { name, ..Interface::default() }),
            ),
        };
        self.scopes[scope].ty = Some(ty);
        self.instances.scopes.insert(ty, scope);
        self.instances.waiting.push_back(scope);
        Ok(ty)
    }

    fn new_delegate(
        &mut self,
        key: &Key,
        scope: ScopeId,
        name: String,
        returns: Option<&'a TypeRef>,
        parameters: &'a [TypeRef],
    ) -> Checked<Type> {
        // Its signature may mention it, so it exists before that is known.
        let signature = Signature { parameters: Vec::new(), returns: Type::Void };
        let id = self.types.delegates.push(Delegate { name, signature });
        self.instances.declared.insert(key.clone(), Some(Ok(Type::Delegate(id))));
        let returns = self.resolve_returns(scope, returns);
        let parameters = all(parameters.iter().map(|ty| self.resolve_type(scope, ty)));
        self.types.delegates[id].signature =
            Signature { parameters: parameters?, returns: returns? };
        Ok(Type::Delegate(id))
    }

    pub(super) fn fixed_array(&mut self, element: Type, rank: usize, span: Span) -> Checked<Type> {
        if let Some(&known) = self.instances.fixed_arrays.get(&(element, rank)) {
            return Ok(known);
        }
        if rank > MAX_RANK {
            return Err(
                self.error(span, format!("an array can have at most {MAX_RANK} dimensions"))
            );
        }
        // The outermost array's brackets come first: an array of `string[]` is `string[,][]`.
        let element_name = self.type_name(element);
        let (base, inner) =
            element_name.split_at(element_name.trim_end_matches(['[', ',', ']']).len());
        let name = format!("{base}[{}]{inner}", ",".repeat(rank - 1));
        self.check_name_length(&name, span)?;
        let ty = Type::FixedArray(self.types.fixed_arrays.push(FixedArray { name, element, rank }));
        self.instances.fixed_arrays.insert((element, rank), ty);
        Ok(ty)
    }

    fn check_name_length(&mut self, name: &str, span: Span) -> Checked<()> {
        if name.len() <= MAX_TYPE_NAME {
            return Ok(());
        }
        let message =
            format!("this type's full name is longer than {MAX_TYPE_NAME} bytes: {ENDLESS}");
        Err(self.give_up(span, message))
    }

    fn count_generic(&mut self, size: usize, span: Span) -> Checked<()> {
        self.instances.generic_count += 1;
        if self.instances.generic_count > MAX_GENERIC_INSTANCES {
            let message =
                format!("more than {MAX_GENERIC_INSTANCES} instances of generics: {ENDLESS}");
            return Err(self.give_up(span, message));
        }
        self.expand(size, span)
    }

    /// Accounts for `size` bytes that the script did not have to write out.
    pub(super) fn expand(&mut self, size: usize, span: Span) -> Checked<()> {
        self.instances.expansion += size;
        if self.instances.expansion <= MAX_EXPANSION && !self.reports.has_given_up() {
            return Ok(());
        }
        let mebibytes = MAX_EXPANSION >> 20;
        let message =
            format!("generics and inheritance expand to more than {mebibytes} MiB: {ENDLESS}");
        Err(self.give_up(span, message))
    }
}
