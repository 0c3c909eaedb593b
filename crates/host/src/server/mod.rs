//! The process: its folder, its threads, its socket, and the host behind them.

mod connections;
mod exchange;
mod routes;
mod script_urls;
#[cfg(test)]
pub(crate) mod testbed;

use std::fs::{self, TryLockError};
use std::path::Path;
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::time::Duration;

use tokio::net::TcpListener;
use tokio::runtime::{Builder, Runtime};
use tokio::sync::watch;
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};

use self::routes::Router;
use crate::fault::Result;
use crate::fleet::{Fleet, Nats};
use crate::host::{Host, Site};
use crate::id::{Session, random_seed};
use crate::limits::Limits;
use crate::metrics::Metrics;
use crate::report::report;
use crate::store::{Disk, Store};
use crate::token::open_private;
use crate::{Cluster, Config, Fault, FaultKind, HostUrl, Token, sweep, tls};

/// How long a clean stop waits for objects to save themselves, and then for answers to go out.
const STOP_PATIENCE: Duration = Duration::from_secs(5);
const STOP_POLL_INTERVAL: Duration = Duration::from_millis(50);
const JOIN_RETRY: Duration = Duration::from_millis(500);

type Stop<'a> = Pin<&'a mut (dyn Future<Output = ()> + 'a)>;
/// `None` while the host is joining its fleet, or stopping.
type Current = watch::Sender<Option<Arc<Host>>>;

/// Runs a host until `must_stop` says so. `on_ready` is told its URL once it takes requests.
pub fn serve(
    config: Config,
    must_stop: impl Fn() -> bool,
    on_ready: impl FnOnce(&HostUrl),
) -> Result<()> {
    check(&config)?;
    let tls = config.tls.as_ref().map(tls::acceptor).transpose()?;
    let _lock = lock_folder(&config.data)?;
    let token =
        config.token.clone().map_or_else(|| Token::kept_in(&config.data.join("token")), Ok)?;
    let (sockets, scripts) = (runtime("sockets", &config)?, runtime("scripts", &config)?);
    let outcome = sockets.block_on(async {
        let cannot_listen =
            |cause| failed(format_args!("cannot listen on {}", config.listen), cause);
        let listener = TcpListener::bind(config.listen).await.map_err(cannot_listen)?;
        let address = listener.local_addr().map_err(cannot_listen)?;
        let scheme = if tls.is_some() { "https" } else { "http" };
        let url = config.url.clone().map_or_else(|| format!("{scheme}://{address}").parse(), Ok)?;
        let site = Arc::new(Site {
            config,
            limits: Limits::default(),
            url,
            metrics: Metrics::default(),
            scripts: scripts.handle().clone(),
        });
        let (current, host) = watch::channel(None);
        let router = Arc::new(Router { site: Arc::clone(&site), token, host });
        let (closing, is_closing) = watch::channel(());
        let accept = || tokio::spawn(connections::accept(listener, tls, router, is_closing));
        let on_ready = || {
            report!(info "listening", address = address, url = site.url);
            on_ready(&site.url);
        };
        let stop = pin!(async {
            while !must_stop() {
                sleep(STOP_POLL_INTERVAL).await;
            }
        });
        match site.config.cluster.clone() {
            Some(cluster) => {
                accept();
                run_in_fleet(&site, &cluster, &current, stop, on_ready).await?;
            }
            // Until the store is open, callers wait in the socket's backlog.
            None => {
                run_alone(&site, &current, stop, || {
                    accept();
                    on_ready();
                })
                .await?
            }
        }
        closing.send_replace(());
        let _ = timeout(STOP_PATIENCE, closing.closed()).await;
        report!(info "stopped");
        Ok(())
    });
    sockets.shutdown_background();
    scripts.shutdown_background();
    outcome
}

fn failed(what: impl std::fmt::Display, cause: std::io::Error) -> Fault {
    FaultKind::Storage.because(format!("{what}: {cause}"))
}

fn check(config: &Config) -> Result<()> {
    let (listen, address) = (config.listen, config.listen.ip());
    if !address.is_loopback() && config.tls.is_none() && !config.allows_plain_http {
        return Err(FaultKind::Invalid.because(format!(
            "{listen} is beyond loopback: give --tls-cert and --tls-key, or --insecure-http"
        )));
    }
    if address.is_unspecified() && config.cluster.is_some() && config.url.is_none() {
        return Err(FaultKind::Invalid.because(format!(
            "{listen} does not tell this host from the fleet's others: give --url"
        )));
    }
    Ok(())
}

/// The lock lasts as long as the file is open, and so cannot outlive the process.
fn lock_folder(folder: &Path) -> Result<fs::File> {
    let cannot_use = |cause| Fault::unusable(folder, cause);
    fs::create_dir_all(folder).map_err(cannot_use)?;
    let file = open_private(&folder.join("lock")).map_err(cannot_use)?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::WouldBlock) => {
            Err(cannot_use(std::io::Error::other("another host has it open")))
        }
        Err(TryLockError::Error(cause)) => Err(cannot_use(cause)),
    }
}

