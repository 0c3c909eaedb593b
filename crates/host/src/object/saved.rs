//! An object at rest: in its record, and on its way to another host. Any change to these types is
//! a new host format.

use bytes::Bytes;
use lslvm_world::{FORMAT_VERSION, ProgramId, World};
use serde::{Deserialize, Serialize};

use super::inbox::Inbox;
use super::receipts::ReceiptTrail;
use super::trail::Trail;
use crate::api::{Line, LogPage};
use crate::fault::Result;
use crate::format::{check_version, seal, unseal};
use crate::id::Receipt;
use crate::limits::KEPT_LINES;
use crate::programs::Programs;
use crate::store::Record;

pub(crate) const LINES_IN_PAGE: usize = 32;
pub(crate) const RECEIPTS_IN_PAGE: usize = 128;

pub(super) type Log = Trail<Line, LINES_IN_PAGE, KEPT_LINES>;

/// A world, without its programs.
#[derive(Serialize, Deserialize)]
pub(super) struct SavedWorld {
    snapshot_format: u32,
    programs: Vec<ProgramId>,
    state: Bytes,
}

impl SavedWorld {
    pub(super) fn of(world: &World) -> Self {
        Self {
            snapshot_format: FORMAT_VERSION,
            programs: world.programs().map(|program| program.id()).collect(),
            state: Bytes::copy_from_slice(world.checkpoint().state()),
        }
    }

    pub(super) async fn restore(&self, programs: &Programs) -> Result<World> {
        check_version("snapshot", self.snapshot_format, FORMAT_VERSION)?;
        Ok(World::restore(&self.state, &programs.get_all(&self.programs).await?)?)
    }
}

/// The body of a record.
#[derive(Serialize, Deserialize)]
pub(crate) struct Body {
    pub(super) world: SavedWorld,
    pub(super) inbox: Inbox,
    pub(super) log: Log,
    pub(super) receipts: ReceiptTrail,
    /// The handover that brought it here, for as long as the source may ask about that.
    pub(super) came_by: Option<Receipt>,
}

/// All of an object but its programs.
#[derive(Serialize, Deserialize)]
pub(crate) struct Parcel {
    pub(super) world: SavedWorld,
    pub(super) inbox: Inbox,
    pub(super) log: LogPage,
    pub(super) receipts: Vec<Receipt>,
}

/// The programs that a record cannot do without.
pub(crate) fn programs_of(record: &Record) -> Result<Vec<ProgramId>> {
    match record {
        Record::Resident(resident) => Ok(unseal::<Body>(&resident.body)?.world.programs),
        Record::MovedTo(_) => Ok(Vec::new()),
    }
}

/// The sealed parcel of an object with no history.
pub(crate) fn new_parcel(world: &World) -> Bytes {
    let log = LogPage { first: 0, lines: Vec::new() };
    seal(&Parcel {
        world: SavedWorld::of(world),
        inbox: Inbox::default(),
        log,
        receipts: Vec::new(),
    })
}
