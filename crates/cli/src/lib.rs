//! The `lslvm` command: arguments, files, the terminal, the network and the real clock.
//!
//! Internal to lslvm: use the `lslvm` crate, whose interface is stable.

mod commands;
mod debugging;
mod exit;
mod fetcher;
mod files;
mod http;
mod includes;
mod quantities;
mod remote;
mod replacement;
mod reports;
mod scenario_file;
mod session;
mod signals;
mod sources;
mod terminal;

use std::process::ExitCode;

use clap::Parser;

use crate::commands::Cli;
use crate::terminal::Terminal;

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let cli = Cli::parse();
    let mut terminal = Terminal::new();
    let exit = cli.run(&mut terminal).unwrap_or_else(|error| terminal.report(error));
    terminal.flush().map_or_else(|error| exit.max(terminal.report(error)), |()| exit).into()
}
