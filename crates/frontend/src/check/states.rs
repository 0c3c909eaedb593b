//! States and their event handlers.

use lslvm_builtins::{Dialect, Event};

use super::declare::Naming;
use super::functions::{Code, Job, Parameter};
use super::scope::{Role, ScopeId};
use super::{Checked, Checker, Reported};
use crate::ast::{self, Name};
use crate::tree::{FunctionKind, Handler, State, StateId, StmtKind, Type};
use crate::{Diagnostic, Span};

const DEFAULT: &str = "default";

impl<'a> Checker<'a> {
    pub(super) fn declare_states(&mut self, script: &'a ast::Script) {
        let states = script.items.iter().filter_map(|item| match item {
            ast::Item::State(state) => Some(state),
            ast::Item::Declaration(_) => None,
        });
        let (default, others): (Vec<_>, Vec<_>) =
            states.partition(|state| state.name.text == DEFAULT);
        if default.is_empty() && others.is_empty() && self.declares_types() {
            // A library of classes, meant to be included, can be checked alone.
            self.states.push(State {
                name: DEFAULT.to_owned(),
                span: script.end,
                handlers: Vec::new(),
            });
        } else if default.is_empty() {
            self.error(script.end, "the script has no `default` state");
        }
        for state in default.into_iter().chain(others) {
            self.declare_state(state);
        }
        self.complete_new_types();
    }

    fn declares_types(&self) -> bool {
        !self.templates[self.scopes[ScopeId::default()].template].nested.is_empty()
    }

    fn declare_state(&mut self, written: &'a ast::State) {
        let Name { text: name, span } = &written.name;
        self.check_not_reserved(&written.name, Naming::Global);
        let mut first = self.state_names.get(name.as_str()).map(|&id| self.states[id].span);
        if !self.rules.separate_namespaces {
            let global = |role| self.declared_at(ScopeId::default(), name, role);
            first = first.or_else(|| global(None)).or_else(|| global(Some(Role::Call)));
        }
        if let Some(first) = first {
            self.duplicate(name, *span, first);
        }
        let id = self.states.push(State { name: name.clone(), span: *span, handlers: Vec::new() });
        self.state_names.entry(name).or_insert(id);
        for handler in &written.handlers {
            self.declare_handler(id, handler);
        }
    }

    fn declare_handler(&mut self, state: StateId, written: &'a ast::Handler) {
        let Name { text: name, span } = &written.name;
        let scope = ScopeId::default();
        let mut parameters = self.parameters(scope, &written.params);
        let event = self.event(&written.name);
        if let Ok(event) = event {
            self.fit_parameters(event, &mut parameters, *span);
        }
        let title = format!("{} {name}", self.states[state].name);
        let function = self.new_function(title, FunctionKind::Handler, *span, Type::Void);
        self.jobs.push_back(Job { function, scope, parameters, code: Code::Block(&written.body) });

        let Ok(event) = event else { return };
        let handlers = &mut self.states[state].handlers;
        match handlers.iter().find(|handler| handler.event == event.code()) {
            Some(&Handler { function: first, .. }) => {
                self.duplicate(name, *span, self.functions[first].span);
            }
            None => handlers.push(Handler { event: event.code(), function }),
        }
    }

    /// Checks a handler's parameters, and adds without names any that it may leave out.
    fn fit_parameters(&mut self, event: Event, parameters: &mut Vec<Parameter<'a>>, span: Span) {
        let found: Vec<_> = parameters.iter().map(|parameter| parameter.ty).collect();
        let wanted: Vec<_> = event.parameter_types().iter().map(|&ty| Type::from(ty)).collect();
        if self.rules.all_same(&found, &wanted) || found.contains(&Type::Void) {
            return;
        }
        let [wanted_list, found_list] = [&wanted, &found].map(|types| self.type_list(types));
        let message = format!("`{}` takes ({wanted_list}), not ({found_list})", event.name());
        let diagnostic = match wanted.split_at_checked(found.len()) {
            Some((first, rest))
                if self.rules.short_handlers && self.rules.all_same(&found, first) =>
            {
                parameters.extend(rest.iter().map(|&ty| Parameter { name: "", ty, span }));
                Diagnostic::warning(span, message + "; today's OpenSim would refuse it")
            }
            _ => Diagnostic::error(span, message),
        };
        self.report(diagnostic.with_help(format!("write `{event}`")));
    }

    fn event(&mut self, Name { text, span }: &Name) -> Checked<Event> {
        let dialect = self.rules.dialect;
        if let Some(event) = Event::named(dialect, text) {
            self.warn_if_borrowed(text, *span, event.is_declared_by(dialect));
            return Ok(event);
        }
        if Event::named(Dialect::OpenSim, text).is_some() {
            return Err(self.opensim_only(text, *span));
        }
        let help = self.suggest(text, Event::all(dialect).map(|event| event.name()));
        Err(self.error_with_help(*span, format!("unknown event `{text}`"), help))
    }

    pub(super) fn change_state(&mut self, Name { text, span }: &Name) -> Checked<StmtKind> {
        let Some(&state) = self.state_names.get(text.as_str()) else {
            if text == DEFAULT {
                return Err(Reported);
            }
            let help = self.suggest(text, self.state_names.keys().copied());
            return Err(self.error_with_help(*span, format!("unknown state `{text}`"), help));
        };
        if !(self.rules.functions_change_state
            || self.body.is_handler
            || self.body.nesting.in_branch)
        {
            let message = "Second Life lets a function change state only inside an `if`";
            return Err(self.error(*span, message));
        }
        Ok(StmtKind::State(state))
    }
}
