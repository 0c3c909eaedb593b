//! One lease for each host, whatever it owns.
//!
//! A host's heartbeats are numbered, and each is stored only if its number is still free. Another
//! host closes the lease by taking the next number, after a lease's length of silence. So a lease is
//! either renewed or closed, never both; and its holder, who counts from before it sent its last
//! heartbeat, has stopped answering for its objects before anyone else begins.

use std::sync::Arc;
use std::time::{Duration, Instant};

use async_nats::Subscriber;
use futures_util::StreamExt;
use serde::{Deserialize, Serialize};
use tokio::time::sleep;

use super::Fleet;
use super::nats::{Shelf, out_of_reach, stale};
use super::roster::{Entry, Member};
use crate::FaultKind;
use crate::fault::Result;
use crate::format::{seal, unseal};
use crate::host::lock;
use crate::id::Session;
use crate::report::report;
use crate::store::{Store, Tick};

const BEATS_PER_LEASE: u32 = 4;
const LOOKS_PER_LEASE: u32 = 16;
/// A holder counts on only this much of its lease, in case clocks run at different rates.
const TRUSTED_PART: f64 = 0.9;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Beat {
    session: Session,
    number: u64,
    clock: Tick,
    objects: u64,
    /// Whether it closes the lease.
    is_last: bool,
}

/// Of this host's own lease.
#[derive(Clone, Copy)]
pub(super) enum Standing {
    /// It has been held without a break `since` then. `beats` have been stored.
    Held {
        since: Instant,
        until: Instant,
        beats: u64,
    },
    Closed,
}

/// What this host knows of another's heartbeats.
#[derive(Clone, Copy)]
pub(super) struct Pulse {
    number: u64,
    heard_at: Instant,
    /// Someone has at least tried to close the lease.
    may_be_closed: bool,
    pub(super) objects: u64,
}

impl Pulse {
    pub(super) fn is_strong(&self, lease: Duration) -> bool {
        !self.may_be_closed && self.heard_at.elapsed() < lease / 2
    }
}

impl Standing {
    pub(super) fn unproven() -> Self {
        Self::Held { since: Instant::now(), until: Instant::now(), beats: 0 }
    }

    fn is_valid(&self) -> bool {
        matches!(self, Self::Held { until, .. } if Instant::now() < *until)
    }
}

impl Fleet {
    /// Fails at once if a commit would have to wait.
    pub(crate) fn check_lease(&self) -> Result<()> {
        self.nats.check_connection()?;
        self.standing
            .borrow()
            .is_valid()
            .then_some(())
            .ok_or_else(|| out_of_reach("this host's lease has run out"))
    }

    pub(super) fn check_membership(&self) -> Result<()> {
        match *self.standing.borrow() {
            Standing::Held { .. } => Ok(()),
            Standing::Closed => {
                Err(FaultKind::Unavailable.because("this host has lost its objects to the fleet"))
            }
        }
    }

    /// Returns at a moment when the lease holds. All that was stored before that will reach any heir.
    pub(super) async fn await_lease(&self) -> Result<()> {
        let mut standing = self.standing.subscribe();
        drop(standing.wait_for(|it| it.is_valid() || matches!(it, Standing::Closed)).await);
        self.check_membership()
    }

    /// Returns when another host has closed this one's lease.
    pub(crate) async fn expulsion(&self) {
        drop(self.standing.subscribe().wait_for(|it| matches!(it, Standing::Closed)).await);
    }

    pub(super) async fn keep_lease(self: Arc<Self>) {
        // Any attempt at a heartbeat may be the one that is stored, so it counts from the first.
        let mut started = Instant::now();
        while self.check_membership().is_ok() {
            let renewed = self.persist(|| self.renew(started)).await;
            if let Err(fault) = &renewed {
                report!(warning "cannot_renew", error = fault);
                sleep(self.lease / BEATS_PER_LEASE).await;
                continue;
            }
            sleep((self.lease / BEATS_PER_LEASE).saturating_sub(started.elapsed())).await;
            started = Instant::now();
        }
    }

