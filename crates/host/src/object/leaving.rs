//! An object's own part in a move: it stops, and waits to learn where it runs next.

use std::pin::pin;
use std::sync::Arc;
use std::time::{Duration, Instant};

use bytes::Bytes;

use super::Object;
use super::calls::Next;
use super::mailbox::{Caller, Envelope, Mailbox};
use super::saved::{Parcel, SavedWorld};
use crate::api::LogPage;
use crate::call::{Reply, Request};
use crate::fault::Result;
use crate::format::seal;
use crate::handover::{Departure, Verdict};
use crate::id::{Receipt, Session};
use crate::limits::{MAX_WAITING_CALLS, size};
use crate::report::report;
use crate::store::{Change, Phase, Record, Watch};
use crate::{Fault, FaultKind, HostUrl};

impl Object {
    /// Begins a handover, and sees it through.
    pub(super) async fn leave(
        &mut self,
        departure: Departure,
        id: Option<Receipt>,
        caller: Caller,
        mailbox: &mut Mailbox,
    ) -> Result<Next> {
        let stopped = Instant::now();
        let parcel = match self.pack(id).await {
            Ok(parcel) => parcel,
            Err(fault) => {
                caller.answer(Err(fault));
                return Ok(Next::GoOn);
            }
        };
        self.phase = Phase::Leaving(departure.clone());
        // Its watch is for a later process. To publish it would only wake it, in mid-pause.
        let change = self.checkpoint();
        if let Err(fault) = self.apply(change).await {
            caller.answer(Err(fault.clone()));
            return Err(fault);
        }
        self.see_through(departure, Some(parcel), (caller, stopped), mailbox).await
    }

    /// Goes on with a handover that an earlier process began.
    pub(super) async fn resume_leaving(&mut self, mailbox: &mut Mailbox) -> Result<Next> {
        let Phase::Leaving(departure) = self.phase.clone() else { return Ok(Next::GoOn) };
        self.see_through(departure, None, (Caller::nobody(), Instant::now()), mailbox).await
    }

    /// The request's id is only in the parcel, so that it counts as done only if the object moves.
    async fn pack(&mut self, id: Option<Receipt>) -> Result<Bytes> {
        let store = &*self.host.store;
        let (first, lines) = self.log.read(0, store).await?;
        let (_, mut receipts) = self.receipts.trail.read(0, store).await?;
        receipts.extend(id);
        let (world, inbox) = (SavedWorld::of(&self.world), self.inbox.clone());
        let parcel = seal(&Parcel { world, inbox, log: LogPage { first, lines }, receipts });
        let limit = self.host.site.limits.upload_bytes;
        if parcel.len() > limit {
            let why = format!("an object over {} cannot move", size(limit));
            return Err(FaultKind::TooLarge.because(why));
        }
        Ok(parcel)
    }

    async fn see_through(
        &mut self,
        departure: Departure,
        parcel: Option<Bytes>,
        (caller, stopped): (Caller, Instant),
        mailbox: &mut Mailbox,
    ) -> Result<Next> {
        let (host, name) = (Arc::clone(&self.host), self.name.clone());
        let mut held = Vec::new();
        let verdict = departure.obtain_verdict(&host, &name, parcel);
        let verdict = self.hold_calls_until(verdict, &mut held, mailbox).await;
        mailbox.put_back(held);
        match verdict? {
            None => Ok(Next::End),
            Some(Verdict::Accepted) => {
                self.unsaved.promise(caller, Reply::Left(stopped.elapsed()));
                self.apply(self.removal(Some(Record::MovedTo(departure.target.clone())))).await?;
                self.note_departure(&departure.target.url);
                departure.release(&host, &name);
                Ok(Next::End)
            }
            Some(Verdict::Refused { message: why }) => {
                report!(warning "move_refused", object = name, to = departure.target.url, error = why);
                self.phase = Phase::Running;
                self.restart_clock();
                self.set_date();
                let saved = self.commit().await;
                caller.answer(Err(departure.target.refusal(why)));
                saved.map(|()| Next::GoOn)
            }
        }
    }

    /// Answers what it can, and holds the rest. `None` if the host closes or the object is removed.
    async fn hold_calls_until(
        &mut self,
        verdict: impl Future<Output = Verdict>,
        held: &mut Vec<Envelope>,
        mailbox: &mut Mailbox,
    ) -> Result<Option<Verdict>> {
        let mut verdict = pin!(verdict);
        self.return_readers(mailbox);
        while !mailbox.is_closed() {
            tokio::select! {
                verdict = &mut verdict => return Ok(Some(verdict)),
                () = mailbox.wait() => {}
            }
            held.retain(|envelope| !envelope.caller.has_given_up());
            while let Some(envelope) = mailbox.take() {
                let unanswered = match envelope.call.request {
                    // The target may already have shown lines that this copy lacks.
                    Request::Logs { .. } => Some(envelope),
                    _ => self.answer_query(envelope),
                };
                let Some(Envelope { call, caller }) = unanswered else { continue };
                match call.request {
                    Request::Remove { is_forced: true } => {
                        if self.remove(call.id, caller).await? == Next::End {
                            return Ok(None);
                        }
                    }
                    Request::Create { .. } => caller.answer(Err(Fault::name_taken(&self.name))),
                    _ if held.len() < MAX_WAITING_CALLS => held.push(Envelope { call, caller }),
                    _ => caller.answer(Err(Fault::crowded(&self.name))),
                }
            }
        }
        Ok(None)
    }

    /// In a fleet the store is shared, so one write moves an object.
    pub(super) async fn give(
        &mut self,
        heir: Session,
        id: Option<Receipt>,
        caller: Caller,
    ) -> Result<Next> {
        let target = match &self.host.fleet {
            Some(fleet) if heir != self.host.session => fleet.check_heir(heir).await,
            _ => {
                caller.answer(Ok(Reply::repeated()));
                return Ok(Next::GoOn);
            }
        };
        let Ok(url) = target else {
            caller.answer(target.map(|_| Reply::done()));
            return Ok(Next::GoOn);
        };
        self.receipts.add(id);
        self.unsaved.promise(caller, Reply::Left(Duration::ZERO));
        let change = Change { growth: -1, heir: Some(heir), ..self.checkpoint() };
        self.apply(change).await?;
        self.note_departure(&url);
        Ok(Next::End)
    }

    fn note_departure(&self, to: &HostUrl) {
        self.host.set_watch(&self.name, Watch::default());
        self.host.site.metrics.departures.add(1);
        report!(info "departed", object = self.name, to = to);
    }
}
