//! The redb file under the disk store: three tables of bytes by name, and a row about the whole.

use std::fs;
use std::ops::Bound;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{PoisonError, RwLock};

use bytes::Bytes;
use redb::{Database, ReadTransaction, ReadableDatabase, ReadableTable, TableDefinition};
use serde::{Deserialize, Serialize};

use super::{Clock, Tick};
use crate::fault::Result;
use crate::format::{seal, unseal};
use crate::id::{StoreId, random_seed};
use crate::token::open_private;
use crate::{Fault, FaultKind};

const FILE_NAME: &str = "host.redb";
const META: Definition = TableDefinition::new("meta");
const META_KEY: &str = "meta";
const CACHE_BYTES: usize = 16 << 20;

type Definition = TableDefinition<'static, &'static str, &'static [u8]>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Table {
    Records,
    /// Only the objects that have a watch, so that a start does not decode the others.
    Watches,
    Blobs,
}

impl Table {
    const ALL: [Self; 3] = [Self::Records, Self::Watches, Self::Blobs];

    const fn definition(self) -> Definition {
        TableDefinition::new(match self {
            Self::Records => "records",
            Self::Watches => "watches",
            Self::Blobs => "blobs",
        })
    }
}

/// `None` deletes.
pub(super) type Edit = (Table, String, Option<Bytes>);

/// Written by every transaction, so its format version is that of the newest data in the file.
#[derive(Serialize, Deserialize)]
pub(crate) struct Meta {
    id: StoreId,
    clock: Tick,
    count: u64,
}

pub(super) struct File {
    path: PathBuf,
    /// `None` after an I/O error, from which only opening it again recovers.
    database: RwLock<Option<Database>>,
    pub(super) id: StoreId,
    pub(super) clock: Clock,
    pub(super) count: AtomicU64,
}

struct DiskError(redb::Error);

impl<E: Into<redb::Error>> From<E> for DiskError {
    fn from(error: E) -> Self {
        Self(error.into())
    }
}

impl From<DiskError> for Fault {
    fn from(DiskError(error): DiskError) -> Self {
        FaultKind::Storage.because(format!("the host's disk failed: {error}"))
    }
}

/// The file appears whole or not at all. So one that is empty has been damaged, and is not new.
fn create(path: &Path, folder: &Path) -> Result<(), DiskError> {
    let draft = path.with_extension("redb.new");
    // It may come to hold the tokens of other hosts.
    open_private(&draft)?.set_len(0)?;
    let meta = Meta { id: StoreId(random_seed()), clock: Tick::default(), count: 0 };
    let database = Database::create(&draft)?;
    transact(&database, &meta, &[])?;
    database.close()?;
    fs::rename(draft, path)?;
    if cfg!(unix) {
        fs::File::open(folder)?.sync_all()?;
    }
    Ok(())
}

/// Unless it checks the whole file first, redb trusts it, and panics or spreads the damage.
fn open_database(path: &Path) -> Result<Database, DiskError> {
    let mut builder = Database::builder();
    Ok(builder.set_cache_size(CACHE_BYTES).set_check_integrity_on_open(true).open(path)?)
}

fn get(view: &ReadTransaction, table: Definition, key: &str) -> Result<Option<Bytes>, DiskError> {
    Ok(view.open_table(table)?.get(key)?.map(|value| Bytes::copy_from_slice(value.value())))
}

fn transact(database: &Database, meta: &Meta, edits: &[&Edit]) -> Result<(), DiskError> {
    let transaction = database.begin_write()?;
    transaction.open_table(META)?.insert(META_KEY, &*seal(meta))?;
    for table in Table::ALL {
        let mut rows = transaction.open_table(table.definition())?;
        for (_, key, value) in edits.iter().filter(|(of, ..)| *of == table) {
            match value {
                Some(value) => rows.insert(key.as_str(), &**value)?,
                None => rows.remove(key.as_str())?,
            };
        }
    }
    Ok(transaction.commit()?)
}

impl File {
    /// Makes it if there is none.
    pub(super) fn open(folder: &Path) -> Result<Self> {
        let path = folder.join(FILE_NAME);
        let open = || -> Result<_, DiskError> {
            if !path.try_exists()? {
                create(&path, folder)?;
            }
            let database = open_database(&path)?;
            Ok((get(&database.begin_read()?, META, META_KEY)?, database))
        };
        let (meta, database) = open().map_err(|DiskError(why)| Fault::unusable(&path, why))?;
        let Meta { id, clock, count } =
            unseal(&meta.unwrap_or_default()).map_err(|why| Fault::unusable(&path, why))?;
        let (database, clock) = (RwLock::new(Some(database)), Clock::starting_at(clock));
        Ok(Self { path, database, id, clock, count: count.into() })
    }

    fn with<T>(&self, work: impl Fn(&Database) -> Result<T, DiskError>) -> Result<T> {
        let database = self.database.read().unwrap_or_else(PoisonError::into_inner);
        // A failed write spoils the reads that run beside it, and they may simply try again.
        let outcome = database.as_ref().map(&work);
        drop(database);
        match outcome {
            Some(Err(DiskError(redb::Error::PreviousIo))) => self.close(),
            Some(outcome) => return Ok(outcome?),
            None => {}
        }
        let mut slot = self.database.write().unwrap_or_else(PoisonError::into_inner);
        let database = slot.take().map_or_else(|| open_database(&self.path), Ok)?;
        Ok(work(slot.insert(database))?)
    }

    /// The next use opens it again.
    pub(super) fn close(&self) {
        *self.database.write().unwrap_or_else(PoisonError::into_inner) = None;
    }

    pub(super) fn get(&self, table: Table, key: &str) -> Result<Option<Bytes>> {
        self.with(|database| get(&database.begin_read()?, table.definition(), key))
    }

    /// The first `limit` rows with keys in this range, each as `decode` reads it.
    pub(super) fn range<T>(
        &self,
        table: Table,
        keys: (Bound<&str>, Bound<&str>),
        limit: usize,
        decode: impl Fn(&[u8]) -> T,
    ) -> Result<Vec<(String, T)>> {
        self.with(|database| {
            let table = database.begin_read()?.open_table(table.definition())?;
            let rows = table.range(keys)?.take(limit);
            let rows =
                rows.map(|row| row.map(|(key, it)| (key.value().into(), decode(it.value()))));
            Ok(rows.collect::<Result<_, _>>()?)
        })
    }

    /// In one transaction, which is durable when this returns. Only one thread may call it.
    pub(super) fn write(&self, edits: &[&Edit], growth: i64) -> Result<()> {
        let count = self.count.load(Ordering::Relaxed).saturating_add_signed(growth);
        let meta = Meta { id: self.id, clock: self.clock.now(), count };
        self.with(|database| transact(database, &meta, edits)).inspect_err(|_| self.close())?;
        self.count.store(count, Ordering::Relaxed);
        Ok(())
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

        let fault = File::open(folder.path()).err().unwrap();
        assert!(fault.message.contains("too new: its host format version is 2"), "{fault}");
    }
}
