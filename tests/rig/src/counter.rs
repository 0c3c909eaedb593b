//! A stream of numbered events to a script that counts them.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use lslvm_host::{Client, Fault, FaultKind, ObjectName};

use crate::eventually;

/// It says how many events it has had, and the number of the latest. So a lost event, a repeated one
/// and a repeated line all show.
pub const COUNTER: &str = r#"integer count;
default {
    link_message(integer sender, integer number, string text, key id) {
        llOwnerSay((string)(++count) + " " + (string)number);
    }
}"#;

const PAUSE: Duration = Duration::from_millis(5);
/// A frozen host never answers.
const REQUEST_TIMEOUT: Duration = Duration::from_secs(3);

pub fn event(number: u64) -> String {
    format!("link_message(0, {number}, \"\", \"\")")
}

/// Sends events one after another, each until some host acknowledges it, and checks the log as it
/// grows. So it also sees a line that was shown and then lost.
pub struct Counter {
    acknowledged: Arc<AtomicU64>,
    must_stop: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

struct Stream {
    name: ObjectName,
    clients: Vec<Client>,
    turn: usize,
    lines_seen: u64,
}

impl Counter {
    /// The object runs [`COUNTER`], and has had no event.
    pub fn start(name: &str, clients: &[&Client]) -> Self {
        let clients = clients.iter().map(|&it| it.clone().with_timeout(REQUEST_TIMEOUT)).collect();
        let mut stream = Stream { name: crate::name(name), clients, turn: 0, lines_seen: 0 };
        let (acknowledged, must_stop) = <(Arc<AtomicU64>, Arc<AtomicBool>)>::default();
        let (count, stop) = (Arc::clone(&acknowledged), Arc::clone(&must_stop));
        let thread = thread::spawn(move || {
            while !stop.load(Ordering::SeqCst) {
                let number = count.load(Ordering::SeqCst) + 1;
                eventually("an event is acknowledged", || stream.send(number));
                count.store(number, Ordering::SeqCst);
                stream.read(number);
                thread::sleep(PAUSE);
            }
            let total = count.load(Ordering::SeqCst);
            eventually("the log is whole", || stream.read(total).filter(|&seen| seen == total));
        });
        Self { acknowledged, must_stop, thread: Some(thread) }
    }

    /// Panics if the stream has seen anything wrong so far.
    #[track_caller]
    pub(crate) fn check(&self) {
        assert!(
            !self.thread.as_ref().is_some_and(JoinHandle::is_finished),
            "the counter has failed"
        );
    }

    /// Returns when an event that was first sent after this call has been acknowledged.
    #[track_caller]
    pub fn await_progress(&self) {
        let goal = self.acknowledged.load(Ordering::SeqCst) + 2;
        eventually("the counter goes on", || {
            self.check();
            (self.acknowledged.load(Ordering::SeqCst) >= goal).then_some(())
        });
    }

    /// Checks that every event took effect once, in order. Returns how many there were.
    #[track_caller]
    pub fn finish(mut self) -> u64 {
        self.await_progress();
        self.must_stop.store(true, Ordering::SeqCst);
        self.thread.take().unwrap().join().expect("the count is gapless");
        self.acknowledged.load(Ordering::SeqCst)
    }
}

impl Drop for Counter {
    fn drop(&mut self) {
        self.must_stop.store(true, Ordering::SeqCst);
    }
}

impl Stream {
    /// Asks the hosts in turn. One that the object has never been on does not know it.
    fn ask<T>(
        &mut self,
        request: impl FnOnce(&Client, &ObjectName) -> Result<T, Fault>,
    ) -> Option<T> {
        self.turn += 1;
        match request(&self.clients[self.turn / 2 % self.clients.len()], &self.name) {
            Err(fault) if fault.kind.is_in_doubt() || fault.kind == FaultKind::NotFound => None,
            outcome => Some(outcome.unwrap()),
        }
    }

    fn send(&mut self, number: u64) -> Option<()> {
        self.ask(|client, name| {
            client.with_request_id(&number.to_string()).send(name, vec![event(number)])
        })
        .map(drop)
    }

    /// Returns how many lines have been seen.
    fn read(&mut self, sent: u64) -> Option<u64> {
        // The last line seen is read again, to see that it is still there.
        let from = self.lines_seen.saturating_sub(1);
        let page = self.ask(|client, name| client.logs(name, from, false))?;
        assert_eq!(page.first, from);
        for (number, line) in (from + 1..).zip(&page.lines) {
            assert_eq!(line.text, format!("{number} {number}"), "in the log of {}", self.name);
        }
        assert!(
            (self.lines_seen..=sent).contains(&page.end()),
            "{} lines for {sent} events",
            page.end()
        );
        self.lines_seen = page.end();
        Some(self.lines_seen)
    }
}
