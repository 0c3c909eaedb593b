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

use crate::api::{REQUEST_ID, check_request_id};
use crate::fault::Result;
use crate::id::{Receipt, digest};
use crate::limits::size;
use crate::{Fault, FaultKind};

const PARAMETERS: [&str; 4] = ["after", "force", "from", "wait"];

pub(super) type Response = hyper::Response<Full<Bytes>>;

/// A request, read whole.
pub(super) struct Exchange {
    pub(super) head: Parts,
    pub(super) body: Bytes,
}

impl Exchange {
    /// `patience` is for each piece of the body.
    pub(super) async fn read(
        head: Parts,
        mut incoming: Incoming,
        limit: usize,
        patience: Duration,
    ) -> Result<Self> {
        let mut body = Vec::new();
        loop {
            if body.len() as u64 + incoming.size_hint().lower().min(u32::MAX.into()) > limit as u64
            {
                return Err(
                    FaultKind::TooLarge.because(format!("the request is over {}", size(limit)))
                );
            }
            let frame = timeout(patience, incoming.frame())
                .await
                .map_err(|_| unreadable(format!("nothing came for {patience:?}")))?;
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

    pub(super) fn request_id(&self) -> Result<Option<Receipt>> {
        let receipt = |id: String| check_request_id(&id).map(|()| Receipt(digest(&id)));
        self.header(REQUEST_ID).map(receipt).transpose()
    }

    fn parameters(&self) -> impl Iterator<Item = (&str, &str)> {
        let pairs = self.head.uri.query().unwrap_or("").split('&').filter(|it| !it.is_empty());
        pairs.map(|pair| pair.split_once('=').unwrap_or((pair, "")))
    }

    /// To pass over a parameter of a later release would be to do something else than was asked.
    pub(super) fn check_parameters(&self) -> Result<()> {
        match self.parameters().find(|(name, _)| !PARAMETERS.contains(name)) {
            Some((name, _)) => {
                Err(FaultKind::Invalid.because(format!("unknown parameter {name:?}")))
            }
            None => Ok(()),
        }
    }

    /// No parameter of ours has a character that needs escaping.
    pub(super) fn parameter<T: FromStr<Err: Display>>(&self, name: &str) -> Result<Option<T>> {
        let text = self.parameters().find_map(|(key, text)| (key == name).then_some(text));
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
