//! Deleting the programs that no object needs any more, on a host on its own.
//!
//! A program that no record names may be about to be named: a deploy, an upgrade or a handover is
//! under way. Each of those has asked for it moments ago, so a sweep spares whatever has been asked
//! for since the sweep before. In a fleet no host knows what the others are about to do.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::Duration;

use lslvm_world::ProgramId;
use tokio::time::sleep;

use crate::fault::Result;
use crate::host::{Host, unblock};
use crate::object::saved::programs_of;
use crate::report::report;
use crate::store::Disk;

/// Far longer than any request lasts.
const SWEEP_INTERVAL: Duration = Duration::from_secs(3_600);
const RECORDS_AT_ONCE: usize = 1_000;

pub(crate) async fn keep_sweeping(host: Arc<Host>, disk: Arc<Disk>) {
    loop {
        match sweep(&host, &disk).await {
            Ok(0) => {}
            Ok(count) => report!(info "swept", programs = count),
            Err(fault) => report!(warning "cannot_sweep", error = fault),
        }
        sleep(SWEEP_INTERVAL).await;
    }
}

/// Returns how many programs it has deleted.
pub(crate) async fn sweep(host: &Host, disk: &Arc<Disk>) -> Result<usize> {
    host.programs.begin_period();
    let disk = Arc::clone(disk);
    host.programs.delete_unwanted(unblock(move || unnamed(&disk)).await?).await
}

/// It fails on a record that it cannot read, which might name any program.
fn unnamed(disk: &Disk) -> Result<HashSet<ProgramId>> {
    let (mut unnamed, mut after) = (HashSet::from_iter(disk.programs()?), None);
    while !unnamed.is_empty() {
        let page = disk.records(after.as_ref(), RECORDS_AT_ONCE, |record| programs_of(&record?))?;
        if page.is_empty() {
            break;
        }
        for (name, programs) in page {
            for program in programs.map_err(|fault| fault.within(&name))? {
                unnamed.remove(&program);
            }
            after = Some(name);
        }
    }
    Ok(unnamed)
}
