//! The world, and what all its parts share.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use lslvm_vm::{Breakpoints, DEFAULT_MEMORY, Data, Halt};
use serde::{Deserialize, Serialize};

use crate::arena::Arena;
use crate::coverage::Tally;
use crate::host::Execution;
use crate::instance::Instance;
use crate::object::{Object, Prim};
use crate::random::Random;
use crate::scene::Rezzed;
use crate::scheduler::Scheduler;
use crate::script_index::ScriptIndex;
use crate::sparse::Sparse;
use crate::time::Time;
use crate::{Avatar, Change, Compiled, Effect, Journal, Key, Notice, ProgramId, Region};

/// What is chosen when a world is made. Snapshots remember it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Settings {
    /// Of all random numbers and keys.
    pub seed: u64,
    /// For each new script, in bytes. One that a script makes may get less.
    pub memory_limit: usize,
    /// Whether calling a function that is not modelled stops the script.
    pub strict: bool,
    /// The Unix time at which the clock starts, in seconds.
    pub epoch: u64,
    /// What the URLs of `llRequestURL` start with. A key and a slash follow.
    pub url_base: String,
}

impl Default for Settings {
    fn default() -> Self {
        /// 2025-01-01T00:00:00Z.
        const EPOCH: u64 = 1_735_689_600;
        let url_base = "http://localhost/lslhttp/".to_owned();
        Self { seed: 0, memory_limit: DEFAULT_MEMORY, strict: false, epoch: EPOCH, url_base }
    }
}

/// The order in which objects and scripts came into the world. It settles every tie, and a restore
/// keeps the order though not the numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Serial(u64);

impl Serial {
    pub(crate) const FIRST: Self = Self(0);
    pub(crate) const LAST: Self = Self(u64::MAX);
}

pub struct World {
    pub(crate) settings: Settings,
    pub(crate) now: Time,
    pub(crate) steps: u64,
    /// For the keys of new things. Scripts draw from their object's sequence.
    pub(crate) random: Random,
    pub(crate) region: Sparse<Region>,
    pub(crate) programs: BTreeMap<ProgramId, Compiled>,
    pub(crate) objects: Arena<Object>,
    pub(crate) prims: Arena<Prim>,
    pub(crate) scripts: Arena<Instance>,
    pub(crate) avatars: BTreeMap<Key, Avatar>,
    pub(crate) scheduler: Scheduler,
    /// The functions that have been reported as not modelled.
    pub(crate) warned: BTreeSet<String>,
    /// What functions return in place of doing their work.
    pub(crate) answers: BTreeMap<String, Data>,

    // Derived from the above, and rebuilt by a restore.
    serials: u64,
    pub(crate) rezzed: Rezzed,
    /// By channel.
    pub(crate) listeners: ScriptIndex<i32>,
    /// By the avatar who granted them permissions, or was asked for some.
    pub(crate) grantees: ScriptIndex<Key>,
    /// By the keys of their URLs, and of their open requests in both directions.
    pub(crate) http_users: ScriptIndex<Key>,

    // Not saved.
    pub(crate) execution: Option<Execution>,
    /// Steps' worth of work that the world has done and not yet charged to anyone.
    pub(crate) work: u64,
    pub(crate) effects: Vec<Effect>,
    pub(crate) notices: Vec<Notice>,
    pub(crate) tally: Option<Tally>,
    pub(crate) journal: Option<Journal>,
    /// For the next turn, and what they made of it.
    pub(crate) breakpoints: Option<Breakpoints>,
    pub(crate) halt: Option<Halt>,
}

impl World {
    /// An empty region at time zero.
    pub fn new(settings: Settings) -> Self {
        Self {
            random: Random::new(settings.seed),
            settings,
            now: Time::ZERO,
            steps: 0,
            region: Sparse::default(),
            programs: BTreeMap::new(),
            objects: Arena::default(),
            prims: Arena::default(),
            scripts: Arena::default(),
            avatars: BTreeMap::new(),
            scheduler: Scheduler::new(),
            warned: BTreeSet::new(),
            answers: BTreeMap::new(),
            serials: 0,
            rezzed: Rezzed::default(),
            listeners: ScriptIndex::new(),
            grantees: ScriptIndex::new(),
            http_users: ScriptIndex::new(),
            execution: None,
            work: 0,
            effects: Vec::new(),
            notices: Vec::new(),
            tally: None,
            journal: None,
            breakpoints: None,
            halt: None,
        }
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Script time since the world was made.
    pub fn now(&self) -> Duration {
        self.now.duration()
    }

    /// The date, as time since the Unix epoch.
    pub fn unix_time(&self) -> Duration {
        Duration::from_secs(self.settings.epoch).saturating_add(self.now())
    }

    /// Taken by all scripts since the world was made.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    pub fn region(&self) -> &Region {
        &self.region
    }

    /// Makes a program available to [`ScriptSpec`](crate::ScriptSpec)s.
    pub fn add_program(&mut self, program: &Compiled) -> ProgramId {
        self.noting(
            || Change::AddProgram(program.clone()),
            |world| world.programs.entry(program.id()).or_insert_with(|| program.clone()).id(),
        )
    }

    pub fn programs(&self) -> impl Iterator<Item = &Compiled> {
        self.programs.values()
    }

    /// What has happened since the last call. Effects are not saved, and pile up until taken.
    pub fn take_effects(&mut self) -> Vec<Effect> {
        std::mem::take(&mut self.effects)
    }

    /// What has gone wrong since the last call.
    pub fn take_notices(&mut self) -> Vec<Notice> {
        std::mem::take(&mut self.notices)
    }

    pub(crate) fn next_serial(&mut self) -> Serial {
        self.serials += 1;
        Serial(self.serials)
    }

    pub(crate) fn has_key(&self, key: Key) -> bool {
        self.prims.find(key).is_some()
            || self.scripts.find(key).is_some()
            || self.avatars.contains_key(&key)
    }

    /// A key that nothing in the world has.
    pub(crate) fn fresh_key(&mut self) -> Key {
        loop {
            let key = self.random.key();
            if !self.has_key(key) {
                return key;
            }
        }
    }
}

impl Default for World {
    fn default() -> Self {
        Self::new(Settings::default())
    }
}

const _: () = {
    const fn is_send<T: Send>() {}
    is_send::<World>();
};
