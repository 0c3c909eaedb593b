//! `lslvm migrate`

use std::path::PathBuf;

use clap::Args;
use lslvm_host::{HostUrl, ObjectName, api};

use crate::exit::{Exit, Result};
use crate::remote::{self, HostFlags, RequestId};
use crate::terminal::Terminal;

/// Move a running object to another host
#[derive(Args)]
#[command(after_help = "Examples:
  lslvm migrate door --to http://127.0.0.1:7701
  lslvm migrate --host https://a.example:7700 door --to https://b.example:7700 --to-token-file b.token")]
pub(crate) struct Migrate {
    /// The object
    name: ObjectName,
    /// The target, as the host reaches it
    #[arg(long, value_name = "URL")]
    to: HostUrl,
    /// The target's token [default: LSLVM_TO_TOKEN, or else the host's own]
    #[arg(long, value_name = "FILE")]
    to_token_file: Option<PathBuf>,
    #[command(flatten)]
    id: RequestId,
    #[command(flatten)]
    host: HostFlags,
}

impl Migrate {
    pub(super) fn run(self, terminal: &mut Terminal) -> Result<Exit> {
        let Self { name, to, .. } = self;
        let token = remote::token_from(self.to_token_file.as_deref(), "LSLVM_TO_TOKEN")?;
        let order = api::Migrate { to: to.clone(), token };
        let moved =
            self.id.attempt(&self.host.client()?, |client| client.migrate(&name, &order))?;
        terminal.note(match moved.repeated {
            true => format!("{name} had moved to {to} already"),
            false => format!(
                "{name} has moved to {to}, with a pause of {:.1} ms",
                moved.pause_seconds * 1e3
            ),
        });
        Ok(Exit::Success)
    }
}
