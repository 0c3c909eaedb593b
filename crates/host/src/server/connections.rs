//! Sockets and TLS.

use std::convert::Infallible;
use std::net::SocketAddr;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use rustls::ServerConfig;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpListener;
use tokio::sync::{Semaphore, watch};
use tokio::time::{sleep, timeout};
use tokio_rustls::TlsAcceptor;

use super::routes::Router;
use crate::client::cryptography;
use crate::fault::Result;
use crate::limits::MAX_CONNECTIONS;
use crate::report::report;
use crate::{FaultKind, Tls};

/// For a handshake, for the head of a request, and between two requests.
const IDLE_TIMEOUT: Duration = Duration::from_secs(30);
const MAX_HEAD_BYTES: usize = 64 << 10;
/// Such as when the process has no file descriptor left.
const PAUSE_AFTER_ERROR: Duration = Duration::from_millis(100);

trait Socket: AsyncRead + AsyncWrite + Send + Unpin {}
impl<T: AsyncRead + AsyncWrite + Send + Unpin> Socket for T {}

pub(super) fn acceptor(Tls { certificate, key }: &Tls) -> Result<TlsAcceptor> {
    let build = || -> Result<ServerConfig, Box<dyn std::error::Error>> {
        let chain = CertificateDer::pem_file_iter(certificate)?.collect::<Result<_, _>>()?;
        let builder = ServerConfig::builder_with_provider(cryptography());
        let builder = builder.with_safe_default_protocol_versions()?.with_no_client_auth();
        Ok(builder.with_single_cert(chain, PrivateKeyDer::from_pem_file(key)?)?)
    };
    let config = build().map_err(|why| {
        FaultKind::Storage.because(format!(
            "cannot use {} with {}: {why}",
            certificate.display(),
            key.display()
        ))
    })?;
    Ok(Arc::new(config).into())
}

/// Each connection holds a clone of `closing` until it has answered its last request.
pub(super) async fn accept(
    listener: TcpListener,
    tls: Option<TlsAcceptor>,
    router: Arc<Router>,
    mut closing: watch::Receiver<()>,
) {
    let places = Arc::new(Semaphore::new(MAX_CONNECTIONS));
    loop {
        let next = async { (Arc::clone(&places).acquire_owned().await, listener.accept().await) };
        let (place, accepted) = tokio::select! {
            next = next => next,
            _ = closing.changed() => return,
        };
        let (stream, client) = match accepted {
            Ok(accepted) => accepted,
            Err(cause) => {
                report!(warning "cannot_accept", error = cause);
                sleep(PAUSE_AFTER_ERROR).await;
                continue;
            }
        };
        let _ = stream.set_nodelay(true);
        let (tls, router, closing) = (tls.clone(), Arc::clone(&router), closing.clone());
        tokio::spawn(async move {
            let socket: Box<dyn Socket> = match tls {
                None => Box::new(stream),
                Some(tls) => match timeout(IDLE_TIMEOUT, tls.accept(stream)).await {
                    Ok(Ok(stream)) => Box::new(stream),
                    _ => return,
                },
            };
            converse(socket, client, &router, closing).await;
            drop(place);
        });
    }
}

async fn converse(
    socket: Box<dyn Socket>,
    client: SocketAddr,
    router: &Router,
    mut closing: watch::Receiver<()>,
) {
    let service =
        service_fn(
            |request| async move { Ok::<_, Infallible>(router.answer(request, client).await) },
        );
    let mut builder = http1::Builder::new();
    builder.timer(TokioTimer::new()).header_read_timeout(IDLE_TIMEOUT).max_buf_size(MAX_HEAD_BYTES);
    let mut connection = pin!(builder.serve_connection(TokioIo::new(socket), service));
    tokio::select! {
        _ = &mut connection => return,
        _ = closing.changed() => connection.as_mut().graceful_shutdown(),
    }
    let _ = connection.await;
}
