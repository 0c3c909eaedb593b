//! Takes times.

use std::hint::black_box;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

/// Long enough to drown the clock's own cost.
const BATCH: Duration = Duration::from_millis(20);
const BATCHES: usize = 9;

pub(super) fn median(mut times: Vec<Duration>) -> Duration {
    times.sort();
    times[times.len() / 2]
}

/// How long one call takes, the dropping of its result included.
pub(super) fn each_call<T>(mut work: impl FnMut() -> T) -> Duration {
    let mut batch = |calls: u32| {
        let start = Instant::now();
        (0..calls).for_each(|_| drop(black_box(work())));
        start.elapsed()
    };
    let mut calls = 1;
    while batch(calls) < BATCH {
        calls *= 2;
    }
    median((0..BATCHES).map(|_| batch(calls) / calls).collect())
}

/// The time of a whole process, and what it printed.
pub(super) fn process(command: &mut Command) -> Result<(Duration, String)> {
    let start = Instant::now();
    let output = command.stdin(Stdio::null()).stderr(Stdio::inherit()).output();
    let time = start.elapsed();
    let output = output.with_context(|| format!("cannot run {command:?}"))?;
    ensure!(output.status.success(), "{command:?} ended with {}", output.status);
    Ok((time, String::from_utf8(output.stdout)?))
}

/// The median time of each command, which must print `expected`. They take turns, so that a busy
/// moment on the machine falls on all alike.
pub(super) fn race(commands: &mut [Command], expected: &str, runs: usize) -> Result<Vec<Duration>> {
    let mut times = vec![Vec::new(); commands.len()];
    for _ in 0..runs {
        for (command, times) in commands.iter_mut().zip(&mut times) {
            let (time, output) = process(command)?;
            ensure!(output == expected, "{command:?} printed {output:?}, not {expected:?}");
            times.push(time);
        }
    }
    Ok(times.into_iter().map(median).collect())
}
