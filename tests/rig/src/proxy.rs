//! Stands before the target of a handover, and lets a test decide the fate of each message.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use lslvm_host::HostUrl;

/// The exchanges of a handover, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Propose,
    Program,
    Offer,
    /// Only when the offer has had no answer.
    Settle,
    Forget,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Leg {
    Request,
    Answer,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    Pass,
    Delay(Duration),
    /// The connection is closed.
    Drop,
    /// The same, but [`Proxy::deliver_late`] will deliver the request after all.
    Keep,
}

type Judge = Arc<dyn Fn(Step, Leg) -> Fate + Send + Sync>;

/// Requests that are no part of a handover always pass.
pub struct Proxy {
    pub url: HostUrl,
    address: SocketAddr,
    shared: Arc<Shared>,
}

struct Shared {
    target: String,
    judge: Mutex<Judge>,
    kept: Mutex<Vec<Vec<u8>>>,
    is_closed: AtomicBool,
}

impl Proxy {
    pub fn before(target: &HostUrl) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = listener.local_addr().unwrap();
        let shared = Arc::new(Shared {
            target: target.to_string().replace("http://", ""),
            judge: Mutex::new(Arc::new(|_, _| Fate::Pass)),
            kept: Mutex::default(),
            is_closed: AtomicBool::new(false),
        });
        let proxy = Self {
            url: address.to_string().parse().unwrap(),
            address,
            shared: Arc::clone(&shared),
        };
        thread::spawn(move || {
            for source in listener
                .incoming()
                .flatten()
                .take_while(|_| !shared.is_closed.load(Ordering::SeqCst))
            {
                let shared = Arc::clone(&shared);
                // Either side may be killed at any moment.
                thread::spawn(move || shared.relay(&source).ok());
            }
        });
        proxy
    }

    /// The message waits while `judge` runs.
    pub fn judge_by(&self, judge: impl Fn(Step, Leg) -> Fate + Send + Sync + 'static) {
        *self.shared.judge.lock().unwrap() = Arc::new(judge);
    }

    /// Delivers the requests that were kept, and waits for the answers.
    pub fn deliver_late(&self) {
        for request in std::mem::take(&mut *self.shared.kept.lock().unwrap()) {
            self.shared.exchange(&request).unwrap();
        }
    }
}

impl Drop for Proxy {
    fn drop(&mut self) {
        // A judge may own hosts, and the threads that share it end only when those hosts do.
        let pass: Judge = Arc::new(|_, _| Fate::Pass);
        let judge = std::mem::replace(&mut *self.shared.judge.lock().unwrap(), pass);
        crate::eventually("no message is under way", || {
            (Arc::strong_count(&judge) == 1).then_some(())
        });
        self.shared.is_closed.store(true, Ordering::SeqCst);
        let _ = TcpStream::connect(self.address);
    }
}

impl Shared {
    fn relay(&self, mut source: &TcpStream) -> io::Result<()> {
        let mut reader = BufReader::new(source);
        loop {
            let request = read_message(&mut reader)?;
            // One judge sees both legs, so that an old exchange cannot meet a new one.
            let (step, judge) = (step_of(&request), Arc::clone(&self.judge.lock().unwrap()));
            let passes = |leg| match step.map_or(Fate::Pass, |step| judge(step, leg)) {
                Fate::Pass => true,
                Fate::Delay(delay) => {
                    thread::sleep(delay);
                    true
                }
                Fate::Drop => false,
                Fate::Keep => {
                    self.kept.lock().unwrap().push(request.clone());
                    false
                }
            };
            if !passes(Leg::Request) {
                return Ok(());
            }
            let answer = self.exchange(&request)?;
            if !passes(Leg::Answer) {
                return Ok(());
            }
            source.write_all(&answer)?;
        }
    }

    fn exchange(&self, request: &[u8]) -> io::Result<Vec<u8>> {
        let mut target = TcpStream::connect(&self.target)?;
        target.write_all(request)?;
        read_message(&mut BufReader::new(target))
    }
}

fn read_message(reader: &mut impl BufRead) -> io::Result<Vec<u8>> {
    let mut head = String::new();
    while !head.ends_with("\r\n\r\n") {
        if reader.read_line(&mut head)? == 0 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
    }
    let length = head.lines().find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
    let mut message = head.into_bytes();
    reader.take(length.unwrap_or(0)).read_to_end(&mut message)?;
    Ok(message)
}

fn step_of(request: &[u8]) -> Option<Step> {
    let mut words = request.split(|&byte| byte == b' ').map(str::from_utf8);
    let (method, path) = (words.next()?.ok()?, words.next()?.ok()?);
    match (method, &path.split('/').skip(2).collect::<Vec<_>>()[..]) {
        ("POST", ["handovers", _]) => Some(Step::Propose),
        ("PUT", ["programs", _]) => Some(Step::Program),
        ("PUT", ["handovers", _, _]) => Some(Step::Offer),
        ("POST", ["handovers", _, _]) => Some(Step::Settle),
        ("DELETE", ["handovers", _, _]) => Some(Step::Forget),
        _ => None,
    }
}
