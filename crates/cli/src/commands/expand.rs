//! `lslvm expand`

use std::path::PathBuf;

use clap::Args;
use lslvm_frontend::Expansion;

use crate::exit::{Exit, Result};
use crate::files;
use crate::sources::{SourceFlags, Sources};
use crate::terminal::Terminal;

/// Print a script as the preprocessor leaves it
#[derive(Args)]
#[command(after_help = "Example:\n  lslvm expand -I include -D DEBUG door.lsl")]
pub(crate) struct Expand {
    /// A script, or - for standard input
    file: PathBuf,
    #[command(flatten)]
    source: SourceFlags,
}

impl Expand {
    pub(super) fn run(self, terminal: &mut Terminal) -> Result<Exit> {
        let Expansion { sources, diagnostics, text } =
            Sources::new(self.source).expand(&self.file, &files::read_text(&self.file)?);
        diagnostics.iter().for_each(|diagnostic| terminal.diagnostic(diagnostic, &sources));
        let Some(text) = text else { return Ok(Exit::Rejected) };
        terminal.verbatim(text.trim_end_matches('\n'))?;
        Ok(Exit::Success)
    }
}
