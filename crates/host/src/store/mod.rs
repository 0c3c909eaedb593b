//! Where objects are durable: a file on this host's disk, or a fleet's JetStream.

mod clock;
mod disk;
mod file;
mod record;

use bytes::Bytes;
use futures_util::future::BoxFuture;
use lslvm_world::ProgramId;

pub(crate) use self::clock::{Clock, Tick};
pub(crate) use self::disk::Disk;
#[cfg(test)]
pub(crate) use self::file::Meta;
pub(crate) use self::record::{Phase, Record, Resident, Summary, Watch};
use crate::api::ObjectStatus;
use crate::fault::Result;
use crate::id::{PageId, Receipt, Session, StoreId};
use crate::{HostUrl, ObjectName};

pub(crate) type Pending<'a, T> = BoxFuture<'a, Result<T>>;

/// Each object has one writer at a time: its task. A write that fails may still have been made.
pub(crate) trait Store: Send + Sync {
    fn id(&self) -> StoreId;

    fn clock(&self) -> &Clock;

    /// The objects that this host runs.
    fn count(&self) -> u64;

    fn load<'a>(&'a self, name: &'a ObjectName) -> Pending<'a, Found>;

    /// Returns once the change is durable. A record is replaced whole or not at all.
    fn commit(&self, change: Change) -> Pending<'_, Revision>;

    fn blob<'a>(&'a self, key: &'a BlobKey) -> Pending<'a, Option<Bytes>>;

    /// `None` deletes.
    fn set_blob(&self, key: BlobKey, bytes: Option<Bytes>) -> Pending<'_, ()>;

    /// Makes the clock's reading durable.
    fn save_clock(&self) -> Pending<'_, ()>;

    /// The first `limit` records past `after`, in order of name.
    fn list(&self, after: Option<ObjectName>, limit: usize) -> Pending<'_, Vec<Listed>>;
}

#[expect(clippy::large_enum_variant, reason = "it is taken apart as soon as it is returned")]
pub(crate) enum Found {
    Nothing,
    Record(Record, Revision),
    Elsewhere(Session),
}

pub(crate) struct Listed {
    pub(crate) name: ObjectName,
    /// `None` for this host.
    pub(crate) host: Option<HostUrl>,
    /// `None` if it has moved away.
    pub(crate) summary: Result<Option<Summary>>,
}

impl Listed {
    /// A record that cannot be read is listed too, so that it hides no other and can be removed.
    pub(crate) fn into_status(self, here: &HostUrl) -> Option<ObjectStatus> {
        let Self { name, host, summary } = self;
        let host = host.unwrap_or_else(|| here.clone());
        match summary {
            Ok(summary) => Some(summary?.into_status(name, host)),
            Err(fault) => {
                let (scripts, error) = (Vec::new(), Some(fault.message));
                Some(ObjectStatus { name, host, moving_to: None, inbox: 0, scripts, error })
            }
        }
    }
}

/// Which version of a record a writer has seen. Only a store that is shared needs to know.
#[derive(Clone, Debug, Default)]
pub(crate) struct Revision {
    /// 0 if there is no record.
    pub(crate) sequence: u64,
    /// How many owners it has had.
    pub(crate) epoch: u64,
    /// Where the record is, if it is too long for one message.
    pub(crate) chunks: Vec<PageId>,
}

pub(crate) struct Change {
    pub(crate) name: ObjectName,
    pub(crate) previous: Revision,
    /// `None` deletes.
    pub(crate) record: Option<Record>,
    /// What it does to [`Store::count`].
    pub(crate) growth: i64,
    /// The host of the fleet that owns it afterwards, if not this one.
    pub(crate) heir: Option<Session>,
    /// Durable no later than the record.
    pub(crate) added: Vec<(BlobKey, Bytes)>,
    /// Deleted no sooner.
    pub(crate) dropped: Vec<BlobKey>,
}

impl Change {
    /// One that deletes the record and nothing else.
    pub(crate) fn of(name: &ObjectName, previous: &Revision) -> Self {
        let (name, previous) = (name.clone(), previous.clone());
        let (added, dropped) = (Vec::new(), Vec::new());
        Self { name, previous, record: None, growth: 0, heir: None, added, dropped }
    }
}

/// A blob never changes once it is written.
#[derive(Clone, Debug)]
pub(crate) enum BlobKey {
    Program(ProgramId),
    Page(PageId),
    /// For a deed whose object is no longer here to vouch for it.
    Receipt(Receipt),
}

impl std::fmt::Display for BlobKey {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Program(id) => write!(f, "program.{id}"),
            Self::Page(id) => write!(f, "page.{id}"),
            Self::Receipt(id) => write!(f, "receipt.{id}"),
        }
    }
}
