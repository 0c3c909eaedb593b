//! A host inside a test's own runtime, on loopback, with limits that the test may lower.

use std::net::{Ipv4Addr, SocketAddr};
use std::num::NonZeroUsize;
use std::sync::Arc;

use lslvm_compiler::compile_source;
use lslvm_frontend::NoIncludes;
use lslvm_world::{Compiled, ObjectSpec, Settings, World};
use tempfile::TempDir;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::runtime::Handle;
use tokio::sync::watch;

use super::connections::accept;
use super::routes::Router;
use crate::call::Request;
use crate::client::Peer;
use crate::host::{Host, Site};
use crate::id::Session;
use crate::limits::Limits;
use crate::metrics::Metrics;
use crate::object::saved::new_parcel;
use crate::store::Disk;
use crate::{Config, ObjectName, Trust};

const TOKEN: &str = "secret";

pub(crate) struct Testbed {
    pub(crate) host: Arc<Host>,
    pub(crate) disk: Arc<Disk>,
    pub(crate) folder: TempDir,
    address: SocketAddr,
    _closing: watch::Sender<()>,
}

/// With one object, which has this one script.
pub(crate) fn world_of(script: &str) -> World {
    let options = Default::default();
    let compiled = compile_source("0.lsl", script, &options, &mut NoIncludes, Default::default());
    let mut world = World::new(Settings::default());
    let program = world.add_program(&Compiled::new(compiled.program.unwrap()));
    world.add_object(&ObjectSpec::new("Object").with_script("0.lsl", program)).unwrap();
    world
}

impl Testbed {
    pub(crate) async fn start(limits: Limits) -> Self {
        let folder = TempDir::new().unwrap();
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await.unwrap();
        let address = listener.local_addr().unwrap();
        let config = Config {
            data: folder.path().to_owned(),
            listen: address,
            url: None,
            token: None,
            tls: None,
            trust: Trust::new(None).unwrap(),
            allows_plain_http: false,
            threads: NonZeroUsize::MIN,
            max_objects: u64::MAX,
            memory_limit: 1 << 20,
            fetch: Arc::new(|_| unreachable!("no script here makes a request")),
            cluster: None,
        };
        let (url, metrics) = (address.to_string().parse().unwrap(), Metrics::default());
        let site = Arc::new(Site { config, limits, url, metrics, scripts: Handle::current() });
        let disk = Arc::new(Disk::open(folder.path()).unwrap());
        let host = Host::new(Arc::clone(&site), Session(1), disk.clone(), None);
        let (_, current) = watch::channel(Some(Arc::clone(&host)));
        let router = Router { site, token: TOKEN.parse().unwrap(), host: current };
        let (closing, is_closing) = watch::channel(());
        tokio::spawn(accept(listener, None, Arc::new(router), is_closing));
        Self { host, disk, folder, address, _closing: closing }
    }

    pub(crate) fn peer(&self) -> Peer {
        Peer { url: self.host.site.url.clone(), token: TOKEN.parse().unwrap() }
    }

    pub(crate) async fn deploy(&self, name: &str, script: &str) -> ObjectName {
        let (name, world) = (name.parse().unwrap(), world_of(script));
        self.host.programs.add(world.programs().next().unwrap()).await.unwrap();
        let request = Request::Create { parcel: new_parcel(&world), handover: None };
        self.host.ask_here(&name, request.into()).await.unwrap();
        name
    }

    pub(crate) async fn connect(&self) -> TcpStream {
        TcpStream::connect(self.address).await.unwrap()
    }

    /// Sends a request that claims a body of `length`, and returns the whole answer.
    pub(crate) async fn exchange(&self, request_line: &str, length: usize, body: &[u8]) -> String {
        let head = format!(
            "{request_line} HTTP/1.1\r\nConnection: close\r\nAuthorization: Bearer {TOKEN}\r\n\
             Content-Length: {length}\r\n\r\n"
        );
        let (mut socket, mut answer) = (self.connect().await, Vec::new());
        socket.write_all(&[head.as_bytes(), body].concat()).await.unwrap();
        socket.read_to_end(&mut answer).await.unwrap();
        String::from_utf8_lossy(&answer).into_owned()
    }
}
