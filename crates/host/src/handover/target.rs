//! The side of a handover that gets the object, and decides.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use bytes::Bytes;
use lslvm_world::FORMAT_VERSION;

use super::{Proposal, Ticket, Verdict, Welcome};
use crate::call::{Reply, Request};
use crate::fault::Result;
use crate::format::{HOST_FORMAT, check_version};
use crate::host::{Host, lock};
use crate::id::{Receipt, parse_program_id, random_seed};
use crate::limits::{MAX_OPEN_TICKETS, TICKET_LIFE};
use crate::store::BlobKey;
use crate::{Fault, FaultKind, ObjectName};

/// Only in memory: a restart closes every ticket, and a refusal needs no disk.
#[derive(Default)]
pub(crate) struct Tickets(Mutex<HashMap<Receipt, TicketState>>);

enum TicketState {
    Open {
        name: ObjectName,
        issued: Instant,
    },
    /// Its offer has come, and has no verdict yet.
    InUse,
}

impl Tickets {
    fn issue(&self, name: &ObjectName) -> Result<Receipt> {
        let mut tickets = lock(&self.0);
        if tickets.len() >= MAX_OPEN_TICKETS {
            tickets.retain(|_, state| match state {
                TicketState::Open { issued, .. } => issued.elapsed() < TICKET_LIFE,
                TicketState::InUse => true,
            });
        }
        if tickets.len() >= MAX_OPEN_TICKETS {
            return Err(
                FaultKind::Full.because(format!("{MAX_OPEN_TICKETS} handovers are under way"))
            );
        }
        let number = Receipt(random_seed());
        tickets.insert(number, TicketState::Open { name: name.clone(), issued: Instant::now() });
        Ok(number)
    }

    /// Whether the ticket was open. It never is again.
    fn redeem(&self, number: Receipt, object: &ObjectName) -> bool {
        let mut tickets = lock(&self.0);
        let is_open =
            matches!(tickets.get(&number), Some(TicketState::Open { name, .. }) if name == object);
        is_open && tickets.insert(number, TicketState::InUse).is_some()
    }

    fn close(&self, number: Receipt) -> Result<()> {
        let mut tickets = lock(&self.0);
        if matches!(tickets.get(&number), Some(TicketState::InUse)) {
            return Err(undecided());
        }
        tickets.remove(&number);
        Ok(())
    }
}

fn undecided() -> Fault {
    FaultKind::Unavailable.because("the handover has no verdict yet")
}

/// Refuses early what would be refused anyway, so that the object need not stop.
pub(crate) async fn prepare(
    host: &Arc<Host>,
    name: &ObjectName,
    proposal: Proposal,
) -> Result<Welcome> {
    if proposal.store == host.store.id().to_string() {
        return Ok(Welcome::SameStore { session: host.session.to_string() });
    }
    check_version("host", proposal.host_format, HOST_FORMAT)?;
    check_version("snapshot", proposal.snapshot_format, FORMAT_VERSION)?;
    host.check_room()?;
    if host.fleet.as_ref().is_some_and(|fleet| fleet.is_draining()) {
        return Err(FaultKind::Refused.because("the host has been drained"));
    }
    match host.ask(name, Request::Programs).await {
        Ok(Reply::MovedTo(_)) if host.fleet.is_some() => {
            host.ask(name, Request::GiveAddress(host.session)).await?;
        }
        Ok(Reply::MovedTo(_)) | Err(Fault { kind: FaultKind::NotFound, .. }) => {}
        Ok(_) => return Err(Fault::name_taken(name)),
        Err(fault) => return Err(fault),
    }
    let mut missing_programs = Vec::new();
    for id in proposal.programs {
        if host.programs.find(parse_program_id(&id)?).await?.is_none() {
            missing_programs.push(id);
        }
    }
    let ticket =
        Ticket { store: host.store.id(), session: host.session, number: host.tickets.issue(name)? };
    Ok(Welcome::Ticket { ticket, missing_programs })
}

pub(crate) async fn accept(
    host: &Arc<Host>,
    name: &ObjectName,
    ticket: Ticket,
    parcel: Bytes,
) -> Result<Verdict> {
    if !host.tickets.redeem(ticket.number, name) {
        return settle(host, name, ticket).await;
    }
    let (host, name) = (Arc::clone(host), name.clone());
    // In a task of its own and with no time limit: the ticket stays in use for just as long as the
    // object may yet be created, whether or not the source hangs up.
    let decision = tokio::spawn(async move {
        let request = Request::Create { parcel, handover: Some(ticket.number) };
        let created = host.ask_here(&name, request.into()).await;
        lock(&host.tickets.0).remove(&ticket.number);
        match created {
            Ok(Reply::Done(_)) => Ok(Verdict::Accepted),
            // Another host of the fleet has the name.
            Ok(_) => Ok(Fault::name_taken(&name).into()),
            Err(fault) if fault.kind.is_in_doubt() => look_up(&host, &name, ticket, fault).await,
            Err(fault) => Ok(fault.into()),
        }
    });
    decision.await.map_err(|_| undecided())?
}

/// The verdict, which is a refusal if the offer has not come.
pub(crate) async fn settle(host: &Arc<Host>, name: &ObjectName, ticket: Ticket) -> Result<Verdict> {
    if ticket.store != host.store.id() {
        return Err(FaultKind::Invalid.because("this host is not the target: its store is another"));
    }
    if let Some(fleet) = &host.fleet
        && ticket.session != host.session
        && !fleet.has_left(ticket.session)
    {
        return Err(undecided());
    }
    host.tickets.close(ticket.number)?;
    look_up(host, name, ticket, FaultKind::Refused.because("the handover was interrupted")).await
}

/// For a closed ticket. An object that leaves writes the receipt first, so the order matters.
async fn look_up(
    host: &Arc<Host>,
    name: &ObjectName,
    ticket: Ticket,
    otherwise: Fault,
) -> Result<Verdict> {
    let has_come =
        matches!(host.ask(name, Request::CameBy(ticket.number)).await?, Reply::Answer(true))
            || host.store.blob(&BlobKey::Receipt(ticket.number)).await?.is_some();
    Ok(if has_come { Verdict::Accepted } else { otherwise.into() })
}

/// The source has recorded the verdict, and will not ask again.
pub(crate) async fn forget(host: &Arc<Host>, name: &ObjectName, ticket: Ticket) -> Result<()> {
    match host.ask(name, Request::Forget(ticket.number)).await? {
        Reply::Answer(true) => Ok(()),
        _ => host.store.set_blob(BlobKey::Receipt(ticket.number), None).await,
    }
}
