//! `lslvm drain`

use clap::Args;

use crate::exit::{Error, Exit, Result};
use crate::remote::HostFlags;
use crate::terminal::Terminal;

/// Move all of a host's objects to the rest of its fleet; it takes no more until it is restarted
#[derive(Args)]
#[command(after_help = "Examples:
  lslvm drain --host https://a.example:7700")]
pub(crate) struct Drain {
    #[command(flatten)]
    host: HostFlags,
}

impl Drain {
    pub(super) fn run(self, terminal: &mut Terminal) -> Result<Exit> {
        let (client, mut moved) = (self.host.client()?, 0);
        loop {
            let round = client.drain()?;
            moved += round.moved;
            if round.left == 0 {
                terminal.note(format!("{} is empty; objects moved: {moved}", self.host.host));
                return Ok(Exit::Success);
            }
            if round.moved == 0 {
                return Err(Error::unusable(format!(
                    "objects that could not be moved: {}",
                    round.left
                )));
            }
        }
    }
}
