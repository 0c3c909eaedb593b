//! `llHTTPRequest`: from a script's options to a request that is safe to send.

use lslvm_builtins::Dialect;
use lslvm_vm::Data;

use crate::http::{OUTGOING_TIMEOUT, Outgoing, PLAIN_TEXT};
use crate::library::{Call, Complaint};
use crate::limits::{MAX_HTTP_BYTES, MAX_OPEN_REQUESTS};
use crate::time::Time;
use crate::{EffectKind, HttpRequest, Key};

const HTTP_METHOD: i32 = 0;
const HTTP_MIMETYPE: i32 = 1;
const HTTP_BODY_MAXLENGTH: i32 = 2;
const HTTP_VERIFY_CERT: i32 = 3;
const HTTP_VERBOSE_THROTTLE: i32 = 4;
const HTTP_CUSTOM_HEADER: i32 = 5;
const HTTP_PRAGMA_NO_CACHE: i32 = 6;
const HTTP_USER_AGENT: i32 = 7;
const HTTP_ACCEPT: i32 = 8;
const HTTP_EXTENDED_ERROR: i32 = 9;

const DEFAULT_BODY_BYTES: usize = 2_048;
const MAX_BODY_BYTES: usize = 16_384;
const MAX_CUSTOM_HEADERS: usize = 8;
/// Of a header's name and value together.
const MAX_HEADER_BYTES: usize = 253;

/// Custom headers that are an error: by name, then by how the name starts.
const REFUSED: &str =
    "accept accept-charset content-type from host referer te trailer upgrade user-agent via";
const REFUSED_PREFIXES: [&str; 3] = ["proxy-", "sec-", "x-secondlife-"];
/// Custom headers that are left out in silence.
const DROPPED: &str = "accept-encoding cache-control connection content-length cookie cookie2 \
    date expect keep-alive origin pragma transfer-encoding x-forwarded-for x-forwarded-host \
    x-forwarded-proto";

/// The null key means that the script is sending too fast.
pub(super) fn send(call: &mut Call) -> Result<Key, Complaint> {
    if call.text(0).len() + call.text(2).len() > MAX_HTTP_BYTES {
        return Err(format!("The request is longer than {MAX_HTTP_BYTES} bytes").into());
    }
    let mut request = HttpRequest {
        id: Key::NULL,
        method: "GET".to_owned(),
        url: checked_url(call.text(0))?,
        headers: identifying_headers(call),
        body: call.text(2).to_owned(),
        max_body_bytes: DEFAULT_BODY_BYTES,
    };
    apply_options(&mut request, call.list(1), call.dialect)?;
    let Some(throttle) = throttle_after_one_more(call) else { return Ok(Key::NULL) };
    call.reserve(request.size())?;
    request.id = call.new_key();
    let open = Outgoing { request: request.clone(), deadline: call.clock() + OUTGOING_TIMEOUT };
    call.world.edit_http(call.script, |http| {
        http.throttle = throttle;
        http.outgoing.push(open);
    });
    let id = request.id;
    call.emit(EffectKind::HttpRequest(Box::new(request)));
    Ok(id)
}

fn throttle_after_one_more(call: &Call) -> Option<Time> {
    let (cost, allowance) = (call.rules.request_cost, call.rules.request_allowance);
    let (http, now) = (call.world.http(call.script), call.clock());
    let throttle = http.throttle.max(now) + cost;
    (throttle - now <= allowance && http.outgoing.len() < MAX_OPEN_REQUESTS).then_some(throttle)
}

fn checked_url(url: &str) -> Result<String, Complaint> {
    let url = url.trim();
    let (scheme, rest) = url.split_once("://").ok_or("Invalid url")?;
    if !["http", "https"].iter().any(|known| scheme.eq_ignore_ascii_case(known)) {
        return Err("Invalid url scheme".into());
    }
    if rest.is_empty() || rest.starts_with(['/', '?', '#']) || rest.contains(char::is_control) {
        return Err("Invalid url".into());
    }
    Ok(url.replace(' ', "%20"))
}

/// Printable ASCII only, so that no text can end a header and start another.
pub(super) fn header_value(text: &str) -> String {
    text.chars().map(|it| if it == ' ' || it.is_ascii_graphic() { it } else { '?' }).collect()
}

