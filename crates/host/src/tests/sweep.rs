//! Which programs a sweep deletes.

use super::TOUCHY;
use crate::call::Request;
use crate::limits::Limits;
use crate::server::testbed::{Testbed, world_of};
use crate::sweep::sweep;

#[tokio::test]
async fn a_program_goes_once_no_record_names_it_and_nobody_has_asked_for_it_lately() {
    let bed = Testbed::start(Limits::default()).await;
    let sweep = async || sweep(&bed.host, &bed.disk).await;
    let [kept, gone, awaited] = ["kept", "gone", "awaited"].map(|it| format!("{TOUCHY} // {it}"));
    let id = |script| world_of(script).programs().next().unwrap().id();
    bed.deploy("kept", &kept).await;
    for script in [&kept, &gone, &awaited] {
        let name = bed.deploy("brief", script).await;
        bed.host.ask(&name, Request::Remove { is_forced: false }).await.unwrap();
    }
    assert_eq!(sweep().await, Ok(0));
    // As the target of a handover does, before the object comes.
    assert!(bed.host.programs.find(id(&awaited)).await.unwrap().is_some());
    assert_eq!(sweep().await, Ok(1));
    assert!(bed.host.programs.find(id(&gone)).await.unwrap().is_none());

    let damaged = "damaged".parse().unwrap();
    bed.disk.forge(&damaged, "junk".into()).await;
    assert!(sweep().await.unwrap_err().message.starts_with("damaged: "));
    bed.host.ask(&damaged, Request::Remove { is_forced: true }).await.unwrap();
    assert_eq!(sweep().await, Ok(1));
    assert_eq!(bed.disk.programs().unwrap(), [id(&kept)]);

    bed.deploy("again", &gone).await;
    assert!(bed.disk.programs().unwrap().contains(&id(&gone)));
}
