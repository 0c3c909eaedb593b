//! Requests from scripts and to them. The world only keeps the books: its caller does the sending.

use lslvm_builtins::EventCode;
use lslvm_vm::{Data, Event};
use serde::{Deserialize, Serialize};

use crate::instance::ScriptId;
use crate::limits::{MAX_HTTP_BYTES, MAX_OPEN_REQUESTS, clip};
use crate::sparse::blank;
use crate::time::Time;
use crate::{EffectKind, Input, InputError, Key, World};

/// How long a script waits for an answer.
pub(crate) const OUTGOING_TIMEOUT: Time = Time::millis(30_000);
/// How long it has to give one.
const INCOMING_TIMEOUT: Time = Time::millis(25_000);

/// What a script is told when its request could not be made.
const STATUS_FAILED: i32 = 499;
const STATUS_UNAVAILABLE: i32 = 503;
const STATUS_TIMED_OUT: i32 = 504;
const HTTP_BODY_TRUNCATED: i32 = 0;

pub(crate) const PLAIN_TEXT: &str = "text/plain; charset=utf-8";

/// From a script. No control character is in its URL, method or headers.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct HttpRequest {
    pub id: Key,
    pub method: String,
    pub url: String,
    pub headers: Vec<(String, String)>,
    pub body: String,
    /// The script is given no more of the answer than this.
    pub max_body_bytes: usize,
}

impl HttpRequest {
    /// Of its texts, in bytes.
    pub(crate) fn size(&self) -> usize {
        let headers = self.headers.iter().map(|(name, value)| name.len() + value.len());
        self.url.len() + self.body.len() + headers.sum::<usize>()
    }
}

impl Input {
    /// Tells a script why its request got no answer.
    pub const fn no_answer(request: Key, reason: String) -> Self {
        Self::HttpResponse { request, status: STATUS_FAILED, body: reason }
    }
}

/// To a script.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct IncomingRequest {
    /// Chosen by the caller, to know the answer by.
    pub id: Key,
    /// The key in the script's URL.
    pub url: Key,
    pub method: String,
    /// What follows the URL, up to the query.
    pub path: String,
    pub query: String,
    pub headers: Vec<(String, String)>,
    pub body: String,
}

