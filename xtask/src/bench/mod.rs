//! The benchmark. Each measurement is a file with a `measure` function, and a row of `SECTIONS`.

mod events;
mod idle;
mod probe;
mod programs;
mod scaling;
mod scripts;
mod startup;
mod state;
mod table;
mod timing;

use std::env;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Result, ensure};
use clap::Args;

pub(crate) use self::probe::Probe;
use self::table::Table;

type Measure = fn(&Bench) -> Result<Table>;

/// The name that a filter matches, the heading, and the measurement.
const SECTIONS: &[(&str, &str, Measure)] = &[
    (programs::SECTION, "Programs", programs::measure),
    ("state", "A script's state, without its code", state::measure),
    ("idle", "Idle scripts", idle::measure),
    ("events", "Delivering an event", events::measure),
    ("startup", "Start-up", startup::measure),
    ("scaling", "At ten times the size", scaling::measure),
];

/// Measure speed and size, and print Markdown. Needs lua5.4 and luajit for the comparisons.
#[derive(Args)]
pub(crate) struct Bench {
    /// Only the sections, or the programs of fixtures/bench, with this text in their name
    #[arg(default_value = "")]
    filter: String,
    /// Report the median of this many runs
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u16).range(1..))]
    runs: u16,
    /// Measure this executable, in place of a release build
    #[arg(long, value_name = "FILE")]
    lslvm: Option<PathBuf>,
}

impl Bench {
    pub(crate) fn run(self) -> Result<()> {
        let names_a_program = !programs::selected(&self.filter)?.is_empty();
        let is_wanted = |name: &str| {
            name.contains(&self.filter) || name == programs::SECTION && names_a_program
        };
        let names: Vec<_> = SECTIONS.iter().map(|section| section.0).collect();
        ensure!(
            names.iter().any(|name| is_wanted(name)),
            "the filter matches no program and none of {names:?}"
        );
        for (_, heading, measure) in SECTIONS.iter().filter(|section| is_wanted(section.0)) {
            println!("## {heading}\n\n{}", measure(&self)?);
        }
        Ok(())
    }

    /// The executable to measure, brought up to date.
    fn lslvm(&self) -> Result<PathBuf> {
        if let Some(given) = &self.lslvm {
            return Ok(given.clone());
        }
        let mut cargo = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
        cargo.args(["build", "--quiet", "--release", "--package", "lslvm-cli"]);
        ensure!(cargo.current_dir(crate::root()).status()?.success(), "lslvm does not build");
        let name = format!("../release/lslvm{}", env::consts::EXE_SUFFIX);
        Ok(env::current_exe()?.with_file_name(name))
    }
}
