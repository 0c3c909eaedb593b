//! Sends scripts' HTTP requests to the hosts that `--allow-net` names, and to no others.

use std::io;
use std::str::FromStr;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

use lslvm_world::{HttpRequest, Input, Key};
use ureq::config::Config;
use ureq::http::uri::Authority;
use ureq::http::{Request, Uri};
use ureq::unversioned::resolver::{DefaultResolver, ResolvedSocketAddrs, Resolver};
use ureq::unversioned::transport::{DefaultConnector, NextTimeout};
use ureq::{Agent, Error};

use crate::files::read_capped;
use crate::http;

const TIMEOUT: Duration = Duration::from_secs(25);
/// Each takes a thread.
const MAX_UNDER_WAY: usize = 256;
/// The status that scripts know as a request that got no answer.
const NO_ANSWER: i32 = 499;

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
            return Err(io::Error::other(format!(
                "it redirects to {uri}, whose host is not allowed"
            ))
            .into());
        }
        DefaultResolver::default().resolve(uri, config, timeout)
    }
}

pub(crate) struct Network {
    guard: Guard,
    agent: Agent,
    under_way: usize,
    sender: Sender<Input>,
    receiver: Receiver<Input>,
}

impl Network {
    pub(super) fn new(hosts: &[AllowedHost]) -> Self {
        let guard = Guard(hosts.into());
        // A proxy would resolve the hosts in the guard's place.
        let config = http::config(TIMEOUT).proxy(None).http_status_as_error(false).build();
        let agent = Agent::with_parts(config, DefaultConnector::new(), guard.clone());
        let (sender, receiver) = mpsc::channel();
        Self { guard, agent, under_way: 0, sender, receiver }
    }

    pub(super) fn allows(&self, url: &str) -> bool {
        url.parse().is_ok_and(|uri| self.guard.allows(&uri))
    }

    pub(super) fn is_busy(&self) -> bool {
        self.under_way > 0
    }

    pub(super) fn send(&mut self, request: HttpRequest) {
        let (id, agent, sender) = (request.id, self.agent.clone(), self.sender.clone());
        self.under_way += 1;
        let started = if self.under_way > MAX_UNDER_WAY {
            Err(io::Error::other(format!("{MAX_UNDER_WAY} requests are already under way")))
        } else {
            std::thread::Builder::new()
                .spawn(move || sender.send(answer(id, fetch(&agent, request))))
        };
        if let Err(cause) = started {
            self.sender.send(answer(id, Err(cause.into()))).expect("the receiver is our own");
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

fn fetch(agent: &Agent, request: HttpRequest) -> Result<(i32, String), Error> {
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

fn answer(request: Key, fetched: Result<(i32, String), Error>) -> Input {
    let (status, body) = fetched.unwrap_or_else(|cause| (NO_ANSWER, http::explain(cause, TIMEOUT)));
    Input::HttpResponse { request, status, body }
}

#[cfg(test)]
mod tests {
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
    fn a_host_is_not_a_url_or_a_pattern() {
        for text in
            ["", "http://a.test", "a.test/x", "*", "me@a.test", "a.test:99999", "a.test:", ":80"]
        {
            assert!(text.parse::<AllowedHost>().is_err(), "{text}");
        }
    }
}
