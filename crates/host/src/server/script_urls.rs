//! Requests to the URLs that `llRequestURL` gives. Knowing the URL is all the authority they need.

use std::net::SocketAddr;
use std::sync::Arc;

use hyper::header::{HeaderValue, X_CONTENT_TYPE_OPTIONS};
use lslvm_world::{IncomingRequest, Key};

use super::exchange::{Exchange, Response, respond};
use crate::FaultKind;
use crate::call::{Reply, Request};
use crate::fault::Result;
use crate::host::Host;
use crate::id::random_bytes;

pub(super) async fn visit(
    host: &Arc<Host>,
    name: &str,
    key: &str,
    rest: &[&str],
    Exchange { head, body }: Exchange,
    client: SocketAddr,
) -> Result<Response> {
    // A stranger learns nothing about which objects there are.
    let no_url = || FaultKind::NotFound.because("no such URL");
    let (Ok(name), Some(url)) = (name.parse(), Key::parse(key)) else { return Err(no_url()) };
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    let mut headers = vec![("x-remote-ip".to_owned(), client.ip().to_string())];
    headers.extend(
        head.headers.iter().map(|(name, value)| (name.to_string(), text(value.as_bytes()))),
    );
    let path: String = rest.iter().flat_map(|part| ["/", part]).collect();
    let request = IncomingRequest {
        id: Key::from_u128(u128::from_le_bytes(random_bytes())),
        url,
        method: head.method.to_string(),
        path,
        query: head.uri.query().unwrap_or("").to_owned(),
        headers,
        body: text(&body),
    };
    match host.ask(&name, Request::Http(Box::new(request))).await {
        Ok(Reply::Http { status, content_type, body }) => {
            let status = u16::try_from(status).ok().filter(|it| (200..600).contains(it));
            let mut response = respond(status.unwrap_or(500), &content_type, body);
            response
                .headers_mut()
                .insert(X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
            Ok(response)
        }
        Err(fault) if fault.kind != FaultKind::NotFound => {
            Err(FaultKind::Unavailable.because("the script cannot answer now"))
        }
        _ => Err(no_url()),
    }
}
