//! The HTTP API, as a client in any language sees it. What is here may never change.

use lslvm_rig::{COUNTER, Host, event, snapshot};
use serde_json::{Value, json};

use super::{authorised, host, raw};

fn call(host: &Host, route: &str, body: &[u8]) -> (u16, Value) {
    let (status, answer) = raw(host, route, &authorised(), body);
    (status, serde_json::from_str(answer.split_once("\r\n\r\n").unwrap().1).unwrap())
}

fn post(host: &Host, path: &str, body: &Value) -> (u16, Value) {
    call(host, &format!("POST {path}"), body.to_string().as_bytes())
}

#[test]
fn each_route_answers_with_its_documented_fields() {
    let (host, target) = (host(), host());
    let done = (200, json!({"repeated": false, "notes": []}));
    assert_eq!(call(&host, "GET /health", b""), (200, json!({"status": "ok"})));
    assert_eq!(call(&host, "PUT /v1/objects/a", &snapshot(&[COUNTER])), done);
    assert_eq!(post(&host, "/v1/objects/a/events", &json!({"events": [event(7)]})), done);

    let (_, log) = call(&host, "GET /v1/objects/a/log?from=0&wait=true", b"");
    let time = log["lines"][0]["time"].as_f64().unwrap();
    let line = json!({"time": time, "speaker": "0.lsl", "kind": "output", "text": "1 7"});
    assert_eq!(log, json!({"first": 0, "lines": [line]}));

    let scripts = json!([{"name": "0.lsl", "state": "default", "activity": "idle"}]);
    let status = json!({
        "name": "a", "host": host.url, "moving_to": null, "inbox": 0, "scripts": scripts, "error": null
    });
    assert_eq!(call(&host, "GET /v1/objects/a", b"").1, status);
    assert_eq!(call(&host, "GET /v1/objects", b"").1, json!({"objects": [status], "next": null}));

    let (_, moved) = post(&host, "/v1/objects/a/migrate", &json!({"to": target.url}));
    let pause = moved["pause_seconds"].as_f64().unwrap();
    assert_eq!(moved, json!({"repeated": false, "pause_seconds": pause, "programs_sent": 1}));
    assert_eq!(call(&host, "DELETE /v1/objects/a?force=false", b""), done);
    let missing = json!({"error": "not_found", "message": "no object is called a"});
    assert_eq!(call(&host, "GET /v1/objects/a", b""), (404, missing));
}

#[test]
fn a_target_answers_with_its_documented_fields() {
    let (host, programs) = (host(), ["0".repeat(64)]);
    let proposal = json!({"host_format": 1, "snapshot_format": 1, "store": "0", "programs": programs, "new": 1});
    let (_, welcome) = post(&host, "/v1/handovers/a", &proposal);
    let ticket = welcome["ticket"].as_str().unwrap();
    assert_eq!(
        welcome,
        json!({"welcome": "ticket", "ticket": ticket, "missing_programs": programs})
    );
    let refusal = json!({"verdict": "refused", "message": "the handover was interrupted"});
    assert_eq!(call(&host, &format!("POST /v1/handovers/a/{ticket}"), b""), (200, refusal));
}

#[test]
fn what_a_host_does_not_understand_it_does_not_do() {
    let host = host();
    host.deploy("a", &[COUNTER]);
    let events = json!({"events": [event(1)], "delay": 5});
    assert_eq!(post(&host, "/v1/objects/a/events", &events).0, 400);
    assert_eq!(call(&host, "DELETE /v1/objects/a?dry_run=true", b"").0, 400);
    for id in [String::new(), "x".repeat(256)] {
        let headers = format!("{}Idempotency-Key: {id}\r\n", authorised());
        assert_eq!(raw(&host, "DELETE /v1/objects/a", &headers, b"").0, 400);
    }
    assert_eq!((host.runs("a"), host.metric("events_total")), (Some(true), 0));
}

#[test]
fn the_manual_names_every_metric() {
    let manual = std::fs::read_to_string(crate::support::fixtures("../docs/hosting.md")).unwrap();
    let metrics = host().client.metrics().unwrap();
    let served = metrics.lines().filter_map(|line| line.strip_prefix("# TYPE ")?.split(' ').next());
    let documented = manual.split('`').filter(|word| word.starts_with("lslvm_"));
    assert_eq!(Vec::from_iter(served), Vec::from_iter(documented));
}
