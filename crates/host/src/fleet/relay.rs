//! Any host answers for any object, by passing the call to its owner through NATS. So hosts need no
//! route to one another, and do not show each other their tokens.

use std::sync::Arc;

use async_nats::{Message, RequestErrorKind, Subscriber};
use bytes::Bytes;
use futures_util::StreamExt;
use tokio::time::{sleep, timeout};

use super::nats::{Shelf, out_of_reach};
use super::{Fleet, RETRY_PAUSE};
use crate::call::{Call, Reply, Request};
use crate::fault::Result;
use crate::format::{seal, unseal};
use crate::host::{Host, lock};
use crate::id::Session;
use crate::{FaultKind, ObjectName};

/// With more than this many, all are forgotten.
const MAX_ROUTES: usize = 100_000;
/// Enough for a wrong guess, this host, and the owner. More are needed only during a takeover.
const QUICK_HOPS: u32 = 3;

impl Fleet {
    /// Follows an object until it answers. The caller sets a time limit.
    pub(crate) async fn route(
        &self,
        host: &Arc<Host>,
        name: &ObjectName,
        call: Call,
    ) -> Result<Reply> {
        let (mut target, mut hops) = (self.first_guess(name, &call), 0);
        loop {
            self.check_lease()?;
            let reply = match target == self.session {
                true => Some(host.ask_here(name, call.clone()).await?),
                false => self.relay(target, name, &call).await?,
            };
            match reply {
                Some(Reply::Elsewhere(owner)) => {
                    self.remember_route(name, owner);
                    target = owner;
                }
                Some(reply) => return Ok(reply),
                None => {
                    lock(&self.routes).remove(name);
                    target = self.session;
                }
            }
            hops += 1;
            if hops >= QUICK_HOPS {
                sleep(RETRY_PAUSE).await;
            }
        }
    }

    /// A wrong guess is put right by the host that is asked.
    fn first_guess(&self, name: &ObjectName, call: &Call) -> Session {
        let is_owned = lock(&self.owned).contains_key(name);
        let guess = match call.request {
            _ if is_owned => None,
            Request::Create { .. } => self.lightest(),
            _ => lock(&self.routes).get(name).copied(),
        };
        guess.unwrap_or(self.session)
    }

    fn remember_route(&self, name: &ObjectName, owner: Session) {
        let mut routes = lock(&self.routes);
        if routes.len() >= MAX_ROUTES {
            routes.clear();
        }
        routes.insert(name.clone(), owner);
    }

    /// `None` if the host is not there, and the call may safely be made again.
    async fn relay(
        &self,
        target: Session,
        name: &ObjectName,
        call: &Call,
    ) -> Result<Option<Reply>> {
        if self.has_left(target) {
            return Ok(None);
        }
        let payload = self.wrap(seal(&(name, call))).await?;
        let request = async_nats::Request::new().payload(payload).timeout(None);
        let departure = async {
            while !self.has_left(target) {
                sleep(RETRY_PAUSE).await;
            }
        };
        let answer = tokio::select! {
            () = departure => {
                let lost = || FaultKind::Unavailable.because(format!("the host of {name} has died"));
                return call.is_repeatable().then_some(None).ok_or_else(lost);
            }
            answer = self.nats.client.send_request(self.nats.calls_subject(target), request) => answer,
        };
        match answer {
            Ok(message) => unseal::<Result<Reply>>(&self.unwrap(&message).await?)?.map(Some),
            Err(why) if why.kind() == RequestErrorKind::NoResponders => Ok(None),
            Err(why) => Err(out_of_reach(why)),
        }
    }

    pub(super) async fn answer_calls(self: Arc<Self>, host: Arc<Host>, mut calls: Subscriber) {
        while let Some(message) = calls.next().await {
            let (fleet, host) = (Arc::clone(&self), Arc::clone(&host));
            tokio::spawn(async move {
                let reply = fleet.answer(&host, &message).await;
                if let (Some(caller), Ok(payload)) = (message.reply, fleet.wrap(seal(&reply)).await)
                {
                    // If this is lost, the caller's time runs out.
                    let _ = fleet.nats.client.publish(caller, payload).await;
                }
            });
        }
    }

    async fn answer(&self, host: &Arc<Host>, message: &Message) -> Result<Reply> {
        let (name, call): (ObjectName, Call) = unseal(&self.unwrap(message).await?)?;
        self.check_lease()?;
        let reply = timeout(call.timeout(&host.site.limits), host.ask_here(&name, call)).await;
        reply.map_err(|_| FaultKind::Unavailable.because(format!("{name} did not answer")))?
    }

    async fn wrap(&self, bytes: Bytes) -> Result<Bytes> {
        Ok(seal(&self.nats.pack(Shelf::Transit, bytes).await?))
    }

    async fn unwrap(&self, message: &Message) -> Result<Bytes> {
        self.nats.unpack(Shelf::Transit, unseal(&message.payload)?).await
    }
}
