//! `lslvm remove`

use clap::Args;
use lslvm_host::ObjectName;

use crate::exit::{Exit, Result};
use crate::remote::{HostFlags, RequestId};
use crate::terminal::Terminal;

/// Delete an object from a host, with its log
#[derive(Args)]
#[command(after_help = "Examples:
  lslvm remove door
  lslvm remove --host https://a.example:7700 door --force")]
pub(crate) struct Remove {
    /// The object
    name: ObjectName,
    /// Delete whatever this host has under the name: a copy that waits on a move, a forwarding address or a damaged record
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    id: RequestId,
    #[command(flatten)]
    host: HostFlags,
}

impl Remove {
    pub(super) fn run(self, _: &mut Terminal) -> Result<Exit> {
        let client = self.host.client()?;
        // The host keeps the id of a removal for ever, so it gets one only when asked.
        let client = self.id.given().map(|id| client.with_request_id(id)).unwrap_or(client);
        client.remove(&self.name, self.force)?;
        Ok(Exit::Success)
    }
}
