//! The side of a handover that has the object.

use std::fmt::Display;
use std::sync::Arc;
use std::time::{Duration, Instant};

use bytes::Bytes;
use hyper::Method;
use lslvm_world::{Compiled, FORMAT_VERSION};
use tokio::time::sleep;

use super::{Departure, Proposal, Verdict, Welcome};
use crate::api::{Done, Migrated};
use crate::call::{Call, Reply, Request};
use crate::client::Peer;
use crate::fault::Result;
use crate::format::HOST_FORMAT;
use crate::host::{Host, unblock};
use crate::id::Receipt;
use crate::report::report;
use crate::{Client, Fault, FaultKind, ObjectName};

/// How long an answer may take, beside the time for what is sent.
const ANSWER_TIMEOUT: Duration = Duration::from_secs(5);
/// The slowest link over which a move still succeeds.
const MIN_BYTES_PER_SECOND: usize = 256 << 10;
const FIRST_RETRY: Duration = Duration::from_millis(20);
const SLOWEST_RETRY: Duration = Duration::from_secs(1);

/// Moves an object to `target`. If it has already left this host, the `Err` is the reply that says
/// where to ask.
pub(crate) async fn migrate(
    host: &Arc<Host>,
    name: &ObjectName,
    target: Peer,
    id: Option<Receipt>,
) -> Result<Result<Migrated, Reply>> {
    let programs = match host.ask(name, Request::Programs).await? {
        Reply::Programs(programs) => host.programs.get_all(&programs).await?,
        other => return Ok(Err(other)),
    };
    let member = host.fleet.as_ref().and_then(|fleet| fleet.member_at(&target.url));
    let (request, programs_sent) = match member {
        Some(session) => (Request::Give(session), 0),
        None => propose(host, name, target, programs).await?,
    };
    let is_gift = matches!(request, Request::Give(_));
    let started = Instant::now();
    let pause = match host.ask(name, Call { id, request }).await? {
        // The heir runs it from when it has taken it up.
        Reply::Left(_) if is_gift => {
            host.ask(name, Request::Wake).await.map(|_| started.elapsed())?
        }
        Reply::Left(pause) => pause,
        Reply::Done(_) => return Ok(Ok(Migrated { repeated: true, ..Migrated::default() })),
        other => return Ok(Err(other)),
    };
    Ok(Ok(Migrated { repeated: false, pause_seconds: pause.as_secs_f64(), programs_sent }))
}

/// All that can be done while the object still runs. Returns what to ask of the object, and how many
/// programs were sent.
async fn propose(
    host: &Host,
    name: &ObjectName,
    target: Peer,
    programs: Vec<Compiled>,
) -> Result<(Request, usize)> {
    if !target.url.is_private() && !host.site.config.allows_plain_http {
        return Err(FaultKind::Refused.because(format!(
            "{} is plain HTTP beyond loopback, and this host was not started with --insecure-http",
            target.url
        )));
    }
    let proposal = Proposal {
        host_format: HOST_FORMAT,
        snapshot_format: FORMAT_VERSION,
        store: host.store.id().to_string(),
        programs: programs.iter().map(|program| program.id().to_string()).collect(),
    };
    let (client, path) = (target.client(host, 0), format!("/v1/handovers/{name}"));
    let welcome = unblock(move || client.post(&path, &proposal)).await;
    let (ticket, missing) = match welcome.map_err(|why| target.refusal(why))? {
        Welcome::Ticket { ticket, missing_programs } => (ticket, missing_programs),
        Welcome::SameStore { session } => {
            let session = session.parse()?;
            if session != host.session && host.fleet.is_none() {
                return Err(target.refusal("its data folder is a copy of this host's"));
            }
            return Ok((Request::Give(session), 0));
        }
    };
    let mut sent = 0;
    for program in programs.into_iter().filter(|it| missing.contains(&it.id().to_string())) {
        let (client, path) =
            (target.client(host, program.bytes().len()), format!("/v1/programs/{}", program.id()));
        let upload = unblock(move || client.json::<Done>(Method::PUT, &path, program.bytes()));
        upload.await.map_err(|why| target.refusal(why))?;
        sent += 1;
    }
    Ok((Request::Depart(Departure { target, ticket }), sent))
}

impl Peer {
    /// For a request with a body of this size.
    fn client(&self, host: &Host, bytes: usize) -> Client {
        let timeout = ANSWER_TIMEOUT + Duration::from_secs((bytes / MIN_BYTES_PER_SECOND) as u64);
        host.site.config.trust.client_of(self.clone()).with_timeout(timeout)
    }

    /// What the caller of a move is told when it is certain that the object stays.
    pub(crate) fn refusal(&self, why: impl Display) -> Fault {
        FaultKind::Refused
            .because(format!("the object stays where it is: {} did not take it: {why}", self.url))
    }
}

impl Departure {
    /// Makes the offer, if there is a `parcel`, and asks until the target has given its verdict.
    pub(crate) async fn obtain_verdict(
        &self,
        host: &Host,
        name: &ObjectName,
        parcel: Option<Bytes>,
    ) -> Verdict {
        if let Some(parcel) = parcel
            && let Ok(verdict) = self.ask(host, name, Method::PUT, parcel).await
        {
            return verdict;
        }
        let mut pause = FIRST_RETRY;
        loop {
            match self.ask(host, name, Method::POST, Bytes::new()).await {
                Ok(verdict) => return verdict,
                Err(why) if pause == FIRST_RETRY => {
                    report!(warning "move_in_doubt", object = name, to = self.target.url, error = why);
                }
                Err(_) => {}
            }
            sleep(pause).await;
            pause = SLOWEST_RETRY.min(pause * 2);
        }
    }

    async fn ask(
        &self,
        host: &Host,
        name: &ObjectName,
        method: Method,
        body: Bytes,
    ) -> Result<Verdict> {
        let (client, path) = (self.target.client(host, body.len()), self.path(name));
        unblock(move || client.json(method, &path, &body)).await
    }

    /// Lets the target forget the handover. If this is lost, the target keeps a few bytes too many.
    pub(crate) fn release(&self, host: &Host, name: &ObjectName) {
        let (client, path) = (self.target.client(host, 0), self.path(name));
        tokio::task::spawn_blocking(move || client.json::<Done>(Method::DELETE, &path, &[]));
    }

    fn path(&self, name: &ObjectName) -> String {
        format!("/v1/handovers/{name}/{}", self.ticket)
    }
}
