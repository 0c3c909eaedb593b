//! Which host gets an object: when it is new, when its host is drained, and when its host has died.
//!
//! Before a host takes an object up it stores a marker under its own session, and it keeps the marker
//! until the next owner has stored one. So a dead host's markers lead to every object that might
//! otherwise lie unnoticed, with its timers stopped.

use std::sync::Arc;
use std::time::{Duration, Instant};

use bytes::Bytes;
use futures_util::{StreamExt, stream};
use tokio::time::{sleep, timeout};

use super::nats::Shelf;
use super::roster::Entry;
use super::{Fleet, RETRY_PAUSE};
use crate::api::Drained;
use crate::call::{Reply, Request};
use crate::fault::Result;
use crate::host::{Host, lock};
use crate::id::Session;
use crate::report::report;
use crate::store::Store;
use crate::{FaultKind, HostUrl, ObjectName};

const MOVES_IN_FLIGHT: usize = 64;
/// One request to drain starts no move after this long.
const DRAIN_ROUND: Duration = Duration::from_secs(20);
const SLOW_RETRY_PAUSE: Duration = Duration::from_millis(500);

fn marker(session: Session, name: &ObjectName) -> String {
    format!("{session}.{}", name.to_token())
}

/// The outcomes come in any order.
async fn for_all<T, F: Future>(items: Vec<T>, work: impl FnMut(T) -> F) -> Vec<F::Output> {
    stream::iter(items).map(work).buffer_unordered(MOVES_IN_FLIGHT).collect().await
}

impl Fleet {
    pub(super) async fn own(&self, name: &ObjectName) -> Result<()> {
        let key = marker(self.session, name);
        let sequence = self.persist(|| self.nats.put(Shelf::Owners, &key, Bytes::new())).await?;
        lock(&self.owned).insert(name.clone(), sequence);
        Ok(())
    }

    pub(super) fn disown(&self, name: &ObjectName) {
        let marker = lock(&self.owned).remove_entry(name);
        if let Some(marker) = marker {
            lock(&self.given).push(marker);
            self.has_given.notify_one();
        }
    }

    /// Sees that what this host has given away is taken up, and then deletes its markers.
    pub(super) async fn announce_gifts(self: Arc<Self>, host: Arc<Host>) {
        let (fleet, host) = (&self, &host);
        loop {
            fleet.has_given.notified().await;
            let given = std::mem::take(&mut *lock(&fleet.given));
            let announce = |(name, marker): (ObjectName, u64)| async move {
                let woken = host.ask(&name, Request::Wake).await;
                let is_done =
                    woken.is_ok() && fleet.nats.delete(Shelf::Owners, marker).await.is_ok();
                (!is_done).then_some((name, marker))
            };
            let failed: Vec<_> = for_all(given, announce).await.into_iter().flatten().collect();
            if !failed.is_empty() {
                lock(&fleet.given).extend(failed);
                fleet.has_given.notify_one();
                sleep(SLOW_RETRY_PAUSE).await;
            }
        }
    }

    /// Takes up this host's share of what the dead have left.
    pub(super) async fn settle_estates(self: Arc<Self>, host: Arc<Host>) {
        loop {
            let unsettled = lock(&self.roster).unsettled.clone();
            for &dead in &unsettled {
                if let Err(fault) = self.settle(&host, dead).await {
                    report!(warning "takeover_delayed", session = dead, error = fault);
                }
            }
            sleep(if unsettled.is_empty() { RETRY_PAUSE } else { SLOW_RETRY_PAUSE }).await;
        }
    }

