//! Fleets on real NATS servers. `cargo xtask fleet` runs these.

use std::collections::BTreeMap;
use std::thread::sleep;
use std::time::{Duration, Instant};

use lslvm_host::FaultKind;
use lslvm_rig::{
    COUNTER, Counter, Fate, Host, Leg, Nats, Proxy, Step, event, eventually, name, snapshot,
};
use lslvm_world::World;

use super::durability::{HOURLY, time_left};
use super::{ask, host, lslvm, raw};
use crate::support::Sandbox;

const COUNTERS: usize = 6;

/// Three NATS servers, three hosts, and counters under a stream of events through all of the hosts.
struct Fleet {
    counters: Vec<Counter>,
    hosts: [Host; 3],
    nats: Nats,
}

impl Fleet {
    fn start() -> Self {
        let nats = Nats::start(3, &[]);
        let hosts = [(); 3].map(|()| nats.host(lslvm(), &[]));
        let start = |number: usize| {
            let object = format!("counter{number}");
            let deploy = || {
                hosts[0].client.with_request_id("new").deploy(&name(&object), &snapshot(&[COUNTER]))
            };
            eventually("it is deployed", || deploy().ok());
            eventually("it is placed", || hosts[0].migrate(&object, &hosts[number % 3].url).ok());
            Counter::start(&object, &hosts.each_ref().map(|host| &host.client))
        };
        let fleet = Self { counters: (0..COUNTERS).map(start).collect(), hosts, nats };
        fleet.await_progress();
        fleet
    }

    fn await_progress(&self) {
        self.counters.iter().for_each(Counter::await_progress);
    }

    /// Waits until these hosts, between them, run every counter once.
    fn await_owners(&self, owners: &[usize]) {
        let count = |&index: &usize| {
            self.hosts[index].client.metrics().ok().map(|_| self.hosts[index].metric("objects"))
        };
        eventually("every object has one owner", || {
            owners.iter().map(count).sum::<Option<u64>>().filter(|&sum| sum == COUNTERS as u64)
        });
    }

    fn finish(mut self) {
        self.counters.drain(..).for_each(|counter| assert!(counter.finish() > 0));
    }
}

/// How many objects each host has, as `host` tells it.
fn census(host: &Host) -> BTreeMap<String, usize> {
    let mut census = BTreeMap::new();
    for object in eventually("it lists", || host.client.list(None).ok()).objects {
        *census.entry(object.host.to_string()).or_default() += 1;
    }
    census
}

fn pair(flags: &[&str]) -> (Host, Host, Nats) {
    let nats = Nats::start(1, &[]);
    (nats.host(lslvm(), flags), nats.host(lslvm(), flags), nats)
}

#[test]
#[ignore = "needs nats-server"]
fn counters_outlast_the_kill_of_a_host() {
    let fleet = Fleet::start();
    fleet.hosts[0].kill();
    fleet.await_owners(&[1, 2]);
    fleet.await_progress();
    fleet.hosts[0].restart();
    fleet.hosts[1].kill();
    fleet.await_owners(&[0, 2]);
    fleet.finish();
}

#[test]
#[ignore = "needs nats-server"]
fn counters_outlast_a_host_that_is_frozen_past_its_lease() {
    let fleet = Fleet::start();
    fleet.hosts[0].signal("STOP");
    fleet.await_owners(&[1, 2]);
    fleet.await_progress();
    fleet.hosts[0].signal("CONT");
    eventually("it has joined anew", || {
        (fleet.hosts[0].log().matches("\"joined\"").count() > 1).then_some(())
    });
    eventually("it takes an object", || {
        fleet.hosts[1].migrate("counter0", &fleet.hosts[0].url).ok()
    });
    fleet.await_owners(&[0, 1, 2]);
    fleet.finish();
}

#[test]
#[ignore = "needs nats-server"]
fn counters_outlast_the_loss_of_a_nats_server() {
    let fleet = Fleet::start();
    // This one leads the stream of records, so its loss forces an election.
    let leads = |server: &&lslvm_rig::Process| {
        server.log().contains("new stream leader for '$G > lslvm_objects'")
    };
    fleet.nats.servers.iter().find(leads).expect("a server leads the stream").kill();
    fleet.await_progress();
    fleet.await_owners(&[0, 1, 2]);
    fleet.finish();
}

#[test]
#[ignore = "needs nats-server"]
fn counters_outlast_a_drain_and_a_clean_stop() {
    let (fleet, sandbox) = (Fleet::start(), Sandbox::new());
    let [first, second, third] = &fleet.hosts;
    ask(&sandbox, first, &["drain"]).exits(0).reports("is empty");
    assert!(!census(first).contains_key(&first.url.to_string()));
    assert_eq!(second.migrate("counter1", &first.url).unwrap_err().kind, FaultKind::Refused);
    fleet.await_progress();
    assert!(second.terminate().success());
    fleet.await_owners(&[2]);
    ask(&sandbox, third, &["drain"]).exits(4).reports("no other host");
    fleet.finish();
}

#[test]
#[ignore = "needs nats-server"]
fn without_nats_a_send_fails_clearly_and_hosts_recover() {
    let (first, second, nats) = pair(&[]);
    first.deploy("tally", &[COUNTER]);
    let counter = Counter::start("tally", &[&first.client, &second.client]);
    counter.await_progress();
    nats.servers[0].kill();
    eventually("health shows it", || (raw(&second, "GET /health", "", b"").0 == 503).then_some(()));
    ask(&Sandbox::new(), &second, &["send", "tally", &event(0)])
        .exits(4)
        .reports("NATS cannot be reached");
    // Longer than a lease.
    sleep(Duration::from_secs(5));
    nats.servers[0].spawn();
    counter.finish();
}

