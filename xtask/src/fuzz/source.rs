//! Hostile source text, for the frontend, the compiler and then the world.

use std::time::Duration;

use anyhow::Result;
use lslvm_builtins::Dialect;
use lslvm_compiler::compile_source;
use lslvm_frontend::{Diagnostic, Options, SourceMap, decode, expand};
use lslvm_vm::{Compiled, Data, FailureKind, Host, HostCall, Reply, Script, Status};

use super::bytes::change_text;
use super::fixtures::{Fixture, Includes, has_extension};
use super::worker::Fuzzer;
use super::{script, world};

pub(super) fn round(fuzzer: &mut Fuzzer) -> Result<()> {
    let seed = fuzzer.fixtures.pick_script(&mut fuzzer.rng);
    let other = fuzzer.fixtures.pick_script(&mut fuzzer.rng);
    evolve_text(fuzzer, seed, other)
}

pub(super) fn preprocessor_round(fuzzer: &mut Fuzzer) -> Result<()> {
    let [seed, other] = [(); 2].map(|()| {
        fuzzer.fixtures.pick(&mut fuzzer.rng, |path| {
            has_extension(path, "lsl")
                && path.parent().is_some_and(|it| it.ends_with("preprocessor"))
        })
    });
    evolve_text(fuzzer, seed, other)
}

pub(super) fn evolve_text(fuzzer: &mut Fuzzer, seed: &Fixture, other: &Fixture) -> Result<()> {
    let change = |rng: &mut _, text: &mut _| change_text(rng, text, &other.text);
    fuzzer.evolve(seed.text.clone(), 200, change, |text| text.clone().into_bytes())
}

pub(super) fn check(input: &[u8]) -> bool {
    let text = decode(input);
    let accepts = |dialect| {
        let options = Options { dialect, ..Options::default() };
        let Some(program) = compile(&text, &options, true) else { return false };
        let plain = compile(&text, &options, false).expect("it compiles without optimisation");
        if let (Some(expected), Some(found)) = (behaviour(&plain), behaviour(&program)) {
            let differs = expected.iter().zip(&found).find(|(expected, found)| expected != found);
            assert!(expected == found, "optimising changed what it does: {differs:?}");
        }
        world::exercise(world::with_script(&program));
        true
    };
    // Every fourth length, since few scripts here are Second Life's.
    accepts(Dialect::OpenSim) | (input.len().is_multiple_of(4) && accepts(Dialect::SecondLife))
}

pub(super) fn check_preprocessor(input: &[u8]) -> bool {
    let text = decode(input);
    let options = Options { defines: vec!["FUZZ(a)=a##a".to_owned()], ..Options::default() };
    let expansion = expand("fuzz.lsl", &text, &options, &mut Includes);
    show(&expansion.diagnostics, &expansion.sources);
    if expansion.text.is_some() {
        compile(&text, &options, true);
    }
    expansion.text.is_some()
}

fn compile(text: &str, options: &Options, optimize: bool) -> Option<Compiled> {
    let settings = lslvm_compiler::Options { optimize };
    let found = compile_source("fuzz.lsl", text, options, &mut Includes, settings);
    show(&found.diagnostics, &found.sources);
    assert_eq!(found.program.is_none(), found.diagnostics.iter().any(Diagnostic::is_error));
    let refusal = found.diagnostics.iter().find(|it| it.message.contains("cannot be compiled"));
    assert_eq!(refusal, None, "the compiler made code that does not verify");
    found.program.map(Compiled::new)
}

pub(super) fn show(diagnostics: &[Diagnostic], sources: &SourceMap) {
    for diagnostic in diagnostics.iter().take(8) {
        diagnostic.to_json(sources);
        assert_printable(&diagnostic.render(sources, false));
    }
}

#[track_caller]
pub(super) fn assert_printable(text: &str) {
    let is_command = |character: char| character.is_control() && !"\n\t".contains(character);
    assert!(!text.contains(is_command), "it would drive a terminal: {text:?}");
}

/// The calls that a program makes of its host, and how it ends. `None` if that may depend on its
/// steps or its memory, which optimising changes.
fn behaviour(program: &Compiled) -> Option<Vec<String>> {
    struct Calls(Vec<String>);

    impl Host for Calls {
        fn call(&mut self, call: HostCall<'_>) -> Reply {
            self.0.push(format!("{}{:?}", call.function.name, call.arguments));
            Reply::Return(Some(Data::Integer(self.0.len() as i32)))
        }

        fn now(&self, _: u64) -> Duration {
            Duration::ZERO
        }
    }

    if program.program().imports.iter().any(|import| import.name.starts_with("xmrHeap")) {
        return None;
    }
    let mut script = Script::new(program.executable().clone(), script::MEMORY);
    let mut calls = Calls(Vec::new());
    (0..8).find(|_| script.run(&mut calls, 30_000).status != Status::Ready)?;
    match script.failure() {
        Some(failure) if failure.kind != FailureKind::Exception => return None,
        failure => calls.0.push(format!("{failure:?}")),
    }
    Some(calls.0)
}
