//! Many clients at once, for the measurements of hosts and fleets.

use std::ops::Range;
use std::thread;
use std::time::{Duration, Instant};

use lslvm_host::ObjectName;
use lslvm_rig::{COUNTER, Host, client, event, eventually, name, snapshot};

/// Requests in flight.
pub(super) const CLIENTS: usize = 64;
pub(super) const PERIOD: Duration = Duration::from_secs(3);
/// Events in one request.
pub(super) const BATCHES: [usize; 2] = [1, 16];

/// Runs `work` once for each client, all at once, and gathers what they return.
fn in_parallel<T: Send>(work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let work = &work;
    thread::scope(|scope| {
        let clients: Vec<_> = (0..CLIENTS).map(|index| scope.spawn(move || work(index))).collect();
        clients.into_iter().map(|client| client.join().expect("a client has failed")).collect()
    })
}

pub(super) fn object(number: usize) -> ObjectName {
    name(&format!("object{number}"))
}

pub(super) fn deploy(host: &Host, numbers: Range<usize>, script: &str) {
    let snapshot = snapshot(&[script]);
    in_parallel(|index| {
        let client = client(&host.url).with_request_id("new");
        for number in numbers.clone().skip(index).step_by(CLIENTS) {
            eventually("it is deployed", || client.deploy(&object(number), &snapshot).ok());
        }
    });
}

pub(super) fn deploy_counters(host: &Host) {
    deploy(host, 0..CLIENTS, COUNTER);
}

/// Each client sends to a counter of its own, at the host that has it, and waits for each answer. An
/// event counts once its line is in the log.
pub(super) fn events_per_second(host: &Host, batch: usize) -> f64 {
    let owners: Vec<_> = (0..CLIENTS)
        .map(|index| host.client.status(&object(index)).expect("it is there").host)
        .collect();
    let started = Instant::now();
    let events = in_parallel(|index| {
        let (client, object) = (client(&owners[index]), object(index));
        let lines = || client.logs(&object, u64::MAX, false).expect("the log can be read").end();
        let (before, mut sent) = (lines(), 0);
        while started.elapsed() < PERIOD {
            let request = client.with_request_id(&format!("{before} {sent}"));
            request.send(&object, vec![event(0); batch]).expect("the events are accepted");
            sent += batch;
        }
        eventually("all have taken effect", || (lines() == before + sent as u64).then_some(sent))
    });
    events.iter().sum::<usize>() as f64 / started.elapsed().as_secs_f64()
}
