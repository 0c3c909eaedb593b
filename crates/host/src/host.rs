//! What all of a host's objects share, and how a call finds its object.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use lslvm_world::{HttpRequest, Message};
use tokio::runtime::Handle;
use tokio::sync::mpsc::error::TrySendError;
use tokio::sync::{Notify, OwnedSemaphorePermit, Semaphore, mpsc, oneshot};
use tokio::time::{sleep, timeout};

use crate::api::ObjectList;
use crate::call::{Call, Reply, Request};
use crate::fault::Result;
use crate::fetches::Fetches;
use crate::fleet::Fleet;
use crate::handover::Tickets;
use crate::id::Session;
use crate::limits::{Limits, MAX_LISTED, MAX_WAITING_CALLS};
use crate::metrics::Metrics;
use crate::object::{self, Caller, Envelope};
use crate::programs::Programs;
use crate::store::{Listed, Store, Tick, Watch};
use crate::watchlist::Watchlist;
use crate::{Config, Fault, FaultKind, HostUrl, ObjectName};

/// After a crash, a timer has at most this much more time left than it had.
const CLOCK_SAVE_INTERVAL: Duration = Duration::from_millis(500);
/// Objects that are being woken for their timers. The rest wait, so that a start is not a stampede.
const MAX_WAKING: usize = 256;

/// No lock here guards anything that a panic could leave half changed.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs work that blocks on a thread of its own.
pub(crate) async fn unblock<T: Send + 'static>(
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    tokio::task::spawn_blocking(work).await.map_err(|why| FaultKind::Unavailable.because(why))?
}

/// What lasts as long as the process. A host that loses its place in a fleet is built anew on it.
pub(crate) struct Site {
    pub(crate) config: Config,
    pub(crate) limits: Limits,
    pub(crate) url: HostUrl,
    pub(crate) metrics: Metrics,
    /// Scripts have threads of their own, so that they cannot hold up sockets and leases.
    pub(crate) scripts: Handle,
}

pub(crate) struct Host {
    pub(crate) site: Arc<Site>,
    pub(crate) session: Session,
    pub(crate) store: Arc<dyn Store>,
    pub(crate) fleet: Option<Arc<Fleet>>,
    pub(crate) programs: Programs,
    pub(crate) tickets: Tickets,
    /// One for each thread. An object that used up its last turn queues for one, and so an object
    /// that has only just been given work waits for one turn at most.
    pub(crate) long_turns: Semaphore,
    fetches: Fetches,
    /// The tasks of the objects that are awake, or `None` once the host is closing.
    awake: Mutex<Option<Tasks>>,
    watchlist: Mutex<Watchlist>,
    agenda_changed: Notify,
}

struct Tasks {
    mailboxes: HashMap<ObjectName, mpsc::Sender<Box<Envelope>>>,
    /// Each task holds a clone until it ends.
    presence: mpsc::Sender<()>,
    all_ended: mpsc::Receiver<()>,
}

impl Host {
    pub(crate) fn new(
        site: Arc<Site>,
        session: Session,
        store: Arc<dyn Store>,
        fleet: Option<Arc<Fleet>>,
    ) -> Arc<Self> {
        let (presence, all_ended) = mpsc::channel(1);
        Arc::new(Self {
            session,
            programs: Programs::new(Arc::clone(&store)),
            store,
            fleet,
            tickets: Tickets::default(),
            long_turns: Semaphore::new(site.config.threads.get()),
            fetches: Fetches::new(Arc::clone(&site.config.fetch)),
            awake: Mutex::new(Some(Tasks { mailboxes: HashMap::new(), presence, all_ended })),
            watchlist: Mutex::default(),
            agenda_changed: Notify::new(),
            site,
        })
    }

    pub(crate) fn now(&self) -> Tick {
        self.store.clock().now()
    }

    pub(crate) fn awake_count(&self) -> usize {
        lock(&self.awake).as_ref().map_or(0, |tasks| tasks.mailboxes.len())
    }

    pub(crate) fn check_room(&self) -> Result<()> {
        let limit = self.site.config.max_objects;
        if self.store.count() >= limit {
            return Err(
                FaultKind::Full.because(format!("the host is at its limit of {limit} objects"))
            );
        }
        Ok(())
    }

    /// Asks an object, wherever in the fleet it is.
    pub(crate) async fn ask(
        self: &Arc<Self>,
        name: &ObjectName,
        call: impl Into<Call>,
    ) -> Result<Reply> {
        let call = call.into();
        let patience = call.timeout(&self.site.limits);
        let answer = async {
            match &self.fleet {
                Some(fleet) => fleet.route(self, name, call).await,
                None => self.ask_here(name, call).await,
            }
        };
        timeout(patience, answer).await.unwrap_or_else(|_| {
            let why = self.fleet.as_ref().and_then(|fleet| fleet.check_lease().err());
            let why = why.map_or("it is moving, or its host is overloaded".into(), |it| it.message);
            Err(FaultKind::Unavailable
                .because(format!("{name} did not answer in {patience:?}: {why}")))
        })
    }

