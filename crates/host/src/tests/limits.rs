//! Past each limit comes a refusal, and the host goes on.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use futures_util::FutureExt;
use futures_util::future::join_all;
use lslvm_world::{HttpRequest, Input, Key};
use tokio::io::AsyncReadExt;
use tokio::sync::Semaphore;
use tokio::time::{sleep, timeout};

use super::TOUCHY;
use crate::call::{Call, Reply, Request};
use crate::fetches::Fetches;
use crate::id::Receipt;
use crate::limits::*;
use crate::server::testbed::Testbed;
use crate::{FaultKind, ObjectName, handover};

const SHORT: Duration = Duration::from_millis(50);
const LONG: Duration = Duration::from_secs(3_600);

#[tokio::test]
async fn a_connection_past_the_limit_waits_for_a_place() {
    let bed =
        Testbed::start(Limits { connections: 2, idle_timeout: LONG, ..Limits::default() }).await;
    let (first, _second) = (bed.connect().await, bed.connect().await);
    let mut third = Box::pin(bed.exchange("GET /health", 0, b""));
    assert!(timeout(SHORT, &mut third).await.is_err());
    drop(first);
    assert!(third.await.starts_with("HTTP/1.1 200"));
}

#[tokio::test]
async fn a_silent_connection_is_closed() {
    let bed = Testbed::start(Limits { idle_timeout: SHORT, ..Limits::default() }).await;
    assert_eq!(bed.connect().await.read(&mut [0]).await.unwrap(), 0);

    let bed = Testbed::start(Limits { read_timeout: SHORT, ..Limits::default() }).await;
    let answer = bed.exchange("POST /v1/objects/door/events", 2, b"{").await;
    assert!(answer.starts_with("HTTP/1.1 400") && answer.contains("nothing came for"), "{answer}");
}

#[tokio::test]
async fn a_caller_waits_only_so_long() {
    let deaf = r#"default {
        state_entry() { llRequestURL(); }
        http_request(key id, string method, string url) { if (url) llOwnerSay(url); }
    }"#;
    let limits = Limits { call_timeout: SHORT, long_call_timeout: SHORT, ..Limits::default() };
    let bed = Testbed::start(limits).await;
    let name = bed.deploy("deaf", deaf).await;
    let answer = bed.exchange("GET /v1/objects/deaf/log?from=9&wait=true", 0, b"").await;
    assert!(answer.starts_with("HTTP/1.1 503") && answer.contains("did not answer"), "{answer}");

    let first_line = Request::Logs { from: 0, waits: true };
    let Ok(Reply::Logs(page)) = bed.host.ask_here(&name, first_line.into()).await else { panic!() };
    let url = &page.lines.last().unwrap().text;
    let visit = format!("GET {}", &url[url.find("/lslhttp").unwrap()..]);
    assert!(bed.exchange(&visit, 0, b"").await.starts_with("HTTP/1.1 503"));
}

#[tokio::test]
async fn only_so_many_calls_wait_for_one_object() {
    let bed = Testbed::start(Limits::default()).await;
    let name = bed.deploy("door", TOUCHY).await;
    // On this one thread, the object's task cannot run before the test awaits.
    let ask = || Box::pin(bed.host.ask_here(&name, Request::Status.into()));
    let mut waiting: Vec<_> = (0..MAX_WAITING_CALLS).map(|_| ask()).collect();
    assert!(waiting.iter_mut().all(|call| call.now_or_never().is_none()));
    assert_eq!(ask().await.err().unwrap().kind, FaultKind::Full);
    assert!(join_all(waiting).await.iter().all(Result::is_ok));
}

