//! What a test or a debugger can ask of a script besides running it. None of it is saved.

use lslvm_bytecode::FunctionId;

use super::activity::Phase;
use super::{Breakpoints, Halt, Position, Script};
use crate::value::Value;
use crate::{Data, Refusal};

#[derive(Default)]
pub(super) struct Probes {
    /// By instruction number, or empty.
    pub(super) coverage: Vec<u64>,
    pub(super) keeps_variables: bool,
    pub(super) call_result: Option<Data>,
    pub(super) breakpoints: Breakpoints,
    pub(super) halt: Option<Halt>,
    /// Objects that the collector must leave, though no variable may lead to them.
    pub(super) pinned: Vec<Value>,
}

impl Script {
    /// Makes a script that is between events run one of its functions as if it were a handler.
    pub fn start_call(&mut self, id: FunctionId, arguments: Vec<Data>) -> Result<(), Refusal> {
        if self.activity.is_some() {
            return Err(if self.failure().is_some() { Refusal::Failed } else { Refusal::Full });
        }
        let function = self.executable.program().functions.get(id.index());
        let parameters = &function.ok_or(Refusal::Unhandled)?.signature.parameters;
        let types: Vec<_> = parameters.iter().map(|storage| storage.plain_type()).collect();
        if !Data::all_fit(&arguments, &types) {
            return Err(Refusal::WrongArguments);
        }
        self.begin(Phase::Calling(id), id);
        self.pass_arguments(&arguments, &types);
        Ok(())
    }

    /// The result of the last [`Script::start_call`], once it has returned.
    pub fn take_call_result(&mut self) -> Option<Data> {
        self.probes.as_mut()?.call_result.take()
    }

    /// From now on, counts each statement that is started. It is slower, but the steps are the same.
    pub fn enable_coverage(&mut self) {
        let count = self.executable.instruction_count();
        self.probes.get_or_insert_default().coverage.resize(count, 0);
    }

    /// Every statement, with the number of times that it was started.
    pub fn coverage(&self) -> impl Iterator<Item = (Position, u64)> {
        let counts = self.probes.as_ref().map_or(&[][..], |probes| &probes.coverage);
        let functions = self.executable.program().functions.iter().enumerate();
        let statements = functions.flat_map(|(index, function)| {
            let starts = function.locations.iter().filter(|location| location.starts_statement);
            starts.map(move |at| Position { function: FunctionId::new(index), pc: at.pc })
        });
        statements.filter_map(|at| Some((at, *counts.get(self.executable.instruction_number(at))?)))
    }

    /// From now on, each variable keeps its value for as long as it is in scope, even if nothing
    /// will read it, and snapshots hold it too. It is slower, but the steps are the same.
    pub fn keep_variables(&mut self) {
        self.probes.get_or_insert_default().keeps_variables = true;
    }

    pub(super) fn keeps_variables(&self) -> bool {
        self.probes.as_ref().is_some_and(|probes| probes.keeps_variables)
    }
}
