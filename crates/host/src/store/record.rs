//! What is stored under an object's name. Any change here is a new host format.

use std::time::Duration;

use bytes::Bytes;
use serde::{Deserialize, Serialize};

use super::Tick;
use crate::api::{ObjectStatus, ScriptStatus};
use crate::client::Peer;
use crate::handover::Departure;
use crate::{HostUrl, ObjectName};

#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Record {
    Resident(Resident),
    /// It was handed over, and requests follow it.
    MovedTo(Peer),
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Resident {
    pub(crate) summary: Summary,
    /// On its owner's clock.
    pub(crate) saved_at: Tick,
    /// What only the object's task needs.
    pub(crate) body: Bytes,
}

/// What can be known of an object without loading it.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Summary {
    pub(crate) phase: Phase,
    pub(crate) inbox: usize,
    pub(crate) scripts: Vec<ScriptStatus>,
    /// How long after the checkpoint it has something to do.
    pub(crate) wakes_after: Option<Duration>,
    /// That its scripts listen on, in rising order.
    pub(crate) channels: Vec<i32>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Phase {
    Running,
    /// It has a new host in the fleet, and its scripts have yet to be told.
    Arriving,
    /// It must not run until the target has said that it never will there.
    Leaving(Departure),
}

/// What wakes an object, beside a request.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Watch {
    pub(crate) due: Option<Tick>,
    pub(crate) channels: Vec<i32>,
}

impl Record {
    pub(crate) fn watch(&self) -> Watch {
        let Self::Resident(Resident { summary, saved_at, .. }) = self else {
            return Watch::default();
        };
        let due = summary.wakes_after.map(|span| saved_at.after(span));
        Watch { due, channels: summary.channels.clone() }
    }

    pub(crate) fn into_summary(self) -> Option<Summary> {
        match self {
            Self::Resident(resident) => Some(resident.summary),
            Self::MovedTo(_) => None,
        }
    }
}

impl Summary {
    pub(crate) fn into_status(self, name: ObjectName, host: HostUrl) -> ObjectStatus {
        let moving_to = match self.phase {
            Phase::Leaving(departure) => Some(departure.target.url),
            Phase::Running | Phase::Arriving => None,
        };
        ObjectStatus {
            name,
            host,
            moving_to,
            inbox: self.inbox,
            scripts: self.scripts,
            error: None,
        }
    }
}
