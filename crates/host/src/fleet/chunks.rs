//! Values of any length, in spite of NATS's limit on a message.

use std::collections::HashSet;

use bytes::Bytes;
use futures_util::{StreamExt, TryStreamExt, stream};
use serde::{Deserialize, Serialize};

use super::nats::{Nats, Shelf};
use crate::fault::Result;
use crate::id::{PageId, random_seed};
use crate::{Fault, FaultKind};

const MAX_CHUNK_BYTES: usize = 512 << 10;
const CHUNKS_IN_FLIGHT: usize = 4;

/// It takes at most half of a message, which leaves room for what goes with it.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Packed {
    Inline(Bytes),
    /// They are stored before anything refers to them, and never change.
    Chunks(Vec<PageId>),
}

impl Packed {
    pub(super) fn chunks(&self) -> Vec<PageId> {
        match self {
            Self::Inline(_) => Vec::new(),
            Self::Chunks(ids) => ids.clone(),
        }
    }
}

fn key(chunk: PageId) -> String {
    format!("chunk.{chunk}")
}

impl Nats {
    pub(super) async fn pack(&self, shelf: Shelf, bytes: Bytes) -> Result<Packed> {
        let size = (self.client.max_payload() / 2).clamp(1, MAX_CHUNK_BYTES);
        if bytes.len() <= size {
            return Ok(Packed::Inline(bytes));
        }
        let store = |start: usize| {
            let (id, chunk) =
                (PageId(random_seed()), bytes.slice(start..bytes.len().min(start + size)));
            async move { self.put(shelf, &key(id), chunk).await.map(|_| id) }
        };
        let ids =
            stream::iter((0..bytes.len()).step_by(size)).map(store).buffered(CHUNKS_IN_FLIGHT);
        Ok(Packed::Chunks(ids.try_collect().await?))
    }

    pub(super) async fn unpack(&self, shelf: Shelf, packed: Packed) -> Result<Bytes> {
        let ids = match packed {
            Packed::Inline(bytes) => return Ok(bytes),
            Packed::Chunks(ids) => ids,
        };
        // Otherwise a short message could stand for any number of bytes.
        if ids.iter().collect::<HashSet<_>>().len() < ids.len() {
            return Err(Fault::damaged("it has a chunk twice"));
        }
        let fetch = |id| async move { self.get(shelf, &key(id)).await };
        let (mut chunks, mut bytes) =
            (stream::iter(ids).map(fetch).buffered(CHUNKS_IN_FLIGHT), Vec::new());
        while let Some(chunk) = chunks.try_next().await? {
            let chunk =
                chunk.ok_or_else(|| FaultKind::Storage.because("a stored chunk is missing"))?;
            bytes.extend_from_slice(&chunk.bytes);
        }
        Ok(bytes.into())
    }

    pub(super) async fn delete_chunks(&self, ids: &[PageId]) -> Result<()> {
        for &id in ids {
            self.take(Shelf::Blobs, &key(id)).await?;
        }
        Ok(())
    }
}
