//! What moves with an object, and when it stays.

use std::fs;
use std::time::Duration;

use lslvm_host::FaultKind;
use lslvm_host::api::Migrate;
use lslvm_rig::{COUNTER, Fate, Host, Leg, Proxy, Step, event, eventually, name};
use lslvm_world::World;

use super::durability::{HOURLY, time_left};
use super::{ask, authorised, host, lslvm, raw};
use crate::support::Sandbox;

#[test]
fn a_script_moves_from_a_loop_in_a_finally_in_a_nested_handler() {
    let deep = r#"xmroption trycatch;
        default {
            state_entry() { xmrEventDequeue(3600, 0, 0, -1, -1); }
            touch_start(integer n) {
                try { llOwnerSay("try"); } finally {
                    integer laps;
                    while (llLinksetDataRead("moved") == "") ++laps;
                    llOwnerSay("finally " + llLinksetDataRead("kept"));
                }
            }
        }"#;
    let lookout = r#"default {
        state_entry() { llLinksetDataWrite("kept", "data"); llListen(7, "", "", ""); }
        changed(integer what) { if (what & CHANGED_REGION) llLinksetDataWrite("moved", "yes"); }
        listen(integer channel, string name, key id, string text) { llOwnerSay("heard " + text); }
    }"#;
    let (first, second) = (host(), host());
    first.deploy("deep", &[deep, lookout]);
    first.send("deep", "touch_start(1)").unwrap();
    first.said("deep", 1);
    assert_eq!(first.migrate("deep", &second.url).unwrap().programs_sent, 2);
    assert_eq!(second.said("deep", 2), ["try", "finally data"]);
    second.deploy("crier", &[r#"default { state_entry() { llSay(7, "hello"); } }"#]);
    assert_eq!(first.said("deep", 3)[2], "heard hello");
    assert_eq!(second.migrate("deep", &first.url).unwrap().programs_sent, 0);
    assert_eq!((first.runs("deep"), second.runs("deep")), (Some(true), Some(false)));
}

#[test]
fn a_timer_keeps_its_time_while_the_verdict_is_out() {
    let (first, second) = (host(), host());
    first.deploy("clock", &[HOURLY]);
    let (proxy, delay) = (Proxy::before(&second.url), Duration::from_millis(700));
    proxy.judge_by(move |step, leg| {
        if (step, leg) == (Step::Offer, Leg::Request) { Fate::Delay(delay) } else { Fate::Pass }
    });
    let (started, before) = (std::time::Instant::now(), time_left(&first, "clock"));
    first.migrate("clock", &proxy.url).unwrap();
    let spent =
        before.checked_sub(time_left(&second, "clock")).expect("the timer has not started again");
    assert!(spent <= started.elapsed() - delay, "{spent:?}");
}

#[test]
fn a_refusal_leaves_the_object_running() {
    let (source, target) = (host(), Host::start(lslvm(), &["--max-objects", "1"]));
    source.deploy("tally", &[COUNTER]);
    let mut sent = 0;
    let mut expect_refusal = |order: Migrate, reason: &str| {
        let fault = source.client.migrate(&name("tally"), &order).unwrap_err();
        assert!(fault.kind == FaultKind::Refused && fault.message.contains(reason), "{fault}");
        sent += 1;
        source.send("tally", &event(0)).unwrap();
        assert_eq!((source.said("tally", sent).len(), source.runs("tally")), (sent, Some(true)));
    };
    let to = |url: &lslvm_host::HostUrl| Migrate { to: url.clone(), token: None };
    expect_refusal(Migrate { token: Some("wrong".parse().unwrap()), ..to(&target.url) }, "token");

    // The name is free when the source asks, and taken when the object comes.
    let (proxy, rival) = (Proxy::before(&target.url), target.client.clone());
    proxy.judge_by(move |step, leg| {
        if (step, leg) == (Step::Offer, Leg::Request) {
            rival.deploy(&name("tally"), &lslvm_rig::snapshot(&[COUNTER])).unwrap();
        }
        Fate::Pass
    });
    expect_refusal(to(&proxy.url), "the name tally is taken");
    expect_refusal(to(&target.url), "limit of 1 objects");
    target.kill();
    expect_refusal(to(&target.url), "no answer");
    assert!(source.migrate("tally", &source.url).unwrap().repeated);
}

#[test]
fn a_target_refuses_a_newer_format() {
    let proposal = br#"{"host_format":1,"snapshot_format":999,"store":"0","programs":[]}"#;
    let (status, answer) = raw(&host(), "POST /v1/handovers/tally", &authorised(), proposal);
    assert!(status == 422 && answer.contains("too new"), "{answer}");
}

#[test]
fn requests_follow_an_object_to_a_host_with_another_token() {
    let (first, second) = (host(), Host::new(lslvm(), &[]));
    second.start_after("unset LSLVM_TOKEN");
    second.restart();
    let (sandbox, token_file) = (Sandbox::new(), second.path("data/token"));
    first.deploy("tally", &[COUNTER]);
    let migrate = [
        "migrate",
        "tally",
        "--to",
        &second.url.to_string(),
        "--to-token-file",
        token_file.to_str().unwrap(),
    ];
    ask(&sandbox, &first, &migrate).exits(0).reports("has moved");
    ask(&sandbox, &first, &migrate).exits(0).reports("already");
    first.kill();
    first.restart();
    first.send("tally", &event(1)).unwrap();
    assert_eq!(first.said("tally", 1), ["1 1"]);
    assert_eq!(first.client.status(&name("tally")).unwrap().host, second.url);
    World::load(&first.client.pull(&name("tally")).unwrap()).unwrap();
    assert!(!first.log().contains(fs::read_to_string(token_file).unwrap().trim()));
}

#[test]
fn only_the_true_target_gives_the_verdict() {
    let (source, target) = (host(), std::sync::Arc::new(host()));
    source.deploy("tally", &[COUNTER]);
    let (proxy, doomed) = (Proxy::before(&target.url), std::sync::Arc::clone(&target));
    let (asked, questions) = std::sync::mpsc::channel();
    proxy.judge_by(move |step, leg| match (step, leg) {
        (Step::Offer, Leg::Answer) => {
            // A host with an empty folder takes the place of the one that has accepted.
            doomed.kill();
            fs::rename(doomed.path("data"), doomed.path("true")).unwrap();
            doomed.restart();
            Fate::Drop
        }
        (Step::Settle, Leg::Answer) => asked.send(()).map_or(Fate::Drop, |()| Fate::Pass),
        _ => Fate::Pass,
    });
    std::thread::scope(|scope| {
        let attempt = scope.spawn(|| source.migrate("tally", &proxy.url));
        (0..2).for_each(|_| eventually("the source asks", || questions.try_recv().ok()));
        assert_eq!((source.runs("tally"), target.runs("tally")), (None, Some(false)));
        target.kill();
        fs::remove_dir_all(target.path("data")).unwrap();
        fs::rename(target.path("true"), target.path("data")).unwrap();
        target.restart();
        attempt.join().unwrap().unwrap();
    });
    assert_eq!((source.runs("tally"), target.runs("tally")), (Some(false), Some(true)));
}

#[test]
fn a_target_remembers_an_object_that_has_moved_on() {
    let (first, second, third) = (host(), std::sync::Arc::new(host()), host());
    first.deploy("tally", &[COUNTER]);
    let (proxy, middle, last) =
        (Proxy::before(&second.url), std::sync::Arc::clone(&second), third.url.clone());
    proxy.judge_by(move |step, leg| {
        if (step, leg) != (Step::Offer, Leg::Answer) {
            return Fate::Pass;
        }
        middle.migrate("tally", &last).unwrap();
        Fate::Drop
    });
    first.migrate("tally", &proxy.url).unwrap();
    assert_eq!(
        [&first, &*second, &third].map(|host| host.runs("tally")),
        [Some(false), Some(false), Some(true)]
    );
    first.send("tally", &event(1)).unwrap();
    assert_eq!(third.said("tally", 1), ["1 1"]);
}

#[test]
fn a_log_is_whole_at_every_moment_of_a_move() {
    let hosts = [host(), host()];
    hosts[0].deploy("tally", &[COUNTER]);
    hosts[0].send("tally", &event(1)).unwrap();
    hosts[0].said("tally", 1);
    std::thread::scope(|scope| {
        let mover = scope.spawn(|| {
            for turn in 0..20 {
                eventually("it has moved", || {
                    hosts[turn % 2].migrate("tally", &hosts[1 - turn % 2].url).ok()
                });
            }
        });
        while !mover.is_finished() {
            assert_eq!(hosts[0].client.logs(&name("tally"), 0, false).unwrap().lines.len(), 1);
        }
    });
}

#[test]
fn a_source_in_doubt_does_not_show_its_old_log() {
    let (source, target) = (host(), host());
    source.deploy("tally", &[COUNTER]);
    let proxy = Proxy::before(&target.url);
    proxy.judge_by(|step, leg| match (step, leg) {
        (Step::Offer, Leg::Answer) | (Step::Settle, _) => Fate::Drop,
        _ => Fate::Pass,
    });
    std::thread::scope(|scope| {
        scope.spawn(|| source.migrate("tally", &proxy.url).unwrap());
        eventually("the target has it", || target.send("tally", &event(1)).ok());
        target.said("tally", 1);
        let reader = scope.spawn(|| source.client.logs(&name("tally"), 0, false).unwrap());
        std::thread::sleep(Duration::from_millis(200));
        proxy.judge_by(|_, _| Fate::Pass);
        assert_eq!(reader.join().unwrap().lines.len(), 1);
    });
}
