//! Three hosts on three NATS servers, with default settings.

use std::time::Instant;

use anyhow::Result;
use async_nats::jetstream::{self, stream};
use lslvm_rig::{Host, Nats, eventually};
use tokio::task::JoinSet;

use super::Bench;
use super::load::{self, BATCHES, CLIENTS, PERIOD};
use super::table::{Table, at_most, ratio, time};

const OBJECTS: usize = 1_000;
const TAKEOVER_TARGET_SECONDS: f64 = 10.0;
const THROUGHPUT_TARGET: f64 = 0.5;
/// About that of a request with one event.
const BARE_MESSAGE_BYTES: usize = 64;

const ANNOUNCER: &str = r#"default { changed(integer what) { llOwnerSay("here"); } }"#;

pub(super) fn takeover(bench: &Bench) -> Result<Table> {
    crate::fleet::nats_version()?;
    let (lslvm, nats) = (bench.lslvm()?, Nats::start(3, &[]));
    let doomed = nats.host(&lslvm, &[]);
    load::deploy(&doomed, 0..OBJECTS, ANNOUNCER);
    let heirs = [(); 2].map(|()| nats.host(&lslvm, &[]));
    let bytes =
        |folder| folder_size(&nats.servers[0].path("store/jetstream/$G/streams").join(folder));
    let stored = (bytes("lslvm_objects")? + bytes("lslvm_owners")?) / OBJECTS as u64;

    doomed.kill();
    let started = Instant::now();
    // A line is counted once it is durable.
    let wait_for = |count: usize| {
        let lines = || heirs.iter().map(|heir| heir.metric("log_lines_total")).sum::<u64>();
        eventually("the objects run again", || (lines() >= count as u64).then(|| started.elapsed()))
    };
    let (first, last) = (wait_for(1), wait_for(OBJECTS));
    let mut table =
        Table::new(["Objects", "Stored for each", "First runs again", "Last runs again", "Target"]);
    let target = at_most(last.as_secs_f64(), TAKEOVER_TARGET_SECONDS, " s");
    table.add([OBJECTS.to_string(), format!("{stored} B"), time(first), time(last), target]);
    Ok(table)
}

fn folder_size(folder: &std::path::Path) -> Result<u64> {
    folder.join("msgs").read_dir()?.map(|entry| Ok(entry?.metadata()?.len())).sum()
}

pub(super) fn throughput(bench: &Bench) -> Result<Table> {
    crate::fleet::nats_version()?;
    let (lslvm, nats) = (bench.lslvm()?, Nats::start(3, &[]));
    let hosts: [Host; 3] = [(); 3].map(|()| nats.host(&lslvm, &[]));
    load::deploy_counters(&hosts[0]);
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let bare = runtime.block_on(bare_publishes_per_second(&nats))?;
    let mut table = Table::new([
        "Events a request",
        "Events a second",
        "Bare publishes a second",
        "Ratio",
        "Target",
    ]);
    for batch in BATCHES {
        let rate = load::events_per_second(&hosts[0], batch);
        let target = format!(
            "≥ {THROUGHPUT_TARGET}×{}",
            if rate / bare >= THROUGHPUT_TARGET { "" } else { " (missed)" }
        );
        table.add([
            batch.to_string(),
            format!("{rate:.0}"),
            format!("{bare:.0}"),
            ratio(rate / bare),
            target,
        ]);
    }
    Ok(table)
}

/// To a stream with three replicas, with as many in flight as there are clients.
async fn bare_publishes_per_second(nats: &Nats) -> Result<f64> {
    let context =
        jetstream::new(async_nats::connect(format!("127.0.0.1:{}", nats.ports[0])).await?);
    context
        .create_stream(stream::Config {
            name: "bare".into(),
            num_replicas: 3,
            ..Default::default()
        })
        .await?;
    let (mut publishers, started) = (JoinSet::new(), Instant::now());
    for context in vec![context; CLIENTS] {
        publishers.spawn(async move {
            let mut count = 0_u64;
            while started.elapsed() < PERIOD {
                context.publish("bare", vec![0; BARE_MESSAGE_BYTES].into()).await?.await?;
                count += 1;
            }
            anyhow::Ok(count)
        });
    }
    let count: u64 = publishers.join_all().await.into_iter().sum::<Result<_>>()?;
    Ok(count as f64 / started.elapsed().as_secs_f64())
}
