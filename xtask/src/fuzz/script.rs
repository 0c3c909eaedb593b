//! Hostile programs and saved states, for the verifier and then the interpreter.

use std::time::Duration;

use anyhow::{Context, Result};
use fastrand::Rng;
use lslvm_builtins::Type;
use lslvm_bytecode::{GlobalId, Import, Program, codec, disassemble};
use lslvm_vm::{Compiled, Data, Event, Host, HostCall, Reply, Script, Seen, Status};

use super::bytes::change_bytes;
use super::parts::pick;
use super::program::change_program;
use super::saved_state::SavedState;
use super::worker::Fuzzer;

pub(super) const MEMORY: usize = 1 << 20;

#[derive(Clone)]
struct Case {
    program: Program,
    state: Option<SavedState>,
    /// For the choices of whoever runs it.
    seed: u64,
}

/// The seed, the encoded program, and the state or else nothing.
type Input<'a> = (u64, &'a [u8], &'a [u8]);

pub(super) fn round(fuzzer: &mut Fuzzer) -> Result<()> {
    let compiled = fuzzer.fixtures.pick_program(&mut fuzzer.rng);
    let mut program = compiled.program().clone();
    program.sources.iter_mut().for_each(|source| source.text.clear());
    let state = busy_state(&compiled, &mut fuzzer.rng);
    let state = codec::decode(&state).context("the saved form of a script has changed")?;
    let (changes_program, changes_state) =
        *pick(&mut fuzzer.rng, &[(true, false), (false, true), (true, true)]);

    let change = |rng: &mut Rng, case: &mut Case| {
        case.seed = rng.u64(..);
        match &mut case.state {
            Some(state) if !changes_program || rng.bool() => state.change(rng),
            _ => change_program(rng, &mut case.program),
        }
    };
    let input = |case: &Case| {
        let mut program = codec::encode(&case.program);
        let mut state = case.state.as_ref().map(codec::encode).unwrap_or_default();
        if case.seed.is_multiple_of(16) {
            let rng = &mut Rng::with_seed(case.seed);
            change_bytes(rng, if changes_state { &mut state } else { &mut program });
        }
        codec::encode::<Input<'_>>(&(case.seed, &program, &state))
    };
    let seed = Case { program, state: changes_state.then_some(state), seed: 0 };
    fuzzer.evolve(seed, 300, change, input)
}

/// The largest of a few states from along a run.
fn busy_state(program: &Compiled, rng: &mut Rng) -> Vec<u8> {
    let mut script = Script::new(program.executable().clone(), MEMORY);
    let mut driver = Driver::new(rng.u64(..));
    let (stride, count) = (1 << rng.u8(..9), rng.usize(1..40));
    let states = (0..count).map(|_| {
        driver.advance(&mut script, rng.u64(1..=stride));
        script.save()
    });
    states.max_by_key(Vec::len).unwrap_or_default()
}

pub(super) fn check(input: &[u8]) -> bool {
    let Ok((seed, program, state)) = codec::decode::<Input<'_>>(input) else { return false };
    let Ok(program) = Compiled::from_bytes(program) else { return false };
    let executable = program.executable();
    let script = match state {
        [] => Ok(Script::new(executable.clone(), MEMORY)),
        state => Script::restore(executable.clone(), state),
    };
    let Ok(mut script) = script else { return false };
    script.set_memory_limit(script.memory_limit().min(MEMORY));

    let mut driver = Driver::new(seed);
    let style = driver.rng.u8(..16);
    match style {
        0 => drop(disassemble(executable.verified())),
        1 => script.set_memory_limit(driver.rng.usize(..4096)),
        2 => drop(script.upgraded(executable.clone(), &mut driver)),
        _ => {}
    }
    for _ in 0..8 {
        match style {
            3 => script.enable_coverage(),
            4 | 5 => script.keep_variables(),
            _ => {}
        }
        if driver.rng.u8(..4) == 0 {
            look_at(&script);
        }
        let budget = *pick(&mut driver.rng, &[1, 3, 30, 300, 3000, 3000]);
        driver.advance(&mut script, budget);
        if driver.rng.bool() {
            let saved = script.save();
            script = Script::restore(executable.clone(), &saved).expect("its own state is sound");
            assert!(style == 4 || style == 5 || script.save() == saved, "restoring changed it");
        }
    }
    true
}

/// Reads what a debugger would.
fn look_at(script: &Script) {
    fn read(seen: Seen<'_>, depth: u8) {
        let _ = (seen.type_name(), seen.to_data());
        if let (Seen::List(whole) | Seen::Reference(whole), 1..) = (seen, depth) {
            let _ = (whole.summary(), whole.part_count());
            whole.parts().take(4).for_each(|(_, part)| read(part, depth - 1));
        }
    }
    script.memory_used();
    for id in (0..script.executable().program().globals.len()).map(GlobalId::new) {
        script.global(id);
        read(script.see_global(id), 2);
    }
    for call in script.calls().take(4) {
        call.variables().filter_map(|variable| call.see(variable)).for_each(|seen| read(seen, 2));
    }
}

/// A host that answers anyhow, and keeps a script busy.
struct Driver {
    rng: Rng,
    clock: Duration,
}

impl Driver {
    fn new(seed: u64) -> Self {
        Self { rng: Rng::with_seed(seed), clock: Duration::ZERO }
    }

    fn advance(&mut self, script: &mut Script, budget: u64) {
        match script.status() {
            Status::Ready => {}
            Status::Waiting { until } if self.rng.bool() => self.clock = self.clock.max(until),
            Status::Idle | Status::Waiting { .. } => self.post(script),
            Status::Pending => script.answer(Some(self.data(Type::Object))),
            Status::Failed => script.reset(),
        }
        script.run(self, budget);
    }

    fn post(&mut self, script: &mut Script) {
        let state = &script.executable().program().states[script.state().index()];
        let Some(&(code, _)) = self.rng.choice(&state.handlers) else { return };
        let Some(event) = lslvm_builtins::Event::with_code(code) else { return };
        let arguments = event.parameter_types().iter().map(|ty| self.data(*ty)).collect();
        let _ = script.post(Event { code, arguments, detected: vec![self.data(Type::Object)] });
    }

    fn data(&mut self, ty: Type) -> Data {
        let text = || Data::String("a text that is too long to be inline".to_owned());
        match (ty, self.rng.u8(..3)) {
            (Type::Integer, _) | (Type::Object, 0) => self.rng.i32(-2..10).into(),
            (Type::List, _) | (Type::Object, 1) => vec![text(), 1.5.into()].into(),
            _ => Data::default_of(ty).filter(|_| ty != Type::String).unwrap_or_else(text),
        }
    }
}

impl Host for Driver {
    fn call(&mut self, call: HostCall<'_>) -> Reply {
        let Import { name, result, .. } = call.function;
        let result = result.map(|ty| self.data(ty));
        match (name.as_str(), self.rng.u8(..64)) {
            ("llResetScript", _) | (_, 0) => Reply::Reset,
            ("llSleep", _) | (_, 1) => Reply::Sleep(result, Duration::from_secs(1)),
            (_, 2) => Reply::Pending,
            (_, 3) => Reply::Throw(name.clone()),
            _ => Reply::Return(result),
        }
    }

    fn now(&self, _: u64) -> Duration {
        self.clock
    }
}