fn runtime(name: &str, config: &Config) -> Result<Runtime> {
    let mut builder = Builder::new_multi_thread();
    builder.thread_name(name).worker_threads(config.threads.get()).enable_all();
    builder.build().map_err(|cause| failed("cannot start threads", cause))
}

/// Opens a host to requests. Its chores end when the set is dropped.
fn start(host: &Arc<Host>, current: &Current) -> JoinSet<()> {
    let mut chores = JoinSet::new();
    chores.spawn(Arc::clone(host).keep_agenda());
    chores.spawn(Arc::clone(host).keep_clock());
    current.send_replace(Some(Arc::clone(host)));
    chores
}

async fn close(host: &Host, current: &Current) {
    current.send_replace(None);
    if timeout(STOP_PATIENCE, host.close()).await.is_err() {
        report!(warning "stopping_unsaved");
    }
}

async fn run_alone(
    site: &Arc<Site>,
    current: &Current,
    stop: Stop<'_>,
    on_ready: impl FnOnce(),
) -> Result<()> {
    let disk = Arc::new(Disk::open(&site.config.data)?);
    let host = Host::new(Arc::clone(site), Session(random_seed()), disk.clone(), None);
    for (name, watch) in disk.watches()? {
        host.set_watch(&name, watch);
    }
    let mut chores = start(&host, current);
    chores.spawn(sweep::keep_sweeping(Arc::clone(&host), Arc::clone(&disk)));
    on_ready();
    stop.await;
    drop(chores);
    close(&host, current).await;
    if let Err(fault) = disk.save_clock().await {
        report!(warning "stopping_unsaved", error = fault);
    }
    disk.close();
    Ok(())
}

/// A host that the fleet has given up for dead starts again as a new member, with no objects.
async fn run_in_fleet(
    site: &Arc<Site>,
    cluster: &Cluster,
    current: &Current,
    mut stop: Stop<'_>,
    on_ready: impl FnOnce(),
) -> Result<()> {
    let nats = tokio::select! {
        nats = persist(|| Nats::connect(cluster)) => nats?,
        () = &mut stop => return Ok(()),
    };
    let mut on_ready = Some(on_ready);
    loop {
        let (fleet, subscriptions) = tokio::select! {
            joined = persist(|| Fleet::join(nats.clone(), &site.url, cluster.lease)) => joined?,
            () = &mut stop => return Ok(()),
        };
        let host =
            Host::new(Arc::clone(site), fleet.session(), fleet.clone(), Some(Arc::clone(&fleet)));
        let (duties, chores) = (fleet.take_up_duties(&host, subscriptions), start(&host, current));
        if let Some(on_ready) = on_ready.take() {
            on_ready();
        }
        let is_stopping = tokio::select! {
            () = fleet.expulsion() => false,
            () = &mut stop => true,
        };
        drop(chores);
        close(&host, current).await;
        drop(duties);
        if is_stopping {
            let _ = timeout(STOP_PATIENCE, fleet.resign()).await;
            return Ok(());
        }
        report!(warning "lease_lost", session = fleet.session());
    }
}

/// Tries until it works, or fails in a way that time will not mend.
async fn persist<T, F: Future<Output = Result<T>>>(mut attempt: impl FnMut() -> F) -> Result<T> {
    let mut last = None;
    loop {
        match attempt().await {
            Err(fault) if fault.kind.is_in_doubt() => {
                if last.replace(fault.clone()).as_ref() != Some(&fault) {
                    report!(warning "cannot_join", error = fault);
                }
            }
            outcome => return outcome,
        }
        sleep(JOIN_RETRY).await;
    }
}
