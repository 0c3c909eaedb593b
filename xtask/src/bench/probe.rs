//! Measurements of memory. Each runs in a process of its own, whose heap nothing else has used.

use std::fs;
use std::process::Command;

use anyhow::{Context, Result};
use clap::Args;

use super::{idle, scaling, timing};

/// From a size to some figures.
type Experiment = fn(usize) -> Result<Vec<f64>>;

const EXPERIMENTS: &[(&str, Experiment)] = &[
    ("idle-in-world", idle::in_world),
    ("idle-alone", idle::alone),
    ("compile", scaling::compile),
    ("save", scaling::save),
    ("restore", scaling::restore),
];

#[derive(Args)]
pub(crate) struct Probe {
    experiment: String,
    size: usize,
}

impl Probe {
    pub(crate) fn run(self) -> Result<()> {
        let row = EXPERIMENTS.iter().find(|row| row.0 == self.experiment);
        row.context("no such experiment")?.1(self.size)?
            .iter()
            .for_each(|figure| println!("{figure}"));
        Ok(())
    }
}

/// The figures of an experiment.
pub(super) fn run(experiment: &str, size: usize) -> Result<Vec<f64>> {
    let mut command = Command::new(std::env::current_exe()?);
    let (_, output) = timing::process(command.args(["probe", experiment, &size.to_string()]))?;
    Ok(output.lines().map(str::parse).collect::<Result<_, _>>()?)
}

/// By how many bytes `work` raises the resident memory: once it is done, and at its peak.
pub(super) fn growth<T>(work: impl FnOnce() -> Result<T>) -> Result<(f64, f64)> {
    const RESET_PEAK: &str = "5";
    fs::write("/proc/self/clear_refs", RESET_PEAK).context("measuring memory needs Linux")?;
    let before = status("VmRSS:")?;
    let _kept = work()?;
    Ok((status("VmRSS:")? - before, status("VmHWM:")? - before))
}

fn status(field: &str) -> Result<f64> {
    let status = fs::read_to_string("/proc/self/status")?;
    let line = status.lines().find_map(|line| line.strip_prefix(field)).context("no such field")?;
    Ok(line.trim().trim_end_matches(" kB").parse::<f64>()? * 1024.0)
}
