//! `lslvm pull`

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use clap::Args;
use lslvm_host::ObjectName;

use crate::exit::{Error, Exit, Result};
use crate::remote::HostFlags;
use crate::replacement::{check_output, replace};
use crate::terminal::Terminal;

/// Take a snapshot of an object on a host, which goes on running
#[derive(Args)]
#[command(after_help = "Examples:
  lslvm pull door --save door.snap
  lslvm pull door | lslvm resume -")]
pub(crate) struct Pull {
    /// The object
    name: ObjectName,
    /// Write it to this file, in place of standard output
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    #[command(flatten)]
    host: HostFlags,
}

impl Pull {
    pub(super) fn run(self, _: &mut Terminal) -> Result<Exit> {
        let mut output = io::stdout();
        if let Some(path) = &self.save {
            check_output(path, &[])?;
        } else if output.is_terminal() {
            return Err(Error::usage("a snapshot is not text: give --save FILE, or redirect it"));
        }
        let snapshot = self.host.client()?.pull(&self.name)?;
        match &self.save {
            Some(path) => replace(path, &snapshot)?,
            None => {
                let written = output.write_all(&snapshot).and_then(|()| output.flush());
                written.map_err(Error::writing_output)?;
            }
        }
        Ok(Exit::Success)
    }
}