    pub(crate) async fn ask_here(self: &Arc<Self>, name: &ObjectName, call: Call) -> Result<Reply> {
        let (sender, reply) = oneshot::channel();
        self.post(name, Envelope { call, caller: Caller::from(sender) })?;
        reply
            .await
            .map_err(|_| FaultKind::Unavailable.because(format!("{name} has stopped here")))?
    }

    /// Nobody waits for the outcome, and an object with no room misses it.
    fn tell(self: &Arc<Self>, name: &ObjectName, request: Request) {
        let _ = self.post(name, Envelope { call: request.into(), caller: Caller::nobody() });
    }

    fn post(self: &Arc<Self>, name: &ObjectName, envelope: Envelope) -> Result<()> {
        let mut awake = lock(&self.awake);
        let tasks =
            awake.as_mut().ok_or_else(|| FaultKind::Unavailable.because("the host is stopping"))?;
        let envelope = match tasks.mailboxes.get(name) {
            None => Box::new(envelope),
            Some(mailbox) => match mailbox.try_send(Box::new(envelope)) {
                Ok(()) => return Ok(()),
                Err(TrySendError::Full(_)) => return Err(Fault::crowded(name)),
                Err(TrySendError::Closed(envelope)) => envelope,
            },
        };
        let (mailbox, calls) = mpsc::channel(MAX_WAITING_CALLS);
        let _ = mailbox.try_send(envelope);
        tasks.mailboxes.insert(name.clone(), mailbox);
        let (task, presence) =
            (object::attend(Arc::clone(self), name.clone(), calls), tasks.presence.clone());
        self.site.scripts.spawn(async move {
            task.await;
            drop(presence);
        });
        Ok(())
    }

    /// Lets an object's task end, unless a call has come for it meanwhile.
    pub(crate) fn retire(&self, name: &ObjectName, has_calls: impl FnOnce() -> bool) -> bool {
        let mut awake = lock(&self.awake);
        let may_end = !has_calls();
        if let Some(tasks) = awake.as_mut().filter(|_| may_end) {
            tasks.mailboxes.remove(name);
        }
        may_end
    }

    /// Refuses new calls, and returns when every object has saved itself.
    pub(crate) async fn close(&self) {
        let all_ended = lock(&self.awake).take().map(|tasks| tasks.all_ended);
        if let Some(mut all_ended) = all_ended {
            all_ended.recv().await;
        }
    }

    pub(crate) fn set_watch(&self, name: &ObjectName, watch: Watch) {
        let mut watchlist = lock(&self.watchlist);
        let before = watchlist.next_due();
        watchlist.set(name, watch);
        if watchlist.next_due().is_some_and(|due| before.is_none_or(|before| due < before)) {
            self.agenda_changed.notify_one();
        }
    }

    pub(crate) fn wake_after(&self, name: &ObjectName, span: Duration) {
        let watch = lock(&self.watchlist).get(name);
        self.set_watch(name, Watch { due: Some(self.now().after(span)), ..watch });
    }

    /// Wakes objects when their time comes.
    pub(crate) async fn keep_agenda(self: Arc<Self>) {
        let places = Arc::new(Semaphore::new(MAX_WAKING));
        while let Ok(place) = Arc::clone(&places).acquire_owned().await {
            let due = lock(&self.watchlist).take_due(self.now());
            if let Some(name) = due {
                tokio::spawn(Arc::clone(&self).wake(name, place));
                continue;
            }
            let next = lock(&self.watchlist).next_due();
            let wait = next.map_or(Duration::MAX, |due| due.since(self.now()));
            let _ = timeout(wait, self.agenda_changed.notified()).await;
        }
    }

    async fn wake(self: Arc<Self>, name: ObjectName, _place: OwnedSemaphorePermit) {
        // An object that fails to wake asks for another try by itself.
        let _ = self.ask_here(&name, Request::Wake.into()).await;
    }

    /// Records the passing of time, for as long as any object waits for a time.
    pub(crate) async fn keep_clock(self: Arc<Self>) {
        loop {
            sleep(CLOCK_SAVE_INTERVAL).await;
            if lock(&self.watchlist).next_due().is_some() {
                // Whoever has something to save reports a store that fails.
                let _ = self.store.save_clock().await;
            }
        }
    }

    /// Lets the other objects hear what one has said.
    pub(crate) fn spread(self: &Arc<Self>, speaker: &ObjectName, message: &Message) {
        let listeners = lock(&self.watchlist).listeners(message.channel);
        for listener in listeners.iter().filter(|&listener| listener != speaker) {
            self.tell(listener, Request::Hear(message.clone()));
        }
    }

    /// Makes a script's request, and gives it the answer.
    pub(crate) fn fetch(self: &Arc<Self>, name: &ObjectName, request: HttpRequest) {
        let (host, name) = (Arc::clone(self), name.clone());
        tokio::spawn(async move {
            host.tell(&name, Request::Fetched(host.fetches.answer(request).await));
        });
    }

    pub(crate) async fn list(&self, after: Option<ObjectName>) -> Result<ObjectList> {
        let page = self.store.list(after, MAX_LISTED).await?;
        let next = page.get(MAX_LISTED - 1).map(|last| last.name.clone());
        let status = |listed: Listed| listed.into_status(&self.site.url);
        Ok(ObjectList { objects: page.into_iter().filter_map(status).collect(), next })
    }
}