    async fn settle(&self, host: &Arc<Host>, dead: Session) -> Result<()> {
        let keys = self.nats.keys(Shelf::Owners, &format!("{dead}.")).await?;
        if keys.is_empty() {
            return self.append(&Entry::Settled(dead)).await;
        }
        let is_ours = |name: &ObjectName| {
            lock(&self.roster).owner(dead, name).is_some_and(|it| it.session == self.session)
        };
        let names =
            keys.iter().filter_map(|key| ObjectName::from_token(key)).filter(is_ours).collect();
        // All of them run again before any time goes on tidying up.
        let woken =
            for_all(
                names,
                |name| async move { host.ask(&name, Request::Wake).await.map(|_| name) },
            )
            .await;
        let count = woken.iter().flatten().count();
        if count > 0 {
            report!(info "took_over", session = dead, objects = count);
        }
        let tidy = |woken: Result<ObjectName>| async move {
            self.nats.take(Shelf::Owners, &marker(dead, &woken?)).await.map(drop)
        };
        for_all(woken, tidy).await.into_iter().collect()
    }

    /// The willing host with the fewest objects, which is then counted as having one more.
    pub(super) fn lightest(&self) -> Option<Session> {
        let (members, own_count) = (lock(&self.roster).members.clone(), self.count());
        let mut pulses = lock(&self.pulses);
        let loads = members.iter().filter(|member| !member.is_draining).filter_map(|member| {
            let pulse = pulses.get(&member.session).filter(|pulse| pulse.is_strong(member.lease));
            let load = match member.session == self.session {
                true => own_count.max(pulse.map_or(0, |pulse| pulse.objects)),
                false => pulse?.objects,
            };
            Some((load, member.session))
        });
        let (_, lightest) = loads.min()?;
        pulses.entry(lightest).and_modify(|pulse| pulse.objects = pulse.objects.saturating_add(1));
        Some(lightest)
    }

    pub(crate) fn is_draining(&self) -> bool {
        lock(&self.roster).member(self.session).is_some_and(|member| member.is_draining)
    }

    /// Where a host is, if it can be given an object.
    pub(crate) async fn check_heir(&self, heir: Session) -> Result<HostUrl> {
        let look_up = || lock(&self.roster).member(heir).cloned();
        if look_up().is_none() {
            self.read_roster().await?;
        }
        match look_up() {
            Some(member) if !member.is_draining => Ok(member.url),
            Some(member) => {
                Err(FaultKind::Refused.because(format!("{} has been drained", member.url)))
            }
            None => Err(FaultKind::Refused.because("the target has left the fleet")),
        }
    }

    /// Gives objects away for a while. The host takes no new ones until it is started again.
    pub(crate) async fn drain(&self, host: &Arc<Host>) -> Result<Drained> {
        let nowhere = || FaultKind::Refused.because("no other host can take the objects");
        self.read_roster().await?;
        if !lock(&self.roster)
            .members
            .iter()
            .any(|it| it.session != self.session && !it.is_draining)
        {
            return Err(nowhere());
        }
        if !self.is_draining() {
            self.append(&Entry::Drain(self.session)).await?;
            report!(info "draining");
            // Until the others have read the roster again, they may still send objects here.
            sleep(self.lease / 4).await;
        }
        let (names, started) = (lock(&self.owned).keys().cloned().collect(), Instant::now());
        let give = |name: ObjectName| async move {
            if started.elapsed() > DRAIN_ROUND {
                return Ok(false);
            }
            let heir = self.lightest().ok_or_else(nowhere)?;
            let reply = timeout(
                host.site.limits.call_timeout,
                host.ask_here(&name, Request::Give(heir).into()),
            )
            .await;
            let reply = reply
                .map_err(|_| FaultKind::Unavailable.because(format!("{name} did not answer")))??;
            host.ask(&name, Request::Wake).await.map(|_| matches!(reply, Reply::Left(_)))
        };
        let outcomes: Vec<Result<bool>> = for_all(names, give).await;
        let moved = outcomes.iter().filter(|outcome| **outcome == Ok(true)).count() as u64;
        match outcomes.into_iter().find_map(Result::err) {
            Some(fault) if moved == 0 => Err(fault),
            _ => Ok(Drained { moved, left: self.count() }),
        }
    }
}
