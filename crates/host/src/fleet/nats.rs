//! The few things that a fleet asks of JetStream. `docs/fleet.md` says what it relies on.

use std::sync::Arc;
use std::time::Duration;

use async_nats::connection::State;
use async_nats::jetstream::response::Response;
use async_nats::jetstream::stream::{Config, LastRawMessageError, LastRawMessageErrorKind, Stream};
use async_nats::jetstream::{
    self, Context, ErrorCode, message::StreamMessage, publish::PublishAck,
};
use async_nats::{Client, HeaderMap, Request, header};
use bytes::Bytes;
use futures_util::TryStreamExt;
use serde_json::{Value, json};

use super::dial::dial;
use crate::fault::Result;
use crate::{Cluster, Fault, FaultKind};

pub(super) const REQUEST_TIMEOUT: Duration = Duration::from_secs(2);
/// The latest heartbeats of the whole fleet that are kept.
const KEPT_BEATS: i64 = 100_000;
const TRANSIT_LIFE: Duration = Duration::from_secs(120);

/// One stream each.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shelf {
    /// Who joined and who left, in order.
    Roster,
    Leases,
    /// Each object's record.
    Objects,
    /// For each host, the names that it owns.
    Owners,
    /// Programs, pages of logs, and the chunks of what is too long for one message.
    Blobs,
    /// The chunks of long messages between hosts.
    Transit,
}

impl Shelf {
    const ALL: [Self; 6] =
        [Self::Roster, Self::Leases, Self::Objects, Self::Owners, Self::Blobs, Self::Transit];

    const fn name(self) -> &'static str {
        match self {
            Self::Roster => "roster",
            Self::Leases => "leases",
            Self::Objects => "objects",
            Self::Owners => "owners",
            Self::Blobs => "blobs",
            Self::Transit => "transit",
        }
    }
}

pub(super) struct Stored {
    pub(super) sequence: u64,
    pub(super) bytes: Bytes,
}

#[derive(Clone)]
pub(crate) struct Nats {
    pub(super) client: Client,
    context: Context,
    fleet: Arc<str>,
}

pub(super) fn out_of_reach(why: impl std::fmt::Display) -> Fault {
    FaultKind::Unavailable.because(format!("NATS cannot be reached: {why}"))
}

/// For a read that lacks what we know to have been written.
pub(super) fn stale() -> Fault {
    out_of_reach("the server that answers is behind")
}

fn rejection(error: jetstream::Error) -> Fault {
    const OUT_OF_ROOM: [ErrorCode; 5] = [
        ErrorCode::ACCOUNT_RESOURCES_EXCEEDED,
        ErrorCode::INSUFFICIENT_RESOURCES,
        ErrorCode::STORAGE_RESOURCES_EXCEEDED,
        ErrorCode::STREAM_MESSAGE_EXCEEDS_MAXIMUM,
        ErrorCode::STREAM_STORE_FAILED,
    ];
    match OUT_OF_ROOM.contains(&error.error_code()) {
        true => FaultKind::Storage.because(format!("NATS cannot store it: {error}")),
        false => out_of_reach(error),
    }
}

impl Nats {
    /// Makes the fleet's streams if they are not there.
    pub(crate) async fn connect(cluster: &Cluster) -> Result<Self> {
        let is_word = |byte: u8| byte.is_ascii_alphanumeric() || b"-_".contains(&byte);
        if cluster.name.is_empty() || !cluster.name.bytes().all(is_word) {
            return Err(FaultKind::Invalid
                .because("a fleet's name has letters, digits, dashes and underscores"));
        }
        let client = dial(cluster).await?;
        let mut context = jetstream::new(client.clone());
        context.set_timeout(REQUEST_TIMEOUT);
        let is_alone = client.server_info().cluster.is_none();
        let nats = Self { client, context, fleet: cluster.name.as_str().into() };
        for shelf in Shelf::ALL {
            let config =
                nats.config(shelf, cluster.replicas.unwrap_or(if is_alone { 1 } else { 3 }));
            let made = nats.context.get_or_create_stream(config).await;
            made.map_err(|why| {
                FaultKind::Unavailable.because(format!("JetStream is not ready: {why}"))
            })?;
        }
        Ok(nats)
    }

    fn config(&self, shelf: Shelf, replicas: usize) -> Config {
        let config = Config {
            name: self.stream_name(shelf),
            subjects: vec![self.subject(shelf, ">")],
            num_replicas: replicas,
            ..Config::default()
        };
        match shelf {
            Shelf::Roster => config,
            Shelf::Leases => Config { max_messages: KEPT_BEATS, ..config },
            Shelf::Transit => Config { max_age: TRANSIT_LIFE, ..config },
            Shelf::Objects | Shelf::Owners | Shelf::Blobs => {
                Config { max_messages_per_subject: 1, ..config }
            }
        }
    }

    fn stream_name(&self, shelf: Shelf) -> String {
        format!("{}_{}", self.fleet, shelf.name())
    }

