//! What an object does with each call.

use std::time::{Duration, Instant};

use bytes::Bytes;
use lslvm_world::{IncomingRequest, Input, InputError};

use super::Object;
use super::mailbox::{Caller, Envelope, Mailbox};
use super::vacancy::removal_receipt;
use crate::api::LogPage;
use crate::call::{Call, Reply, Request};
use crate::fault::Result;
use crate::id::Receipt;
use crate::limits::MAX_WAITING_CALLS;
use crate::report::report;
use crate::store::Watch;
use crate::{Fault, FaultKind};

/// How long a reader waits for a new line before it is told that there is none.
const READER_PATIENCE: Duration = Duration::from_secs(4);

#[derive(PartialEq, Eq)]
pub(super) enum Next {
    GoOn,
    /// The object is no longer this task's to run.
    End,
}

pub(super) struct Reader {
    from: u64,
    gives_up_at: Instant,
    caller: Caller,
}

impl Object {
    pub(super) async fn take_call(
        &mut self,
        envelope: Envelope,
        mailbox: &mut Mailbox,
    ) -> Result<Next> {
        let Some(Envelope { call: Call { id, request }, caller }) = self.answer_query(envelope)
        else {
            return Ok(Next::GoOn);
        };
        let is_repeated = self.receipts.has(id, &*self.host.store).await;
        if is_repeated != Ok(false) {
            self.acknowledge(None, caller, is_repeated.map(|_| Reply::repeated()));
            return Ok(Next::GoOn);
        }
        match request {
            Request::Hear(message) => self.apply_input(Input::Chat(message)),
            Request::Fetched(answer) => self.apply_input(answer),
            Request::Send(events) => {
                let accepted = self.inbox.accept(&events, &self.world);
                if accepted.is_ok() {
                    self.host.site.metrics.events.add(events.len() as u64);
                }
                self.acknowledge(id, caller, accepted.map(|()| Reply::done()));
            }
            Request::Upgrade { scripts, is_forced } => {
                match self.upgrade(&scripts, is_forced).await.transpose() {
                    Some(outcome) => self.acknowledge(id, caller, outcome.map(Reply::Done)),
                    None => caller.answer(Ok(Reply::Answer(false))),
                }
            }
            Request::Http(request) => self.receive(request, caller),
            Request::Remove { .. } => return self.remove(id, caller).await,
            Request::Depart(departure) => return self.leave(departure, id, caller, mailbox).await,
            Request::Give(heir) => return self.give(heir, id, caller).await,
            _ => caller.answer(Err(Fault::name_taken(&self.name))),
        }
        Ok(Next::GoOn)
    }

    /// Answers a call that changes nothing that scripts can see, and hands back any other.
    pub(super) fn answer_query(&mut self, envelope: Envelope) -> Option<Envelope> {
        let reply = match envelope.call.request {
            Request::Wake => Reply::done(),
            Request::Status => Reply::Status(
                self.summary().into_status(self.name.clone(), self.host.site.url.clone()),
            ),
            Request::Pull => Reply::Snapshot(self.world.save().into()),
            Request::Programs => Reply::Programs(self.world.programs().map(|it| it.id()).collect()),
            Request::CameBy(handover) => Reply::Answer(self.came_by == Some(handover)),
            Request::Forget(handover) => {
                let is_known = self.came_by.take_if(|known| *known == handover).is_some();
                self.unsaved.note_change();
                Reply::Answer(is_known)
            }
            Request::Logs { from, waits } if self.readers.len() < MAX_WAITING_CALLS => {
                let gives_up_at =
                    Instant::now() + if waits { READER_PATIENCE } else { Duration::ZERO };
                self.readers.push(Reader { from, gives_up_at, caller: envelope.caller });
                return None;
            }
            Request::Logs { .. } => {
                envelope.caller.answer(Err(Fault::crowded(&self.name)));
                return None;
            }
            _ => return Some(envelope),
        };
        envelope.caller.answer(Ok(reply));
        None
    }

    /// Success is told once it is durable, with the request's id. Failure has changed nothing.
    fn acknowledge(&mut self, id: Option<Receipt>, caller: Caller, outcome: Result<Reply>) {
        match outcome {
            Ok(reply) => {
                self.receipts.add(id);
                self.unsaved.promise(caller, reply);
            }
            Err(fault) => caller.answer(Err(fault)),
        }
    }

    /// An answer that comes too late is refused, and there is nobody to tell.
    fn apply_input(&mut self, input: Input) {
        if self.world.apply(input).is_ok() && self.world.next_script().is_some() {
            self.unsaved.note_change();
        }
    }

    fn receive(&mut self, request: Box<IncomingRequest>, caller: Caller) {
        let id = request.id;
        match self.world.apply(Input::HttpRequest(request)) {
            Ok(()) => {
                self.visitors.insert(id, caller);
                self.unsaved.note_change();
            }
            Err(InputError::NoUrl(_)) => {
                caller.answer(Err(FaultKind::NotFound.because("no such URL")))
            }
            Err(why) => caller.answer(Err(FaultKind::Unavailable.because(why))),
        }
    }

    pub(super) async fn remove(&mut self, id: Option<Receipt>, caller: Caller) -> Result<Next> {
        let receipt = id.map(|id| removal_receipt(&self.name, id));
        if let Some(key) = &receipt
            && self.host.store.blob(key).await?.is_some()
        {
            // That request removed an earlier object of this name.
            caller.answer(Ok(Reply::repeated()));
            return Ok(Next::GoOn);
        }
        self.commit_if_changed().await?;
        self.unsaved.promise(caller, Reply::done());
        self.apply(self.removal(None)).await?;
        self.host.set_watch(&self.name, Watch::default());
        report!(info "removed", object = self.name);
        if let Some(key) = receipt {
            self.host.store.set_blob(key, Some(Bytes::new())).await?;
        }
        Ok(Next::End)
    }

    /// Gives readers the lines that are durable.
    pub(super) async fn serve_readers(&mut self) {
        let end = self.log.end() - self.unsaved.lines() as u64;
        let is_due =
            |reader: &mut Reader| reader.from < end || reader.gives_up_at <= Instant::now();
        for Reader { from, caller, .. } in self.readers.extract_if(.., is_due).collect::<Vec<_>>() {
            let page = self.log.read(from.min(end), &*self.host.store).await;
            caller.answer(page.map(|(first, mut lines)| {
                lines.truncate((end - first) as usize);
                Reply::Logs(LogPage { first, lines })
            }));
        }
    }

    /// Turns the readers back into calls, which follow the object to wherever it has gone.
    pub(super) fn return_readers(&mut self, mailbox: &mut Mailbox) {
        let call = |Reader { from, gives_up_at, caller }| {
            let request = Request::Logs { from, waits: gives_up_at > Instant::now() };
            Envelope { call: request.into(), caller }
        };
        mailbox.put_back(self.readers.drain(..).map(call).collect());
    }
}
