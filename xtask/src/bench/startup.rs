//! The whole process of a script that says hello.

use std::process::Command;

use anyhow::Result;

use super::table::{Table, at_most, ratio, time};
use super::{Bench, timing};

const RUNS: usize = 301;
const TARGET: f64 = 3.0;

pub(super) fn measure(bench: &Bench) -> Result<Table> {
    let mut commands = [Command::new(bench.lslvm()?), Command::new("lua5.4")];
    commands[0].arg("run").arg(crate::root().join("fixtures/examples/hello.lsl"));
    commands[1].args(["-e", "print('Hello, Avatar!')"]);
    // Cargo sets it, and the dynamic loader would search it on every start.
    commands.iter_mut().for_each(|command| _ = command.env_remove("LD_LIBRARY_PATH"));
    let times = timing::race(&mut commands, "Hello, Avatar!\n", RUNS)?;
    let factor = times[0].div_duration_f64(times[1]);
    let mut table = Table::new(["Whole process", "lslvm", "Lua 5.4", "Ratio", "Target"]);
    let target = at_most(factor, TARGET, "×");
    table.add(["hello.lsl".to_owned(), time(times[0]), time(times[1]), ratio(factor), target]);
    Ok(table)
}
