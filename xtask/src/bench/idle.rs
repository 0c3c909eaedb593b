//! The resident memory of an idle `small.lsl`, among a million that share their program.

use anyhow::{Context, Result};
use lslvm_vm::Script;
use lslvm_world::World;

use super::table::{Table, at_most};
use super::{Bench, probe, scripts};

const SCRIPTS: usize = 1_000_000;
const TARGET: f64 = 700.0;

pub(super) fn measure(_: &Bench) -> Result<Table> {
    let mut table = Table::new(["A million of small.lsl", "Resident, each", "Target"]);
    for (name, experiment, size) in [
        ("The script alone", "idle-alone", SCRIPTS),
        ("In a world, ten to an object", "idle-in-world", 10),
        ("In a world, each with an object of its own", "idle-in-world", 1),
    ] {
        let bytes = probe::run(experiment, size)?[0];
        table.add([name.to_owned(), format!("{bytes:.0} B"), at_most(bytes, TARGET, " B")]);
    }
    Ok(table)
}

pub(super) fn in_world(scripts_each: usize) -> Result<Vec<f64>> {
    let (program, mut world) = (scripts::state_fixture("small.lsl")?, World::default());
    let (resident, _) = probe::growth(|| {
        scripts::populate(&mut world, &program, SCRIPTS / scripts_each, scripts_each)
    })?;
    Ok(vec![resident / SCRIPTS as f64])
}

pub(super) fn alone(count: usize) -> Result<Vec<f64>> {
    let (program, mut world) = (scripts::state_fixture("small.lsl")?, World::default());
    scripts::populate(&mut world, &program, 1, 1)?;
    let bytes = world.scripts().next().context("the script has gone")?.vm().save();
    let restore = |_| Ok(Script::restore(program.executable().clone(), &bytes)?);
    let (resident, _) = probe::growth(|| (0..count).map(restore).collect::<Result<Vec<_>>>())?;
    Ok(vec![resident / count as f64])
}