#[test]
#[ignore = "needs nats-server"]
fn a_dead_hosts_timers_run_again_unasked_with_the_time_that_they_had_left() {
    let lookout = r#"default { changed(integer what) { llSleep(0.1); llOwnerSay("arrived"); } }"#;
    let nats = Nats::start(1, &[]);
    let first = nats.host(lslvm(), &[]);
    first.deploy("clock", &[HOURLY, lookout]);
    let second = nats.host(lslvm(), &[]);
    sleep(Duration::from_secs(3));
    let (started, before) = (Instant::now(), time_left(&first, "clock"));
    first.kill();
    eventually("it has spoken", || (second.metric("log_lines_total") > 0).then_some(()));
    assert_eq!(second.said("clock", 1), ["arrived"]);
    let after = time_left(&second, "clock");
    assert!(after < Duration::from_secs(3599), "the timer started again: {after:?}");
    // Nobody ran it for most of a lease.
    assert!(before.saturating_sub(after) + Duration::from_secs(2) <= started.elapsed());
}

#[test]
#[ignore = "needs nats-server"]
fn a_fleet_that_has_stopped_altogether_goes_on() {
    let (first, second, _nats) = pair(&["--lease", "2"]);
    first.deploy("tally.v1", &[COUNTER]);
    let counter = Counter::start("tally.v1", &[&first.client]);
    counter.await_progress();
    first.kill();
    second.kill();
    first.restart();
    counter.finish();
}

#[test]
#[ignore = "needs nats-server"]
fn new_objects_are_spread_and_any_host_answers_for_any() {
    let (first, second, _nats) = pair(&[]);
    eventually("each knows the other", || second.client.list(None).ok());
    sleep(Duration::from_secs(1));
    (0..20).for_each(|number| first.deploy(&format!("o{number}"), &[COUNTER]));
    assert!(
        census(&second).values().all(|count| (7..=13).contains(count)),
        "{:?}",
        census(&second)
    );
    for (number, host) in (0..20).zip([&first, &second].into_iter().cycle()) {
        let object = format!("o{number}");
        host.send(&object, &event(1)).unwrap();
        assert_eq!(first.said(&object, 1), ["1 1"]);
        assert_eq!(
            host.client.deploy(&name(&object), &snapshot(&[COUNTER])).unwrap_err().kind,
            FaultKind::NameTaken
        );
        second.client.remove(&name(&object), false).unwrap();
    }
    assert_eq!((census(&first).len(), first.metric("objects") + second.metric("objects")), (0, 0));
    second.deploy("o0", &[COUNTER]);
}

#[test]
#[ignore = "needs nats-server"]
fn a_checkpoint_may_be_larger_than_a_message() {
    let hoarder = r#"string hoard = "x";
        default { touch_start(integer n) {
            while (n--) hoard += hoard;
            llOwnerSay((string)llStringLength(hoard));
        } }"#;
    let (first, second, _nats) = pair(&[]);
    first.deploy("hoard", &[hoarder]);
    first.migrate("hoard", &first.url).unwrap();
    second.send("hoard", "touch_start(22)").unwrap();
    second.said("hoard", 1);
    let pulled = second.client.pull(&name("hoard")).unwrap();
    assert!(pulled.len() > 4 << 20 && World::load(&pulled).is_ok());
    assert_eq!(second.client.list(None).unwrap().objects[0].scripts.len(), 1);
    first.kill();
    eventually("it is taken over", || {
        second
            .client
            .with_request_id("again")
            .send(&name("hoard"), vec!["touch_start(0)".into()])
            .ok()
    });
    assert_eq!(second.said("hoard", 2), ["4194304", "4194304"]);
}

#[test]
#[ignore = "needs nats-server"]
fn an_object_moves_into_a_fleet_and_out_again() {
    let ((first, second, _nats), lone) = (pair(&[]), host());
    lone.deploy("tally", &[COUNTER]);
    let counter = Counter::start("tally", &[&lone.client, &first.client, &second.client]);
    let proxy = Proxy::before(&first.url);
    proxy.judge_by(
        |step, leg| if (step, leg) == (Step::Offer, Leg::Answer) { Fate::Drop } else { Fate::Pass },
    );
    for (from, to) in [(&lone, &proxy.url), (&second, &lone.url), (&lone, &second.url)] {
        counter.await_progress();
        from.migrate("tally", to).unwrap();
    }
    counter.finish();
    assert_eq!(
        [&lone, &first, &second]
            .map(|host| host.runs("tally").unwrap())
            .iter()
            .filter(|it| **it)
            .count(),
        1
    );
}

#[test]
#[ignore = "needs nats-server"]
fn credentials_and_tls_are_used_and_never_logged() {
    let identity = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
    let sandbox = Sandbox::new()
        .with("cert", identity.cert.pem())
        .with("key", identity.signing_key.serialize_pem());
    let [cert, key] = ["cert", "key"].map(|file| sandbox.path(file).display().to_string());
    let nats = Nats::start(
        1,
        &["--user", "ada", "--pass", "sesame@/", "--tls", "--tlscert", &cert, "--tlskey", &key],
    );
    let url = |password| nats.urls().replace("//", &format!("//ada:{password}@"));
    let host = Host::start(lslvm(), &["--cluster", &url("sesame%40%2F"), "--nats-ca", &cert]);
    host.deploy("tally", &[COUNTER]);
    assert!(!host.log().contains("sesame"));
    let arguments = [
        "serve",
        "--data",
        "data",
        "--listen",
        "127.0.0.1:0",
        "--cluster",
        &url("barley"),
        "--nats-ca",
        &cert,
    ];
    assert!(!sandbox.run(&arguments).exits(4).reports("cannot use NATS").stderr.contains("barley"));
}
