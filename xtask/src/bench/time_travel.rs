//! What recording adds to a run, and what a step back costs after a long one.

use std::fs;
use std::process::Command;
use std::time::Instant;

use anyhow::{Result, ensure};
use lslvm_debug::{Debugger, Direction, Reason, Stride, Timeline};
use lslvm_world::{WhenIdle, World};

use super::table::{Table, at_most, ratio, time};
use super::timing::{median, race};
use super::{Bench, scripts};

const STEPS: u64 = 1_000_000_000;
/// Each is from another place, since the cost depends on how far back the last checkpoint is.
const STEPS_BACK: u64 = 20;
const INPUTS: usize = 20_000;
const RECORDING_TARGET: f64 = 1.2;
const STEP_BACK_TARGET_PERCENT: f64 = 1.0;

const WORKER: &str = "integer sum; list recent;
integer mix(integer n) { return (n * 31 + sum) % 1000003; }
default { state_entry() {
    integer i;
    for (i = 0; i < 130000000; i++) {
        sum = mix(i);
        if (!(i & 0xFFFF)) recent = llList2List(recent + sum, -1000, -1);
    }
} }";
const LISTENER: &str = "integer sum;
default { touch_start(integer n) { for (n = 0; n < 1000; n++) sum += n; } }";

pub(super) fn measure(bench: &Bench) -> Result<Table> {
    let mut table = Table::new(["Measurement", "Plain run", "Measured", "Ratio", "Target"]);
    let folder = tempfile::tempdir()?;
    let touches = "Alice touches Door\n".repeat(INPUTS);
    fs::write(folder.path().join("worker.lsl"), WORKER)?;
    fs::write(folder.path().join("listener.lsl"), LISTENER)?;
    let scenario = format!("avatar Alice\nobject Door\n  script listener.lsl\n{touches}");
    fs::write(folder.path().join("touches.scenario"), scenario)?;
    let lslvm = std::path::absolute(bench.lslvm()?)?;
    for (name, file) in
        [("a long computation", "worker.lsl"), ("20,000 inputs", "touches.scenario")]
    {
        let mut commands = [&[][..], &["--record", "run.rec"]].map(|flags| {
            let mut command = Command::new(&lslvm);
            command.args(["run", file]).args(flags).current_dir(folder.path());
            command
        });
        let times = race(&mut commands, "", bench.runs.into())?;
        let factor = times[1].div_duration_f64(times[0]);
        let target = at_most(factor, RECORDING_TARGET, "×");
        table.add([
            format!("Recording {name}"),
            time(times[0]),
            time(times[1]),
            ratio(factor),
            target,
        ]);
    }
    step_back(bench, &mut table)?;
    Ok(table)
}

fn step_back(bench: &Bench, table: &mut Table) -> Result<()> {
    let program = scripts::compile("worker", WORKER)?;
    let fresh = || {
        let mut world = World::default();
        scripts::add(&mut world, &program, 1).map(|_| world)
    };
    let mut plain = Vec::new();
    for _ in 0..bench.runs {
        let (mut world, start) = (fresh()?, Instant::now());
        scripts::run(&mut world, WhenIdle::Stop);
        ensure!(world.steps() > STEPS, "the worker takes only {} steps", world.steps());
        plain.push(start.elapsed().mul_f64(STEPS as f64 / world.steps() as f64));
    }
    let plain = median(plain);

    let (mut debugger, start) = (Debugger::new(Timeline::new(fresh()?)), Instant::now());
    debugger.go_to(STEPS, &mut drop);
    let debugged = start.elapsed();
    let mut slowest = std::time::Duration::ZERO;
    for place in 0..STEPS_BACK {
        let mut times = Vec::new();
        for _ in 0..bench.runs {
            debugger.go_to(STEPS + place * 49_999, &mut drop);
            let start = Instant::now();
            let reasons = debugger.travel(Direction::Backward, Stride::Step, &mut drop)?;
            times.push(start.elapsed());
            ensure!(reasons == [Reason::Arrived], "a step back ended with {reasons:?}");
        }
        slowest = slowest.max(median(times));
    }
    let percent = 100.0 * slowest.div_duration_f64(plain);
    let factor = ratio(debugged.div_duration_f64(plain));
    table.add([
        "A billion steps in the debugger".to_owned(),
        time(plain),
        time(debugged),
        factor,
        String::new(),
    ]);
    table.add([
        "A step back after them, at worst".to_owned(),
        time(plain),
        time(slowest),
        format!("{percent:.2}%"),
        at_most(percent, STEP_BACK_TARGET_PERCENT, "%"),
    ]);
    Ok(())
}
