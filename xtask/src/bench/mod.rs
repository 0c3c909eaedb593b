//! The benchmark. Each measurement is a file with a `measure` function, and a row of `SECTIONS`.

mod events;
mod fleet;
mod host;
mod idle;
mod load;
mod moves;
mod probe;
mod programs;
mod scaling;
mod scripts;
mod startup;
mod state;
mod table;
mod time_travel;
mod timing;

use std::path::PathBuf;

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
    ("travel", "Recording and time travel", time_travel::measure),
    ("scaling", "At ten times the size", scaling::measure),
    ("host-move", "The pause of a move", moves::measure),
    ("host-throughput", "Events a second on one host", host::throughput),
    ("host-size", "A host with 100,000 objects", host::size),
    ("fleet-takeover", "Taking over 1,000 objects", fleet::takeover),
    ("fleet-throughput", "Events a second in a fleet", fleet::throughput),
];

/// Measure speed and size, and print Markdown. Needs lua5.4 and luajit for the comparisons, and
/// nats-server for the fleet.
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
        crate::lslvm(self.lslvm.as_deref())
    }
}
