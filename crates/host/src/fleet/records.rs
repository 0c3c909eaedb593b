//! The fleet as a [`Store`].
//!
//! A record is replaced by compare-and-set on its subject, so a host that has lost an object can
//! write nothing over its heir's work. A write counts as made only if the lease still holds once it
//! has been acknowledged. That keeps it safe on servers where two such writes at once may both pass.

use bytes::Bytes;
use futures_util::future::try_join_all;
use futures_util::{FutureExt, StreamExt, TryStreamExt, stream};
use serde::{Deserialize, Serialize};

use super::Fleet;
use super::chunks::Packed;
use super::nats::{Nats, Shelf, stale};
use super::roster::Member;
use crate::fault::Result;
use crate::format::{seal, unseal};
use crate::host::lock;
use crate::id::{Session, StoreId, random_seed};
use crate::store::{
    BlobKey, Change, Clock, Found, Listed, Pending, Phase, Record, Revision, Store, Summary,
};
use crate::{Fault, FaultKind, ObjectName};

const READS_IN_FLIGHT: usize = 32;
/// Of an object whose record is in chunks.
const MAX_SCRIPTS_LISTED: usize = 64;

/// The message under an object's name.
#[derive(Serialize, Deserialize)]
pub(crate) struct Head {
    holder: Session,
    /// Whether the holder has taken it up, or has only been given it.
    is_taken: bool,
    epoch: u64,
    /// Lets a writer whose acknowledgement was lost know its own write.
    stamp: u64,
    record: Packed,
    /// Beside a record in chunks, so that a list need not read them.
    summary: Option<Summary>,
}

enum Swap {
    /// At this sequence number.
    Made(u64),
    /// The writer's previous write was stored a second time, at this sequence number.
    Echo(u64),
    Lost,
}

impl Fleet {
    async fn read_head(&self, name: &ObjectName) -> Result<Option<(Head, u64)>> {
        let Some(stored) = self.nats.get(Shelf::Objects, &name.to_token()).await? else {
            return Ok(None);
        };
        Ok(Some((unseal(&stored.bytes)?, stored.sequence)))
    }

    async fn owner(&self, head: &Head, name: &ObjectName) -> Result<Member> {
        let look_up = || lock(&self.roster).owner(head.holder, name).cloned();
        if look_up().is_none() {
            self.read_roster().await?;
        }
        look_up().ok_or_else(stale)
    }

    async fn find(&self, name: &ObjectName) -> Result<Found> {
        let Some((head, sequence)) = self.read_head(name).await? else {
            self.disown(name);
            return Ok(Found::Nothing);
        };
        let owner = self.owner(&head, name).await?.session;
        if owner != self.session {
            self.disown(name);
            return Ok(Found::Elsewhere(owner));
        }
        let revision = Revision { sequence, epoch: head.epoch, chunks: head.record.chunks() };
        let mut record: Record = unseal(&self.nats.unpack(Shelf::Blobs, head.record).await?)?;
        if head.holder == self.session && head.is_taken {
            return Ok(Found::Record(record, revision));
        }
        if let Record::Resident(resident) = &mut record {
            // Its timers have run for as long as its last host did, and no longer.
            let last_clock = lock(&self.roster).last_clock(head.holder).filter(|_| head.is_taken);
            let elapsed = last_clock.unwrap_or(resident.saved_at).since(resident.saved_at);
            resident.saved_at = self.clock.now().before(elapsed);
            if matches!(resident.summary.phase, Phase::Running) {
                resident.summary.phase = Phase::Arriving;
            }
        }
        // This write changes nothing but the holder, so nothing is lost if a last write of the old
        // holder races it. No such write can land after the next.
        let growth = matches!(record, Record::Resident(_)).into();
        let revision = Revision { epoch: revision.epoch.saturating_add(1), ..revision };
        let change = Change { record: Some(record.clone()), growth, ..Change::of(name, &revision) };
        Ok(Found::Record(record, self.save(change).await?))
    }

    async fn save(&self, change: Change) -> Result<Revision> {
        let Change { name, previous, record, growth, heir, added, dropped } = change;
        self.await_lease().await?;
        if growth > 0 {
            self.own(&name).await?;
        }
        try_join_all(
            added
                .iter()
                .map(|(key, bytes)| self.persist(|| put_blob(&self.nats, key, bytes.clone()))),
        )
        .await?;
        let revision = match record {
            Some(record) => self.replace(&name, record, heir, &previous).await?,
            None => self.persist(|| self.delete_head(&name)).await.map(|()| Revision::default())?,
        };
        self.await_lease().await?;
        if growth < 0 {
            self.disown(&name);
        }
        if !dropped.is_empty() || !previous.chunks.is_empty() {
            let nats = self.nats.clone();
            // If this fails, it only wastes room.
            tokio::spawn(async move {
                nats.delete_chunks(&previous.chunks).await?;
                try_join_all(dropped.iter().map(|key| delete_blob(&nats, key))).await
            });
        }
        Ok(revision)
    }

