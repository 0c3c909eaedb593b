//! `lslvm serve`

use std::net::{SocketAddr, ToSocketAddrs};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;
use std::thread::available_parallelism;
use std::time::Duration;

use clap::Args;
use lslvm_host::{Cluster, Config, FaultKind, HostUrl, Tls, Trust};

use crate::exit::{Error, Exit, Result};
use crate::fetcher::{AllowedHost, Fetcher};
use crate::quantities;
use crate::remote::{self, DEFAULT_ADDRESS};
use crate::signals::StopRequest;
use crate::terminal::Terminal;

const LEASES: std::ops::RangeInclusive<Duration> =
    Duration::from_millis(500)..=Duration::from_secs(600);

/// Keep objects running, durably, behind an HTTP API
#[derive(Args)]
#[command(after_help = "Examples:
  lslvm serve --data host
  lslvm serve --data host --listen 0.0.0.0:7700 --tls-cert cert.pem --tls-key key.pem
  lslvm serve --data host --cluster nats://127.0.0.1:4222")]
pub(crate) struct Serve {
    /// Where the host keeps its objects; made if need be
    #[arg(long, value_name = "DIR")]
    data: PathBuf,
    /// The address to listen on; port 0 takes a free one
    #[arg(long, value_name = "ADDR", default_value = DEFAULT_ADDRESS, value_parser = address)]
    listen: SocketAddr,
    /// Where others reach this host, as in scripts' URLs [default: where it listens]
    #[arg(long)]
    url: Option<HostUrl>,
    /// Threads that run scripts [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Refuse new objects beyond this many
    #[arg(long, value_name = "N", default_value_t = 10_000_000)]
    max_objects: u64,
    /// The most memory that a script may have
    #[arg(long, value_name = "SIZE", default_value = "64MiB", value_parser = quantities::memory)]
    memory: usize,
    /// Really send llHTTPRequest to these hosts; repeatable
    #[arg(long, value_name = "HOST[:PORT]", value_delimiter = ',')]
    allow_net: Vec<AllowedHost>,
    #[command(flatten)]
    security: SecurityFlags,
    #[command(flatten)]
    fleet: FleetFlags,
}

#[derive(Args)]
#[command(next_help_heading = "Security")]
struct SecurityFlags {
    /// Read the token from this file [default: LSLVM_TOKEN, or else DIR/token, made if need be]
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// Serve HTTPS with this certificate chain, in PEM
    #[arg(long, value_name = "FILE", requires = "tls_key")]
    tls_cert: Option<PathBuf>,
    /// And its private key
    #[arg(long, value_name = "FILE", requires = "tls_cert")]
    tls_key: Option<PathBuf>,
    /// For the targets of moves, trust the authorities in this PEM file, in place of the public ones
    #[arg(long, value_name = "FILE")]
    tls_ca: Option<PathBuf>,
    /// Allow plain HTTP beyond loopback, to listen and to move objects
    #[arg(long)]
    insecure_http: bool,
}

#[derive(Args)]
#[command(next_help_heading = "In a fleet")]
struct FleetFlags {
    /// Join the fleet on these NATS servers; repeatable
    #[arg(long, value_name = "nats://HOST:PORT", value_delimiter = ',')]
    cluster: Vec<String>,
    /// Tells apart the fleets of one NATS account
    #[arg(long, value_name = "NAME", default_value = "lslvm", requires = "cluster")]
    cluster_name: String,
    /// Copies of the fleet's streams, if this host makes them [default: 3, or 1 on a lone server]
    #[arg(long, value_name = "N", requires = "cluster", value_parser = clap::value_parser!(u8).range(1..=5))]
    replicas: Option<u8>,
    /// How long this host may be silent before the others take its objects
    #[arg(long, value_name = "SECONDS", default_value = "4", requires = "cluster", value_parser = lease)]
    lease: Duration,
    /// A NATS .creds file
    #[arg(long, value_name = "FILE", requires = "cluster")]
    nats_creds: Option<PathBuf>,
    /// Require TLS of NATS, and trust the authorities in this PEM file
    #[arg(long, value_name = "FILE", requires = "cluster")]
    nats_ca: Option<PathBuf>,
    /// Show NATS this certificate
    #[arg(long, value_name = "FILE", requires = "nats_key", requires = "cluster")]
    nats_cert: Option<PathBuf>,
    /// And use this key with it
    #[arg(long, value_name = "FILE", requires = "nats_cert")]
    nats_key: Option<PathBuf>,
}

fn address(text: &str) -> Result<SocketAddr, String> {
    let found = text.to_socket_addrs().ok().and_then(|mut addresses| addresses.next());
    found.ok_or_else(|| format!("expected an address and a port, such as {DEFAULT_ADDRESS}"))
}

fn lease(text: &str) -> Result<Duration, String> {
    let lease = Some(quantities::seconds(text)?).filter(|lease| LEASES.contains(lease));
    lease.ok_or_else(|| format!("a lease lasts from {:?} to {:?}", LEASES.start(), LEASES.end()))
}

fn tls(certificate: Option<PathBuf>, key: Option<PathBuf>) -> Option<Tls> {
    certificate.zip(key).map(|(certificate, key)| Tls { certificate, key })
}

impl Serve {
    pub(super) fn run(self, terminal: &mut Terminal) -> Result<Exit> {
        let Self { security, fleet, .. } = self;
        let fetcher = Fetcher::new(&self.allow_net);
        let threads = self.threads.and_then(|threads| NonZeroUsize::new(threads.into()));
        let config = Config {
            data: self.data,
            listen: self.listen,
            url: self.url,
            token: remote::token(security.token_file.as_deref())?,
            tls: tls(security.tls_cert, security.tls_key),
            trust: Trust::new(security.tls_ca.as_deref())?,
            allows_plain_http: security.insecure_http,
            threads: threads.or(available_parallelism().ok()).unwrap_or(NonZeroUsize::MIN),
            max_objects: self.max_objects,
            memory_limit: self.memory,
            fetch: Arc::new(move |request| fetcher.fetch(request)),
            cluster: (!fleet.cluster.is_empty()).then(|| Cluster {
                servers: fleet.cluster,
                name: fleet.cluster_name,
                replicas: fleet.replicas.map(usize::from),
                lease: fleet.lease,
                credentials: fleet.nats_creds,
                authority: fleet.nats_ca,
                identity: tls(fleet.nats_cert, fleet.nats_key),
            }),
        };
        // A file that may grow no more is then an error to report, and not the end of the process.
        #[cfg(unix)]
        signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default())
            .map_err(Error::unusable)?;
        let stop = StopRequest::listen()?;
        let announce = |url: &HostUrl| {
            drop(terminal.line(&format!("listening on {url}")).and_then(|()| terminal.flush()))
        };
        match lslvm_host::serve(config, || stop.is_made(), announce) {
            Ok(()) => Ok(Exit::Success),
            Err(fault) if fault.kind == FaultKind::Invalid => Err(Error::usage(fault)),
            Err(fault) => Err(fault.into()),
        }
    }
}
