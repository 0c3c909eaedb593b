//! Damaged data and malformed messages give an error, and no panic.
//!
//! Checksums are made valid again, so that the damage reaches what lies behind them.

use std::fs;

use bytes::Bytes;
use lslvm_bytecode::envelope;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use tokio::runtime::{Builder, Runtime};

use super::TOUCHY;
use crate::ObjectName;
use crate::call::{Call, Reply, Request};
use crate::format::{HOST_FORMAT, seal, unseal, wrap};
use crate::id::{Receipt, Session};
use crate::limits::Limits;
use crate::object::saved::new_parcel;
use crate::server::testbed::{Testbed, world_of};
use crate::store::{Disk, Found, Phase, Record, Resident, Store};

#[derive(Clone, Copy, Debug)]
enum Harm {
    Set(u8),
    Nudge,
    Delete,
    /// Puts the largest integer in the place of a small one.
    Inflate,
    Cut,
}

type Damage = Vec<(Index, Harm)>;

fn damaged(bytes: &[u8], damage: &Damage) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    for (place, harm) in damage {
        if bytes.is_empty() {
            break;
        }
        let at = place.index(bytes.len());
        match *harm {
            Harm::Set(byte) => bytes[at] = byte,
            Harm::Nudge => bytes[at] ^= 1,
            Harm::Delete => drop(bytes.remove(at)),
            Harm::Inflate => drop(bytes.splice(at..=at, [0xfd].into_iter().chain([0xff; 8]))),
            Harm::Cut => bytes.truncate(at),
        }
    }
    bytes
}

fn resealed(sealed: &[u8], damage: &Damage) -> Bytes {
    wrap(HOST_FORMAT, &damaged(&sealed[4..sealed.len() - 4], damage))
}

fn for_any_damage(cases: u32, check: impl Fn(&Damage)) {
    let harm = prop_oneof![
        3 => any::<u8>().prop_map(Harm::Set),
        3 => Just(Harm::Nudge),
        3 => Just(Harm::Inflate),
        1 => Just(Harm::Delete),
        1 => Just(Harm::Cut),
    ];
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    };
    let outcome = TestRunner::new(config).run(&vec((any::<Index>(), harm), 1..3), |damage| {
        check(&damage);
        Ok(())
    });
    outcome.unwrap();
}

/// A host with `door`, which has a log, a sleeping script and an event in its inbox.
fn furnished() -> (Runtime, Testbed, ObjectName) {
    let runtime = Builder::new_current_thread().enable_all().build().unwrap();
    let (bed, name) = runtime.block_on(async {
        let bed = Testbed::start(Limits::default()).await;
        let name = bed.deploy("door", TOUCHY).await;
        let request = Request::Send(vec!["touch_start(1)".to_owned(); 2]);
        bed.host.ask(&name, Call { id: Some(Receipt(1)), request }).await.unwrap();
        (bed, name)
    });
    (runtime, bed, name)
}

/// A task that panics drops its caller, which is then told that the object is unavailable.
async fn ask(bed: &Testbed, name: &ObjectName, call: Call) -> Option<Reply> {
    let reply = bed.host.ask_here(name, call).await;
    reply.inspect_err(|fault| assert!(!fault.kind.is_in_doubt(), "{fault}")).ok()
}

async fn use_and_remove(bed: &Testbed, name: &ObjectName) {
    let send = Request::Send(vec!["touch_start(1)".to_owned()]);
    ask(bed, name, Call { id: Some(Receipt(2)), request: send }).await;
    let (logs, remove) =
        (Request::Logs { from: 0, waits: false }, Request::Remove { is_forced: true });
    for request in [Request::Status, logs, Request::Pull, remove] {
        ask(bed, name, request.into()).await;
    }
    assert!(matches!(bed.disk.load(name).await, Ok(Found::Nothing)));
}

#[test]
fn a_damaged_record_harms_no_other_and_can_be_removed() {
    let (runtime, bed, name) = furnished();
    let Ok(Found::Record(Record::Resident(sound), _)) = runtime.block_on(bed.disk.load(&name))
    else {
        panic!("it is stored")
    };
    let victim = "victim".parse().unwrap();
    for_any_damage(200, |damage| {
        let within = Resident { body: resealed(&sound.body, damage), ..sound.clone() };
        let around = Resident { body: Bytes::new(), ..sound.clone() };
        let around = match unseal(&resealed(&seal(&Record::Resident(around)), damage)) {
            // It would call on whatever address it holds.
            Ok(Record::Resident(it)) if matches!(it.summary.phase, Phase::Leaving(_)) => return,
            Ok(Record::Resident(it)) => {
                seal(&Record::Resident(Resident { body: sound.body.clone(), ..it }))
            }
            _ => resealed(&seal(&Record::Resident(sound.clone())), &vec![(damage[0].0, Harm::Cut)]),
        };
        for record in [seal(&Record::Resident(within)), around] {
            runtime.block_on(async {
                bed.disk.forge(&victim, record).await;
                assert_eq!(bed.host.list(None).await.unwrap().objects.len(), 2);
                use_and_remove(&bed, &victim).await;
            });
        }
    });
}