#[tokio::test]
async fn requests_of_scripts_wait_for_a_thread_and_then_fail() {
    let (gate, under_way) = (Arc::new(Semaphore::new(0)), Arc::new(AtomicUsize::new(0)));
    let (shut, count) = (Arc::clone(&gate), Arc::clone(&under_way));
    let fetches = Fetches::new(Arc::new(move |request| {
        count.fetch_add(1, Ordering::SeqCst);
        drop(tokio::runtime::Handle::current().block_on(shut.acquire()));
        Input::HttpResponse { request: request.id, status: 200, body: String::new() }
    }));
    let (method, url, body, headers) = Default::default();
    let request = HttpRequest { id: Key::NULL, method, url, headers, body, max_body_bytes: 0 };
    let status = |answer| match answer {
        Input::HttpResponse { status, .. } => status,
        other => panic!("{other:?}"),
    };
    let ask = || fetches.answer(request.clone()).map(status);
    let all = join_all((0..MAX_FETCHES + MAX_WAITING_FETCHES).map(|_| ask()));
    let one_more = async {
        while under_way.load(Ordering::SeqCst) < MAX_FETCHES {
            sleep(SHORT).await;
        }
        sleep(SHORT).await;
        let seen = (under_way.load(Ordering::SeqCst), timeout(100 * SHORT, ask()).await);
        gate.close();
        seen
    };
    let (statuses, seen) = tokio::join!(tokio::task::unconstrained(all), one_more);
    assert_eq!(seen, (MAX_FETCHES, Ok(499)));
    assert!(statuses.iter().all(|&status| status == 200));
}

#[tokio::test]
async fn a_target_agrees_to_only_so_many_handovers() {
    let (source, target) =
        (Testbed::start(Limits::default()).await, Testbed::start(Limits::default()).await);
    let name = source.deploy("door", TOUCHY).await;
    let proposal = r#"{"host_format":1,"snapshot_format":1,"store":"0","programs":[]}"#;
    for _ in 0..MAX_OPEN_TICKETS {
        handover::prepare(&target.host, &name, serde_json::from_str(proposal).unwrap())
            .await
            .unwrap();
    }
    let fault = handover::migrate(&source.host, &name, target.peer(), None).await.err().unwrap();
    assert!(
        fault.kind == FaultKind::Refused && fault.message.contains("4096 handovers"),
        "{fault}"
    );
    assert!(matches!(source.host.ask(&name, Request::Status).await, Ok(Reply::Status(_))));
}

#[tokio::test]
async fn an_object_that_is_too_large_stays_where_it_is() {
    let source = Testbed::start(Limits { upload_bytes: 4 << 10, ..Limits::default() }).await;
    let target = Testbed::start(Limits::default()).await;
    let hoarder =
        r#"string s = "x"; default { state_entry() { integer i = 13; while (i--) s += s; } }"#;
    let name = source.deploy("hoard", hoarder).await;
    let fault = handover::migrate(&source.host, &name, target.peer(), None).await.err().unwrap();
    assert_eq!(fault, FaultKind::TooLarge.because("an object over 4 KiB cannot move"));
    let Ok(Reply::Status(status)) = source.host.ask(&name, Request::Status).await else { panic!() };
    assert_eq!((status.moving_to, target.host.store.count()), (None, 0));
}

async fn is_repeated(bed: &Testbed, name: &ObjectName, id: usize) -> bool {
    let call = Call { id: Some(Receipt(id as u64)), request: Request::Send(Vec::new()) };
    matches!(bed.host.ask_here(name, call).await.unwrap(), Reply::Done(done) if done.repeated)
}

#[tokio::test]
async fn an_object_remembers_its_latest_request_ids_and_forgets_older_ones() {
    let bed = Testbed::start(Limits::default()).await;
    let name = bed.deploy("door", TOUCHY).await;
    let ids: Vec<_> = (0..3 * KEPT_REQUEST_IDS).collect();
    for (ids, expected) in [(&ids[..], false), (&ids[2 * KEPT_REQUEST_IDS..], true)] {
        for batch in ids.chunks(MAX_WAITING_CALLS) {
            let outcomes = join_all(batch.iter().map(|&id| is_repeated(&bed, &name, id))).await;
            assert!(outcomes.iter().all(|&outcome| outcome == expected));
        }
    }
    assert!(!is_repeated(&bed, &name, 0).await);
}
