//! `lslvm inspect`

use std::path::PathBuf;

use clap::Args;
use lslvm_debug::Inspection;

use crate::exit::{Exit, Result};
use crate::files;
use crate::terminal::Terminal;

/// Show what each script of a snapshot holds
#[derive(Args)]
#[command(after_help = "Examples:
  lslvm inspect crash.snap
  lslvm inspect crash.snap --json")]
pub(crate) struct Inspect {
    /// A file that --save wrote, or - for standard input
    snapshot: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Inspect {
    pub(super) fn run(self, terminal: &mut Terminal) -> Result<Exit> {
        let world = files::read_snapshot(&self.snapshot)?;
        let inspection = Inspection(&world);
        match self.json {
            true => terminal.json(&inspection)?,
            false => inspection.paragraphs().try_for_each(|text| terminal.line(&text))?,
        }
        Ok(Exit::Success)
    }
}
