//! The `lslvm` command: arguments, files, the terminal, the network and the real clock.
//!
//! This is a library only so that lslvm's own tests can build the command. It has no interface for
//! anyone else, and may be gone in any release: use the `lslvm` crate.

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

use crate::commands::Cli;
use crate::terminal::Terminal;

#[doc(hidden)]
pub fn main() -> ExitCode {
    let mut terminal = Terminal::new();
    let outcome = Cli::from_arguments(&mut terminal).and_then(|cli| cli.run(&mut terminal));
    let exit = outcome.unwrap_or_else(|error| terminal.report(error));
    terminal.close().map_or_else(|error| exit.max(terminal.report(error)), |()| exit).into()
}
