//! The store of a host on its own.
//!
//! One thread writes. It puts all the changes that are waiting into one transaction, so the busier
//! the host, the more each sync of the disk carries.

use std::ops::Bound::{Excluded, Included, Unbounded};
use std::path::Path;
use std::sync::atomic::Ordering;
use std::sync::{Arc, mpsc};
use std::thread;

use bytes::Bytes;
use futures_util::FutureExt;
use lslvm_world::ProgramId;
use tokio::sync::oneshot;

use super::file::{Edit, File, Table};
use super::{BlobKey, Change, Clock, Found, Listed, Pending, Record, Revision, Store, Tick, Watch};
use crate::fault::Result;
use crate::format::{seal, unseal};
use crate::id::{StoreId, parse_program_id};
use crate::{FaultKind, ObjectName};

struct Write {
    edits: Vec<Edit>,
    growth: i64,
    done: oneshot::Sender<Result<()>>,
}

pub(crate) struct Disk {
    file: Arc<File>,
    writes: mpsc::Sender<Write>,
}

impl Disk {
    pub(crate) fn open(folder: &Path) -> Result<Self> {
        let (file, (writes, waiting)) = (Arc::new(File::open(folder)?), mpsc::channel());
        let writer = Arc::clone(&file);
        thread::spawn(move || write_until_closed(&writer, &waiting));
        Ok(Self { file, writes })
    }

    /// An object whose watch cannot be read is woken, and then tells it anew.
    pub(crate) fn watches(&self) -> Result<Vec<(ObjectName, Watch)>> {
        let at_once = |_| Watch { due: Some(Tick::default()), channels: Vec::new() };
        let read = |bytes: &[u8]| unseal(bytes).unwrap_or_else(at_once);
        named(self.file.range(Table::Watches, (Unbounded, Unbounded), usize::MAX, read)?)
    }

    /// What `read` makes of the first `limit` records past `after`.
    pub(crate) fn records<T>(
        &self,
        after: Option<&ObjectName>,
        limit: usize,
        read: impl Fn(Result<Record>) -> T,
    ) -> Result<Vec<(ObjectName, T)>> {
        let keys = (after.map_or(Unbounded, |name| Excluded(name.as_str())), Unbounded);
        named(self.file.range(Table::Records, keys, limit, |bytes| read(unseal(bytes)))?)
    }

    pub(crate) fn programs(&self) -> Result<Vec<ProgramId>> {
        let [first, last] =
            [0, u8::MAX].map(|it| BlobKey::Program(ProgramId([it; 32])).to_string());
        let keys = (Included(first.as_str()), Included(last.as_str()));
        let rows = self.file.range(Table::Blobs, keys, usize::MAX, |_| ())?;
        rows.iter()
            .map(|(key, ())| parse_program_id(key.rsplit('.').next().unwrap_or(key)))
            .collect()
    }

    /// Spares the next start a repair.
    pub(crate) fn close(&self) {
        self.file.close();
    }

    /// Stores any bytes at all as a record.
    #[cfg(test)]
    pub(crate) async fn forge(&self, name: &ObjectName, bytes: Bytes) {
        self.write(vec![(Table::Records, name.to_string(), Some(bytes))], 1).await.unwrap();
    }

    async fn write(&self, edits: Vec<Edit>, growth: i64) -> Result<()> {
        let (done, outcome) = oneshot::channel();
        let _ = self.writes.send(Write { edits, growth, done });
        outcome.await.map_err(|_| FaultKind::Storage.because("the host's writer has stopped"))?
    }
}

fn named<T>(rows: Vec<(String, T)>) -> Result<Vec<(ObjectName, T)>> {
    rows.into_iter().map(|(name, value)| Ok((name.parse()?, value))).collect()
}

fn write_until_closed(file: &File, waiting: &mpsc::Receiver<Write>) {
    while let Ok(first) = waiting.recv() {
        let batch: Vec<_> = [first].into_iter().chain(waiting.try_iter()).collect();
        let edits: Vec<_> = batch.iter().flat_map(|write| &write.edits).collect();
        let outcome = file.write(&edits, batch.iter().map(|write| write.growth).sum());
        for write in batch {
            let _ = write.done.send(outcome.clone());
        }
    }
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
            let Some(bytes) = self.file.get(Table::Records, name.as_str())? else {
                return Ok(Found::Nothing);
            };
            Ok(Found::Record(unseal(&bytes)?, Revision::default()))
        })
    }

    fn commit(&self, change: Change) -> Pending<'_, Revision> {
        let Change { name, record, growth, added, dropped, .. } = change;
        let watch = record.as_ref().map(Record::watch).filter(|it| *it != Watch::default());
        let mut edits = vec![
            (Table::Records, name.to_string(), record.as_ref().map(seal)),
            (Table::Watches, name.to_string(), watch.as_ref().map(seal)),
        ];
        edits.extend(
            added.into_iter().map(|(key, bytes)| (Table::Blobs, key.to_string(), Some(bytes))),
        );
        edits.extend(dropped.into_iter().map(|key| (Table::Blobs, key.to_string(), None)));
        self.write(edits, growth).map(|outcome| outcome.map(|()| Revision::default())).boxed()
    }

    fn blob<'a>(&'a self, key: &'a BlobKey) -> Pending<'a, Option<Bytes>> {
        Box::pin(async move { self.file.get(Table::Blobs, &key.to_string()) })
    }

    fn set_blob(&self, key: BlobKey, bytes: Option<Bytes>) -> Pending<'_, ()> {
        self.write(vec![(Table::Blobs, key.to_string(), bytes)], 0).boxed()
    }

    fn save_clock(&self) -> Pending<'_, ()> {
        self.write(Vec::new(), 0).boxed()
    }

    fn list(&self, after: Option<ObjectName>, limit: usize) -> Pending<'_, Vec<Listed>> {
        Box::pin(async move {
            let rows = self.records(after.as_ref(), limit, |it| it.map(Record::into_summary))?;
            Ok(rows
                .into_iter()
                .map(|(name, summary)| Listed { name, host: None, summary })
                .collect())
        })
    }
}
