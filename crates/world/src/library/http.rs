//! Sending requests, and serving URLs.

mod request;

use lslvm_builtins::EventCode;

use super::{Call, Function, modelled};
use crate::Key;
use crate::http::PLAIN_TEXT;
use crate::limits::{MAX_NAME_BYTES, MAX_URLS};

/// By `CONTENT_TYPE_*`.
const CONTENT_TYPES: [&str; 9] = [
    PLAIN_TEXT,
    "text/html",
    "application/xml",
    "application/xhtml+xml",
    "application/atom+xml",
    "application/json",
    "application/llsd+xml",
    "application/x-www-form-urlencoded",
    "application/rss+xml",
];

pub(super) static FUNCTIONS: &[Function] = &[
    modelled!("llHTTPRequest", request::send),
    modelled!("llRequestURL", request_url),
    modelled!("llRequestSecureURL", request_url),
    modelled!("osRequestURL", request_url),
    modelled!("osRequestSecureURL", request_url),
    modelled!("llReleaseURL", release_url),
    modelled!("llGetFreeURLs", |call| (MAX_URLS - call.world.http(call.script).urls.len()) as i32),
    modelled!("llGetHTTPHeader", header),
    modelled!("llSetContentType", |call| {
        let index = usize::try_from(call.integer(1)).unwrap_or(0);
        set_content_type(call, CONTENT_TYPES.get(index).unwrap_or(&PLAIN_TEXT))
    }),
    modelled!("osSetContentType", |call| set_content_type(call, call.text(1))),
    modelled!("llHTTPResponse", |call| {
        open(call)
            .map(|index| call.world.respond(call.script, index, call.integer(1), call.text(2)))
    }),
];

fn request_url(call: &mut Call) -> Key {
    let (request, url) = (call.new_key(), call.new_key());
    let (verdict, body) = if call.world.http(call.script).urls.len() < MAX_URLS {
        call.world.edit_http(call.script, |http| http.urls.push(url));
        ("URL_REQUEST_GRANTED", call.world.url_of(url))
    } else {
        ("URL_REQUEST_DENIED", "Too many URLs already open".to_owned())
    };
    call.post(EventCode::HTTP_REQUEST, vec![request.into(), verdict.into(), body.into()]);
    request
}

fn release_url(call: &mut Call) {
    if let Some((key, _)) = call.world.parse_url(call.text(0)) {
        call.world.edit_http(call.script, |http| http.urls.retain(|&url| url != key));
    }
}

/// Where the request in the first argument is among those that the caller has yet to answer.
fn open(call: &Call) -> Option<usize> {
    let id = call.key(0);
    call.world.http(call.script).incoming.iter().position(|open| open.id == id)
}

fn header(call: &mut Call) -> Option<String> {
    let mut headers = call.world.http(call.script).incoming[open(call)?].headers.iter();
    headers.find(|(name, _)| name.eq_ignore_ascii_case(call.text(1))).map(|(_, it)| it.clone())
}

fn set_content_type(call: &mut Call, content_type: &str) -> Option<()> {
    let index = open(call).filter(|_| content_type.len() <= MAX_NAME_BYTES)?;
    let content_type = request::header_value(content_type);
    call.world.edit_http(call.script, |http| http.incoming[index].content_type = content_type);
    Some(())
}
