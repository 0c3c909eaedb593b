//! The function being checked: its locals, its labels, and what encloses the statement in hand.

use std::mem;

use hashbrown::HashMap;

use super::Checker;
use super::scope::ScopeId;
use crate::Span;
use crate::tree::{GlobalId, LabelId, Literal, Local, LocalId, Place, PlaceKind, Table, Type};

pub(super) struct Body<'a> {
    pub scope: ScopeId,
    pub is_handler: bool,
    pub returns: Type,
    /// The type of `this`, which is then the first local.
    pub this: Option<Type>,
    /// The global whose first value this is, where it may use only those before it.
    pub first_hidden_global: Option<GlobalId>,
    pub locals: Table<LocalId, Local>,
    pub label_count: u32,
    pub names: Bindings<'a, Binding>,
    pub label_names: Bindings<'a, LabelBinding>,
    pub nesting: Nesting,
    /// A statement in error was left out, so the flow of control is not known.
    pub is_incomplete: bool,
}

#[derive(Clone)]
pub(super) enum Binding {
    /// Its type is `Void` if that was in error.
    Local(LocalId),
    Constant(Literal, Type),
    Broken,
}

#[derive(Clone, Copy)]
pub(super) struct LabelBinding {
    pub label: LabelId,
    pub finally_depth: usize,
}

/// What encloses a statement.
#[derive(Clone, Copy, Default)]
pub(super) struct Nesting {
    /// An `if` or a loop.
    pub in_branch: bool,
    pub in_catch: bool,
    /// How many `finally` clauses.
    pub finally_depth: usize,
    /// The `finally_depth` of what `break` would leave.
    pub break_depth: Option<usize>,
    /// The `finally_depth` of what `continue` would go on with.
    pub continue_depth: Option<usize>,
}

impl Body<'_> {
    pub(super) fn new(scope: ScopeId) -> Self {
        Self {
            scope,
            is_handler: false,
            returns: Type::Void,
            this: None,
            first_hidden_global: None,
            locals: Table::default(),
            label_count: 0,
            names: Bindings::default(),
            label_names: Bindings::default(),
            nesting: Nesting::default(),
            is_incomplete: false,
        }
    }
}

impl Default for Body<'_> {
    fn default() -> Self {
        Self::new(ScopeId::default())
    }
}

/// Names in nested blocks, with lookups that do not depend on the depth.
pub(super) struct Bindings<'a, T> {
    /// Innermost last. A name stays, with no entries, once its blocks have ended.
    entries: HashMap<&'a str, Vec<Entry<T>>>,
    /// The names in open blocks, in order, and where each block starts among them.
    bound: Vec<&'a str>,
    block_starts: Vec<usize>,
}

struct Entry<T> {
    value: T,
    span: Span,
    depth: usize,
}

impl<T> Default for Bindings<'_, T> {
    fn default() -> Self {
        Self { entries: HashMap::new(), bound: Vec::new(), block_starts: Vec::new() }
    }
}

impl<'a, T> Bindings<'a, T> {
    fn open(&mut self) {
        self.block_starts.push(self.bound.len());
    }

    fn close(&mut self) {
        for name in self.bound.drain(self.block_starts.pop().unwrap_or(0)..) {
            self.entries.get_mut(name).and_then(Vec::pop);
        }
    }

    pub(super) fn bind(&mut self, name: &'a str, span: Span, value: T) {
        self.entries.entry(name).or_default().push(Entry {
            value,
            span,
            depth: self.block_starts.len(),
        });
        self.bound.push(name);
    }

    pub(super) fn get(&self, name: &str) -> Option<&T> {
        Some(&self.entries.get(name)?.last()?.value)
    }

    /// Where the innermost block declares `name`, if it does.
    pub(super) fn in_this_block(&self, name: &str) -> Option<Span> {
        let entry = self.entries.get(name)?.last()?;
        (entry.depth == self.block_starts.len()).then_some(entry.span)
    }

    /// Whether any block so far has declared `name`.
    pub(super) fn was_bound(&self, name: &str) -> bool {
        self.entries.contains_key(name)
    }

    pub(super) fn in_scope(&self) -> impl Iterator<Item = &'a str> {
        self.bound.iter().copied()
    }
}

impl<'a> Checker<'a> {
    /// Does `work` in another body, and gives that back with the result.
    pub(super) fn within<R>(
        &mut self,
        body: Body<'a>,
        work: impl FnOnce(&mut Self) -> R,
    ) -> (R, Body<'a>) {
        let outer = mem::replace(&mut self.body, body);
        let result = work(self);
        (result, mem::replace(&mut self.body, outer))
    }

    /// Does `work` in a new block of names.
    pub(super) fn scoped<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        self.body.names.open();
        self.body.label_names.open();
        let result = work(self);
        self.body.names.close();
        self.body.label_names.close();
        result
    }

    pub(super) fn nested<R>(&mut self, nesting: Nesting, work: impl FnOnce(&mut Self) -> R) -> R {
        let outer = mem::replace(&mut self.body.nesting, nesting);
        let result = work(self);
        self.body.nesting = outer;
        result
    }

    pub(super) fn bind(&mut self, name: &'a str, span: Span, binding: Binding) {
        let label =
            self.body.label_names.in_this_block(name).filter(|_| !self.rules.separate_namespaces);
        if let Some(other) = self.body.names.in_this_block(name).or(label) {
            self.duplicate(name, span.max(other), span.min(other));
        }
        self.body.names.bind(name, span, binding);
    }

    pub(super) fn declare_local(&mut self, name: &'a str, ty: Type, span: Span) -> LocalId {
        let local = self.body.locals.push(Local { name: name.to_owned(), ty });
        self.bind(name, span, Binding::Local(local));
        local
    }

    pub(super) fn temporary(&mut self, ty: Type) -> LocalId {
        self.body.locals.push(Local { name: String::new(), ty })
    }

    pub(super) fn local_place(&self, local: LocalId, span: Span) -> Place {
        Place { kind: PlaceKind::Local(local), ty: self.body.locals[local].ty, span }
    }
}