    async fn replace(
        &self,
        name: &ObjectName,
        record: Record,
        heir: Option<Session>,
        previous: &Revision,
    ) -> Result<Revision> {
        let bytes = seal(&record);
        let packed = self.persist(|| self.nats.pack(Shelf::Blobs, bytes.clone())).await?;
        let chunks = packed.chunks();
        let summary = record.into_summary().filter(|_| !chunks.is_empty()).map(|mut summary| {
            summary.scripts.truncate(MAX_SCRIPTS_LISTED);
            Summary { channels: Vec::new(), ..summary }
        });
        let (holder, is_taken) = (heir.unwrap_or(self.session), heir.is_none());
        let head = Head {
            holder,
            is_taken,
            epoch: previous.epoch,
            stamp: random_seed(),
            record: packed,
            summary,
        };
        let mut expected = previous.sequence;
        // A write in doubt is tried again until it is decided, so none can land after a later one.
        loop {
            match self.persist(|| self.swap_head(name, &head, expected)).await? {
                Swap::Made(sequence) => {
                    return Ok(Revision { sequence, epoch: head.epoch, chunks });
                }
                _ if previous.sequence == 0 => return Err(Fault::name_taken(name)),
                Swap::Echo(sequence) => expected = sequence,
                Swap::Lost => {
                    return Err(
                        FaultKind::Unavailable.because(format!("another host has taken {name}"))
                    );
                }
            }
        }
    }

    async fn swap_head(&self, name: &ObjectName, head: &Head, expected: u64) -> Result<Swap> {
        if let Some(sequence) =
            self.nats.put_if(Shelf::Objects, &name.to_token(), seal(head), expected).await?
        {
            return Ok(Swap::Made(sequence));
        }
        let is_our_own = |found: &Head| {
            found.holder == self.session && found.is_taken && found.epoch == head.epoch
        };
        match self.read_head(name).await? {
            Some((found, sequence)) if found.stamp == head.stamp => Ok(Swap::Made(sequence)),
            Some((_, sequence)) if sequence <= expected => Err(stale()),
            Some((found, sequence)) if is_our_own(&found) => Ok(Swap::Echo(sequence)),
            None if expected == 0 => Err(stale()),
            _ => Ok(Swap::Lost),
        }
    }

    /// A message is deleted by its number, so this cannot delete an heir's record.
    async fn delete_head(&self, name: &ObjectName) -> Result<()> {
        let Some(stored) = self.nats.get(Shelf::Objects, &name.to_token()).await? else {
            return Ok(());
        };
        match unseal::<Head>(&stored.bytes) {
            Ok(head) if head.holder != self.session => Ok(()),
            Err(fault) if fault.kind == FaultKind::TooNew => Err(fault),
            // One that is damaged has no holder.
            _ => self.nats.delete(Shelf::Objects, stored.sequence).await,
        }
    }

    async fn describe(&self, name: ObjectName) -> Result<Listed> {
        let head = match self.read_head(&name).await {
            Ok(Some((head, _))) => head,
            Err(fault) if fault.kind.is_in_doubt() => return Err(fault),
            other => return Ok(Listed { name, host: None, summary: other.map(|_| None) }),
        };
        let host = Some(self.owner(&head, &name).await?.url);
        let summary = match head.record {
            Packed::Inline(bytes) => unseal(&bytes).map(Record::into_summary),
            Packed::Chunks(_) => Ok(head.summary),
        };
        Ok(Listed { name, host, summary })
    }
}

async fn put_blob(nats: &Nats, key: &BlobKey, bytes: Bytes) -> Result<()> {
    let packed = nats.pack(Shelf::Blobs, bytes).await?;
    nats.put(Shelf::Blobs, &key.to_string(), seal(&packed)).await.map(drop)
}

async fn delete_blob(nats: &Nats, key: &BlobKey) -> Result<()> {
    let Some(packed) = nats.take(Shelf::Blobs, &key.to_string()).await? else { return Ok(()) };
    nats.delete_chunks(&unseal::<Packed>(&packed)?.chunks()).await
}

impl Store for Fleet {
    fn id(&self) -> StoreId {
        StoreId(lock(&self.roster).founder.unwrap_or(self.session).0)
    }

    fn clock(&self) -> &Clock {
        &self.clock
    }

    fn count(&self) -> u64 {
        lock(&self.owned).len() as u64
    }

    fn load<'a>(&'a self, name: &'a ObjectName) -> Pending<'a, Found> {
        self.find(name).boxed()
    }

    fn commit(&self, change: Change) -> Pending<'_, Revision> {
        self.save(change).boxed()
    }

    fn blob<'a>(&'a self, key: &'a BlobKey) -> Pending<'a, Option<Bytes>> {
        Box::pin(async move {
            let Some(stored) = self.nats.get(Shelf::Blobs, &key.to_string()).await? else {
                return Ok(None);
            };
            self.nats.unpack(Shelf::Blobs, unseal(&stored.bytes)?).await.map(Some)
        })
    }

    fn set_blob(&self, key: BlobKey, bytes: Option<Bytes>) -> Pending<'_, ()> {
        Box::pin(async move {
            match bytes {
                Some(_) if self.nats.get(Shelf::Blobs, &key.to_string()).await?.is_some() => Ok(()),
                Some(bytes) => put_blob(&self.nats, &key, bytes).await,
                None => delete_blob(&self.nats, &key).await,
            }
        })
    }

    /// Every heartbeat carries the reading.
    fn save_clock(&self) -> Pending<'_, ()> {
        std::future::ready(Ok(())).boxed()
    }

    fn list(&self, after: Option<ObjectName>, limit: usize) -> Pending<'_, Vec<Listed>> {
        Box::pin(async move {
            self.read_roster().await?;
            let keys = self.nats.keys(Shelf::Objects, "").await?;
            let names = keys.iter().filter_map(|key| ObjectName::from_token(key));
            let mut names: Vec<_> = names.filter(|name| Some(name) > after.as_ref()).collect();
            names.sort_unstable();
            names.truncate(limit);
            stream::iter(names)
                .map(|name| self.describe(name))
                .buffered(READS_IN_FLIGHT)
                .try_collect()
                .await
        })
    }
}
