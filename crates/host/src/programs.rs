//! Programs by hash: all of them in the store, and those in use ready to run.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use bytes::Bytes;
use lslvm_world::{Compiled, ProgramId, SnapshotError};

use crate::fault::Result;
use crate::host::lock;
use crate::limits::MAX_CACHED_PROGRAM_BYTES;
use crate::store::{BlobKey, Store};

pub(crate) struct Programs {
    store: Arc<dyn Store>,
    cache: Mutex<Cache>,
}

/// Holds only programs that are durable.
#[derive(Default)]
struct Cache {
    programs: HashMap<ProgramId, Compiled>,
    bytes: usize,
}

impl Programs {
    pub(crate) fn new(store: Arc<dyn Store>) -> Self {
        Self { store, cache: Mutex::default() }
    }

    pub(crate) fn cached(&self) -> Vec<Compiled> {
        lock(&self.cache).programs.values().cloned().collect()
    }

    pub(crate) async fn find(&self, id: ProgramId) -> Result<Option<Compiled>> {
        if let Some(program) = lock(&self.cache).programs.get(&id) {
            return Ok(Some(program.clone()));
        }
        let Some(bytes) = self.store.blob(&BlobKey::Program(id)).await? else { return Ok(None) };
        Ok(Some(self.remember(Compiled::from_bytes(&bytes)?)))
    }

    pub(crate) async fn get_all(&self, ids: &[ProgramId]) -> Result<Vec<Compiled>> {
        let mut programs = Vec::new();
        for &id in ids {
            programs.push(self.find(id).await?.ok_or(SnapshotError::MissingProgram(id))?);
        }
        Ok(programs)
    }

    pub(crate) async fn add(&self, program: &Compiled) -> Result<()> {
        if !lock(&self.cache).programs.contains_key(&program.id()) {
            let bytes = Bytes::copy_from_slice(program.bytes());
            self.store.set_blob(BlobKey::Program(program.id()), Some(bytes)).await?;
            self.remember(program.clone());
        }
        Ok(())
    }

    fn remember(&self, program: Compiled) -> Compiled {
        let cache = &mut *lock(&self.cache);
        if cache.bytes > MAX_CACHED_PROGRAM_BYTES {
            // Objects that are awake keep theirs.
            *cache = Cache::default();
        }
        let entry = cache.programs.entry(program.id()).or_insert_with(|| {
            cache.bytes += program.bytes().len();
            program
        });
        entry.clone()
    }
}
