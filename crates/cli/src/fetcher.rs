//! Sends scripts' HTTP requests to the hosts that `--allow-net` names, and to no others.

use std::io;
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use lslvm_world::{HttpRequest, Input};
use ureq::config::Config;
use ureq::http::uri::Authority;
use ureq::http::{Request, Uri};
use ureq::unversioned::resolver::{DefaultResolver, ResolvedSocketAddrs, Resolver};
use ureq::unversioned::transport::{DefaultConnector, NextTimeout};
use ureq::{Agent, Error};

use crate::files::read_capped;
use crate::http;

const TIMEOUT: Duration = Duration::from_secs(25);

/// With no port, any port.
#[derive(Clone, Debug)]
pub(crate) struct AllowedHost(Authority);

impl FromStr for AllowedHost {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let is_plain = |it: &Authority| {
            let port = it.port().map(|port| format!(":{port}")).unwrap_or_default();
            !it.host().is_empty() && !text.contains('*') && text == it.host().to_owned() + &port
        };
        let authority = text.parse().ok().filter(is_plain);
        authority.map(Self).ok_or("expected a host and perhaps a port, such as localhost:8080")
    }
}

/// Every connection, a redirect's too, starts by resolving its host. So the guard stands there.
#[derive(Clone, Debug)]
struct Guard(Arc<[AllowedHost]>);

impl Guard {
    fn allows(&self, uri: &Uri) -> bool {
        let port =
            uri.port_u16().unwrap_or(if uri.scheme_str() == Some("https") { 443 } else { 80 });
        self.0.iter().any(|AllowedHost(allowed)| {
            uri.host().is_some_and(|host| host.eq_ignore_ascii_case(allowed.host()))
                && allowed.port_u16().is_none_or(|allowed| allowed == port)
        })
    }
}

impl Resolver for Guard {
    fn resolve(
        &self,
        uri: &Uri,
        config: &Config,
        timeout: NextTimeout,
    ) -> Result<ResolvedSocketAddrs, Error> {
        if !self.allows(uri) {
            return Err(io::Error::other(format!("the host of {uri} is not allowed")).into());
        }
        DefaultResolver::default().resolve(uri, config, timeout)
    }
}

#[derive(Clone)]
pub(crate) struct Fetcher {
    guard: Guard,
    agent: Agent,
    timeout: Duration,
}

impl Fetcher {
    pub(crate) fn new(hosts: &[AllowedHost]) -> Self {
        Self::with_timeout(hosts, TIMEOUT)
    }

    fn with_timeout(hosts: &[AllowedHost], timeout: Duration) -> Self {
        let guard = Guard(hosts.into());
        // A proxy would resolve the hosts in the guard's place.
        let config = http::config(timeout).proxy(None).http_status_as_error(false).build();
        let agent = Agent::with_parts(config, DefaultConnector::new(), guard.clone());
        Self { guard, agent, timeout }
    }

    pub(crate) fn allows(&self, url: &str) -> bool {
        url.parse().is_ok_and(|uri| self.guard.allows(&uri))
    }

    /// Waits for the answer, which is an error status if the host is not allowed.
    pub(crate) fn fetch(&self, request: HttpRequest) -> Input {
        let id = request.id;
        match exchange(&self.agent, request) {
            Ok((status, body)) => Input::HttpResponse { request: id, status, body },
            Err(cause) => Input::no_answer(id, http::explain(cause, self.timeout)),
        }
    }
}

fn exchange(agent: &Agent, request: HttpRequest) -> Result<(i32, String), Error> {
    let mut head = Request::builder().method(request.method.as_str()).uri(request.url);
    for (name, value) in request.headers {
        head = head.header(name, value);
    }
    let response = match request.method.as_str() {
        "POST" | "PUT" | "PATCH" => agent.run(head.body(request.body)?)?,
        _ => agent.run(head.body(())?)?,
    };
    let status = response.status().as_u16().into();
    let body = read_capped(response.into_body().into_reader(), request.max_body_bytes)?;
    Ok((status, String::from_utf8_lossy(&body).into_owned()))
}

#[cfg(test)]
mod tests {
    use lslvm_world::Key;

    use super::*;

    #[test]
    fn only_the_named_host_and_port_are_allowed() {
        let guard =
            Guard(["a.test", "b.test:443", "[::1]:81"].map(|it| it.parse().unwrap()).into());
        let allows = |url: &str| guard.allows(&url.parse().unwrap());
        for url in ["http://a.test", "https://A.test:9/x", "https://b.test/", "http://[::1]:81/"] {
            assert!(allows(url), "{url}");
        }
        for url in
            ["http://x.a.test", "http://a.test.c.test", "http://a.test@c.test", "http://b.test"]
        {
            assert!(!allows(url), "{url}");
        }
    }

    #[test]
    fn a_server_that_never_answers_times_out() {
        let server = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
        let host = server.local_addr().unwrap().to_string();
        let fetcher = Fetcher::with_timeout(&[host.parse().unwrap()], Duration::from_millis(50));
        let answer = fetcher.fetch(HttpRequest {
            id: Key::NULL,
            method: "GET".into(),
            url: format!("http://{host}/"),
            headers: Vec::new(),
            body: String::new(),
            max_body_bytes: 100,
        });
        assert_eq!(
            answer,
            Input::HttpResponse {
                request: Key::NULL,
                status: 499,
                body: "no answer came within 50ms".into()
            }
        );
    }

    #[test]
    fn a_host_is_not_a_url_or_a_pattern() {
        for text in
            ["", "http://a.test", "a.test/x", "*", "me@a.test", "a.test:99999", "a.test:", ":80"]
        {
            assert!(text.parse::<AllowedHost>().is_err(), "{text}");
        }
    }
}