    pub(super) fn subject(&self, shelf: Shelf, key: &str) -> String {
        format!("{}.{}.{key}", self.fleet, shelf.name())
    }

    /// No stream keeps what is sent to it.
    pub(super) fn calls_subject(&self, host: impl std::fmt::Display) -> String {
        format!("{}.calls.{host}", self.fleet)
    }

    /// The client would hold requests back until it is connected again.
    pub(super) fn check_connection(&self) -> Result<()> {
        match self.client.connection_state() {
            State::Connected => Ok(()),
            _ => Err(out_of_reach("no server answers")),
        }
    }

    async fn stream(&self, shelf: Shelf) -> Result<Stream<()>> {
        self.check_connection()?;
        self.context.get_stream_no_info(self.stream_name(shelf)).await.map_err(out_of_reach)
    }

    /// Returns the message's sequence number.
    pub(super) async fn put(&self, shelf: Shelf, key: &str, bytes: Bytes) -> Result<u64> {
        self.publish(shelf, key, Request::new().payload(bytes)).await?.map_err(rejection)
    }

    /// The same, if the key's latest message is `expected`, where 0 means none. Otherwise `None`.
    pub(super) async fn put_if(
        &self,
        shelf: Shelf,
        key: &str,
        bytes: Bytes,
        expected: u64,
    ) -> Result<Option<u64>> {
        let mut headers = HeaderMap::new();
        headers.insert(header::NATS_EXPECTED_LAST_SUBJECT_SEQUENCE, expected.to_string());
        match self.publish(shelf, key, Request::new().headers(headers).payload(bytes)).await? {
            Err(error) if error.error_code() == ErrorCode::STREAM_WRONG_LAST_SEQUENCE => Ok(None),
            outcome => outcome.map(Some).map_err(rejection),
        }
    }

    async fn publish(
        &self,
        shelf: Shelf,
        key: &str,
        request: Request,
    ) -> Result<Result<u64, jetstream::Error>> {
        self.check_connection()?;
        let sent = self
            .client
            .send_request(self.subject(shelf, key), request.timeout(Some(REQUEST_TIMEOUT)));
        let answer = sent.await.map_err(out_of_reach)?;
        Ok(
            match serde_json::from_slice::<Response<PublishAck>>(&answer.payload)
                .map_err(out_of_reach)?
            {
                Response::Ok(ack) => Ok(ack.sequence),
                Response::Err { error } => Err(error),
            },
        )
    }

    /// The latest message of a key, which may end in a wildcard. Only the stream's leader answers.
    pub(super) async fn get(&self, shelf: Shelf, key: &str) -> Result<Option<Stored>> {
        found(
            self.stream(shelf)
                .await?
                .get_last_raw_message_by_subject(&self.subject(shelf, key))
                .await,
        )
    }

    pub(super) async fn get_at(&self, shelf: Shelf, sequence: u64) -> Result<Option<Stored>> {
        found(self.stream(shelf).await?.get_raw_message(sequence).await)
    }

    /// A message that has already gone is no error.
    pub(super) async fn delete(&self, shelf: Shelf, sequence: u64) -> Result<()> {
        self.check_connection()?;
        // The client's own call has the server overwrite the message, which is slow.
        let subject = format!("STREAM.MSG.DELETE.{}", self.stream_name(shelf));
        let order = json!({ "seq": sequence, "no_erase": true });
        match self
            .context
            .request::<_, _, Response<Value>>(subject, &order)
            .await
            .map_err(out_of_reach)?
        {
            Response::Err { error } if self.get_at(shelf, sequence).await?.is_some() => {
                Err(rejection(error))
            }
            _ => Ok(()),
        }
    }

    /// Deletes a key's message, and returns it.
    pub(super) async fn take(&self, shelf: Shelf, key: &str) -> Result<Option<Bytes>> {
        let Some(stored) = self.get(shelf, key).await? else { return Ok(None) };
        self.delete(shelf, stored.sequence).await.map(|()| Some(stored.bytes))
    }

    /// The last tokens of the keys that start with `prefix`.
    pub(super) async fn keys(&self, shelf: Shelf, prefix: &str) -> Result<Vec<String>> {
        let filter = self.subject(shelf, &format!("{prefix}*"));
        let subjects =
            self.stream(shelf).await?.info_with_subjects(filter).await.map_err(out_of_reach)?;
        let last_token =
            |(subject, _): (String, usize)| subject.rsplit('.').next().unwrap_or("").to_owned();
        subjects.map_ok(last_token).try_collect().await.map_err(out_of_reach)
    }
}

fn found(outcome: Result<StreamMessage, LastRawMessageError>) -> Result<Option<Stored>> {
    match outcome {
        Ok(message) => Ok(Some(Stored { sequence: message.sequence, bytes: message.payload })),
        Err(error) if error.kind() == LastRawMessageErrorKind::NoMessageFound => Ok(None),
        Err(error) => Err(out_of_reach(error)),
    }
}
