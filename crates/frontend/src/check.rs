//! The checker: from a script as written to the [typed tree](crate::tree).
//!
//! It declares first and checks bodies afterwards, so that order in the source does not matter.
//! A generic is checked once for each of its instances, and a body may bring new instances about, so
//! both kinds of work wait in queues until none is left.
//!
//! | Modules | What they do |
//! |---|---|
//! | `dialect`, `limits`, `effort`, `report` | Policy, and diagnostics |
//! | `templates`, `type_names`, `instances` | Type declarations and the types made from them |
//! | `scope`, `qualifiers`, `declare`, `routines`, `inherit`, `implement`, `states` | Declarations |
//! | `functions`, `initialiser`, `body`, `stmt`, `jumps`, `switch`, `flow` | Bodies |
//! | `expr`, `names`, `members`, `arrays`, `calls`, `overloads` | What expressions mean |
//! | `casts`, `operators`, `operator_table`, `assign`, `constants`, `evaluate` | Their values |

mod arrays;
mod assign;
mod body;
mod calls;
mod casts;
mod constants;
mod declare;
mod dialect;
mod effort;
mod evaluate;
mod expr;
mod flow;
mod functions;
mod implement;
mod inherit;
mod initialiser;
mod instances;
mod jumps;
mod limits;
mod members;
mod names;
mod operator_table;
mod operators;
mod overloads;
mod qualifiers;
mod report;
mod routines;
mod scope;
mod states;
mod stmt;
mod switch;
mod templates;
#[cfg(test)]
mod tests;
mod type_names;

use std::collections::VecDeque;

use hashbrown::HashMap;

use self::body::Body;
use self::constants::Constants;
use self::dialect::Rules;
use self::effort::Effort;
use self::functions::Job;
use self::initialiser::Initialiser;
use self::instances::Instances;
use self::report::{Checked, Reported, Reports};
use self::scope::{Routine, RoutineId, Scope, ScopeId};
use self::templates::{Template, TemplateId};
use crate::tree::{
    Function, FunctionId, Global, GlobalId, HostFunctionId, Program, State, StateId, Table, Type,
    Types,
};
use crate::{Diagnostic, HostFunction, Options, ast};

/// Adds its errors and warnings to `diagnostics`, in source order. Gives a program if none is an
/// error.
pub(crate) fn check(
    script: &ast::Script,
    options: &Options,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Program> {
    let dialect = options.dialect;
    let mut checker = Checker { rules: Rules::of(dialect), ..Checker::default() };
    for function in &options.host_functions {
        let id = checker.host_functions.push(function.clone());
        checker.host_function_names.entry(&function.name).or_default().push(id);
    }
    checker.declare_globals(script);
    checker.declare_states(script);
    checker.check_bodies();
    let initialiser = checker.finish_initialiser(script.end);

    let Checker { reports, types, globals, functions, host_functions, states, .. } = checker;
    let is_sound = reports.error_count() == 0;
    diagnostics.extend(reports.into_sorted());
    is_sound.then_some(Program {
        dialect,
        types,
        globals,
        functions,
        host_functions,
        initialiser,
        states,
    })
}

#[derive(Default)]
struct Checker<'a> {
    rules: Rules,
    reports: Reports,
    effort: Effort,

    // The program so far.
    types: Types,
    globals: Table<GlobalId, Global>,
    functions: Table<FunctionId, Function>,
    host_functions: Table<HostFunctionId, HostFunction>,
    states: Table<StateId, State>,

    // What names mean.
    templates: Table<TemplateId, Template<'a>>,
    instances: Instances,
    scopes: Table<ScopeId, Scope<'a>>,
    routines: Table<RoutineId, Routine<'a>>,
    constants: Constants<'a>,
    host_function_names: HashMap<&'a str, Vec<HostFunctionId>>,
    state_names: HashMap<&'a str, StateId>,

    // Work to do, and the work in hand.
    jobs: VecDeque<Job<'a>>,
    initialiser: Initialiser<'a>,
    body: Body<'a>,
}

impl<'a> Checker<'a> {
    fn declare_globals(&mut self, script: &'a ast::Script) {
        let template = self.collect_templates(script);
        let root = self.scopes.push(Scope::new(template, None, Vec::new()));
        self.complete(root);
        self.complete_new_types();
    }

    fn check_bodies(&mut self) {
        while !self.reports.has_given_up() {
            if let Some(job) = self.jobs.pop_front() {
                self.run(job);
            } else if !(self.check_next_initial_value() || self.check_next_constant()) {
                break;
            }
        }
    }

    fn type_name(&self, ty: Type) -> &str {
        let name = self.types.name(ty);
        self.effort.spend(1 + name.len() / size_of::<u32>());
        name
    }

    /// `integer,string`, as in a stack trace.
    fn type_list(&self, types: &[Type]) -> String {
        types.iter().map(|&ty| self.type_name(ty)).collect::<Vec<_>>().join(",")
    }
}

/// Like collecting into a `Result`, except that it goes on after a failure, so that every item has
/// its errors reported.
fn all<T>(items: impl Iterator<Item = Checked<T>>) -> Checked<Vec<T>> {
    items.collect::<Vec<_>>().into_iter().collect()
}
