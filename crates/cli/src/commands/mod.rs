//! The command line. Each command has a file of its own.

mod check;
mod completions;
mod dap;
mod debug;
mod deploy;
mod diff;
mod disasm;
mod drain;
mod expand;
mod inspect;
mod logs;
mod migrate;
mod ps;
mod pull;
mod remove;
mod resume;
mod run;
mod send;
mod serve;
mod test;

use clap::{Parser, Subcommand};
use lslvm_world::printable;

pub(crate) use self::run::add_object;
use crate::exit::{Error, Exit, Result};
use crate::terminal::Terminal;

const AFTERWORD: &str = "\
Examples:
  lslvm run door.lsl --event 'touch_start(1)'
  lslvm run counter.lsl --for 3 --save counter.snap
  lslvm resume counter.snap --for 3
  lslvm test scenarios/

Exit status:
  0  finished, or stopped as asked
  1  a compile error or a failed test
  2  wrong usage
  3  a script died of a run-time error
  4  a file, snapshot or host could not be used";

/// Runs LSL scripts outside any virtual world. A running script can be stopped anywhere, saved and
/// resumed.
#[derive(Parser)]
#[command(name = "lslvm", bin_name = "lslvm", version, after_help = AFTERWORD)]
pub(crate) struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Run),
    Resume(resume::Resume),
    Check(check::Check),
    Test(test::Test),
    Inspect(inspect::Inspect),
    Diff(diff::Diff),
    Debug(debug::Debug),
    Dap(dap::Dap),
    Disasm(disasm::Disasm),
    Expand(expand::Expand),
    Serve(Box<serve::Serve>),
    Deploy(deploy::Deploy),
    Send(send::Send),
    Ps(ps::Ps),
    Logs(logs::Logs),
    Pull(pull::Pull),
    Migrate(migrate::Migrate),
    Remove(remove::Remove),
    Drain(drain::Drain),
    Completions(completions::Completions),
}

impl Cli {
    /// Ends the process after `--help`, `--version` and most mistakes.
    pub(crate) fn from_arguments(terminal: &mut Terminal) -> Result<Self> {
        Self::try_parse().map_err(|mistake| {
            // The message quotes arguments as they are, and a shell's pattern can match any file.
            let mut arguments = std::env::args_os().map(|it| it.to_string_lossy().into_owned());
            if !mistake.use_stderr() || arguments.all(|it| printable(&it) == it) {
                mistake.exit();
            }
            terminal.details(&mistake.to_string());
            Error::silent(Exit::Usage)
        })
    }

    pub(crate) fn run(self, terminal: &mut Terminal) -> Result<Exit> {
        match self.command {
            Command::Run(command) => command.run(terminal),
            Command::Resume(command) => command.run(terminal),
            Command::Check(command) => command.run(terminal),
            Command::Test(command) => command.run(terminal),
            Command::Inspect(command) => command.run(terminal),
            Command::Diff(command) => command.run(terminal),
            Command::Debug(command) => command.run(terminal),
            Command::Dap(command) => command.run(),
            Command::Disasm(command) => command.run(terminal),
            Command::Expand(command) => command.run(terminal),
            Command::Serve(command) => command.run(terminal),
            Command::Deploy(command) => command.run(terminal),
            Command::Send(command) => command.run(terminal),
            Command::Ps(command) => command.run(terminal),
            Command::Logs(command) => command.run(terminal),
            Command::Pull(command) => command.run(terminal),
            Command::Migrate(command) => command.run(terminal),
            Command::Remove(command) => command.run(terminal),
            Command::Drain(command) => command.run(terminal),
            Command::Completions(command) => command.run(terminal),
        }
    }
}
