//! No function of the world panics, hoards memory or spoils a snapshot, whatever it is given.
//!
//! Arguments that are all extreme seldom get past a function's first guard. So a call that has an
//! effect is looked for first, and its arguments are then spoilt one at a time. The functions that the
//! VM computes have their own such test, and those that are not modelled never read their arguments.

mod arguments;
mod scene;

use std::collections::BTreeSet;
use std::time::Duration;

use lslvm_builtins::{Dialect, Function};
use lslvm_vm::Data;
use lslvm_world::*;

use self::arguments::Arguments;
use self::scene::scene;
use crate::harness::{Stage, Way, handlers};

/// Of each function, with one argument spoilt and with all.
const CALLS: usize = 20;
/// To find a call that has an effect.
const TRIES: usize = 3_000;
/// Less than two of the long texts, of which most functions are given several.
const MAX_GROWTH: usize = 150_000;
/// These are there to keep text, each up to a stated limit of its own.
const STORES: [&str; 4] =
    ["llHTTPRequest", "llLinksetDataWrite", "llLinksetDataWriteProtected", "osMakeNotecard"];
/// These have no guard: they give their type's default and change nothing in the world.
const INERT: &str = "llCloud llGetAccel llGetDayOffset llGetForce llGetRegionDayOffset llGetTorque \
    llGetVel llGround llGroundContour llGroundSlope llSleep llWind osCheckODE osGetParcelDwell \
    osGetTerrainHeight osTerrainGetHeight";

/// These read the running script, which [`World::ask`] does not have.
fn needs_a_script(function: Function) -> bool {
    let name = function.name();
    name.starts_with("llDetected") || name.contains("Memory")
}

fn table(dialect: Dialect) -> Vec<Function> {
    let classes = [FunctionClass::Modelled, FunctionClass::Recorded];
    Function::all(dialect).filter(|&it| classes.contains(&function_class(it))).collect()
}

fn call(world: &mut World, script: Key, function: Function, arguments: &[Data]) {
    match world.ask(script, function.name(), arguments) {
        Ok(result) => {
            let fits = result.zip(function.returns()).is_none_or(|(value, ty)| value.fits(ty));
            assert!(fits, "{function} gave another type");
        }
        // It may have been deleted by an earlier call.
        Err(InputError::NoTarget(_)) => {}
        Err(error) => assert!(matches!(error, InputError::Invalid(_)), "{function}: {error}"),
    }
    world.take_effects();
    world.take_notices();
}

/// Lets the scripts answer, and returns the size of the state, which must survive a restore.
fn settle(world: &mut World, after: &str) -> usize {
    world.run(&mut RunLimits::new(WhenIdle::PassTime).lasting(Duration::from_secs(1)));
    let saved = world.checkpoint();
    let restored = saved.restore().unwrap_or_else(|error| panic!("after {after}: {error}"));
    assert!(restored.checkpoint().state() == saved.state(), "after {after}");
    saved.state().len()
}

/// A script, and arguments with which it gets a result, changes the world or is heard.
fn working_call(
    start: &Checkpoint,
    scripts: &[Key],
    function: Function,
    arguments: &mut Arguments,
) -> Option<(Key, Vec<Data>)> {
    let mut world = start.restore().unwrap();
    let default = function.returns().and_then(Data::default_of);
    let tries = if function.parameter_types().is_empty() { scripts.len() } else { TRIES };
    let mut calls = scripts.iter().cycle().take(tries).map(|&it| (it, arguments.mild(function)));
    calls.find(|(script, arguments)| {
        let result = world.ask(*script, function.name(), arguments).unwrap();
        // A modelled function may show in the transcript before it looks at its arguments.
        let is_heard = world.take_effects().iter().any(|effect| {
            !matches!(effect.kind, EffectKind::Call { .. })
                || function_class(function) == FunctionClass::Recorded
        });
        let has_result = result != default && result != Some(Key::NULL.into());
        world.take_notices().is_empty()
            && (is_heard || has_result || world.checkpoint().state() != start.state())
    })
}

fn each_function(dialect: Dialect) {
    let (mut world, scripts, mut arguments) = scene(dialect);
    let (size, start) = (settle(&mut world, "the start"), world.checkpoint());
    let is_inert = |function: Function| INERT.split_whitespace().any(|it| it == function.name());
    let is_guarded = |function: &Function| !is_inert(*function) && !needs_a_script(*function);
    let mut unreached: BTreeSet<_> =
        table(dialect).into_iter().filter(is_guarded).map(Function::name).collect();
    for function in table(dialect) {
        let mut world = start.restore().unwrap();
        if is_guarded(&function)
            && let Some((script, working)) =
                working_call(&start, &scripts, function, &mut arguments)
        {
            unreached.remove(function.name());
            for _ in 0..CALLS {
                call(&mut world, script, function, &arguments.near(function, &working));
            }
        }
        for &script in scripts.iter().cycle().take(CALLS) {
            call(&mut world, script, function, &arguments.of(function));
        }
        let growth = settle(&mut world, function.name()).saturating_sub(size);
        assert!(growth < MAX_GROWTH || STORES.contains(&function.name()), "{function}: {growth}");
    }
    assert!(unreached.is_empty(), "the scene has nothing for {unreached:?}");
}

#[test]
fn each_function_of_opensim() {
    each_function(Dialect::OpenSim);
}

#[test]
fn each_function_of_second_life() {
    each_function(Dialect::SecondLife);
}

#[test]
fn the_functions_that_read_the_running_script() {
    for dialect in [Dialect::OpenSim, Dialect::SecondLife] {
        let calls =
            table(dialect).into_iter().filter(|&it| needs_a_script(it)).flat_map(|function| {
                let argument =
                    |index: i32| index.to_string().repeat(function.parameter_types().len());
                [i32::MIN, -1, 0, 1, i32::MAX]
                    .map(|it| format!("{}({});", function.name(), argument(it)))
            });
        let body = format!("{} print(\"done\");", calls.collect::<String>());
        let mut stage = Stage::new(Way::Straight);
        stage.dialect = dialect;
        let prim = stage.start(&handlers(&format!("touch_start(integer n) {{ {body} }}")));
        stage.touch(prim);
        stage.expect(&["done"]);
    }
}

#[test]
fn all_functions_in_any_order() {
    for dialect in [Dialect::OpenSim, Dialect::SecondLife] {
        let (world, scripts, mut arguments) = scene(dialect);
        let (table, start) = (table(dialect), world.checkpoint());
        for round in 0..10 {
            let mut world = start.restore().unwrap();
            for &script in scripts.iter().cycle().take(500) {
                let function = table[arguments.below(table.len())];
                let mild = arguments.mild(function);
                call(&mut world, script, function, &arguments.near(function, &mild));
                call(&mut world, script, function, &mild);
            }
            settle(&mut world, &format!("round {round}"));
        }
    }
}