#[test]
fn a_damaged_file_is_refused_or_else_reads_as_it_was_written() {
    let (runtime, bed, name) = furnished();
    runtime.block_on(bed.host.close());
    bed.disk.close();
    let sound = fs::read(bed.folder.path().join("host.redb")).unwrap();
    let open = |bytes: &[u8]| {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("host.redb"), bytes).unwrap();
        let disk = Disk::open(folder.path())?;
        assert!(matches!(runtime.block_on(disk.load(&name)), Ok(Found::Record(..))));
        assert_eq!((disk.watches().unwrap().len(), disk.programs().unwrap().len()), (1, 1));
        Ok::<_, crate::Fault>(())
    };
    open(&sound).unwrap();
    for bytes in [&[], &b"junk"[..], &[0xa5; 20_000], &sound[..sound.len() / 2]] {
        assert!(open(bytes).unwrap_err().message.contains("host.redb"));
    }
    // Most of the file is unused, so each case harms the start of a page.
    for_any_damage(40, |damage| {
        let mut bytes = sound.clone();
        let used = bytes.chunks_mut(4_096).filter(|page| page.iter().any(|&byte| byte != 0));
        let mut pages: Vec<_> = used.collect();
        let start = &mut damage[0].0.get_mut(&mut pages)[..128];
        let harmed = damaged(start, damage);
        start.iter_mut().zip(harmed).for_each(|(byte, new)| *byte = new);
        drop(open(&bytes));
    });
}

#[test]
fn a_damaged_call_from_another_host_is_answered() {
    let (runtime, bed, name) = furnished();
    let world = world_of(TOUCHY);
    let scripts = vec![("0.lsl".to_owned(), world.programs().next().unwrap().id())];
    let calls = [
        Request::Send(vec!["touch_start(1)".to_owned()]),
        Request::Logs { from: 0, waits: false },
        Request::Upgrade { scripts, is_forced: false },
        Request::Give(Session(2)),
        Request::Forget(Receipt(1)),
    ];
    let calls = calls.map(|request| seal(&Call { id: Some(Receipt(3)), request }));
    let (parcel, newcomer) = (new_parcel(&world), "newcomer".parse().unwrap());
    for_any_damage(200, |damage| {
        runtime.block_on(async {
            for call in calls.iter().filter_map(|call| unseal::<Call>(&resealed(call, damage)).ok())
            {
                // The first would call on whatever address it holds, and the second takes seconds.
                if !matches!(call.request, Request::Depart(_) | Request::Logs { waits: true, .. }) {
                    ask(&bed, &name, call).await;
                }
            }
            let create =
                Request::Create { parcel: resealed(&parcel, damage), handover: Some(Receipt(4)) };
            ask(&bed, &newcomer, create.into()).await;
            use_and_remove(&bed, &newcomer).await;
        });
    });
}

#[test]
fn a_malformed_body_gets_an_answer_that_blames_the_request() {
    let (runtime, bed, _) = furnished();
    let world = world_of(TOUCHY);
    let (program, snapshot) = (world.programs().next().unwrap(), world.save());
    let upload = format!("PUT /v1/programs/{}", program.id());
    let proposal = serde_json::json!({
        "host_format": 1, "snapshot_format": 1, "store": "0", "programs": [program.id().to_string()]
    });
    let proposal = proposal.to_string();
    let requests = [
        ("POST /v1/objects/door/events", &br#"{"events": ["touch_start(1)", "on_rez(-1)"]}"#[..]),
        // There is no such object, so no target is ever called.
        ("POST /v1/objects/nobody/migrate", br#"{"to": "http://127.0.0.1:1", "token": "t"}"#),
        ("POST /v1/handovers/newcomer", proposal.as_bytes()),
        (&upload, program.bytes()),
    ];
    let contents = envelope::open(envelope::WORLD, &snapshot).unwrap();
    for_any_damage(60, |damage| {
        let snapshot = envelope::seal(envelope::WORLD, &damaged(contents, damage));
        let bodies = requests.iter().map(|(route, body)| (*route, damaged(body, damage)));
        for (route, body) in bodies.chain([("PUT /v1/objects/door", snapshot)]) {
            let answer = runtime.block_on(bed.exchange(route, body.len(), &body));
            let is_fair = ["HTTP/1.1 200", "HTTP/1.1 4"].iter().any(|it| answer.starts_with(it));
            assert!(is_fair, "{route}: {answer}");
        }
    });
}
