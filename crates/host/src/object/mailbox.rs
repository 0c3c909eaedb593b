//! The calls that wait for an object's task.

use std::collections::VecDeque;

use tokio::sync::{mpsc, oneshot};

use crate::call::{Call, Reply};
use crate::fault::Result;

pub(crate) struct Envelope {
    pub(crate) call: Call,
    pub(crate) caller: Caller,
}

/// Who waits for the reply.
pub(crate) struct Caller(Option<oneshot::Sender<Result<Reply>>>);

impl Caller {
    pub(crate) const fn nobody() -> Self {
        Self(None)
    }

    pub(super) fn answer(self, reply: Result<Reply>) {
        if let Some(sender) = self.0 {
            let _ = sender.send(reply);
        }
    }

    /// Such a call is dropped, lest it take effect long after it was reported to have failed.
    pub(super) fn has_given_up(&self) -> bool {
        self.0.as_ref().is_some_and(oneshot::Sender::is_closed)
    }
}

impl From<oneshot::Sender<Result<Reply>>> for Caller {
    fn from(sender: oneshot::Sender<Result<Reply>>) -> Self {
        Self(Some(sender))
    }
}

pub(super) struct Mailbox {
    /// Calls that were taken and put back. They go first.
    returned: VecDeque<Envelope>,
    /// Boxed, as a channel makes room for many at once.
    calls: mpsc::Receiver<Box<Envelope>>,
}

impl Mailbox {
    pub(super) const fn new(calls: mpsc::Receiver<Box<Envelope>>) -> Self {
        Self { returned: VecDeque::new(), calls }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.returned.is_empty() && self.calls.is_empty()
    }

    /// Whether the host is closing.
    pub(super) fn is_closed(&self) -> bool {
        self.calls.is_closed()
    }

    pub(super) fn take(&mut self) -> Option<Envelope> {
        let mut next = || self.returned.pop_front().or_else(|| Some(*self.calls.try_recv().ok()?));
        std::iter::from_fn(&mut next).find(|envelope| !envelope.caller.has_given_up())
    }

    /// Returns when there may be a call to take, or the host is closing.
    pub(super) async fn wait(&mut self) {
        if self.returned.is_empty() {
            let envelope = self.calls.recv().await;
            self.returned.extend(envelope.map(|envelope| *envelope));
        }
    }

    pub(super) fn put_back(&mut self, envelopes: Vec<Envelope>) {
        envelopes.into_iter().rev().for_each(|envelope| self.returned.push_front(envelope));
    }
}
