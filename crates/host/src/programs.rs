//! Programs by hash: all of them in the store, and those in use ready to run.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex};

use bytes::Bytes;
use futures_util::future::try_join_all;
use lslvm_world::{Compiled, ProgramId, SnapshotError};
use tokio::sync::RwLock;

use crate::fault::Result;
use crate::host::lock;
use crate::limits::MAX_CACHED_PROGRAM_BYTES;
use crate::store::{BlobKey, Store};

pub(crate) struct Programs {
    store: Arc<dyn Store>,
    cache: Mutex<Cache>,
    /// Those that have been asked for in this period between two sweeps, and in the one before.
    wanted: Mutex<[HashSet<ProgramId>; 2]>,
    /// Whoever deletes holds it alone, so that nobody is handed a program on its way out.
    turnstile: RwLock<()>,
}

/// Holds only programs that are durable.
#[derive(Default)]
struct Cache {
    programs: HashMap<ProgramId, Compiled>,
    bytes: usize,
}

impl Programs {
    pub(crate) fn new(store: Arc<dyn Store>) -> Self {
        Self {
            store,
            cache: Mutex::default(),
            wanted: Mutex::default(),
            turnstile: RwLock::default(),
        }
    }

    pub(crate) fn cached(&self) -> Vec<Compiled> {
        lock(&self.cache).programs.values().cloned().collect()
    }

    pub(crate) async fn find(&self, id: ProgramId) -> Result<Option<Compiled>> {
        let _pass = self.turnstile.read().await;
        let cached = lock(&self.cache).programs.get(&id).cloned();
        let program = match cached {
            Some(program) => program,
            None => match self.store.blob(&BlobKey::Program(id)).await? {
                Some(bytes) => self.remember(Compiled::from_bytes(&bytes)?),
                None => return Ok(None),
            },
        };
        lock(&self.wanted)[0].insert(id);
        Ok(Some(program))
    }

    pub(crate) async fn get_all(&self, ids: &[ProgramId]) -> Result<Vec<Compiled>> {
        let mut programs = Vec::new();
        for &id in ids {
            programs.push(self.find(id).await?.ok_or(SnapshotError::MissingProgram(id))?);
        }
        Ok(programs)
    }

    pub(crate) async fn add(&self, program: &Compiled) -> Result<()> {
        let _pass = self.turnstile.read().await;
        lock(&self.wanted)[0].insert(program.id());
        if !lock(&self.cache).programs.contains_key(&program.id()) {
            let bytes = Bytes::copy_from_slice(program.bytes());
            self.store.set_blob(BlobKey::Program(program.id()), Some(bytes)).await?;
            self.remember(program.clone());
        }
        Ok(())
    }

    /// Forgets what was asked for before the period that now ends.
    pub(crate) fn begin_period(&self) {
        let [current, previous] = &mut *lock(&self.wanted);
        *previous = std::mem::take(current);
    }

    /// Deletes those of these that have not been asked for lately. Returns how many.
    pub(crate) async fn delete_unwanted(&self, mut ids: HashSet<ProgramId>) -> Result<usize> {
        let _alone = self.turnstile.write().await;
        ids.retain(|id| !lock(&self.wanted).iter().any(|wanted| wanted.contains(id)));
        for id in &ids {
            let cache = &mut *lock(&self.cache);
            cache.bytes -= cache.programs.remove(id).map_or(0, |program| program.bytes().len());
        }
        try_join_all(ids.iter().map(|&id| self.store.set_blob(BlobKey::Program(id), None))).await?;
        Ok(ids.len())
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
