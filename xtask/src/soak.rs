//! `cargo xtask soak`

use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use clap::Args;
use lslvm_rig::{Soaked, soak};

/// Move a counter between three hosts under a stream of events, with kills and lost messages at random
#[derive(Args)]
pub(crate) struct Soak {
    /// Go on until this many moves have succeeded
    #[arg(long, default_value_t = 1_000)]
    moves: u64,
    /// Chooses the targets and the faults
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Test this executable, in place of a release build
    #[arg(long, value_name = "FILE")]
    lslvm: Option<PathBuf>,
}

impl Soak {
    pub(crate) fn run(self) -> Result<()> {
        let (lslvm, started) = (crate::lslvm(self.lslvm.as_deref())?, Instant::now());
        let Soaked { moves, refusals, kills, messages_lost, events } =
            soak(&lslvm, self.moves, self.seed);
        println!(
            "Seed {}: {moves} moves, {refusals} attempts that left the object where it was, {kills} kills \
             and {messages_lost} lost messages in {:.0?}.\n\
             One host ran the object after each, and all {events} events took effect once, in order.",
            self.seed,
            started.elapsed()
        );
        Ok(())
    }
}