fn is_token(text: &str) -> bool {
    let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"!#$%&'*+-.^_`|~".contains(&byte);
    !text.is_empty() && text.bytes().all(is_allowed)
}

fn identifying_headers(call: &Call) -> Vec<(String, String)> {
    let (prim, at) = (&call.world.prims[call.prim], call.world.prim_placement(call.prim));
    let (p, r, owner) = (at.position, at.rotation, call.owner());
    let owner_name = call.world.avatars.get(&owner).map_or("", |avatar| &avatar.name);
    let headers = [
        ("Content-Type", PLAIN_TEXT),
        ("Pragma", "no-cache"),
        ("X-SecondLife-Object-Name", &prim.name),
        ("X-SecondLife-Object-Key", &prim.key.to_string()),
        ("X-SecondLife-Region", &call.world.region.name),
        ("X-SecondLife-Local-Position", &format!("({:.6}, {:.6}, {:.6})", p.x, p.y, p.z)),
        (
            "X-SecondLife-Local-Rotation",
            &format!("({:.6}, {:.6}, {:.6}, {:.6})", r.x, r.y, r.z, r.s),
        ),
        ("X-SecondLife-Owner-Name", owner_name),
        ("X-SecondLife-Owner-Key", &owner.to_string()),
    ];
    headers.into_iter().map(|(name, value)| (name.to_owned(), header_value(value))).collect()
}

fn apply_options(
    request: &mut HttpRequest,
    mut options: &[Data],
    dialect: Dialect,
) -> Result<(), Complaint> {
    let mut custom_headers = 0;
    while let [flag, rest @ ..] = options {
        let (Data::Integer(flag), [value, rest @ ..]) = (flag, rest) else {
            return Err("Each option must be an integer followed by its value".into());
        };
        options = rest;
        let text = value.to_text(dialect);
        match *flag {
            HTTP_METHOD if is_token(&text) && text.len() <= MAX_HEADER_BYTES => {
                request.method = text.to_ascii_uppercase();
            }
            HTTP_METHOD => return Err("Invalid method".into()),
            HTTP_MIMETYPE => set_header(request, "Content-Type", &text)?,
            HTTP_USER_AGENT => set_header(request, "User-Agent", &text)?,
            HTTP_ACCEPT => set_header(request, "Accept", &text)?,
            HTTP_BODY_MAXLENGTH => {
                request.max_body_bytes =
                    text.parse().unwrap_or(DEFAULT_BODY_BYTES).min(MAX_BODY_BYTES);
            }
            HTTP_PRAGMA_NO_CACHE if text == "0" => request.headers.retain(|it| it.0 != "Pragma"),
            HTTP_PRAGMA_NO_CACHE
            | HTTP_VERIFY_CERT
            | HTTP_VERBOSE_THROTTLE
            | HTTP_EXTENDED_ERROR => {}
            HTTP_CUSTOM_HEADER => {
                let (value, rest) = options.split_first().ok_or("A custom header has no value")?;
                options = rest;
                custom_headers += 1;
                if custom_headers > MAX_CUSTOM_HEADERS {
                    return Err(format!("At most {MAX_CUSTOM_HEADERS} custom headers").into());
                }
                set_custom_header(request, &text, &value.to_text(dialect))?;
            }
            other => return Err(format!("{other} is not an option").into()),
        }
    }
    Ok(())
}

fn set_custom_header(request: &mut HttpRequest, name: &str, value: &str) -> Result<(), Complaint> {
    let lower = name.to_ascii_lowercase();
    let is_in = |names: &str| names.split(' ').any(|listed| listed == lower);
    if !is_token(name) || is_in(REFUSED) || REFUSED_PREFIXES.iter().any(|it| lower.starts_with(it))
    {
        return Err(format!("'{name}' cannot be the name of a custom header").into());
    }
    if is_in(DROPPED) { Ok(()) } else { set_header(request, name, value) }
}

fn set_header(request: &mut HttpRequest, name: &str, value: &str) -> Result<(), Complaint> {
    if name.len() + value.len() > MAX_HEADER_BYTES {
        return Err(format!("A header is longer than {MAX_HEADER_BYTES} bytes").into());
    }
    request.headers.retain(|(other, _)| !other.eq_ignore_ascii_case(name));
    request.headers.push((name.to_owned(), header_value(value)));
    Ok(())
}
