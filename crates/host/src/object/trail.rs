//! A list that grows at one end and forgets at the other: an object's log, and its request ids.
//!
//! Only the newest entries are in the object's record. Each full page is written once, as a blob, so
//! a checkpoint does not grow with the object's history.

use std::collections::VecDeque;

use futures_util::future::try_join_all;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize, Serializer};

use crate::fault::Result;
use crate::format::{seal, unseal};
use crate::id::{PageId, random_seed};
use crate::store::{BlobKey, Change, Store};
use crate::{Fault, FaultKind};

/// Far beyond any real trail, and far from overflow.
const MAX_NUMBER: u64 = 1 << 62;

/// A page has `PAGE` entries, and pages for `KEPT` entries are kept.
#[derive(Clone, Deserialize)]
#[serde(try_from = "(u64, VecDeque<PageId>, Vec<T>)")]
pub(super) struct Trail<T, const PAGE: usize, const KEPT: usize> {
    /// The number of the oldest entry.
    first: u64,
    pages: VecDeque<PageId>,
    open: Vec<T>,
}

impl<T: Serialize, const PAGE: usize, const KEPT: usize> Serialize for Trail<T, PAGE, KEPT> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        (self.first, &self.pages, &self.open).serialize(to)
    }
}

impl<T, const PAGE: usize, const KEPT: usize> TryFrom<(u64, VecDeque<PageId>, Vec<T>)>
    for Trail<T, PAGE, KEPT>
{
    type Error = Fault;

    fn try_from((first, pages, open): (u64, VecDeque<PageId>, Vec<T>)) -> Result<Self> {
        if first > MAX_NUMBER || pages.len() > KEPT / PAGE {
            return Err(Fault::damaged("a log, or a list of request ids, is too long"));
        }
        Ok(Self { first, pages, open })
    }
}

impl<T, const PAGE: usize, const KEPT: usize> Trail<T, PAGE, KEPT>
where
    T: Clone + Serialize + DeserializeOwned,
{
    pub(super) fn new(first: u64, entries: Vec<T>) -> Result<Self> {
        (first, VecDeque::new(), entries).try_into()
    }

    pub(super) fn push(&mut self, entry: T) {
        self.open.push(entry);
    }

    fn first_open(&self) -> u64 {
        self.first + (self.pages.len() * PAGE) as u64
    }

    /// The number of the next entry.
    pub(super) fn end(&self) -> u64 {
        self.first_open() + self.open.len() as u64
    }

    /// Moves full pages out of the record, and lets old ones go.
    pub(super) fn turn_pages(&mut self, change: &mut Change) {
        let full = self.open.len() / PAGE * PAGE;
        for page in self.open[..full].chunks(PAGE) {
            let id = PageId(random_seed());
            change.added.push((BlobKey::Page(id), seal(page)));
            self.pages.push_back(id);
        }
        self.open.drain(..full);
        let surplus = self.pages.len().saturating_sub(KEPT / PAGE);
        change.dropped.extend(self.pages.drain(..surplus).map(BlobKey::Page));
        self.first += (surplus * PAGE) as u64;
    }

    pub(super) fn blobs(&self) -> impl Iterator<Item = BlobKey> {
        self.pages.iter().copied().map(BlobKey::Page)
    }

    /// The entries that are kept from this number on, and the number of the first of them.
    pub(super) async fn read(&self, from: u64, store: &dyn Store) -> Result<(u64, Vec<T>)> {
        let from = from.clamp(self.first, self.end());
        let offset = (from - self.first) as usize;
        let skipped = (offset / PAGE).min(self.pages.len());
        let keys: Vec<_> = self.blobs().skip(skipped).collect();
        let mut entries = Vec::new();
        for page in try_join_all(keys.iter().map(|key| store.blob(key))).await? {
            let page = unseal::<Vec<T>>(&page.unwrap_or_default());
            let lost = |_| FaultKind::Storage.because("a stored page is missing or damaged");
            entries.extend(page.map_err(lost)?);
        }
        entries.extend_from_slice(&self.open);
        entries.drain(..(offset - skipped * PAGE).min(entries.len()));
        Ok((from, entries))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::{Disk, Revision};

    #[tokio::test]
    async fn reads_from_any_number_and_forgets_whole_pages() {
        let folder = tempfile::tempdir().unwrap();
        let store = Disk::open(folder.path()).unwrap();
        let mut trail = Trail::<u64, 4, 8>::new(0, (0..19).collect()).unwrap();
        let mut change = Change::of(&"door".parse().unwrap(), &Revision::default());
        trail.turn_pages(&mut change);
        assert_eq!((change.added.len(), change.dropped.len()), (4, 2));
        store.commit(change).await.unwrap();
        for from in 0..22 {
            let first = from.clamp(8, 19);
            assert_eq!(trail.read(from, &store).await.unwrap(), (first, (first..19).collect()));
        }
    }
}
