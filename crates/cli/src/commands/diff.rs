//! `lslvm diff`

use std::path::PathBuf;

use clap::Args;

use crate::exit::{Exit, Result};
use crate::files;
use crate::terminal::Terminal;

/// Show what has changed between two snapshots
#[derive(Args)]
#[command(after_help = "Examples:
  lslvm diff monday.snap tuesday.snap
  lslvm diff monday.snap tuesday.snap --json")]
pub(crate) struct Diff {
    /// The earlier snapshot
    before: PathBuf,
    /// The later snapshot
    after: PathBuf,
    /// Print JSON Lines
    #[arg(long)]
    json: bool,
}

impl Diff {
    pub(super) fn run(self, terminal: &mut Terminal) -> Result<Exit> {
        let before = files::read_snapshot(&self.before)?;
        let after = files::read_snapshot(&self.after)?;
        for difference in lslvm_debug::diff(&before, &after) {
            match self.json {
                true => terminal.json(&difference)?,
                false => terminal.line(&difference.to_string())?,
            }
        }
        Ok(Exit::Success)
    }
}
