//! The client of the HTTP API, for the command line and for hosts themselves.

use std::fmt;
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use ureq::Agent;
use ureq::http::{Method, Request, Response};

use crate::api::{
    Done, Drained, Events, LogPage, Migrate, Migrated, ObjectList, ObjectStatus, REQUEST_ID,
};
use crate::fault::Result;
use crate::limits::LONG_CALL_TIMEOUT;
use crate::{Fault, FaultKind, HostUrl, ObjectName, Token, tls};

/// Long enough that a host's own account of a time-out comes first.
const ANSWER_TIMEOUT: Duration = LONG_CALL_TIMEOUT.saturating_mul(2);
const MAX_ANSWER_BYTES: u64 = 4 << 30;
/// A longer body waits until the host asks for it. A host that refuses it unread closes the
/// connection, and its reason would be lost.
const MAX_UNASKED_BYTES: usize = 64 << 10;

/// A host, and the token that lets us in.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Peer {
    pub(crate) url: HostUrl,
    pub(crate) token: Token,
}

/// Its calls block.
#[derive(Clone)]
pub struct Client {
    agent: Agent,
    peer: Peer,
    headers: Vec<(&'static str, String)>,
    timeout: Duration,
}

/// An error of a kind that only a later release knows.
#[derive(Deserialize)]
struct NewFault {
    message: String,
}

impl Client {
    pub(crate) const fn new(agent: Agent, peer: Peer) -> Self {
        Self { agent, peer, headers: Vec::new(), timeout: ANSWER_TIMEOUT }
    }

    /// A client whose requests carry this id.
    pub fn with_request_id(&self, id: &str) -> Self {
        self.clone().with_header(REQUEST_ID, id.to_owned())
    }

    pub(crate) fn with_header(mut self, name: &'static str, value: String) -> Self {
        self.headers.push((name, value));
        self
    }

    /// For each whole request.
    pub fn with_timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    pub fn deploy(&self, name: &ObjectName, snapshot: &[u8]) -> Result<Done> {
        self.json(Method::PUT, &format!("/v1/objects/{name}"), snapshot)
    }

    /// Each script of the snapshot gives its program to the object's scripts of the same name.
    pub fn upgrade(&self, name: &ObjectName, snapshot: &[u8], is_forced: bool) -> Result<Done> {
        self.json(Method::PUT, &format!("/v1/objects/{name}/scripts?force={is_forced}"), snapshot)
    }

    pub fn send(&self, name: &ObjectName, events: Vec<String>) -> Result<Done> {
        self.post(&format!("/v1/objects/{name}/events"), &Events { events })
    }

    /// One page.
    pub fn list(&self, after: Option<&ObjectName>) -> Result<ObjectList> {
        let query = after.map(|name| format!("?after={name}")).unwrap_or_default();
        self.json(Method::GET, &format!("/v1/objects{query}"), &[])
    }

    pub fn status(&self, name: &ObjectName) -> Result<ObjectStatus> {
        self.json(Method::GET, &format!("/v1/objects/{name}"), &[])
    }

    /// The lines from this number on. If there are none and it `waits`, it gives them a few seconds.
    pub fn logs(&self, name: &ObjectName, from: u64, waits: bool) -> Result<LogPage> {
        self.json(Method::GET, &format!("/v1/objects/{name}/log?from={from}&wait={waits}"), &[])
    }

    pub fn pull(&self, name: &ObjectName) -> Result<Vec<u8>> {
        self.call(Method::GET, &format!("/v1/objects/{name}/snapshot"), &[])
    }

    pub fn migrate(&self, name: &ObjectName, order: &Migrate) -> Result<Migrated> {
        self.post(&format!("/v1/objects/{name}/migrate"), order)
    }

    pub fn remove(&self, name: &ObjectName, is_forced: bool) -> Result<Done> {
        self.json(Method::DELETE, &format!("/v1/objects/{name}?force={is_forced}"), &[])
    }

    /// Call it until none is left.
    pub fn drain(&self) -> Result<Drained> {
        self.json(Method::POST, "/v1/drain", &[])
    }

    pub fn metrics(&self) -> Result<String> {
        Ok(String::from_utf8_lossy(&self.call(Method::GET, "/metrics", &[])?).into_owned())
    }

    pub(crate) fn post<T: DeserializeOwned>(&self, path: &str, body: &impl Serialize) -> Result<T> {
        let body = serde_json::to_vec(body).map_err(|why| FaultKind::Invalid.because(why))?;
        self.json(Method::POST, path, &body)
    }

    pub(crate) fn json<T: DeserializeOwned>(
        &self,
        method: Method,
        path: &str,
        body: &[u8],
    ) -> Result<T> {
        serde_json::from_slice(&self.call(method, path, body)?).map_err(|why| self.foreign(why))
    }

    fn call(&self, method: Method, path: &str, body: &[u8]) -> Result<Vec<u8>> {
        let (head, body) = self.exchange(method, path, body)?.into_parts();
        if head.status.is_success() {
            return Ok(body);
        }
        let is_final = head.status.is_client_error();
        let kind = if is_final { FaultKind::Refused } else { FaultKind::Unavailable };
        let by_status =
            |_| serde_json::from_slice(&body).map(|NewFault { message }| kind.because(message));
        let fault = serde_json::from_slice(&body).or_else(by_status);
        Err(fault.unwrap_or_else(|_| self.foreign(head.status)))
    }

    /// Any answer at all is `Ok`.
    pub(crate) fn exchange(
        &self,
        method: Method,
        path: &str,
        body: &[u8],
    ) -> Result<Response<Vec<u8>>> {
        let Peer { url, token } = &self.peer;
        let mut head = Request::builder().method(method).uri(format!("{url}{path}"));
        head = head.header("authorization", token.as_bearer());
        for (name, value) in &self.headers {
            head = head.header(*name, value);
        }
        if body.len() > MAX_UNASKED_BYTES {
            head = head.header("expect", "100-continue");
        }
        let request = head.body(body).map_err(|why| FaultKind::Invalid.because(why))?;
        let request = self.agent.configure_request(request).timeout_global(Some(self.timeout));
        let answer = self.agent.run(request.build()).and_then(|response| {
            let (head, mut body) = response.into_parts();
            Ok(Response::from_parts(
                head,
                body.with_config().limit(MAX_ANSWER_BYTES).read_to_vec()?,
            ))
        });
        answer.map_err(|cause| {
            let why = match cause {
                ureq::Error::Io(cause) => {
                    let advice = cause.get_ref().and_then(|cause| tls::advice(cause));
                    advice.map_or_else(|| cause.to_string(), str::to_owned)
                }
                ureq::Error::Protocol(cause) if !url.has_tls() => {
                    format!("{cause} (does it need https://?)")
                }
                ureq::Error::Timeout(_) => "the time ran out".to_owned(),
                other => other.to_string(),
            };
            FaultKind::Unavailable.because(format!("no answer from {url}: {why}"))
        })
    }

    fn foreign(&self, detail: impl fmt::Display) -> Fault {
        let url = &self.peer.url;
        FaultKind::Unavailable.because(format!("{url} does not answer as a host does ({detail})"))
    }
}
