//! The store of a host on its own: one redb file.
//!
//! One thread writes. It puts all the changes that are waiting into one transaction, so the busier
//! the host, the more each sync of the disk carries.

use std::ops::Bound;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, PoisonError, RwLock, mpsc};
use std::thread;

use bytes::Bytes;
use futures_util::FutureExt;
use redb::{Database, ReadTransaction, ReadableDatabase, ReadableTable, TableDefinition};
use serde::{Deserialize, Serialize};
use tokio::sync::oneshot;

use super::{BlobKey, Change, Clock, Found, Listed, Pending, Record, Revision, Store, Tick, Watch};
use crate::fault::Result;
use crate::format::{seal, unseal};
use crate::id::{StoreId, random_seed};
use crate::token::open_private;
use crate::{Fault, FaultKind, ObjectName};

type Table = TableDefinition<'static, &'static str, &'static [u8]>;

const META: Table = TableDefinition::new("meta");
const RECORDS: Table = TableDefinition::new("records");
/// Only the objects that have a watch, so that a start does not read the others.
const WATCHES: Table = TableDefinition::new("watches");
const BLOBS: Table = TableDefinition::new("blobs");

const FILE_NAME: &str = "host.redb";
const META_KEY: &str = "meta";
const CACHE_BYTES: usize = 16 << 20;

/// Written by every transaction, so its format version is that of the newest data in the file.
#[derive(Serialize, Deserialize)]
struct Meta {
    id: StoreId,
    clock: Tick,
    count: u64,
}

/// `None` deletes.
type Edit = (Table, String, Option<Bytes>);

struct Write {
    edits: Vec<Edit>,
    growth: i64,
    done: oneshot::Sender<Result<()>>,
}

pub(crate) struct Disk {
    file: Arc<File>,
    writes: mpsc::Sender<Write>,
}

struct File {
    path: PathBuf,
    /// `None` after an I/O error, from which only opening it again recovers.
    database: RwLock<Option<Database>>,
    id: StoreId,
    clock: Clock,
    count: AtomicU64,
}

impl<E: Into<redb::Error>> From<E> for DiskError {
    fn from(error: E) -> Self {
        Self(error.into())
    }
}

struct DiskError(redb::Error);

impl From<DiskError> for Fault {
    fn from(DiskError(error): DiskError) -> Self {
        FaultKind::Storage.because(format!("the host's disk failed: {error}"))
    }
}

impl Disk {
    pub(crate) fn open(folder: &Path) -> Result<Self> {
        let path = folder.join(FILE_NAME);
        let within = |fault: Fault| {
            FaultKind::Storage.because(format!("cannot use {}: {fault}", path.display()))
        };
        let database = open_database(&path).map_err(|error| within(error.into()))?;
        let stored = read_meta(&database).map_err(|error| within(error.into()))?;
        let Meta { id, clock, count } = match &stored {
            Some(bytes) => unseal(bytes).map_err(within)?,
            None => Meta { id: StoreId(random_seed()), clock: Tick::default(), count: 0 },
        };
        let (database, clock) = (RwLock::new(Some(database)), Clock::starting_at(clock));
        let file = Arc::new(File { path, database, id, clock, count: count.into() });
        if stored.is_none() {
            file.write(&[])?;
            #[cfg(unix)]
            std::fs::File::open(folder).and_then(|it| it.sync_all()).map_err(DiskError::from)?;
        }
        let (writes, waiting) = mpsc::channel();
        let writer = Arc::clone(&file);
        thread::spawn(move || writer.write_until_closed(&waiting));
        Ok(Self { file, writes })
    }

    pub(crate) fn watches(&self) -> Result<Vec<(ObjectName, Watch)>> {
        let rows = self.file.range(WATCHES, None, usize::MAX, unseal)?;
        rows.into_iter().map(|(name, watch)| Ok((name.parse()?, watch?))).collect()
    }

    /// Lets the next start skip its check of the whole file.
    pub(crate) fn close(&self) {
        self.file.forget();
    }

    async fn write(&self, edits: Vec<Edit>, growth: i64) -> Result<()> {
        let (done, outcome) = oneshot::channel();
        let _ = self.writes.send(Write { edits, growth, done });
        outcome.await.map_err(|_| FaultKind::Storage.because("the host's writer has stopped"))?
    }
}

/// It may hold the tokens of other hosts.
fn open_database(path: &Path) -> Result<Database, DiskError> {
    drop(open_private(path)?);
    Ok(Database::builder().set_cache_size(CACHE_BYTES).create(path)?)
}

fn read_meta(database: &Database) -> Result<Option<Bytes>, DiskError> {
    match get(&database.begin_read()?, META, META_KEY) {
        Err(DiskError(redb::Error::TableDoesNotExist(_))) => Ok(None),
        read => read,
    }
}

fn get(view: &ReadTransaction, table: Table, key: &str) -> Result<Option<Bytes>, DiskError> {
    Ok(view.open_table(table)?.get(key)?.map(|value| Bytes::copy_from_slice(value.value())))
}

impl File {
    fn with<T>(&self, work: impl Fn(&Database) -> Result<T, DiskError>) -> Result<T> {
        let database = self.database.read().unwrap_or_else(PoisonError::into_inner);
        // A failed write spoils the reads that run beside it, and they may simply try again.
        let outcome = database.as_ref().map(&work);
        drop(database);
        match outcome {
            Some(Err(DiskError(redb::Error::PreviousIo))) => self.forget(),
            Some(outcome) => return Ok(outcome?),
            None => {}
        }
        let mut slot = self.database.write().unwrap_or_else(PoisonError::into_inner);
        let database = slot.take().map_or_else(|| open_database(&self.path), Ok)?;
        Ok(work(slot.insert(database))?)
    }

