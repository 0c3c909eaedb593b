//! Generated scripts do the same optimised, unoptimised, and saved and restored at every point.

mod writer;

use std::sync::Arc;
use std::time::Duration;

use lslvm_compiler::{Options, compile_source};
use lslvm_frontend::NoIncludes;
use lslvm_vm::{Data, Executable, FailureKind, Host, HostCall, Reply, Script, Status};

const SEEDS: u64 = 40;
/// Small, to stop a script that keeps doubling a list before it takes long.
const MEMORY: usize = 64 << 10;

#[derive(Default)]
struct Listener(Vec<Data>);

impl Host for Listener {
    fn call(&mut self, call: HostCall<'_>) -> Reply {
        self.0.extend(call.arguments);
        Reply::Return(None)
    }

    fn now(&self, _steps: u64) -> Duration {
        Duration::ZERO
    }
}

fn compile(text: &str, optimize: bool) -> Arc<Executable> {
    let reading = lslvm_frontend::Options::default();
    let compiled = compile_source("t.lsl", text, &reading, &mut NoIncludes, Options { optimize });
    Executable::new(
        compiled.program.unwrap_or_else(|| panic!("{text}\n{:?}", compiled.diagnostics)),
    )
}

/// What the script says, or `None` if it runs out of memory.
fn run(executable: &Arc<Executable>, saving: bool) -> Option<Vec<Data>> {
    let mut listener = Listener::default();
    let mut script = Script::new(executable.clone(), MEMORY);
    while script.run(&mut listener, if saving { 1 } else { u64::MAX }).status == Status::Ready {
        if saving {
            script = Script::restore(executable.clone(), &script.save()).unwrap();
        }
    }
    match script.failure() {
        None => Some(listener.0),
        Some(failure) if failure.kind == FailureKind::Memory => None,
        Some(failure) => panic!("a generated script catches everything, but: {failure:?}"),
    }
}

#[test]
fn optimised_plain_and_restored_runs_agree() {
    let mut compared = 0;
    for seed in 0..SEEDS {
        let text = writer::script(seed);
        let (plain, optimised) = (compile(&text, false), compile(&text, true));
        let runs = [run(&plain, false), run(&optimised, false), run(&optimised, true)];
        if let [Some(plain), Some(optimised), Some(restored)] = runs {
            assert!(plain == optimised, "seed {seed}:\n{text}\n{plain:?}\n{optimised:?}");
            assert!(optimised == restored, "seed {seed}:\n{text}\n{optimised:?}\n{restored:?}");
            compared += 1;
        }
    }
    assert!(compared > SEEDS * 9 / 10, "only {compared} scripts ran to their end");
}
