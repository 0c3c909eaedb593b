//! `lslvm disasm`

use std::path::PathBuf;

use clap::Args;
use lslvm_bytecode::disassemble;

use crate::exit::{Exit, Result};
use crate::files::{self, Contents};
use crate::sources::{SourceFlags, Sources};
use crate::terminal::Terminal;

/// Print the portable bytecode of a script, or of each program in a snapshot
#[derive(Args)]
#[command(after_help = "Example:\n  lslvm disasm door.lsl")]
pub(crate) struct Disasm {
    /// A script, a snapshot, or - for standard input
    file: PathBuf,
    #[command(flatten)]
    source: SourceFlags,
}

impl Disasm {
    pub(super) fn run(self, terminal: &mut Terminal) -> Result<Exit> {
        let listings = match files::read(&self.file)? {
            Contents::Snapshot(bytes) => {
                let world = files::load_snapshot(&self.file, &bytes)?;
                world.programs().map(|it| disassemble(it.executable().verified())).collect()
            }
            other => {
                let text = other.into_text(&self.file)?;
                vec![disassemble(&Sources::new(self.source).program(&self.file, &text, terminal)?)]
            }
        };
        terminal.line(listings.join("\n").trim_end())?;
        Ok(Exit::Success)
    }
}
