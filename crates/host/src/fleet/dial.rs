//! Connecting to NATS, with a fleet's credentials.

use std::time::Duration;

use async_nats::{Client, ConnectErrorKind, ConnectOptions, ServerAddr};
use percent_encoding::percent_decode_str;

use super::nats::{REQUEST_TIMEOUT, out_of_reach};
use crate::fault::Result;
use crate::{Cluster, FaultKind};

/// A server that misses a few pings is left for another.
const PING_INTERVAL: Duration = Duration::from_secs(2);
const RECONNECT_DELAY: Duration = Duration::from_millis(200);

/// No message quotes a URL, as it may hold a password.
pub(super) async fn dial(cluster: &Cluster) -> Result<Client> {
    let servers: Result<Vec<ServerAddr>, _> =
        cluster.servers.iter().map(|url| url.parse()).collect();
    let servers = servers
        .map_err(|_| FaultKind::Invalid.because("expected a URL such as nats://127.0.0.1:4222"))?;
    let refused =
        |why: &dyn std::fmt::Display| FaultKind::Refused.because(format!("cannot use NATS: {why}"));
    let mut options = ConnectOptions::new()
        .name("lslvm")
        .ping_interval(PING_INTERVAL)
        .connection_timeout(REQUEST_TIMEOUT)
        .reconnect_delay_callback(
            |attempts| if attempts > 1 { RECONNECT_DELAY } else { Duration::ZERO },
        );
    options = match servers.iter().find_map(|server| Some((server.username()?, server.password())))
    {
        Some((user, Some(password))) => options.user_and_password(decoded(user), decoded(password)),
        Some((token, None)) => options.token(decoded(token)),
        None => options,
    };
    if let Some(path) = &cluster.credentials {
        let read = options.credentials_file(path).await;
        options = read.map_err(|why| refused(&format_args!("{}: {why}", path.display())))?;
    }
    if let Some(path) = &cluster.authority {
        options = options.add_root_certificates(path.clone()).require_tls(true);
    }
    if let Some(identity) = cluster.identity.clone() {
        options =
            options.add_client_certificate(identity.certificate, identity.key).require_tls(true);
    }
    options.connect(servers).await.map_err(|why| match why.kind() {
        ConnectErrorKind::Authentication
        | ConnectErrorKind::AuthorizationViolation
        | ConnectErrorKind::Tls => refused(&why),
        _ => out_of_reach(why),
    })
}

/// A part of a URL, where `@` is written `%40`.
fn decoded(part: &str) -> String {
    percent_decode_str(part).decode_utf8_lossy().into_owned()
}
