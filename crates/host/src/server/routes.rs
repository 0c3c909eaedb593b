//! The HTTP API. `docs/hosting.md` describes it.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use hyper::body::Incoming;
use hyper::header::CONTENT_TYPE;
use lslvm_world::{Compiled, World};
use serde_json::json;
use tokio::sync::watch;
use tokio::time::sleep;

use super::exchange::{Exchange, Response, bearer, failure, json, respond};
use super::script_urls;
use crate::api::{Done, Events, Migrate, REQUEST_ID};
use crate::call::{Call, Reply, Request};
use crate::client::Peer;
use crate::fault::Result;
use crate::host::{Host, Site, unblock};
use crate::id::parse_program_id;
use crate::limits::{MAX_FORWARDS, MAX_REQUEST_BYTES, MAX_VISIT_BYTES};
use crate::object::SCRIPT_URLS;
use crate::object::saved::new_parcel;
use crate::{Fault, FaultKind, ObjectName, Token, handover};

/// How many hosts have passed a request on.
const FORWARDS: &str = "lslvm-forwards";
const UPGRADE_RETRY: Duration = Duration::from_millis(10);

pub(super) struct Router {
    pub(super) site: Arc<Site>,
    pub(super) token: Token,
    pub(super) host: watch::Receiver<Option<Arc<Host>>>,
}

impl Router {
    pub(super) async fn answer(
        &self,
        request: hyper::Request<Incoming>,
        client: SocketAddr,
    ) -> Response {
        self.site.metrics.requests.add(1);
        self.admit(request, client).await.unwrap_or_else(|fault| failure(&fault))
    }

    /// Nothing of a body is read before its sender has shown the token.
    async fn admit(
        &self,
        request: hyper::Request<Incoming>,
        client: SocketAddr,
    ) -> Result<Response> {
        let (head, body) = request.into_parts();
        let uri = head.uri.clone();
        let path: Vec<_> = uri.path().split('/').skip(1).collect();
        let limits = &self.site.limits;
        match path[..] {
            ["health"] if head.method == "GET" || head.method == "HEAD" => {
                self.host()?.fleet.as_ref().map_or(Ok(()), |fleet| fleet.check_lease())?;
                Ok(json(&json!({ "status": "ok" })))
            }
            [SCRIPT_URLS, name, key, ref rest @ ..] => {
                let exchange =
                    Exchange::read(head, body, MAX_VISIT_BYTES, limits.read_timeout).await?;
                script_urls::visit(&self.host()?, name, key, rest, exchange, client).await
            }
            _ if !self.token.matches(bearer(&head)) => {
                Err(FaultKind::Unauthorized.because("the host does not accept this token"))
            }
            _ => {
                let limit =
                    if head.method == "PUT" { limits.upload_bytes } else { MAX_REQUEST_BYTES };
                let exchange = Exchange::read(head, body, limit, limits.read_timeout).await?;
                exchange.check_parameters()?;
                self.route(&self.host()?, &path, exchange).await
            }
        }
    }

    fn host(&self) -> Result<Arc<Host>> {
        let why = "the host is stopping, or has yet to join its fleet through NATS";
        self.host.borrow().clone().ok_or_else(|| FaultKind::Unavailable.because(why))
    }

    async fn route(&self, host: &Arc<Host>, path: &[&str], exchange: Exchange) -> Result<Response> {
        let body = exchange.body.clone();
        match (exchange.head.method.clone().as_str(), path) {
            ("GET", ["metrics"]) => {
                let text = self.site.metrics.render(host.store.count(), host.awake_count() as u64);
                Ok(respond(200, "text/plain; version=0.0.4", text))
            }
            ("GET", ["v1", "objects"]) => Ok(json(&host.list(exchange.parameter("after")?).await?)),
            (method, ["v1", "objects", name, rest @ ..]) => {
                self.route_to_object(host, &name.parse()?, method, rest, exchange).await
            }
            ("POST", ["v1", "drain"]) => {
                let alone = || FaultKind::Refused.because("only a host in a fleet can be drained");
                Ok(json(&host.fleet.as_ref().ok_or_else(alone)?.drain(host).await?))
            }
            ("PUT", ["v1", "programs", id]) => {
                let program = unblock(move || Ok(Compiled::from_bytes(&body)?)).await?;
                if program.id() != parse_program_id(id)? {
                    return Err(FaultKind::Invalid.because("the program does not match its hash"));
                }
                host.programs.add(&program).await.map(|()| json(&Done::default()))
            }
            ("POST", ["v1", "handovers", name]) => {
                Ok(json(&handover::prepare(host, &name.parse()?, exchange.json()?).await?))
            }
            (method, ["v1", "handovers", name, ticket]) => {
                let (name, ticket) = (&name.parse()?, ticket.parse()?);
                match method {
                    "PUT" => Ok(json(&handover::accept(host, name, ticket, body).await?)),
                    "POST" => Ok(json(&handover::settle(host, name, ticket).await?)),
                    "DELETE" => {
                        handover::forget(host, name, ticket).await.map(|()| json(&Done::default()))
                    }
                    _ => Err(no_route()),
                }
            }
            _ => Err(no_route()),
        }
    }

