//! Data folders that earlier releases wrote.

use std::fs;

use lslvm_rig::{Host, event, name};

use super::lslvm;
use crate::support::fixtures;

/// `fixtures/stored/host-v1/README.md` says what is in it.
#[test]
fn a_folder_of_format_1_goes_on_to_its_known_output() {
    let (host, folder) = (Host::new(lslvm(), &[]), fixtures("stored/host-v1"));
    fs::create_dir(host.path("data")).unwrap();
    fs::copy(folder.join("host.redb"), host.path("data/host.redb")).unwrap();
    host.restart();
    let send = |id| {
        host.client.with_request_id(id).send(&name("ledger"), vec![event(99)]).unwrap().repeated
    };
    assert_eq!([send("first"), send("new")], [true, false]);
    host.deploy("crier", &["default { state_entry() { llSay(9, \"open\"); } }"]);
    let expected = fs::read_to_string(folder.join("ledger.out")).unwrap();
    assert_eq!(host.said("ledger", expected.lines().count()), expected.lines().collect::<Vec<_>>());
}
