//! Moving an object between hosts that share no store. `docs/handover.md` has the reasoning.
//!
//! The target alone decides. It accepts a ticket at most once, and only while the ticket is open, so
//! both its "yes" and its "no" are final. The source, which stopped the object before it made the
//! offer, asks until it has one of the two.

mod source;
mod target;

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

pub(crate) use self::source::migrate;
pub(crate) use self::target::{Tickets, accept, forget, prepare, settle};
use crate::client::Peer;
use crate::id::{Receipt, Session, StoreId};
use crate::{Fault, FaultKind};

/// A target's leave to offer it one object, once.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct Ticket {
    /// Only this store can give the verdict.
    store: StoreId,
    session: Session,
    number: Receipt,
}

/// A handover, as the source records it.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Departure {
    pub(crate) target: Peer,
    ticket: Ticket,
}

/// What the source asks while the object still runs.
#[derive(Serialize, Deserialize)]
pub(crate) struct Proposal {
    host_format: u32,
    snapshot_format: u32,
    /// In hex.
    store: String,
    /// Their hashes, in hex.
    programs: Vec<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(tag = "welcome", rename_all = "snake_case")]
pub(crate) enum Welcome {
    Ticket {
        ticket: Ticket,
        missing_programs: Vec<String>,
    },
    /// The target shares the source's store.
    SameStore {
        session: String,
    },
}

#[derive(Serialize, Deserialize)]
#[serde(tag = "verdict", rename_all = "snake_case")]
pub(crate) enum Verdict {
    Accepted,
    Refused { message: String },
}

impl From<Fault> for Verdict {
    fn from(fault: Fault) -> Self {
        Self::Refused { message: fault.message }
    }
}

impl fmt::Display for Ticket {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{}-{}", self.store, self.session, self.number)
    }
}

impl FromStr for Ticket {
    type Err = Fault;

    fn from_str(text: &str) -> Result<Self, Fault> {
        let [store, session, number] = text.split('-').collect::<Vec<_>>()[..] else {
            return Err(FaultKind::Invalid.because("that is not a ticket"));
        };
        Ok(Self { store: store.parse()?, session: session.parse()?, number: number.parse()? })
    }
}

impl TryFrom<String> for Ticket {
    type Error = Fault;

    fn try_from(text: String) -> Result<Self, Fault> {
        text.parse()
    }
}

impl From<Ticket> for String {
    fn from(ticket: Ticket) -> Self {
        ticket.to_string()
    }
}