/// One script's. Times are on its own clock, and the lists are oldest first.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct HttpState {
    pub(crate) outgoing: Vec<Outgoing>,
    pub(crate) incoming: Vec<Incoming>,
    pub(crate) urls: Vec<Key>,
    /// When the throttle will have forgotten all the requests so far.
    pub(crate) throttle: Time,
}
blank!(HttpState);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Outgoing {
    pub(crate) request: HttpRequest,
    pub(crate) deadline: Time,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Incoming {
    pub(crate) id: Key,
    /// Their names are in lower case.
    pub(crate) headers: Vec<(String, String)>,
    pub(crate) content_type: String,
    deadline: Time,
}

impl HttpState {
    pub(crate) fn next_deadline(&self) -> Time {
        let outgoing = self.outgoing.first().map_or(Time::NEVER, |open| open.deadline);
        outgoing.min(self.incoming.first().map_or(Time::NEVER, |open| open.deadline))
    }

    fn keys(&self) -> impl Iterator<Item = Key> {
        let outgoing = self.outgoing.iter().map(|open| open.request.id);
        outgoing.chain(self.incoming.iter().map(|open| open.id)).chain(self.urls.iter().copied())
    }
}

impl World {
    pub(crate) fn url_of(&self, key: Key) -> String {
        format!("{}{key}/", self.settings.url_base)
    }

    /// The key in a URL that a script was granted, and what follows it.
    pub fn parse_url<'a>(&self, url: &'a str) -> Option<(Key, &'a str)> {
        let rest = url.strip_prefix(&self.settings.url_base)?;
        let (key, rest) = rest.split_at(rest.find(['/', '?']).unwrap_or(rest.len()));
        Some((Key::parse(key)?, rest))
    }

    /// The requests that scripts have sent and that have no answer yet, in order of key.
    pub fn open_requests(&self) -> impl Iterator<Item = &HttpRequest> {
        self.http_users.iter().filter_map(|(key, script)| {
            let outgoing = self.scripts[script].extras.http.outgoing.iter();
            outgoing.map(|open| &open.request).find(|request| request.id == key)
        })
    }

    /// Changes a script's requests and URLs, and keeps their index true.
    pub(crate) fn edit_http<R>(
        &mut self,
        id: ScriptId,
        edit: impl FnOnce(&mut HttpState) -> R,
    ) -> R {
        let script = &mut self.scripts[id];
        for key in script.extras.http.keys() {
            self.work += 4;
            self.http_users.remove(key, script.serial);
        }
        let result = edit(script.extras.edit().http.edit());
        self.index_http(id);
        self.reschedule(id);
        result
    }

    pub(crate) fn index_http(&mut self, id: ScriptId) {
        let script = &self.scripts[id];
        script.extras.http.keys().for_each(|key| self.http_users.insert(key, script.serial, id));
    }

    /// Gives a script the answer to its request.
    pub(crate) fn complete(&mut self, id: Key, status: i32, body: &str) -> Result<(), InputError> {
        for script in self.http_users.get(id) {
            let outgoing = &self.scripts[script].extras.http.outgoing;
            if let Some(index) = outgoing.iter().position(|open| open.request.id == id) {
                self.complete_at(script, index, status, body);
                return Ok(());
            }
        }
        Err(InputError::NoRequest(id))
    }

    fn complete_at(&mut self, script: ScriptId, index: usize, status: i32, body: &str) {
        let request = self.edit_http(script, |http| http.outgoing.remove(index)).request;
        let kept = clip(body, request.max_body_bytes);
        let mut metadata: Vec<Data> = Vec::new();
        if kept.len() < body.len() {
            metadata.extend([HTTP_BODY_TRUNCATED.into(), (kept.len() as i32).into()]);
        }
        let arguments = vec![request.id.into(), status.into(), metadata.into(), kept.into()];
        self.post(script, &Event::new(EventCode::HTTP_RESPONSE, arguments));
    }

    /// Passes a request to the script that has its URL.
    pub(crate) fn receive(&mut self, request: IncomingRequest) -> Result<(), InputError> {
        let IncomingRequest { id, url, method, path, query, mut headers, body } = request;
        let mut users = self.http_users.get(url).into_iter();
        let script = users.find(|&script| self.scripts[script].extras.http.urls.contains(&url));
        let script = script.ok_or(InputError::NoUrl(url))?;
        if !self.http_users.get(id).is_empty() {
            return Err(InputError::KeyTaken(id));
        }
        if self.scripts[script].extras.http.incoming.len() >= MAX_OPEN_REQUESTS {
            return Err(InputError::Full("open requests to one script", MAX_OPEN_REQUESTS));
        }
        let arguments = vec![id.into(), method.into(), clip(&body, MAX_HTTP_BYTES).into()];
        let event = Event::new(EventCode::HTTP_REQUEST, arguments);
        self.check_delivery(script, &event)?;

        headers.iter_mut().for_each(|(name, _)| name.make_ascii_lowercase());
        // Ours come first, so that a client cannot forge them.
        let ours =
            [("x-script-url", self.url_of(url)), ("x-path-info", path), ("x-query-string", query)];
        headers.splice(..0, ours.map(|(name, value)| (name.to_owned(), value)));
        let deadline = self.scripts[script].clock(self.now) + INCOMING_TIMEOUT;
        let open = Incoming { id, headers, content_type: PLAIN_TEXT.to_owned(), deadline };
        self.edit_http(script, |http| http.incoming.push(open));
        self.post(script, &event);
        Ok(())
    }

    /// Answers the request at `index` among those that a script has been sent.
    pub(crate) fn respond(&mut self, script: ScriptId, index: usize, status: i32, body: &str) {
        let Incoming { id: request, content_type, .. } =
            self.edit_http(script, |http| http.incoming.remove(index));
        let body = clip(body, MAX_HTTP_BYTES).to_owned();
        let response = EffectKind::HttpResponse { request, status, content_type, body };
        self.emit(self.script_speaker(script), response);
    }

    /// `now` is on the script's own clock.
    pub(crate) fn expire_requests(&mut self, script: ScriptId, now: Time) {
        while self.http(script).outgoing.first().is_some_and(|open| open.deadline <= now) {
            self.complete_at(script, 0, STATUS_FAILED, "The request timed out");
        }
        while self.http(script).incoming.first().is_some_and(|open| open.deadline <= now) {
            self.respond(script, 0, STATUS_TIMED_OUT, "Script timeout");
        }
    }

    pub(crate) fn http(&self, script: ScriptId) -> &HttpState {
        &self.scripts[script].extras.http
    }

    /// Fails a script's own requests, and forgets those sent to it, whose clients have gone.
    pub(crate) fn end_requests(&mut self, script: ScriptId) {
        while !self.http(script).outgoing.is_empty() {
            self.complete_at(script, 0, STATUS_FAILED, "The request was interrupted by a restore");
        }
        if !self.http(script).incoming.is_empty() {
            self.edit_http(script, |http| http.incoming.clear());
        }
    }

    /// The script will never be told the answers.
    pub(crate) fn abandon_requests(&mut self, script: ScriptId) {
        if !self.http(script).outgoing.is_empty() {
            self.edit_http(script, |http| http.outgoing.clear());
        }
    }

    pub(crate) fn release_urls(&mut self, script: ScriptId) {
        while !self.http(script).incoming.is_empty() {
            self.respond(script, 0, STATUS_UNAVAILABLE, "The script has given up its URL");
        }
        if !self.http(script).urls.is_empty() {
            self.edit_http(script, |http| http.urls.clear());
        }
    }
}
