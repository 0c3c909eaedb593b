//! The life of an object's task: load, then take calls, run, commit and wait, until there is nothing
//! to do.
//!
//! Calls that come during a commit are taken together and share the next one. After any failure of
//! the store the object in memory is thrown away, so what goes on is always what is durable.

use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::sync::mpsc;
use tokio::time::timeout;

use super::Object;
use super::calls::Next;
use super::mailbox::{Envelope, Mailbox};
use super::turn::Pace;
use super::vacancy::Vacancy;
use crate::call::{Reply, Request};
use crate::fault::Result;
use crate::host::Host;
use crate::limits::MAX_WAITING_CALLS;
use crate::report::report;
use crate::store::{Change, Found, Phase, Record, Revision, Watch};
use crate::{Fault, FaultKind, ObjectName};

/// An object with nothing to do for this long leaves memory.
const LINGER: Duration = Duration::from_secs(2);
/// How soon an object tries again after the store has failed it.
const RETRY_AFTER: Duration = Duration::from_secs(1);

pub(crate) async fn attend(
    host: Arc<Host>,
    name: ObjectName,
    calls: mpsc::Receiver<Box<Envelope>>,
) {
    let mut mailbox = Mailbox::new(calls);
    loop {
        if let Err(fault) = serve(&host, &name, &mut mailbox).await {
            fail(&host, &name, fault, &mut mailbox).await;
        }
        if mailbox.is_closed() || host.retire(&name, || !mailbox.is_empty()) {
            return;
        }
    }
}

async fn fail(host: &Host, name: &ObjectName, fault: Fault, mailbox: &mut Mailbox) {
    report!(error "object_failed", object = name, error = fault);
    host.site.metrics.store_failures.add(1);
    let is_unreadable = !fault.kind.is_in_doubt();
    let fault = match is_unreadable {
        true => FaultKind::Refused.because(format!(
            "{name} cannot be loaded, though `remove --force` can delete it: {fault}"
        )),
        false => {
            host.wake_after(name, RETRY_AFTER);
            fault
        }
    };
    while let Some(Envelope { call, caller }) = mailbox.take() {
        if is_unreadable && matches!(call.request, Request::Remove { is_forced: true }) {
            let change = Change { growth: -1, ..Change::of(name, &Revision::default()) };
            return caller.answer(host.store.commit(change).await.map(|_| Reply::done()));
        }
        caller.answer(Err(fault.clone()));
    }
}

async fn serve(host: &Arc<Host>, name: &ObjectName, mailbox: &mut Mailbox) -> Result<()> {
    let (moved_to, revision) = match host.store.load(name).await? {
        Found::Record(Record::Resident(resident), revision) => {
            return Object::load(host, name, resident, revision).await?.live(mailbox).await;
        }
        Found::Record(Record::MovedTo(peer), revision) => (Some(peer), revision),
        Found::Nothing => (None, Revision::default()),
        Found::Elsewhere(owner) => {
            while let Some(envelope) = mailbox.take() {
                envelope.caller.answer(Ok(Reply::Elsewhere(owner)));
            }
            host.set_watch(name, Watch::default());
            return Ok(());
        }
    };
    host.set_watch(name, Watch::default());
    match (Vacancy { host, name, moved_to, revision }).serve(mailbox).await {
        Some(object) => object.live(mailbox).await,
        None => Ok(()),
    }
}

impl Object {
    /// Returns when the object is at rest in the store, or no longer this host's.
    async fn live(mut self, mailbox: &mut Mailbox) -> Result<()> {
        let outcome = self.work(mailbox).await;
        self.return_readers(mailbox);
        outcome
    }

    async fn work(&mut self, mailbox: &mut Mailbox) -> Result<()> {
        if matches!(self.phase, Phase::Leaving(_))
            && self.resume_leaving(mailbox).await? == Next::End
        {
            return Ok(());
        }
        self.set_date();
        let (mut pace, mut last_work) = (Pace::Quiet, Instant::now());
        while !mailbox.is_closed() {
            let steps = self.world.steps();
            // So that calls find the world's clock at the present.
            self.catch_up();
            let mut calls = 0;
            while calls < MAX_WAITING_CALLS
                && let Some(envelope) = mailbox.take()
            {
                calls += 1;
                if self.take_call(envelope, mailbox).await? == Next::End {
                    return Ok(());
                }
            }
            pace = match pace {
                Pace::Busy if calls == 0 => self.take_long_turn(mailbox).await,
                _ => self.take_turn(),
            };
            self.commit_if_due().await?;
            self.serve_readers().await;
            // A script that is reset or deleted never answers.
            self.visitors.retain(|_, visitor| !visitor.has_given_up());
            if calls > 0 || self.world.steps() != steps {
                last_work = Instant::now();
            }
            if pace == Pace::Quiet {
                match self.patience(last_work.elapsed()) {
                    Some(patience) => drop(timeout(patience, mailbox.wait()).await),
                    None => break,
                }
            }
            if calls > 0 {
                // A stream of calls must not keep the thread either.
                tokio::task::yield_now().await;
            }
        }
        self.commit_if_changed().await?;
        self.host.set_watch(&self.name, self.resting_watch());
        Ok(())
    }

    /// Waits behind the other objects that have used up a turn, unless a call comes first.
    async fn take_long_turn(&mut self, mailbox: &mut Mailbox) -> Pace {
        let host = Arc::clone(&self.host);
        tokio::select! {
            biased;
            _place = host.long_turns.acquire() => {
                // Objects that have just been given work get the thread first.
                tokio::task::yield_now().await;
                self.take_turn()
            }
            () = mailbox.wait() => Pace::Busy,
        }
    }

    /// How long to wait for a call, or `None` if the object should leave memory.
    fn patience(&self, idle_for: Duration) -> Option<Duration> {
        let work = self.time_to_work();
        let is_needed = !self.readers.is_empty()
            || !self.visitors.is_empty()
            || self.world.open_requests().next().is_some()
            || work.is_some_and(|wait| wait < LINGER);
        let stay = if is_needed { LINGER } else { LINGER.checked_sub(idle_for)? };
        [work, self.unsaved.time_to_commit(), Some(stay)].into_iter().flatten().min()
    }

    /// An object at rest has done all that it can now, though its inbox may wait on a sleep.
    fn resting_watch(&self) -> Watch {
        Watch {
            due: self.time_to_work().map(|wait| self.host.now().after(wait)),
            channels: self.channels(),
        }
    }
}
