//! A name with no object here: how calls to it are answered, and how it gets one.

use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use lslvm_world::Arrival;

use super::Object;
use super::mailbox::{Envelope, Mailbox};
use super::receipts::ReceiptTrail;
use super::saved::{Body, Log, Parcel};
use crate::call::{Call, Reply, Request};
use crate::client::Peer;
use crate::fault::Result;
use crate::format::unseal;
use crate::host::Host;
use crate::id::{Receipt, digest};
use crate::report::report;
use crate::store::{BlobKey, Change, Record, Revision};
use crate::{Fault, ObjectName};

pub(super) struct Vacancy<'a> {
    pub(super) host: &'a Arc<Host>,
    pub(super) name: &'a ObjectName,
    pub(super) moved_to: Option<Peer>,
    pub(super) revision: Revision,
}

/// Where it is recorded that the request `id` removed an object.
pub(super) fn removal_receipt(name: &ObjectName, id: Receipt) -> BlobKey {
    BlobKey::Receipt(Receipt(digest(&format!("{name} {id}"))))
}

impl Vacancy<'_> {
    /// Answers calls until none is left, or until one has changed what the store holds.
    pub(super) async fn serve(self, mailbox: &mut Mailbox) -> Option<Object> {
        while let Some(Envelope { call: Call { id, request }, caller }) = mailbox.take() {
            match (request, &self.moved_to) {
                (Request::Create { parcel, handover }, _) => {
                    let created = self.create(&parcel, id, handover).await;
                    caller.answer(created.as_ref().map(|_| Reply::done()).map_err(Clone::clone));
                    return created.ok();
                }
                (Request::Remove { is_forced: true }, Some(_)) => {
                    let removed =
                        self.host.store.commit(Change::of(self.name, &self.revision)).await;
                    caller.answer(removed.map(|_| Reply::done()));
                    return None;
                }
                (Request::GiveAddress(heir), Some(peer)) => {
                    let (record, heir) = (Some(Record::MovedTo(peer.clone())), Some(heir));
                    let change = Change { record, heir, ..Change::of(self.name, &self.revision) };
                    caller.answer(self.host.store.commit(change).await.map(|_| Reply::done()));
                    return None;
                }
                (Request::Wake, _) => caller.answer(Ok(Reply::done())),
                (Request::CameBy(_) | Request::Forget(_), _) => {
                    caller.answer(Ok(Reply::Answer(false)))
                }
                (_, Some(peer)) => caller.answer(Ok(Reply::MovedTo(peer.clone()))),
                (Request::Remove { .. }, None) => caller.answer(self.remove_again(id).await),
                (_, None) => caller.answer(Err(Fault::no_object(self.name))),
            }
        }
        None
    }

    async fn remove_again(&self, id: Option<Receipt>) -> Result<Reply> {
        let missing = || Fault::no_object(self.name);
        let receipt =
            self.host.store.blob(&removal_receipt(self.name, id.ok_or_else(missing)?)).await?;
        receipt.map(|_| Reply::repeated()).ok_or_else(missing)
    }

    async fn create(
        &self,
        parcel: &Bytes,
        id: Option<Receipt>,
        handover: Option<Receipt>,
    ) -> Result<Object> {
        self.host.check_room()?;
        let Parcel { world, inbox, log, receipts } = unseal(parcel)?;
        let (log, receipts) = (Log::new(log.first, log.lines)?, ReceiptTrail::new(0, receipts)?);
        let body = Body { world, inbox, log, receipts, came_by: handover };
        let mut object = Object::new(self.host, self.name, body, self.revision.clone()).await?;
        object.receipts.add(id);
        object.set_date();
        match handover {
            Some(_) => object.arrive(),
            None => object.world.arrive(Arrival::Restarted),
        }
        // So that a new object is listening, and has said its first words, when its caller hears.
        object.take_turn();
        let change = Change { growth: 1, ..object.checkpoint() };
        if let Err(fault) = object.apply(change).await {
            // It may be durable all the same.
            self.host.wake_after(self.name, Duration::ZERO);
            return Err(fault);
        }
        object.publish_watch();
        match handover {
            Some(_) => {
                self.host.site.metrics.arrivals.add(1);
                report!(info "arrived", object = self.name);
            }
            None => report!(info "deployed", object = self.name),
        }
        Ok(object)
    }
}