    pub(super) async fn renew(&self, started: Instant) -> Result<()> {
        let Standing::Held { since, until, beats } = *self.standing.borrow() else { return Ok(()) };
        let beat = self.own_beat(beats + 1, false);
        let mut is_closed = self.store_beat(beat).await?.is_last;
        let has_lapsed = Instant::now() >= until;
        if has_lapsed && !is_closed {
            // After a long absence, the heartbeat that closed the lease may no longer be kept.
            self.read_roster().await?;
            is_closed = self.has_left(self.session);
        }
        let since = if has_lapsed { Instant::now() } else { since };
        let held = Standing::Held {
            since,
            until: started + self.lease.mul_f64(TRUSTED_PART),
            beats: beat.number,
        };
        self.standing.send_replace(if is_closed { Standing::Closed } else { held });
        Ok(())
    }

    /// Closes this host's own lease, so that the others need not wait for it to run out.
    pub(crate) async fn resign(&self) {
        let Standing::Held { mut beats, .. } = self.standing.send_replace(Standing::Closed) else {
            return;
        };
        while self
            .store_beat(self.own_beat(beats + 1, true))
            .await
            .is_ok_and(|stored| !stored.is_last)
        {
            beats += 1;
        }
    }

    fn own_beat(&self, number: u64, is_last: bool) -> Beat {
        Beat {
            session: self.session,
            number,
            clock: self.clock.now(),
            objects: self.count(),
            is_last,
        }
    }

    /// Returns the heartbeat that has its number: this one, or one that was there first.
    async fn store_beat(&self, beat: Beat) -> Result<Beat> {
        let key = format!("{}.{}", beat.session, beat.number);
        if self.nats.put_if(Shelf::Leases, &key, seal(&beat), 0).await?.is_some() {
            return Ok(beat);
        }
        unseal(&self.nats.get(Shelf::Leases, &key).await?.ok_or_else(stale)?.bytes)
    }

    /// Overhears heartbeats on their way to the stream, which costs the stream nothing.
    pub(super) async fn overhear(self: Arc<Self>, mut beats: Subscriber) {
        while let Some(message) = beats.next().await {
            if let Ok(beat) = unseal(&message.payload) {
                self.note(beat);
            }
        }
    }

    fn note(&self, Beat { session, number, objects, is_last, .. }: Beat) {
        let mut pulses = lock(&self.pulses);
        let new = Pulse { number, heard_at: Instant::now(), may_be_closed: is_last, objects };
        let pulse = pulses.entry(session).or_insert(new);
        if is_last {
            pulse.may_be_closed = true;
        } else if number > pulse.number {
            *pulse = new;
        }
    }

    /// Follows the roster, and removes from it those whose leases have run out.
    pub(super) async fn watch_others(self: Arc<Self>) {
        loop {
            // What fails now is tried again next time.
            let _ = self.look_round().await;
            sleep(self.lease / LOOKS_PER_LEASE).await;
        }
    }

    pub(super) async fn look_round(&self) -> Result<()> {
        self.read_roster().await?;
        let members = lock(&self.roster).members.clone();
        lock(&self.pulses).retain(|&session, _| !self.has_left(session));
        for member in members.iter().filter(|member| member.session != self.session) {
            let pulse = lock(&self.pulses).get(&member.session).copied();
            if pulse.is_none_or(|pulse| pulse.may_be_closed) || self.is_overdue(member) {
                self.examine(member).await?;
            }
        }
        Ok(())
    }

    /// Silence counts only while this host's own heartbeats get through. So after NATS has been away,
    /// every host has a whole lease in which to show itself.
    fn is_overdue(&self, member: &Member) -> bool {
        let standing = *self.standing.borrow();
        let is_judge =
            matches!(standing, Standing::Held { since, .. } if since.elapsed() > member.lease);
        let is_silent = |pulse: &Pulse| pulse.heard_at.elapsed() > member.lease;
        is_judge
            && standing.is_valid()
            && lock(&self.pulses).get(&member.session).is_some_and(is_silent)
    }

    /// Goes by what the stream holds, where so far we had only what we overheard.
    async fn examine(&self, member: &Member) -> Result<()> {
        let session = member.session;
        let mut latest = match self.nats.get(Shelf::Leases, &format!("{session}.*")).await? {
            Some(stored) => unseal(&stored.bytes)?,
            None => Beat { session, number: 0, clock: Tick::default(), objects: 0, is_last: false },
        };
        self.note(latest);
        if !latest.is_last && self.is_overdue(member) {
            latest = self
                .store_beat(Beat {
                    number: latest.number.saturating_add(1),
                    is_last: true,
                    ..latest
                })
                .await?;
        }
        if latest.is_last {
            self.append(&Entry::Leave { session, clock: latest.clock }).await?;
            report!(info "host_left", host = member.url, session = session);
        }
        Ok(())
    }
}
