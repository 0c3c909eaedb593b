//! One hosted object, while it is awake.

mod calls;
mod commit;
mod inbox;
mod leaving;
mod mailbox;
mod receipts;
pub(crate) mod saved;
mod task;
mod trail;
mod turn;
mod upgrade;
mod vacancy;

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use lslvm_vm::Status;
use lslvm_world::{Arrival, Input, Key, ScriptView, World};

use self::calls::Reader;
use self::commit::Unsaved;
use self::inbox::Inbox;
pub(crate) use self::mailbox::{Caller, Envelope};
use self::receipts::Receipts;
use self::saved::{Body, Log};
pub(crate) use self::task::attend;
use crate::ObjectName;
use crate::api::{Activity, ScriptStatus};
use crate::fault::Result;
use crate::format::unseal;
use crate::host::Host;
use crate::id::Receipt;
use crate::report::unix_time;
use crate::store::{Phase, Resident, Revision, Summary, Tick, Watch};

/// The first part of the path of a script's URL.
pub(crate) const SCRIPT_URLS: &str = "lslhttp";

struct Object {
    host: Arc<Host>,
    name: ObjectName,
    revision: Revision,
    phase: Phase,
    world: World,
    /// When the world's clock would have read zero, had it always kept to the host's.
    origin: Tick,
    inbox: Inbox,
    log: Log,
    receipts: Receipts,
    came_by: Option<Receipt>,
    unsaved: Unsaved,
    /// Those who wait for lines of the log.
    readers: Vec<Reader>,
    /// Those who wait for a script to answer a request to its URL.
    visitors: HashMap<Key, Caller>,
    /// The host's own log gets one line, however often scripts fail and are reset.
    has_reported_failure: bool,
}

impl Object {
    async fn load(
        host: &Arc<Host>,
        name: &ObjectName,
        resident: Resident,
        revision: Revision,
    ) -> Result<Self> {
        let mut object = Self::new(host, name, unseal(&resident.body)?, revision).await?;
        object.origin = resident.saved_at.before(object.world.now());
        object.phase = resident.summary.phase;
        if !matches!(object.phase, Phase::Leaving(_)) {
            object.catch_up();
        }
        if matches!(object.phase, Phase::Arriving) {
            object.arrive();
        } else {
            // An object with open requests stays awake, so any that it has were another process's.
            object.world.arrive(Arrival::Restarted);
        }
        host.set_watch(name, object.watch());
        Ok(object)
    }

    /// Its clock starts now.
    async fn new(
        host: &Arc<Host>,
        name: &ObjectName,
        body: Body,
        revision: Revision,
    ) -> Result<Self> {
        let mut world = body.world.restore(&host.programs).await?;
        world.set_url_base(format!("{}/{SCRIPT_URLS}/{name}/", host.site.url));
        let memory_limit = host.site.config.memory_limit;
        let allowed = world.settings().memory_limit.min(memory_limit);
        let _ = world.apply(Input::SetMemoryLimit(allowed));
        Ok(Self {
            host: Arc::clone(host),
            name: name.clone(),
            revision,
            phase: Phase::Running,
            origin: host.now().before(world.now()),
            world,
            inbox: body.inbox,
            log: body.log,
            receipts: Receipts::new(body.receipts),
            came_by: body.came_by,
            unsaved: Unsaved::default(),
            readers: Vec::new(),
            visitors: HashMap::new(),
            has_reported_failure: false,
        })
    }

    fn arrive(&mut self) {
        self.world.arrive(Arrival::Moved);
        self.phase = Phase::Running;
        self.unsaved.note_change();
    }

    /// What the world's clock should read.
    fn due_time(&self) -> Duration {
        self.host.now().since(self.origin)
    }

    /// Goes on from where the world's clock stands, as if no time had passed since.
    fn restart_clock(&mut self) {
        self.origin = self.host.now().before(self.world.now());
    }

    /// The date is the real one, however long the object's clock has stood.
    fn set_date(&mut self) {
        let lag = self.due_time().saturating_sub(self.world.now());
        self.world.set_unix_time(unix_time().saturating_sub(lag));
    }

    fn channels(&self) -> Vec<i32> {
        let listens = self.world.scripts().flat_map(ScriptView::listens);
        let mut channels: Vec<_> = listens.map(|listen| listen.channel).collect();
        channels.sort_unstable();
        channels.dedup();
        channels
    }

    /// When it next has something to do, on the world's clock.
    fn next_work(&self) -> Option<Duration> {
        let has_work = matches!(self.phase, Phase::Leaving(_))
            || self.world.next_script().is_some()
            || self.world.open_requests().next().is_some()
            || self.inbox.len() > 0;
        if has_work { Some(self.world.now()) } else { self.world.next_wake() }
    }

    fn watch(&self) -> Watch {
        Watch {
            due: self.next_work().map(|time| self.origin.after(time)),
            channels: self.channels(),
        }
    }

    fn summary(&self) -> Summary {
        Summary {
            phase: self.phase.clone(),
            inbox: self.inbox.len(),
            scripts: self.world.scripts().map(status_of).collect(),
            wakes_after: self.next_work().map(|time| time.saturating_sub(self.world.now())),
            channels: self.channels(),
        }
    }
}

fn status_of(script: ScriptView<'_>) -> ScriptStatus {
    let activity = match script.vm().status() {
        Status::Failed => Activity::Failed,
        _ if !script.is_on() => Activity::Off,
        Status::Idle => Activity::Idle,
        Status::Ready => Activity::Running,
        Status::Waiting { .. } | Status::Pending => Activity::Sleeping,
    };
    let state = script.program().program().states[script.vm().state().index()].name.clone();
    ScriptStatus { name: script.name().to_owned(), state, activity }
}
