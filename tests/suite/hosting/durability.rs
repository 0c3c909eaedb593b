//! What outlasts a crash, a full disk and a stop.

use std::thread::sleep;
use std::time::{Duration, Instant};

use lslvm_host::FaultKind;
use lslvm_rig::{COUNTER, Counter, Host, event, eventually, name, snapshot};
use lslvm_world::World;

use super::host;

/// Of the first script's timer.
pub(super) fn time_left(host: &Host, object: &str) -> Duration {
    let snapshot = eventually("it can be pulled", || host.client.pull(&name(object)).ok());
    World::load(&snapshot).unwrap().scripts().next().unwrap().timer().unwrap().1
}

pub(super) const HOURLY: &str = "default { state_entry() { llSetTimerEvent(3600); } timer() {} }";

#[test]
fn a_stream_of_events_outlasts_kills() {
    let host = host();
    host.deploy("tally", &[COUNTER]);
    let counter = Counter::start("tally", &[&host.client]);
    for _ in 0..8 {
        counter.await_progress();
        host.kill();
        host.restart();
    }
    counter.finish();
}

#[test]
fn a_request_id_outlasts_a_kill_and_a_move() {
    let (first, second, tally) = (host(), host(), name("tally"));
    let is_repeated =
        |id: &str| first.client.with_request_id(id).send(&tally, vec![event(0)]).unwrap().repeated;
    let deploy = || {
        first.client.with_request_id("new").deploy(&tally, &snapshot(&[COUNTER])).unwrap().repeated
    };
    assert_eq!([deploy(), deploy()], [false, true]);
    // Enough that the first is no longer in the record itself.
    (0..140).for_each(|id| assert!(!is_repeated(&id.to_string())));
    first.kill();
    first.restart();
    assert!(is_repeated("0") && is_repeated("139"));
    first.migrate("tally", &second.url).unwrap();
    assert!(is_repeated("0") && !is_repeated("last"));
    assert_eq!(second.said("tally", 141).len(), 141);
}

#[test]
fn a_full_queue_is_refused_and_what_was_accepted_arrives() {
    let gated = r#"integer count;
        default {
            state_entry() { while (llLinksetDataRead("open") == "") llSleep(0.05); }
            link_message(integer sender, integer number, string text, key id) { llOwnerSay((string)number); }
        }"#;
    let opener = r#"default { touch_start(integer n) { llLinksetDataWrite("open", "yes"); } }"#;
    let host = host();
    host.deploy("gate", &[gated, opener]);
    host.client.send(&name("gate"), (0..1023).map(event).collect()).unwrap();
    let refused = host.client.send(&name("gate"), vec![event(5000), event(5001)]).unwrap_err();
    assert_eq!(refused.kind, FaultKind::Full);
    host.send("gate", &event(1023)).unwrap();
    host.kill();
    host.restart();
    host.send("gate", "touch_start(1)").unwrap();
    assert_eq!(host.said("gate", 1024), (0..1024).map(|it| it.to_string()).collect::<Vec<_>>());
}

#[test]
fn a_change_of_state_drops_no_acknowledged_event() {
    let toggle = r#"default { touch_start(integer n) { llOwnerSay("on"); llSleep(0.02); state lit; } }
        state lit { touch_start(integer n) { llOwnerSay("off"); llSleep(0.02); state default; } }"#;
    let host = host();
    host.deploy("lamp", &[toggle]);
    host.client.send(&name("lamp"), vec!["touch_start(1)".to_owned(); 4]).unwrap();
    assert_eq!(host.said("lamp", 4), ["on", "off", "on", "off"]);
}

#[test]
fn a_script_that_is_never_idle_gets_each_event_once_and_in_order() {
    let state = |name: &str, own_events: usize, on_its_own: &str| {
        let remind = r#"llMessageLinked(LINK_THIS, 0, "", "");"#.repeat(own_events);
        format!(
            "{name} {{
                state_entry() {{ {remind} llSleep(0.02); }}
                link_message(integer sender, integer number, string text, key id) {{
                    if (number) llOwnerSay((string)number); else {on_its_own}
                }}
            }}"
        )
    };
    // It always has an event of its own queued, whose handler empties its queue.
    let restless = state("default", 1, "state other;") + &state("state other", 1, "state default;");
    // It always has several of the same kind as those that it is sent.
    let talkative = state("default", 3, r#"llMessageLinked(LINK_THIS, 0, "", "");"#);
    let host = host();
    for (object, script) in [("restless", restless), ("talkative", talkative)] {
        host.deploy(object, &[&script]);
        host.client.send(&name(object), (1..=4).map(event).collect()).unwrap();
        assert_eq!(host.said(object, 4), ["1", "2", "3", "4"]);
    }
}

