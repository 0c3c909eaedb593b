//! Scripts' own HTTP requests.

use std::sync::Arc;

use lslvm_world::{HttpRequest, Input};
use tokio::sync::Semaphore;

use crate::Fetch;
use crate::host::unblock;
use crate::limits::{MAX_FETCHES, MAX_WAITING_FETCHES};

pub(crate) struct Fetches {
    fetch: Fetch,
    places: Semaphore,
    threads: Semaphore,
}

impl Fetches {
    pub(crate) fn new(fetch: Fetch) -> Self {
        let places = Semaphore::new(MAX_FETCHES + MAX_WAITING_FETCHES);
        Self { fetch, places, threads: Semaphore::new(MAX_FETCHES) }
    }

    /// Makes the request, and returns the answer for its script.
    pub(crate) async fn answer(&self, request: HttpRequest) -> Input {
        let id = request.id;
        let failure = |reason| Input::no_answer(id, reason);
        let Ok(_place) = self.places.try_acquire() else {
            return failure("too many of the host's requests are under way".to_owned());
        };
        let (_thread, fetch) = (self.threads.acquire().await, Arc::clone(&self.fetch));
        unblock(move || Ok(fetch(request))).await.unwrap_or_else(|fault| failure(fault.message))
    }
}
