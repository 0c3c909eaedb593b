//! `lslvm send`

use clap::Args;
use lslvm_host::{FaultKind, ObjectName};

use crate::exit::{Error, Exit, Result};
use crate::remote::{HostFlags, RequestId};
use crate::terminal::Terminal;

/// Send events to an object on a host, and return once they are durable
#[derive(Args)]
#[command(after_help = "Examples:
  lslvm send door 'touch_start(1)'
  lslvm send till --request-id order-17 'link_message(0, 17, \"paid\", NULL_KEY)'")]
pub(crate) struct Send {
    /// The object
    name: ObjectName,
    /// As --event takes them; all are accepted, or none
    #[arg(required = true, value_name = "EVENT(ARGS)")]
    events: Vec<String>,
    #[command(flatten)]
    id: RequestId,
    #[command(flatten)]
    host: HostFlags,
}

impl Send {
    pub(super) fn run(self, terminal: &mut Terminal) -> Result<Exit> {
        match self.id.attempt(&self.host.client()?, |client| client.send(&self.name, self.events)) {
            Ok(done) if done.repeated => terminal.note("that request had been carried out already"),
            Ok(_) => {}
            Err(fault) if fault.kind == FaultKind::Invalid => return Err(Error::usage(fault)),
            Err(fault) => return Err(fault.into()),
        }
        Ok(Exit::Success)
    }
}
