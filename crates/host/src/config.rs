//! How a host is set up.

use std::net::SocketAddr;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use lslvm_world::{HttpRequest, Input};

use crate::{HostUrl, Token, Trust};

pub struct Config {
    /// Made if need be. In a fleet it holds only the token.
    pub data: PathBuf,
    pub listen: SocketAddr,
    /// Where others reach this host. `None` means where it listens.
    pub url: Option<HostUrl>,
    /// `None` means the one in the data folder.
    pub token: Option<Token>,
    pub tls: Option<Tls>,
    /// Whom it trusts as the target of a move.
    pub trust: Trust,
    /// Whether it may speak plain HTTP beyond loopback, as a server and to the target of a move.
    pub allows_plain_http: bool,
    /// That run scripts.
    pub threads: NonZeroUsize,
    pub max_objects: u64,
    /// The most that a script may have, in bytes, whatever its snapshot says.
    pub memory_limit: usize,
    pub fetch: Fetch,
    pub cluster: Option<Cluster>,
}

/// Makes a script's request, or refuses to, and returns the answer for the script. It may block.
pub type Fetch = Arc<dyn Fn(HttpRequest) -> Input + Send + Sync>;

/// A certificate chain and its key, both in PEM.
#[derive(Clone)]
pub struct Tls {
    pub certificate: PathBuf,
    pub key: PathBuf,
}

/// How to join a fleet.
#[derive(Clone)]
pub struct Cluster {
    /// NATS URLs, which may hold a user and a password, or a token.
    pub servers: Vec<String>,
    /// Tells apart the fleets of one NATS account.
    pub name: String,
    /// For the streams, if this host makes them. `None` means 3, or 1 on a lone server.
    pub replicas: Option<usize>,
    /// For how long this host may be silent before the others take its objects.
    pub lease: Duration,
    /// A `.creds` file.
    pub credentials: Option<PathBuf>,
    /// Certificates to trust, in PEM. With them, TLS is required.
    pub authority: Option<PathBuf>,
    /// What this host shows to NATS.
    pub identity: Option<Tls>,
}
