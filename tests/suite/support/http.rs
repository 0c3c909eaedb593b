//! A web server on loopback, with fixed answers.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};

use rustls::{ServerConfig, ServerConnection, StreamOwned};

pub(crate) struct Page {
    status: u16,
    headers: String,
    body: Vec<u8>,
}

impl Page {
    pub(crate) fn ok(body: impl Into<Vec<u8>>) -> Self {
        Self { status: 200, headers: String::new(), body: body.into() }
    }

    pub(crate) fn redirect(to: &str) -> Self {
        Self { status: 302, headers: format!("Location: {to}\r\n"), body: Vec::new() }
    }
}

/// It stops listening when dropped.
pub(crate) struct Server {
    pub(crate) address: SocketAddr,
    scheme: &'static str,
    requests: Arc<Mutex<Vec<String>>>,
    stop: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Server {
    /// Any other path gets a 404.
    pub(crate) fn start(pages: Vec<(&'static str, Page)>) -> Self {
        Self::listen(pages, None)
    }

    /// Speaks HTTPS. Also returns its certificate as PEM, which nobody else has signed.
    pub(crate) fn start_secure(pages: Vec<(&'static str, Page)>) -> (Self, String) {
        let identity = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
        let key = identity.signing_key.serialize_der().try_into().unwrap();
        #[allow(deprecated, reason = "ring is the only provider that is built")]
        let config = ServerConfig::builder().with_no_client_auth();
        let config = config.with_single_cert(vec![identity.cert.der().clone()], key).unwrap();
        (Self::listen(pages, Some(config.into())), identity.cert.pem())
    }

    fn listen(pages: Vec<(&'static str, Page)>, tls: Option<Arc<ServerConfig>>) -> Self {
        let scheme = if tls.is_some() { "https" } else { "http" };
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = listener.local_addr().unwrap();
        let (requests, stop) = <(Arc<Mutex<_>>, Arc<AtomicBool>)>::default();
        let (log, stopped) = (Arc::clone(&requests), Arc::clone(&stop));
        let thread = thread::spawn(move || {
            for stream in listener.incoming().take_while(|_| !stopped.load(Ordering::SeqCst)) {
                // A client may hang up early.
                let _ = match tls.clone().map(|config| ServerConnection::new(config).unwrap()) {
                    Some(tls) => answer(&mut StreamOwned::new(tls, stream.unwrap()), &pages, &log),
                    None => answer(&mut stream.unwrap(), &pages, &log),
                };
            }
        });
        Self { address, scheme, requests, stop, thread: Some(thread) }
    }

    pub(crate) fn url(&self, path: &str) -> String {
        format!("{}://{}{path}", self.scheme, self.address)
    }

    /// Each request so far, with its headers and body.
    pub(crate) fn requests(&self) -> Vec<String> {
        self.requests.lock().unwrap().clone()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.stop.store(true, Ordering::SeqCst);
        TcpStream::connect(self.address).unwrap();
        self.thread.take().unwrap().join().unwrap();
    }
}

fn answer(
    stream: &mut (impl Read + Write),
    pages: &[(&str, Page)],
    log: &Mutex<Vec<String>>,
) -> io::Result<()> {
    let mut reader = BufReader::new(&mut *stream);
    let mut request = String::new();
    while reader.read_line(&mut request)? > "\r\n".len() {}
    let length =
        request.lines().find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
    reader.take(length.unwrap_or(0)).read_to_string(&mut request)?;

    let missing = Page { status: 404, ..Page::ok("missing") };
    let path = request.split(' ').nth(1);
    let page = pages.iter().find(|page| Some(page.0) == path).map_or(&missing, |page| &page.1);
    log.lock().unwrap().push(request);
    let Page { status, headers, body } = page;
    let head = format!("HTTP/1.1 {status} -\r\nConnection: close\r\n{headers}");
    write!(stream, "{head}Content-Length: {}\r\n\r\n", body.len())?;
    stream.write_all(body)
}
