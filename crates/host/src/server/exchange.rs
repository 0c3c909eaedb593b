//! Reading one HTTP request, and writing its answer.

use std::fmt::Display;
use std::str::FromStr;
use std::time::Duration;

use bytes::Bytes;
use http_body_util::{BodyExt, Full};
use hyper::StatusCode;
use hyper::body::{Body, Incoming};
use hyper::header::{AUTHORIZATION, CONTENT_TYPE, HeaderValue, WWW_AUTHENTICATE};
use hyper::http::request::Parts;
use serde::Serialize;
use serde::de::DeserializeOwned;
use tokio::time::timeout;

use crate::api::REQUEST_ID;
use crate::fault::Result;
use crate::id::{Receipt, digest};
use crate::{Fault, FaultKind};

/// For each piece of a body.
const READ_TIMEOUT: Duration = Duration::from_secs(30);

pub(super) type Response = hyper::Response<Full<Bytes>>;

/// A request, read whole.
pub(super) struct Exchange {
    pub(super) head: Parts,
    pub(super) body: Bytes,
}

impl Exchange {
    pub(super) async fn read(head: Parts, mut incoming: Incoming, limit: usize) -> Result<Self> {
        let mut body = Vec::new();
        loop {
            if body.len() as u64 + incoming.size_hint().lower().min(u32::MAX.into()) > limit as u64
            {
                return Err(
                    FaultKind::TooLarge.because(format!("the request is over {} KiB", limit >> 10))
                );
            }
            let frame = timeout(READ_TIMEOUT, incoming.frame()).await.map_err(unreadable)?;
            match frame.transpose().map_err(unreadable)? {
                Some(frame) => body.extend_from_slice(&frame.into_data().unwrap_or_default()),
                None => return Ok(Self { head, body: body.into() }),
            }
        }
    }

    pub(super) fn json<T: DeserializeOwned>(&self) -> Result<T> {
        serde_json::from_slice(&self.body).map_err(unreadable)
    }

    pub(super) fn header(&self, name: &str) -> Option<String> {
        Some(String::from_utf8_lossy(self.head.headers.get(name)?.as_bytes()).into_owned())
    }

    pub(super) fn request_id(&self) -> Option<Receipt> {
        self.header(REQUEST_ID).map(|id| Receipt(digest(&id)))
    }

    /// No parameter of ours has a character that needs escaping.
    pub(super) fn parameter<T: FromStr<Err: Display>>(&self, name: &str) -> Result<Option<T>> {
        let mut pairs = self.head.uri.query().unwrap_or("").split('&');
        let text = pairs.find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='));
        let invalid = |why| FaultKind::Invalid.because(format!("the parameter {name}: {why}"));
        text.map(str::parse).transpose().map_err(invalid)
    }
}

fn unreadable(why: impl Display) -> Fault {
    FaultKind::Invalid.because(format!("cannot read the request: {why}"))
}

pub(super) fn bearer(head: &Parts) -> &[u8] {
    let value = head.headers.get(AUTHORIZATION).map_or(&[][..], HeaderValue::as_bytes);
    match value.split_at_checked("Bearer ".len()) {
        Some((scheme, token)) if scheme.eq_ignore_ascii_case(b"Bearer ") => token,
        _ => &[],
    }
}

pub(super) fn respond(status: u16, content_type: &str, body: impl Into<Bytes>) -> Response {
    let mut response = Response::new(Full::new(body.into()));
    *response.status_mut() =
        StatusCode::from_u16(status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
    if let Ok(value) = HeaderValue::from_str(content_type) {
        response.headers_mut().insert(CONTENT_TYPE, value);
    }
    response
}

pub(super) fn json(value: &impl Serialize) -> Response {
    respond(200, "application/json", serde_json::to_vec(value).unwrap_or_default())
}

pub(super) fn failure(fault: &Fault) -> Response {
    let mut response = respond(
        fault.kind.status(),
        "application/json",
        serde_json::to_vec(fault).unwrap_or_default(),
    );
    if fault.kind == FaultKind::Unauthorized {
        response.headers_mut().insert(WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
    }
    response
}
