//! What can be asked of an object, and what it answers. In a fleet, both travel between hosts.

use std::time::Duration;

use bytes::Bytes;
use lslvm_world::{IncomingRequest, Input, Message, ProgramId};
use serde::{Deserialize, Serialize};

use crate::api::{Done, LogPage, ObjectStatus};
use crate::client::Peer;
use crate::handover::Departure;
use crate::id::{Receipt, Session};
use crate::limits::Limits;
use crate::{Fault, FaultKind};

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Call {
    /// The digest of the caller's request id.
    pub(crate) id: Option<Receipt>,
    pub(crate) request: Request,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Request {
    /// Does whatever has come due.
    Wake,
    Status,
    Send(Vec<String>),
    Logs {
        from: u64,
        waits: bool,
    },
    Pull,
    /// A request to a script's URL.
    Http(Box<IncomingRequest>),
    /// From a sealed parcel.
    Create {
        parcel: Bytes,
        handover: Option<Receipt>,
    },
    Remove {
        is_forced: bool,
    },
    /// New programs for the scripts of these names. The answer is `false` if it cannot be done yet.
    Upgrade {
        scripts: Vec<(String, ProgramId)>,
        is_forced: bool,
    },
    /// Which programs does it need?
    Programs,
    /// Hands it over to a host with another store.
    Depart(Departure),
    /// Gives it to another host of the fleet.
    Give(Session),
    /// The same for the forwarding address of one that has left, so that it can come back there.
    GiveAddress(Session),
    /// Did this handover bring it here?
    CameBy(Receipt),
    /// The same, and the source will never ask again.
    Forget(Receipt),
    /// Chat from another object of this host. This and the next never travel.
    #[serde(skip)]
    Hear(Message),
    /// The answer to a script's HTTP request.
    #[serde(skip)]
    Fetched(Input),
}

#[derive(Serialize, Deserialize)]
pub(crate) enum Reply {
    Done(Done),
    Answer(bool),
    Status(ObjectStatus),
    Logs(LogPage),
    Snapshot(Bytes),
    Http {
        status: i32,
        content_type: String,
        body: String,
    },
    Programs(Vec<ProgramId>),
    /// It has just left, after this pause.
    Left(Duration),
    /// It left some time ago: ask there.
    MovedTo(Peer),
    /// Another host of the fleet has it, or should.
    Elsewhere(Session),
}

impl Call {
    /// Whether making it twice does no more than making it once.
    pub(crate) const fn is_repeatable(&self) -> bool {
        use Request::{CameBy, Logs, Programs, Pull, Status, Wake};
        self.id.is_some()
            || matches!(self.request, Wake | Status | Logs { .. } | Pull | Programs | CameBy(_))
    }

    pub(crate) const fn timeout(&self, limits: &Limits) -> Duration {
        match self.request {
            Request::Pull | Request::Http(_) | Request::Create { .. } | Request::Depart(_) => {
                limits.long_call_timeout
            }
            _ => limits.call_timeout,
        }
    }
}

impl From<Request> for Call {
    fn from(request: Request) -> Self {
        Self { id: None, request }
    }
}

impl Reply {
    pub(crate) fn done() -> Self {
        Self::Done(Done::default())
    }

    pub(crate) fn repeated() -> Self {
        Self::Done(Done { repeated: true, notes: Vec::new() })
    }

    /// For a reply that does not answer the request.
    pub(crate) fn out_of_place(&self) -> Fault {
        FaultKind::Unavailable.because("the object has just moved: try again")
    }
}
