//! The rules for a function's frame and for the tables beside its code.

use super::{
    Checked, Fault, MAX_WORDS, Verifier, VerifyError, at_most, entry, require, same_storage, within,
};
use crate::liveness::Budget;
use crate::{Function, Landing, Liveness, Pc, RegisterId, Storage};

/// One function under verification.
pub(super) struct Body<'a> {
    pub(super) verifier: &'a Verifier<'a>,
    pub(super) function: &'a Function,
}

impl Verifier<'_> {
    pub(super) fn function(
        &self,
        function: &Function,
        budget: &mut Budget,
    ) -> Result<Liveness, VerifyError> {
        let body = Body { verifier: self, function };
        let name = &function.name;
        for (pc, instruction) in function.code.iter().enumerate() {
            within(format_args!("instruction {pc} of {name:?}"), body.instruction(instruction))?;
        }
        within(format_args!("function {name:?}"), body.whole(budget))
    }
}

impl Body<'_> {
    pub(super) fn register(&self, register: RegisterId) -> Checked<Storage> {
        entry(&self.function.registers, register.0, "register").copied()
    }

    pub(super) fn position(&self, pc: Pc) -> Checked {
        entry(&self.function.code, pc.0, "instruction").map(drop)
    }

    /// For a function whose instructions are each sound.
    fn whole(&self, budget: &mut Budget) -> Checked<Liveness> {
        self.frame()?;
        self.guards()?;
        self.locations()?;
        self.variables()?;
        self.flow(budget)
    }

    fn frame(&self) -> Checked {
        let Function { registers, signature, .. } = self.function;
        let words = registers.iter().map(|storage| storage.words()).sum();
        at_most(MAX_WORDS, words, "words of registers")?;
        let takes_arguments = registers.starts_with(&signature.parameters);
        require(takes_arguments, "the registers do not start with the parameters")
    }

    fn guards(&self) -> Checked {
        let mut free_from = Pc(0);
        for guard in &self.function.guards {
            require(free_from <= guard.start, "the guards overlap or are out of order")?;
            self.stretch(guard.start, guard.end)?;
            free_from = guard.end;
            self.landing(guard.on_throw)?;
            guard.on_exit.map(|landing| self.landing(landing)).transpose()?;
        }
        Ok(())
    }

    fn landing(&self, landing: Landing) -> Checked {
        self.position(landing.target)?;
        same_storage(Storage::Object, self.register(landing.exception)?)
    }

    fn stretch(&self, start: Pc, end: Pc) -> Checked {
        let fits = start <= end && end.index() <= self.function.code.len();
        require(fits, "a stretch of code ends before it starts, or after the function")
    }

    fn locations(&self) -> Checked {
        let locations = &self.function.locations;
        let covers_all = locations.first().is_some_and(|first| first.pc == Pc(0));
        require(covers_all, "the first instruction has no location")?;
        require(locations.is_sorted_by(|a, b| a.pc < b.pc), "the locations are out of order")?;
        locations.iter().try_for_each(|location| {
            self.position(location.pc)?;
            entry(&self.verifier.program.sources, location.source.0, "source")?;
            require(location.line > 0 && location.column > 0, "a line or column is 0")
        })
    }

    fn variables(&self) -> Checked {
        let mut uses = Vec::with_capacity(self.function.variables.len());
        for variable in &self.function.variables {
            let storage = self.verifier.value_type(variable.ty)?;
            same_storage(storage, self.register(variable.register)?)?;
            self.stretch(variable.start, variable.end)?;
            uses.push((variable.register, variable.start, variable.end));
        }
        uses.sort_unstable();
        let disjoint =
            uses.is_sorted_by(|(a, _, a_end), (b, b_start, _)| a < b || a_end <= b_start);
        require(disjoint, "two variables have one register at the same time")
    }

    fn flow(&self, budget: &mut Budget) -> Checked<Liveness> {
        let function = self.function;
        let stops = function.code.last().is_some_and(|last| !last.falls_through());
        require(stops, "the code runs off its end")?;
        let liveness = Liveness::of(function, budget).ok_or(Fault::TooTangled)?;
        match liveness.before(function, Pc(0)).last() {
            Some(register) if register.index() >= function.signature.parameters.len() => {
                Err(Fault::Unwritten(register.0))
            }
            _ => Ok(liveness),
        }
    }
}
