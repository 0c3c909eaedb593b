//! Time and peak memory, at one size and at ten times that.

use std::time::{Duration, Instant};

use anyhow::Result;
use lslvm_world::{Settings, WhenIdle, World};

use super::table::{Table, at_most, ratio, time};
use super::{Bench, probe, scripts, timing};

const TARGET: f64 = 12.0;
const RUNS: usize = 5;

pub(super) fn measure(_: &Bench) -> Result<Table> {
    let mut table =
        Table::new(["Work", "Time", "At 10×", "Ratio", "Peak memory", "At 10×", "Ratio", "Target"]);
    for (name, experiment, size) in [
        ("Compiling 1,000 functions", "compile", 1_000),
        ("Saving 50,000 objects and strings", "save", 50_000),
        ("Restoring them", "restore", 50_000),
    ] {
        let (mut small, mut large) = (Vec::new(), Vec::new());
        // Each run has a fresh heap: one that is used again flatters the small size.
        for _ in 0..RUNS {
            small.push(probe::run(experiment, size)?);
            large.push(probe::run(experiment, 10 * size)?);
        }
        let [(small_time, small_peak), (large_time, large_peak)] = [small, large].map(|runs| {
            let peak = runs.iter().map(|figures| figures[1]).fold(0.0, f64::max);
            (
                timing::median(
                    runs.iter().map(|figures| Duration::from_secs_f64(figures[0])).collect(),
                ),
                peak,
            )
        });
        let (slower, larger) = (large_time.div_duration_f64(small_time), large_peak / small_peak);
        let megabytes = |bytes: f64| format!("{:.1} MB", bytes / 1e6);
        table.add([
            name.to_owned(),
            time(small_time),
            time(large_time),
            ratio(slower),
            megabytes(small_peak),
            megabytes(large_peak),
            ratio(larger),
            at_most(slower.max(larger), TARGET, "×"),
        ]);
    }
    Ok(table)
}

pub(super) fn compile(functions: usize) -> Result<Vec<f64>> {
    let function = |n: usize| {
        format!(
            "integer total{n};
integer work{n}(list items, string name) {{
    integer i;
    for (i = 0; i < llGetListLength(items); ++i) {{
        if (llList2String(items, i) == name + \"{n}\") total{n} += i * {n};
        else llOwnerSay(\"no \" + name + \" at \" + (string)i);
    }}
    return total{n};
}}\n"
        )
    };
    let definitions: String = (0..functions).map(function).collect();
    let calls: String = (0..functions).map(|n| format!("work{n}([{n}], \"a\");\n")).collect();
    let text = format!("{definitions}default {{ state_entry() {{\n{calls}}} }}");
    time_and_peak(|| scripts::compile("large", &text))
}

pub(super) fn save(objects: usize) -> Result<Vec<f64>> {
    let world = world_holding(objects)?;
    time_and_peak(|| Ok(world.save()))
}

pub(super) fn restore(objects: usize) -> Result<Vec<f64>> {
    // It stays, so that the restored one cannot have its memory.
    let world = world_holding(objects)?;
    let bytes = world.save();
    time_and_peak(|| Ok(World::load(&bytes)?))
}

fn world_holding(objects: usize) -> Result<World> {
    let text = format!(
        "xmroption arrays; xmroption objects;
class Link {{ public Link next; public integer number; }}
Link chain;
list names;
default {{ state_entry() {{
    for (integer i = 0; i < {objects}; ++i) {{
        Link link = new Link();
        link.next = chain;
        link.number = i;
        chain = link;
        names += [\"name number \" + (string)(1000000 + i)];
    }}
}} }}"
    );
    let mut world =
        World::new(Settings { memory_limit: lslvm_vm::MAX_MEMORY, ..Settings::default() });
    scripts::add(&mut world, &scripts::compile("holder", &text)?, 1)?;
    scripts::run(&mut world, WhenIdle::Stop);
    Ok(world)
}

/// In seconds and bytes.
fn time_and_peak<T>(work: impl FnOnce() -> Result<T>) -> Result<Vec<f64>> {
    let mut time = Duration::ZERO;
    let (_, peak) = probe::growth(|| {
        let start = Instant::now();
        work().inspect(|_| time = start.elapsed())
    })?;
    Ok(vec![time.as_secs_f64(), peak])
}
