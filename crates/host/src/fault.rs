//! Why a request was not carried out.

use std::fmt::Display;
use std::path::Path;

use lslvm_bytecode::envelope::Unreadable;
use lslvm_world::SnapshotError;
use serde::{Deserialize, Serialize};

use crate::ObjectName;

pub(crate) type Result<T, E = Fault> = std::result::Result<T, E>;

/// Also the body of every error that the HTTP API gives.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error, Serialize, Deserialize)]
#[error("{message}")]
pub struct Fault {
    #[serde(rename = "error")]
    pub kind: FaultKind,
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum FaultKind {
    Invalid,
    Unauthorized,
    NotFound,
    NameTaken,
    TooLarge,
    /// Written by a later release.
    TooNew,
    /// Well formed, but the object or the target of a move will not have it.
    Refused,
    /// There is no room now.
    Full,
    /// It may or may not have been done. Ask again with the same request id.
    Unavailable,
    /// The same, because the store failed.
    Storage,
}

impl FaultKind {
    pub fn because(self, message: impl Display) -> Fault {
        Fault { kind: self, message: message.to_string() }
    }

    pub const fn is_in_doubt(self) -> bool {
        matches!(self, Self::Unavailable | Self::Storage)
    }

    pub(crate) const fn status(self) -> u16 {
        match self {
            Self::Invalid => 400,
            Self::Unauthorized => 401,
            Self::NotFound => 404,
            Self::NameTaken => 409,
            Self::TooLarge => 413,
            Self::TooNew | Self::Refused => 422,
            Self::Full => 429,
            Self::Unavailable => 503,
            Self::Storage => 507,
        }
    }
}

impl Fault {
    pub(crate) fn no_object(name: &ObjectName) -> Self {
        FaultKind::NotFound.because(format!("no object is called {name}"))
    }

    pub(crate) fn name_taken(name: &ObjectName) -> Self {
        FaultKind::NameTaken.because(format!("the name {name} is taken"))
    }

    pub(crate) fn crowded(name: &ObjectName) -> Self {
        FaultKind::Full.because(format!("too many requests are waiting for {name}"))
    }

    pub(crate) fn unusable(path: &Path, why: impl Display) -> Self {
        FaultKind::Storage.because(format!("cannot use {}: {why}", path.display()))
    }

    /// For what is stored or sent with a sound checksum, and yet makes no sense.
    pub(crate) fn damaged(why: impl Display) -> Self {
        FaultKind::Invalid.because(format!("the data is damaged: {why}"))
    }

    /// With `context` in front of its message.
    pub(crate) fn within(self, context: impl Display) -> Self {
        self.kind.because(format!("{context}: {}", self.message))
    }
}

impl From<Unreadable> for Fault {
    fn from(error: Unreadable) -> Self {
        SnapshotError::from(error).into()
    }
}

impl From<SnapshotError> for Fault {
    fn from(error: SnapshotError) -> Self {
        let is_too_new = matches!(error, SnapshotError::TooNew(_));
        if is_too_new { FaultKind::TooNew } else { FaultKind::Invalid }.because(error)
    }
}
