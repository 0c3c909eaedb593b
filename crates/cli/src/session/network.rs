//! The HTTP requests of a run's scripts, while they are under way.

use std::io;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

use lslvm_world::{HttpRequest, Input};

use crate::fetcher::Fetcher;

/// Each takes a thread.
const MAX_UNDER_WAY: usize = 256;

pub(crate) struct Network {
    fetcher: Fetcher,
    under_way: usize,
    sender: Sender<Input>,
    receiver: Receiver<Input>,
}

impl Network {
    pub(super) fn new(fetcher: Fetcher) -> Self {
        let (sender, receiver) = mpsc::channel();
        Self { fetcher, under_way: 0, sender, receiver }
    }

    pub(super) fn allows(&self, url: &str) -> bool {
        self.fetcher.allows(url)
    }

    pub(super) fn is_busy(&self) -> bool {
        self.under_way > 0
    }

    pub(super) fn send(&mut self, request: HttpRequest) {
        let (id, fetcher, sender) = (request.id, self.fetcher.clone(), self.sender.clone());
        self.under_way += 1;
        let started = if self.under_way > MAX_UNDER_WAY {
            Err(io::Error::other(format!("{MAX_UNDER_WAY} requests are already under way")))
        } else {
            // The run may be over by the time that the answer comes.
            std::thread::Builder::new().spawn(move || _ = sender.send(fetcher.fetch(request)))
        };
        if let Err(cause) = started {
            self.sender
                .send(Input::no_answer(id, cause.to_string()))
                .expect("the receiver is our own");
        }
    }

    /// Those that have come. While any is under way, waits this long for the first.
    pub(super) fn answers(&mut self, patience: Duration) -> Vec<Input> {
        let first = self.is_busy().then(|| self.receiver.recv_timeout(patience).ok()).flatten();
        let answers: Vec<_> = first.into_iter().chain(self.receiver.try_iter()).collect();
        self.under_way -= answers.len();
        answers
    }
}
