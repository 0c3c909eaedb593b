//! `lslvm dap`

use std::io::{self, BufReader};
use std::path::{Path, PathBuf};

use clap::{Args, Parser};
use lslvm_debug::{Debugger, Launch, Launcher};

use crate::debugging::{self, Subject};
use crate::exit::{Error, Exit, Result};
use crate::files;
use crate::terminal::Terminal;

/// Serve an editor: the Debug Adapter Protocol on standard input and output
#[derive(Args)]
#[command(
    after_help = "An editor starts this itself. Its `launch` request takes `program` and `args`,
which are what `lslvm debug` takes, and `cwd`, `stopOnEntry`, `stopOnIdle` and `noDebug`.

Example, for Neovim with nvim-dap:
  dap.adapters.lslvm = { type = 'executable', command = 'lslvm', args = { 'dap' } }"
)]
pub(crate) struct Dap {}

impl Dap {
    pub(super) fn run(self) -> Result<Exit> {
        let input = BufReader::new(io::stdin());
        match lslvm_debug::serve(input, &mut io::stdout(), &mut Files::default()) {
            Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
                Err(Error::unusable(format!("the connection to the editor broke: {cause}")))
            }
            _ => Ok(Exit::Success),
        }
    }
}

#[derive(Parser)]
#[command(name = "launch", no_binary_name = true)]
struct Arguments {
    #[command(flatten)]
    subject: Subject,
}

#[derive(Default)]
struct Files {
    inputs: Vec<PathBuf>,
}

impl Launcher for Files {
    fn launch(&mut self, launch: &Launch) -> Result<(Debugger, String), String> {
        if launch.program.is_empty() {
            return Err(
                "`program` must name a script, folder, scenario, snapshot or recording".into()
            );
        }
        if let Some(folder) = &launch.cwd {
            std::env::set_current_dir(folder)
                .map_err(|cause| format!("cannot enter {folder}: {cause}"))?;
        }
        let words = launch.args.iter().map(String::as_str).chain(["--", &launch.program]);
        let Arguments { subject } =
            Arguments::try_parse_from(words).map_err(|why| why.to_string())?;
        self.inputs = subject.paths.clone();
        // Standard output belongs to the protocol.
        let mut terminal = Terminal::capturing();
        match subject.open(&mut terminal) {
            Ok(debugger) => Ok((debugger, terminal.take_captured())),
            Err(error) => {
                terminal.report(error);
                Err(terminal.take_captured())
            }
        }
    }

    fn find_source(&self, name: &str, text: &str) -> Option<String> {
        let path = std::path::absolute(name).ok().filter(|path| path.is_file())?;
        let is_unchanged =
            text.is_empty() || files::read_text(&path).is_ok_and(|found| found == text);
        is_unchanged.then(|| path.display().to_string())
    }

    fn write_file(&mut self, path: &str, bytes: &[u8]) -> Result<(), String> {
        debugging::save(Path::new(path), bytes, &self.inputs)
    }
}
