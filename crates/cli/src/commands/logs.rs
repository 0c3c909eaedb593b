//! `lslvm logs`

use std::thread::sleep;
use std::time::Duration;

use clap::Args;
use lslvm_host::ObjectName;
use lslvm_host::api::{Line, LineKind};

use crate::exit::{Exit, Result};
use crate::remote::HostFlags;
use crate::session::Output;
use crate::terminal::Terminal;

const RETRY_PAUSE: Duration = Duration::from_millis(250);

/// Print what an object on a host has said lately
#[derive(Args)]
#[command(after_help = "Examples:
  lslvm logs door
  lslvm logs door --follow --output transcript")]
pub(crate) struct Logs {
    /// The object
    name: ObjectName,
    /// Go on printing new lines, through moves and restarts
    #[arg(long, short)]
    follow: bool,
    /// What to print
    #[arg(long, value_name = "FORMAT", default_value = "text")]
    output: Output,
    #[command(flatten)]
    host: HostFlags,
}

impl Logs {
    pub(super) fn run(self, terminal: &mut Terminal) -> Result<Exit> {
        let client = self.host.client()?;
        let (mut page, mut is_away) = (client.logs(&self.name, 0, false)?, false);
        loop {
            page.lines.iter().try_for_each(|line| self.print(line, terminal))?;
            terminal.flush()?;
            if !self.follow {
                return Ok(Exit::Success);
            }
            let from = page.end();
            page = loop {
                match client.logs(&self.name, from, true) {
                    Err(fault) if fault.kind.is_in_doubt() => {
                        if !std::mem::replace(&mut is_away, true) {
                            terminal.warning(format!("{fault}; still trying"));
                        }
                        sleep(RETRY_PAUSE);
                    }
                    outcome => break outcome?,
                }
            };
            is_away = false;
            if page.first > from {
                terminal.warning(format!("{} lines are no longer kept", page.first - from));
            }
        }
    }

    fn print(&self, line: &Line, terminal: &mut Terminal) -> Result<()> {
        let Line { time, speaker, kind, text } = line;
        match (self.output, kind) {
            (Output::Json, _) => return terminal.json(line),
            (_, LineKind::Warning) => terminal.warning(text),
            (_, LineKind::Error) => terminal.error(text),
            (Output::Text, LineKind::Output) => return terminal.verbatim(text),
            (Output::Text, LineKind::Effect | LineKind::Unknown) => {}
            (Output::Transcript, _) => {
                let text = if *kind == LineKind::Output { &format!("says {text:?}") } else { text };
                return terminal.line(&format!("{time:.3} {} {text}", speaker.escape_debug()));
            }
        }
        Ok(())
    }
}