    async fn route_to_object(
        &self,
        host: &Arc<Host>,
        name: &ObjectName,
        method: &str,
        path: &[&str],
        mut exchange: Exchange,
    ) -> Result<Response> {
        let id = exchange.request_id()?;
        let request = match (method, path) {
            ("GET", []) => Request::Status,
            ("PUT", []) => {
                let world = read_snapshot(host, &exchange).await?;
                Request::Create { parcel: new_parcel(&world), handover: None }
            }
            ("PUT", ["scripts"]) => {
                let reply = upgrade(host, name, &exchange).await?;
                return present(host, reply, exchange).await;
            }
            ("DELETE", []) => {
                Request::Remove { is_forced: exchange.parameter("force")?.unwrap_or(false) }
            }
            ("POST", ["events"]) => Request::Send(exchange.json::<Events>()?.events),
            ("GET", ["log"]) => Request::Logs {
                from: exchange.parameter("from")?.unwrap_or(0),
                waits: exchange.parameter("wait")?.unwrap_or(false),
            },
            ("GET", ["snapshot"]) => Request::Pull,
            ("POST", ["migrate"]) => {
                let Migrate { to, token } = exchange.json()?;
                let token = token.unwrap_or_else(|| self.token.clone());
                // A host that this is passed on to must not fill in its own token.
                let order = Migrate { to: to.clone(), token: Some(token.clone()) };
                exchange.body = serde_json::to_vec(&order).unwrap_or_default().into();
                return match handover::migrate(host, name, Peer { url: to, token }, id).await? {
                    Ok(migrated) => Ok(json(&migrated)),
                    Err(reply) => present(host, reply, exchange).await,
                };
            }
            _ => return Err(no_route()),
        };
        present(host, host.ask(name, Call { id, request }).await?, exchange).await
    }
}

fn no_route() -> Fault {
    FaultKind::NotFound.because("version 1 of the API has no such route")
}

/// Verifies an uploaded snapshot, and stores its programs.
async fn read_snapshot(host: &Host, exchange: &Exchange) -> Result<World> {
    let (bytes, known) = (exchange.body.clone(), host.programs.cached());
    let world = unblock(move || Ok(World::load_with(&bytes, &known)?)).await?;
    for program in world.programs().cloned().collect::<Vec<_>>() {
        host.programs.add(&program).await?;
    }
    Ok(world)
}

/// Waits for a moment at which the scripts are between events.
async fn upgrade(host: &Arc<Host>, name: &ObjectName, exchange: &Exchange) -> Result<Reply> {
    let world = read_snapshot(host, exchange).await?;
    let scripts = world.scripts().map(|it| (it.name().to_owned(), it.program().id())).collect();
    let request =
        Request::Upgrade { scripts, is_forced: exchange.parameter("force")?.unwrap_or(false) };
    let (call, started) = (Call { id: exchange.request_id()?, request }, Instant::now());
    let patience = host.site.limits.call_timeout;
    while started.elapsed() < patience {
        match host.ask(name, call.clone()).await? {
            Reply::Answer(false) => sleep(UPGRADE_RETRY).await,
            reply => return Ok(reply),
        }
    }
    Err(FaultKind::Refused
        .because(format!("a script has been in a handler for {patience:?}: nothing has changed")))
}

async fn present(host: &Host, reply: Reply, exchange: Exchange) -> Result<Response> {
    match reply {
        Reply::Done(done) => Ok(json(&done)),
        Reply::Status(status) => Ok(json(&status)),
        Reply::Logs(page) => Ok(json(&page)),
        Reply::Snapshot(bytes) => Ok(respond(200, "application/octet-stream", bytes)),
        Reply::MovedTo(peer) => forward(host, peer, exchange).await,
        other => Err(other.out_of_place()),
    }
}

/// Passes a request on to where its object went.
async fn forward(host: &Host, peer: Peer, exchange: Exchange) -> Result<Response> {
    let forwards = exchange.header(FORWARDS).and_then(|it| it.parse().ok()).unwrap_or(0);
    if forwards >= MAX_FORWARDS {
        let why = format!("the object has moved over {MAX_FORWARDS} times: ask {}", peer.url);
        return Err(FaultKind::NotFound.because(why));
    }
    let mut client =
        host.site.config.trust.client_of(peer).with_header(FORWARDS, (forwards + 1).to_string());
    if let Some(id) = exchange.header(REQUEST_ID) {
        client = client.with_request_id(&id);
    }
    let Exchange { head, body } = exchange;
    let path = head.uri.path_and_query().map(ToString::to_string).unwrap_or_default();
    let answer = unblock(move || client.exchange(head.method, &path, &body)).await;
    let (head, body) = answer.map_err(|fault| fault.within("the object has moved"))?.into_parts();
    let content_type = head.headers.get(CONTENT_TYPE).and_then(|it| it.to_str().ok());
    Ok(respond(head.status.as_u16(), content_type.unwrap_or(""), body))
}