    fn forget(&self) {
        *self.database.write().unwrap_or_else(PoisonError::into_inner) = None;
    }

    fn get(&self, table: Table, key: &str) -> Result<Option<Bytes>> {
        self.with(|database| get(&database.begin_read()?, table, key))
    }

    fn range<T>(
        &self,
        table: Table,
        after: Option<&str>,
        limit: usize,
        decode: impl Fn(&[u8]) -> T,
    ) -> Result<Vec<(String, T)>> {
        self.with(|database| {
            let table = database.begin_read()?.open_table(table)?;
            let start = after.map_or(Bound::Unbounded, Bound::Excluded);
            let rows = table.range((start, Bound::Unbounded))?.take(limit);
            let rows =
                rows.map(|row| row.map(|(key, it)| (key.value().into(), decode(it.value()))));
            Ok(rows.collect::<Result<_, _>>()?)
        })
    }

    fn write_until_closed(&self, waiting: &mpsc::Receiver<Write>) {
        while let Ok(first) = waiting.recv() {
            let batch: Vec<_> = [first].into_iter().chain(waiting.try_iter()).collect();
            let outcome = self.write(&batch);
            if outcome.is_err() {
                self.forget();
            }
            for write in batch {
                let _ = write.done.send(outcome.clone());
            }
        }
    }

    fn write(&self, batch: &[Write]) -> Result<()> {
        let growth = batch.iter().map(|write| write.growth).sum();
        let count = self.count.load(Ordering::Relaxed).saturating_add_signed(growth);
        let meta = seal(&Meta { id: self.id, clock: self.clock.now(), count });
        self.with(|database| {
            let transaction = database.begin_write()?;
            transaction.open_table(META)?.insert(META_KEY, &*meta)?;
            for definition in [RECORDS, WATCHES, BLOBS] {
                let mut table = transaction.open_table(definition)?;
                let edits = batch.iter().flat_map(|write| &write.edits);
                for (_, key, value) in edits.filter(|(of, ..)| is_same(*of, definition)) {
                    match value {
                        Some(value) => table.insert(key.as_str(), &**value)?,
                        None => table.remove(key.as_str())?,
                    };
                }
            }
            Ok(transaction.commit()?)
        })?;
        self.count.store(count, Ordering::Relaxed);
        Ok(())
    }
}

fn is_same(one: Table, other: Table) -> bool {
    redb::TableHandle::name(&one) == redb::TableHandle::name(&other)
}

impl Store for Disk {
    fn id(&self) -> StoreId {
        self.file.id
    }

    fn clock(&self) -> &Clock {
        &self.file.clock
    }

    fn count(&self) -> u64 {
        self.file.count.load(Ordering::Relaxed)
    }

    fn load<'a>(&'a self, name: &'a ObjectName) -> Pending<'a, Found> {
        Box::pin(async move {
            let Some(bytes) = self.file.get(RECORDS, name.as_str())? else {
                return Ok(Found::Nothing);
            };
            Ok(Found::Record(unseal(&bytes)?, Revision::default()))
        })
    }

    fn commit(&self, change: Change) -> Pending<'_, Revision> {
        let Change { name, record, growth, added, dropped, .. } = change;
        let watch = record.as_ref().map(Record::watch).filter(|it| *it != Watch::default());
        let mut edits = vec![
            (RECORDS, name.to_string(), record.as_ref().map(seal)),
            (WATCHES, name.to_string(), watch.as_ref().map(seal)),
        ];
        edits.extend(added.into_iter().map(|(key, bytes)| (BLOBS, key.to_string(), Some(bytes))));
        edits.extend(dropped.into_iter().map(|key| (BLOBS, key.to_string(), None)));
        self.write(edits, growth).map(|outcome| outcome.map(|()| Revision::default())).boxed()
    }

    fn blob<'a>(&'a self, key: &'a BlobKey) -> Pending<'a, Option<Bytes>> {
        Box::pin(async move { self.file.get(BLOBS, &key.to_string()) })
    }

    fn set_blob(&self, key: BlobKey, bytes: Option<Bytes>) -> Pending<'_, ()> {
        self.write(vec![(BLOBS, key.to_string(), bytes)], 0).boxed()
    }

    fn save_clock(&self) -> Pending<'_, ()> {
        self.write(Vec::new(), 0).boxed()
    }

    fn list(&self, after: Option<ObjectName>, limit: usize) -> Pending<'_, Vec<Listed>> {
        Box::pin(async move {
            let summarise = |bytes: &[u8]| unseal(bytes).map(Record::into_summary);
            let rows = self.file.range(
                RECORDS,
                after.as_ref().map(ObjectName::as_str),
                limit,
                summarise,
            )?;
            let listed = |(name, summary): (String, Result<_>)| {
                Ok(Listed { name: name.parse()?, host: None, summary: summary? })
            };
            rows.into_iter().map(listed).collect()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_folder_from_a_later_release_is_refused() {
        let folder = tempfile::tempdir().unwrap();
        let mut meta = (crate::format::HOST_FORMAT + 1).to_le_bytes().to_vec();
        meta.extend(crc32fast::hash(&meta).to_le_bytes());
        let database = Database::create(folder.path().join(FILE_NAME)).unwrap();
        let transaction = database.begin_write().unwrap();
        transaction.open_table(META).unwrap().insert(META_KEY, &*meta).unwrap();
        transaction.commit().unwrap();
        drop(database);

        let fault = Disk::open(folder.path()).err().unwrap();
        assert!(fault.message.contains("too new: its host format version is 2"), "{fault}");
    }
}
