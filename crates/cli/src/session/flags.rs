//! The flags that `run`, `resume` and `test` share.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use lslvm_world::{Input, Settings};

use super::network::Network;
use super::output::Output;
use crate::exit::{Error, Result};
use crate::fetcher::{AllowedHost, Fetcher};
use crate::replacement::check_outputs;
use crate::{files, quantities};

#[derive(Args)]
pub(crate) struct RunFlags {
    /// Deliver this event once the scripts have nothing to do right now; repeatable
    #[arg(long = "event", value_name = "EVENT(ARGS)")]
    pub(super) events: Vec<String>,
    /// Stop at the first safe point after N more steps
    #[arg(long, value_name = "N")]
    pub(super) steps: Option<u64>,
    /// Stop after this much script time [default: 60]
    #[arg(long = "for", value_name = "SECONDS", value_parser = quantities::seconds)]
    pub(super) time: Option<Duration>,
    /// Write a snapshot however the run stops: idle, limit, script error, SIGINT or SIGTERM
    #[arg(long, value_name = "FILE")]
    pub(super) save: Option<PathBuf>,
    /// Write the inputs of the run however it stops, for `lslvm debug` to replay
    #[arg(long, value_name = "FILE")]
    pub(super) record: Option<PathBuf>,
    /// Follow the wall clock, with no default for --for
    #[arg(long)]
    pub(super) realtime: bool,
    /// Read a scenario's steps from standard input
    #[arg(long)]
    pub(super) interactive: bool,
    /// What to print
    #[arg(long, value_name = "FORMAT", default_value = "text")]
    pub(super) output: Output,
    #[command(flatten)]
    pub(crate) world: WorldFlags,
}

#[derive(Args)]
#[command(next_help_heading = "The world")]
pub(crate) struct WorldFlags {
    /// The seed of random numbers and keys [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// The memory of each script, such as 512K [default: 64MiB]
    #[arg(long, value_name = "SIZE", value_parser = quantities::memory)]
    memory: Option<usize>,
    /// Stop a script that calls a function that is not modelled
    #[arg(long)]
    strict: bool,
    /// Really send llHTTPRequest to these hosts; repeatable
    #[arg(long, value_name = "HOST[:PORT]", value_delimiter = ',')]
    allow_net: Vec<AllowedHost>,
}

impl RunFlags {
    /// Refuses to run if that would destroy an input, lose its result, or need standard input twice.
    pub(crate) fn check_against(&self, inputs: &[PathBuf]) -> Result<()> {
        check_outputs(self.save.iter().chain(&self.record), inputs)?;
        if self.interactive && inputs.iter().any(|input| files::is_stdin(input)) {
            return Err(Error::usage("--interactive needs standard input for itself"));
        }
        Ok(())
    }

    /// Only another snapshot may take the place of this one.
    pub(crate) fn check_recording_against(&self, file: &Path) -> Result<()> {
        match &self.record {
            Some(record) if files::is_same_file(record, file) => {
                Err(Error::usage(format!("--record would overwrite {}", file.display())))
            }
            _ => Ok(()),
        }
    }
}

impl WorldFlags {
    /// For a new world. `seed` applies unless a flag gives one.
    pub(crate) fn settings(&self, seed: Option<u64>) -> Settings {
        let defaults = Settings::default();
        Settings {
            seed: self.seed.or(seed).unwrap_or(defaults.seed),
            memory_limit: self.memory.unwrap_or(defaults.memory_limit),
            strict: self.strict,
            ..defaults
        }
    }

    /// For a restored world, which keeps every setting that no flag gives.
    pub(crate) fn changes(&self) -> impl Iterator<Item = Input> {
        let strict = self.strict.then_some(Input::SetStrict(true));
        [self.seed.map(Input::Reseed), self.memory.map(Input::SetMemoryLimit), strict]
            .into_iter()
            .flatten()
    }

    pub(crate) fn network(&self) -> Option<Network> {
        (!self.allow_net.is_empty()).then(|| Network::new(Fetcher::new(&self.allow_net)))
    }
}
