//! `lslvm completions`

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use super::Cli;
use crate::exit::{Exit, Result};
use crate::terminal::Terminal;

/// Print a shell's completion script
#[derive(Args)]
#[command(after_help = "Example:\n  source <(lslvm completions bash)")]
pub(crate) struct Completions {
    shell: Shell,
}

impl Completions {
    pub(super) fn run(self, terminal: &mut Terminal) -> Result<Exit> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "lslvm", &mut script);
        terminal.line(String::from_utf8_lossy(&script).trim_end())?;
        Ok(Exit::Success)
    }
}
