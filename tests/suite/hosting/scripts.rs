//! What scripts can do on a host.

use lslvm_host::FaultKind;
use lslvm_host::api::{Activity, LineKind};
use lslvm_rig::{COUNTER, Host, event, eventually, name};

use super::{host, lslvm, raw};
use crate::support::http::{Page, Server};
use crate::support::script;

#[test]
fn chat_and_timers_wake_objects_that_have_left_memory() {
    let listener = r#"default {
        state_entry() { llListen(5, "", "", ""); }
        listen(integer channel, string name, key id, string text) { llOwnerSay(text); }
    }"#;
    let crier = r#"default {
        touch_start(integer n) { llSay(6, "elsewhere"); llSay(5, "one"); llSleep(4.5); llSay(5, "two"); }
    }"#;
    let host = host();
    let await_rest =
        || eventually("all are at rest", || (host.metric("objects_awake") == 0).then_some(()));
    host.deploy("listener", &[listener]);
    host.deploy("crier", &[crier]);
    host.kill();
    host.restart();
    await_rest();
    host.send("crier", "touch_start(1)").unwrap();
    assert_eq!(host.said("listener", 2), ["one", "two"]);
    await_rest();
}

#[test]
fn a_script_serves_its_url_until_it_moves() {
    let server = r#"default {
        state_entry() { llRequestURL(); }
        changed(integer what) { llRequestURL(); }
        http_request(key id, string method, string body) {
            if (method == URL_REQUEST_GRANTED) llOwnerSay(body);
            else llHTTPResponse(id, 201, llDumpList2String(
                [method, body, llGetHTTPHeader(id, "x-path-info"), llGetHTTPHeader(id, "x-query-string")], "|"));
        }
    }"#;
    let (first, second) = (host(), host());
    let visit = |host: &Host, url: &str| {
        raw(
            host,
            &format!("POST {}a/b?q=1", url.strip_prefix(&host.url.to_string()).unwrap()),
            "",
            b"hi",
        )
    };
    first.deploy("web", &[server]);
    let url = first.said("web", 1).remove(0);
    first.kill();
    first.restart();
    let (status, answer) = visit(&first, &url);
    assert!(status == 201 && answer.ends_with("POST|hi|/a/b|q=1"), "{answer}");
    first.migrate("web", &second.url).unwrap();
    assert_eq!(visit(&first, &url).0, 404);
    assert_eq!(visit(&second, &second.said("web", 2)[1]).0, 201);
}

#[test]
fn a_request_goes_out_once_and_only_to_an_allowed_host() {
    let (allowed, other) =
        (Server::start(vec![("/", Page::ok("pong"))]), Server::start(Vec::new()));
    let host = Host::start(lslvm(), &["--allow-net", &allowed.address.to_string()]);
    let caller = r#"default {
        link_message(integer sender, integer number, string url, key id) { llHTTPRequest(url, [], ""); }
        http_response(key id, integer status, list data, string body) { llOwnerSay((string)status); }
    }"#;
    host.deploy("caller", &[caller]);
    for (count, server) in [(1, &allowed), (2, &other)] {
        host.send("caller", &format!("link_message(0, 0, \"{}\", \"\")", server.url("/"))).unwrap();
        host.said("caller", count);
        host.kill();
        host.restart();
    }
    assert_eq!(host.said("caller", 2), ["200", "499"]);
    assert_eq!((allowed.requests().len(), other.requests().len()), (1, 0));
}

#[test]
fn spinning_scripts_starve_neither_other_objects_nor_their_own() {
    let (host, spinner) = (Host::start(lslvm(), &["--threads", "1"]), script("while (TRUE) ;"));
    (0..4).for_each(|number| host.deploy(&format!("spinner{number}"), &[&spinner]));
    host.deploy("chatterbox", &[&script("while (TRUE) llOwnerSay(\"more\");")]);
    host.deploy("alone", &[COUNTER]);
    host.deploy("beside", &[&spinner, COUNTER]);
    for object in ["alone", "beside"] {
        (1..=3).for_each(|number| host.send(object, &event(number)).unwrap());
        assert_eq!(host.said(object, 3), ["1 1", "2 2", "3 3"]);
    }
    eventually("old lines are let go", || {
        let log = host.client.logs(&name("chatterbox"), 0, false).unwrap();
        (log.first > 0).then(|| assert!((4_096..4_200).contains(&log.lines.len())))
    });
}

#[test]
fn a_failure_is_logged_and_later_events_are_refused() {
    let host = Host::start(lslvm(), &["--memory", "64K"]);
    host.deploy(
        "glutton",
        &["default { touch_start(integer n) { string s = \"x\"; while (TRUE) s += s; } }"],
    );
    host.send("glutton", "touch_start(1)").unwrap();
    let line =
        eventually("it fails", || host.client.logs(&name("glutton"), 0, true).unwrap().lines.pop());
    assert!(line.kind == LineKind::Error && line.text.contains("memory"), "{line:?}");
    assert_eq!(host.client.status(&name("glutton")).unwrap().scripts[0].activity, Activity::Failed);
    assert_eq!(host.send("glutton", "touch_start(1)").unwrap_err().kind, FaultKind::Refused);
    assert_eq!(host.metric("script_failures_total"), 1);
}

#[test]
fn the_date_is_the_real_one() {
    let now = || std::time::UNIX_EPOCH.elapsed().unwrap().as_secs();
    let (host, before) = (host(), now());
    host.deploy("calendar", &[&script("llOwnerSay((string)llGetUnixTime());")]);
    let date: u64 = host.said("calendar", 1)[0].parse().unwrap();
    assert!((before - 1..=now() + 1).contains(&date), "{date} is not near {before}");
}
