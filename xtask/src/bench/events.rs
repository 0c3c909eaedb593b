//! Queuing an event and running its handler, among few idle scripts and among many.

use std::time::Duration;

use anyhow::Result;
use lslvm_builtins::EventCode;
use lslvm_vm::Event;
use lslvm_world::{Input, Key, WhenIdle, World};

use super::table::{Table, at_most, ratio, time};
use super::timing::each_call;
use super::{Bench, scripts};

const RECEIVER: &str = "integer seen; default { changed(integer what) { seen += what; } }";
const FEW: usize = 1_000;
const MANY: usize = 1_000_000;
const TARGET: f64 = 2.0;

pub(super) fn measure(_: &Bench) -> Result<Table> {
    let (few, many) = (costs(FEW)?, costs(MANY)?);
    let mut table = Table::new(["Receivers", "Among 1,000", "Among 1,000,000", "Ratio", "Target"]);
    let factor = |index: usize| many[index].div_duration_f64(few[index]);
    // The second row mostly measures cache misses, which no design avoids.
    let rows = [
        ("A thousand, in turn", at_most(factor(0), TARGET, "×")),
        ("Any, at random", String::new()),
    ];
    for (index, (name, target)) in rows.into_iter().enumerate() {
        table.add([
            name.to_owned(),
            time(few[index]),
            time(many[index]),
            ratio(factor(index)),
            target,
        ]);
    }
    Ok(table)
}

fn costs(population: usize) -> Result<[Duration; 2]> {
    let (program, mut world) = (scripts::compile("receiver", RECEIVER)?, World::default());
    scripts::populate(&mut world, &program, population, 1)?;
    let mut keys: Vec<Key> = world.scripts().map(|script| script.key()).collect();
    let first = keys[..FEW].to_vec();
    // Keys are random, so this shuffles the scripts.
    keys.sort();
    Ok([first, keys].map(|receivers| {
        let mut targets = receivers.iter().cycle();
        each_call(|| {
            let target = *targets.next().expect("a cycle has no end");
            let event = Event::new(EventCode::CHANGED, vec![1.into()]);
            world.apply(Input::Event { target, event }).expect("an idle receiver takes the event");
            scripts::run(&mut world, WhenIdle::Stop);
        })
    }))
}
