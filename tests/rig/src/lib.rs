//! Real hosts and NATS servers on loopback, and ways to hurt them from outside.
//!
//! Whatever is started here ends when its value is dropped. Anything unexpected is a panic.

mod counter;
mod host;
mod nats;
mod process;
mod proxy;
mod soak;

use std::thread::sleep;
use std::time::{Duration, Instant};

use lslvm_compiler::compile_source;
use lslvm_frontend::NoIncludes;
use lslvm_host::{ObjectName, random_seed};
use lslvm_world::{Compiled, ObjectSpec, Settings, World};

pub use counter::{COUNTER, Counter, event};
pub use host::{Host, TOKEN, client};
pub use nats::Nats;
pub use process::{Process, free_port};
pub use proxy::{Fate, Leg, Proxy, Step};
pub use soak::{Soaked, soak};

/// Only a failure waits this long.
const PATIENCE: Duration = Duration::from_secs(90);

/// Tries until `attempt` gives something.
#[track_caller]
pub fn eventually<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(found) = attempt() {
            return found;
        }
        assert!(started.elapsed() < PATIENCE, "gave up waiting until {what}");
        sleep(Duration::from_millis(10).max(started.elapsed() / 50));
    }
}

pub fn name(text: &str) -> ObjectName {
    text.parse().unwrap()
}

/// Of a new object with these scripts, which are called `0.lsl`, `1.lsl` and so on.
pub fn snapshot(scripts: &[&str]) -> Vec<u8> {
    let mut world = World::new(Settings { seed: random_seed(), ..Settings::default() });
    let mut object = ObjectSpec::new("Object");
    for (index, text) in scripts.iter().enumerate() {
        let name = format!("{index}.lsl");
        let compiled =
            compile_source(&name, text, &Default::default(), &mut NoIncludes, Default::default());
        let program = compiled.program.unwrap_or_else(|| panic!("{:?}", compiled.diagnostics));
        object = object.with_script(&name, world.add_program(&Compiled::new(program)));
    }
    world.add_object(&object).unwrap();
    world.save()
}
