//! Scripts and worlds to measure in this process.

use std::fs;

use anyhow::{Context, Result};
use lslvm_compiler::compile_source;
use lslvm_frontend::NoIncludes;
use lslvm_world::{Compiled, Key, ObjectSpec, RunLimits, Stop, WhenIdle, World};

pub(super) fn compile(name: &str, text: &str) -> Result<Compiled> {
    let result =
        compile_source(name, text, &Default::default(), &mut NoIncludes, Default::default());
    let report = || {
        result.diagnostics.iter().map(|it| it.render(&result.sources, false)).collect::<String>()
    };
    result.program.map(Compiled::new).with_context(report)
}

/// One of `fixtures/bench/state`.
pub(super) fn state_fixture(name: &str) -> Result<Compiled> {
    compile(name, &fs::read_to_string(crate::root().join("fixtures/bench/state").join(name))?)
}

/// Adds an object of one prim, with that many scripts.
pub(super) fn add(world: &mut World, program: &Compiled, scripts: usize) -> Result<Key> {
    let program = world.add_program(program);
    let stock =
        |object: ObjectSpec, number| object.with_script(&format!("script {number}"), program);
    Ok(world.add_object(&(0..scripts).fold(ObjectSpec::new("Object"), stock))?)
}

/// Adds that many objects, and runs them until they are idle.
pub(super) fn populate(
    world: &mut World,
    program: &Compiled,
    objects: usize,
    scripts_each: usize,
) -> Result<()> {
    for _ in 0..objects {
        add(world, program, scripts_each)?;
        run(world, WhenIdle::SkipAhead);
    }
    Ok(())
}

/// Throws away what the scripts say.
pub(super) fn run(world: &mut World, when_idle: WhenIdle) {
    let mut limits = RunLimits::new(when_idle);
    loop {
        let stop = world.run(&mut limits);
        world.take_effects();
        if let Some(notice) = world.take_notices().first() {
            panic!("a benchmark's script went wrong: {notice}");
        }
        if stop != Stop::Yielded {
            return;
        }
    }
}
