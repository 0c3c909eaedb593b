//! Data that earlier releases wrote. The README of each sample says what is in it.

use std::fs;
use std::path::Path;

use lslvm_rig::{Host, Nats, event, eventually, name};

use super::lslvm;
use crate::support::fixtures;

fn goes_on_to_its_known_output(host: &Host) {
    let send = |id| {
        let client = host.client.with_request_id(id);
        client.send(&name("ledger"), vec![event(99)]).unwrap().repeated
    };
    eventually("the object is there", || host.client.status(&name("ledger")).ok());
    assert_eq!([send("first"), send("new")], [true, false]);
    host.deploy("crier", &["default { state_entry() { llSay(9, \"open\"); } }"]);
    let expected = fs::read_to_string(fixtures("stored/host-v1/ledger.out")).unwrap();
    assert_eq!(host.said("ledger", expected.lines().count()), expected.lines().collect::<Vec<_>>());
}

fn copy(from: &Path, to: &Path) {
    if from.is_file() {
        fs::copy(from, to).unwrap();
        return;
    }
    fs::create_dir_all(to).unwrap();
    for entry in from.read_dir().unwrap().map(Result::unwrap) {
        copy(&entry.path(), &to.join(entry.file_name()));
    }
}

#[test]
fn a_folder_of_format_1_opens() {
    let host = Host::new(lslvm(), &[]);
    copy(&fixtures("stored/host-v1"), &host.path("data"));
    host.restart();
    goes_on_to_its_known_output(&host);
}

#[test]
#[ignore = "needs nats-server"]
fn a_fleet_of_format_1_opens() {
    let nats = Nats::start(1, &[]);
    let server = &nats.servers[0];
    server.kill();
    copy(&fixtures("stored/fleet-v1/streams"), &server.path("store/jetstream/$G/streams"));
    server.spawn();
    goes_on_to_its_known_output(&nats.host(lslvm(), &[]));
}