#[test]
fn a_start_deletes_the_programs_that_no_object_needs() {
    let (source, target) = (host(), host());
    let other = format!("{COUNTER} // other");
    target.deploy("kept", &[COUNTER]);
    target.deploy("gone", &[&other]);
    target.client.remove(&name("gone"), false).unwrap();
    target.kill();
    target.restart();
    eventually("it has swept", || target.log().contains("\"swept\"").then_some(()));
    source.deploy("both", &[COUNTER, &other]);
    assert_eq!(source.migrate("both", &target.url).unwrap().programs_sent, 1);
}

#[test]
fn a_full_disk_is_an_error_and_loses_nothing() {
    let hoarder = COUNTER
        .replace("integer count;", "integer count; list hoard;")
        .replace("llOwnerSay", "hoard += text; llOwnerSay");
    let host = host();
    host.deploy("tally", &[&hoarder]);
    assert!(host.terminate().success());
    let blocks = host.path("data/host.redb").metadata().unwrap().len() / 512;
    host.start_after(&format!("ulimit -f {}", blocks + 2_000));
    host.restart();

    let bulky =
        |number| format!("link_message(0, {number}, \"{number}{}\", \"\")", "x".repeat(100_000));
    let send = |number: usize| {
        host.client.with_request_id(&number.to_string()).send(&name("tally"), vec![bulky(number)])
    };
    let (refused, fault) = (1..200).find_map(|number| Some((number, send(number).err()?))).unwrap();
    assert_eq!(fault.kind, FaultKind::Storage, "{fault}");
    let counted = |count| (1..=count).map(|it| format!("{it} {it}")).collect::<Vec<_>>();
    assert_eq!(host.said("tally", refused - 1), counted(refused - 1));

    host.kill();
    host.start_after(":");
    host.restart();
    send(refused).unwrap();
    assert_eq!(host.said("tally", refused), counted(refused));
}

#[test]
fn a_timer_runs_only_while_its_host_does() {
    let host = host();
    host.deploy("clock", &[HOURLY]);
    // No checkpoint is made meanwhile: only the host's own clock records this time.
    let written = || host.path("data/host.redb").metadata().unwrap().modified().unwrap();
    for _ in 0..3 {
        let before = written();
        sleep(Duration::from_millis(100));
        eventually("the clock is saved", || (written() != before).then_some(()));
    }
    let (started, before) = (Instant::now(), time_left(&host, "clock"));
    host.kill();
    let downtime = Duration::from_secs(1);
    sleep(downtime);
    host.restart();
    let after = time_left(&host, "clock");
    assert!(after < Duration::from_secs_f64(3599.6), "the timer started again: {after:?}");
    assert!(before.saturating_sub(after) <= started.elapsed() - downtime, "downtime was counted");
}

#[test]
fn a_clean_stop_saves_what_nobody_has_seen_and_a_stopped_script_stays_stopped() {
    let spinner =
        "integer laps; default { state_entry() { llOwnerSay(\"start\"); while (TRUE) ++laps; } }";
    let quitter = r#"default {
        state_entry() { llSetTimerEvent(0.1); llSetScriptState(llGetScriptName(), FALSE); }
        timer() { llOwnerSay("risen"); }
    }"#;
    let host = host();
    host.deploy("pair", &[spinner, quitter]);
    let pull = || World::load(&host.client.pull(&name("pair")).unwrap()).unwrap();
    let steps = eventually("it has spun", || Some(pull().steps()).filter(|&steps| steps > 200_000));
    assert!(host.terminate().success());
    assert!(host.log().ends_with("\"event\":\"stopped\"}\n"), "{}", host.log());
    host.restart();
    let world = pull();
    assert!(world.steps() >= steps);
    assert_eq!(world.scripts().map(|script| script.is_on()).collect::<Vec<_>>(), [true, false]);
    assert_eq!(host.said("pair", 1), ["start"]);
}
