//! One host: how many events it takes, and what many objects cost it.

use std::fs;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use lslvm_rig::{COUNTER, Host, event, eventually};

use super::Bench;
use super::load::{self, BATCHES};
use super::table::{Table, time};

const OBJECTS: usize = 100_000;

/// It is in the host's indexes of timers and of listeners.
const WATCHFUL: &str = r#"default {
    state_entry() { llSetTimerEvent(3600); llListen(1, "", "", ""); }
    link_message(integer sender, integer number, string text, key id) {}
}"#;

pub(super) fn throughput(bench: &Bench) -> Result<Table> {
    let mut table = Table::new(
        ["Threads".to_owned()].into_iter().chain(BATCHES.map(|batch| format!("{batch} a request"))),
    );
    for threads in ["1", "2"] {
        let host = Host::start(&bench.lslvm()?, &["--threads", threads]);
        load::deploy_counters(&host);
        let rates = BATCHES.map(|batch| format!("{:.0}", load::events_per_second(&host, batch)));
        table.add([threads.to_owned()].into_iter().chain(rates));
    }
    Ok(table)
}

pub(super) fn size(bench: &Bench) -> Result<Table> {
    let mut table = Table::new([
        "Objects",
        "Memory once deployed",
        "Memory after a start",
        "File",
        "Start after kill -9",
        "Start after SIGTERM",
    ]);
    for (kind, script) in [("Idle", COUNTER), ("With a timer and a listen", WATCHFUL)] {
        let host = Host::start(&bench.lslvm()?, &[]);
        load::deploy(&host, 0..OBJECTS, script);
        eventually("all are at rest", || (host.metric("objects_awake") == 0).then_some(()));
        let deployed = memory(&host)?;
        host.kill();
        let after_kill = start(&host)?;
        ensure!(host.terminate().success(), "the host has not stopped cleanly");
        let after_stop = start(&host)?;
        let file = mebibytes(host.path("data/host.redb").metadata()?.len());
        table.add([kind.to_owned(), deployed, memory(&host)?, file, after_kill, after_stop]);
    }
    Ok(table)
}

/// The time until an event has been acknowledged.
fn start(host: &Host) -> Result<String> {
    let started = Instant::now();
    host.restart();
    host.client.send(&load::object(OBJECTS / 2), vec![event(0)])?;
    let elapsed = started.elapsed();
    ensure!(host.metric("objects") == OBJECTS as u64, "objects are missing");
    Ok(time(elapsed))
}

/// Resident, as Linux reports it.
fn memory(host: &Host) -> Result<String> {
    let status = fs::read_to_string(format!("/proc/{}/status", host.id()))?;
    let field = status.lines().find_map(|line| line.strip_prefix("VmRSS:")?.strip_suffix("kB"));
    Ok(mebibytes(field.context("no VmRSS")?.trim().parse::<u64>()? << 10))
}

fn mebibytes(bytes: u64) -> String {
    format!("{} MiB", bytes >> 20)
}
