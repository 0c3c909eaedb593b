//! Taking connections, and speaking HTTP on them.

use std::convert::Infallible;
use std::net::SocketAddr;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpListener;
use tokio::sync::{Semaphore, watch};
use tokio::time::{sleep, timeout};
use tokio_rustls::TlsAcceptor;

use super::routes::Router;
use crate::limits::MAX_HEAD_BYTES;
use crate::report::report;

/// Such as when the process has no file descriptor left.
const PAUSE_AFTER_ERROR: Duration = Duration::from_millis(100);

trait Socket: AsyncRead + AsyncWrite + Send + Unpin {}
impl<T: AsyncRead + AsyncWrite + Send + Unpin> Socket for T {}

/// Each connection holds a clone of `closing` until it has answered its last request.
pub(super) async fn accept(
    listener: TcpListener,
    tls: Option<TlsAcceptor>,
    router: Arc<Router>,
    mut closing: watch::Receiver<()>,
) {
    let places = Arc::new(Semaphore::new(router.site.limits.connections));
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
                Some(tls) => {
                    match timeout(router.site.limits.idle_timeout, tls.accept(stream)).await {
                        Ok(Ok(stream)) => Box::new(stream),
                        _ => return,
                    }
                }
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
    builder.timer(TokioTimer::new()).header_read_timeout(router.site.limits.idle_timeout);
    builder.max_header_size(MAX_HEAD_BYTES).max_buf_size(2 * MAX_HEAD_BYTES);
    let mut connection = pin!(builder.serve_connection(TokioIo::new(socket), service));
    tokio::select! {
        _ = &mut connection => return,
        _ = closing.changed() => connection.as_mut().graceful_shutdown(),
    }
    let _ = connection.await;
}
