//! Hosts that share one store in NATS JetStream, and take over from one another.
//!
//! An object's record names the host that holds it. The `roster` says who inherits from a host whose
//! `lease` was closed, so at any moment one living host owns each object. Only that host writes its
//! `records`, and the others `relay` calls to it.

mod chunks;
mod dial;
mod lease;
mod nats;
mod placement;
mod records;
mod relay;
mod roster;

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use async_nats::Subscriber;
use tokio::sync::{Notify, watch};
use tokio::task::JoinSet;
use tokio::time::sleep;

use self::lease::{Pulse, Standing};
pub(crate) use self::nats::Nats;
use self::nats::{Shelf, out_of_reach, stale};
use self::roster::{Entry, Roster};
#[cfg(test)]
pub(crate) use self::{chunks::Packed, lease::Beat, records::Head, roster::Entry as RosterEntry};
use crate::fault::Result;
use crate::format::{seal, unseal};
use crate::host::{Host, lock};
use crate::id::{Session, random_seed};
use crate::report::report;
use crate::store::{Clock, Tick};
use crate::{FaultKind, HostUrl, ObjectName};

const RETRY_PAUSE: Duration = Duration::from_millis(100);

/// This host's part in a fleet, for one session.
pub(crate) struct Fleet {
    nats: Nats,
    session: Session,
    lease: Duration,
    clock: Clock,
    standing: watch::Sender<Standing>,
    roster: Mutex<Roster>,
    pulses: Mutex<HashMap<Session, Pulse>>,
    /// What this host owns, each with the sequence number of the marker that tells its heirs so.
    owned: Mutex<HashMap<ObjectName, u64>>,
    /// The same, for what it has given away and the new owner may not know of yet.
    given: Mutex<Vec<(ObjectName, u64)>>,
    has_given: Notify,
    /// Where other hosts' objects were last found.
    routes: Mutex<HashMap<ObjectName, Session>>,
}

/// What a member hears from the others. It listens before they know of it.
pub(crate) struct Subscriptions {
    calls: Subscriber,
    beats: Subscriber,
}

impl Fleet {
    pub(crate) async fn join(
        nats: Nats,
        url: &HostUrl,
        lease: Duration,
    ) -> Result<(Arc<Self>, Subscriptions)> {
        let session = Session(random_seed());
        let subscriptions = Subscriptions {
            calls: nats
                .client
                .subscribe(nats.calls_subject(session))
                .await
                .map_err(out_of_reach)?,
            beats: nats
                .client
                .subscribe(nats.subject(Shelf::Leases, ">"))
                .await
                .map_err(out_of_reach)?,
        };
        let fleet = Arc::new(Self {
            nats,
            session,
            lease,
            clock: Clock::starting_at(Tick::default()),
            standing: watch::Sender::new(Standing::unproven()),
            roster: Mutex::default(),
            pulses: Mutex::default(),
            owned: Mutex::default(),
            given: Mutex::default(),
            has_given: Notify::new(),
            routes: Mutex::default(),
        });
        // This refuses a fleet whose data is too new, before anything is written to it.
        fleet.read_roster().await?;
        fleet.renew(Instant::now()).await?;
        fleet.append(&Entry::Join { session, url: url.clone(), lease }).await?;
        fleet.look_round().await?;
        report!(info "joined", session = session);
        Ok((fleet, subscriptions))
    }

    /// They end when the set is dropped.
    pub(crate) fn take_up_duties(
        self: &Arc<Self>,
        host: &Arc<Host>,
        from: Subscriptions,
    ) -> JoinSet<()> {
        let mut duties = JoinSet::new();
        duties.spawn(Arc::clone(self).keep_lease());
        duties.spawn(Arc::clone(self).overhear(from.beats));
        duties.spawn(Arc::clone(self).watch_others());
        duties.spawn(Arc::clone(self).answer_calls(Arc::clone(host), from.calls));
        duties.spawn(Arc::clone(self).settle_estates(Arc::clone(host)));
        duties.spawn(Arc::clone(self).announce_gifts(Arc::clone(host)));
        duties
    }

    pub(crate) const fn session(&self) -> Session {
        self.session
    }

    pub(crate) fn has_left(&self, session: Session) -> bool {
        lock(&self.roster).has_left(session)
    }

    /// The member that has most lately joined with this URL.
    pub(crate) fn member_at(&self, url: &HostUrl) -> Option<Session> {
        lock(&self.roster)
            .members
            .iter()
            .rfind(|member| member.url == *url)
            .map(|member| member.session)
    }

    async fn read_roster(&self) -> Result<()> {
        loop {
            let length = lock(&self.roster).length;
            let Some(stored) = self.nats.get_at(Shelf::Roster, length + 1).await? else {
                return Ok(());
            };
            let (entry, mut roster) = (unseal(&stored.bytes)?, lock(&self.roster));
            if roster.length == length {
                roster.apply(entry);
            }
        }
    }

    async fn append(&self, entry: &Entry) -> Result<()> {
        let sequence = self.nats.put(Shelf::Roster, "entry", seal(entry)).await?;
        self.read_roster().await?;
        (lock(&self.roster).length >= sequence).then_some(()).ok_or_else(stale)
    }

    /// Tries for as long as NATS is out of reach and this host is a member.
    async fn persist<T, F: Future<Output = Result<T>>>(
        &self,
        mut attempt: impl FnMut() -> F,
    ) -> Result<T> {
        loop {
            self.check_membership()?;
            match attempt().await {
                Err(fault) if fault.kind == FaultKind::Unavailable => {}
                outcome => return outcome,
            }
            sleep(RETRY_PAUSE).await;
        }
    }
}
