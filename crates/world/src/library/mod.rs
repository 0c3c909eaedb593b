//! The library functions that touch the world.
//!
//! A function is one row in its file's table: `modelled!("llFrand", random_float)`, or
//! `recorded!("llPlaySound")` for one that only shows in the transcript. Overloads share a row.
//! What the VM does not compute and no table has is not modelled.

mod animations;
mod avatars;
mod call;
mod chat;
mod clock;
mod http;
mod npcs;
mod permissions;
mod random;
mod scripts;
mod seats;
mod sensing;
mod things;

use std::sync::LazyLock;

use hashbrown::HashMap;
use lslvm_bytecode::Import;
use lslvm_vm::{Caller, Data, Executable, Reply};

pub(crate) use self::call::{Call, Complaint, Outcome};
use crate::instance::ScriptId;
use crate::rules::Rules;
use crate::time::Time;
use crate::{NoticeKind, World};

/// The steps that any call of the world costs, beside its own work.
const CALL_STEPS: u64 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum FunctionClass {
    /// By the VM, from its arguments alone.
    Computed,
    Modelled,
    /// It changes nothing that a script can see, and shows in the transcript.
    Recorded,
    /// It warns once and returns its type's default, unless it has been given an answer.
    NotModelled,
}

pub(crate) struct Function {
    name: &'static str,
    class: FunctionClass,
    opensim_delay: Time,
    run: fn(&mut Call<'_, '_>) -> Outcome,
}

impl Function {
    const fn new(
        name: &'static str,
        class: FunctionClass,
        run: fn(&mut Call<'_, '_>) -> Outcome,
    ) -> Self {
        Self { name, class, opensim_delay: Time::ZERO, run }
    }

    /// How long OpenSim makes a script sleep after the call. Second Life's delays are declared
    /// with its functions.
    const fn delay_ms(self, millis: u32) -> Self {
        Self { opensim_delay: Time::millis(millis), ..self }
    }
}

/// A row for a function or closure that takes a `&mut Call`, and returns what can be an [`Outcome`].
macro_rules! modelled {
    ($name:literal, $body:expr $(,)?) => {
        $crate::library::Function::new($name, $crate::FunctionClass::Modelled, |call| {
            call.apply($body).into()
        })
    };
}
use modelled;

macro_rules! recorded {
    ($name:literal) => {
        $crate::library::Function::new($name, $crate::FunctionClass::Recorded, |call| {
            call.record().into()
        })
    };
}
use recorded;

static TABLES: &[&[Function]] = &[
    animations::FUNCTIONS,
    avatars::FUNCTIONS,
    chat::FUNCTIONS,
    clock::FUNCTIONS,
    http::FUNCTIONS,
    npcs::FUNCTIONS,
    permissions::FUNCTIONS,
    random::FUNCTIONS,
    scripts::FUNCTIONS,
    seats::FUNCTIONS,
    sensing::FUNCTIONS,
];

fn rows() -> impl Iterator<Item = &'static Function> {
    TABLES.iter().chain(things::TABLES).flat_map(|table| *table)
}

fn find(name: &str) -> Option<&'static Function> {
    static BY_NAME: LazyLock<HashMap<&str, &Function>> =
        LazyLock::new(|| rows().map(|row| (row.name, row)).collect());
    BY_NAME.get(name).copied()
}

pub fn function_class(function: lslvm_builtins::Function) -> FunctionClass {
    let (name, parameters) = (function.name().to_owned(), function.parameter_types().to_vec());
    if Executable::computes(&Import { name, parameters, result: function.returns() }) {
        return FunctionClass::Computed;
    }
    find(function.name()).map_or(FunctionClass::NotModelled, |row| row.class)
}

pub(crate) fn is_modelled(name: &str) -> bool {
    find(name).is_some()
}

pub(crate) fn call(
    world: &mut World,
    script: ScriptId,
    name: &str,
    arguments: &[Data],
    caller: Option<&mut Caller<'_>>,
) -> Reply {
    world.work += CALL_STEPS;
    let (row, dialect) = (find(name), world.scripts[script].dialect());
    let rules = Rules::of(dialect);
    let delay = if rules.declares_delays {
        let declared = lslvm_builtins::Function::overloads(dialect, name).next();
        declared.map_or(Time::ZERO, |function| Time::seconds(function.forced_delay()))
    } else {
        row.map_or(Time::ZERO, |row| row.opensim_delay)
    };
    let prim = world.scripts[script].prim;
    let mut call = Call { world, script, prim, dialect, rules, name, arguments, caller, delay };
    let outcome = match (call.world.answers.get(name), row) {
        (Some(answer), _) => answer.clone().into(),
        (None, Some(row)) => (row.run)(&mut call),
        (None, None) => call.not_modelled(name),
    };
    match outcome {
        Outcome::Return(result) => reply(result, call.delay),
        Outcome::Complain(Complaint(message)) => {
            call.delay = Time::ZERO;
            call.complain(message);
            reply(None, call.delay)
        }
        Outcome::Fail(message) => Reply::Fail(message),
    }
}

fn reply(result: Option<Data>, delay: Time) -> Reply {
    if delay > Time::ZERO { Reply::Sleep(result, delay.duration()) } else { Reply::Return(result) }
}

impl Call<'_, '_> {
    /// Warns once that a function, or one feature of it, is not modelled.
    pub(crate) fn not_modelled(&mut self, what: &str) -> Outcome {
        if self.world.settings.strict {
            return Outcome::Fail(format!("{what} is not modelled, and the run is strict"));
        }
        if !self.world.warned.contains(what) {
            self.world.warned.insert(what.to_owned());
            self.world.notify(self.script, NoticeKind::NotModelled { function: what.to_owned() });
        }
        Outcome::Return(None)
    }
}

#[cfg(test)]
mod tests {
    use lslvm_builtins::Dialect;

    use super::*;

    #[test]
    fn each_row_names_a_declared_function_once() {
        assert_eq!(crate::scene::first_repeated(rows().map(|row| row.name)), None);
        for row in rows() {
            let mut overloads = lslvm_builtins::Function::overloads(Dialect::OpenSim, row.name);
            let class = overloads.next().map(function_class);
            assert_eq!(class, Some(row.class), "{}", row.name);
        }
    }
}
