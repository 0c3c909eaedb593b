//! What a client makes of a host of a later release.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::thread;

use crate::api::{Activity, LineKind};
use crate::{Client, FaultKind, Trust};

/// Of a host that gives this one answer.
fn client_of(status: u16, body: &'static str) -> Client {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = listener.local_addr().unwrap().to_string().parse().unwrap();
    thread::spawn(move || {
        let (mut socket, _) = listener.accept().unwrap();
        BufReader::new(&socket).lines().find(|line| line.as_ref().unwrap().is_empty());
        write!(socket, "HTTP/1.1 {status} So\r\nConnection: close\r\n\r\n{body}").unwrap();
    });
    Trust::new(None).unwrap().client(url, "secret".parse().unwrap())
}

#[test]
fn new_fields_and_values_are_passed_over() {
    let name = "door".parse().unwrap();
    let status = r#"{"name": "door", "host": "127.0.0.1:1", "inbox": 0, "new": [1],
        "scripts": [{"name": "a", "state": "default", "activity": "dreaming", "new": 1}]}"#;
    assert_eq!(
        client_of(200, status).status(&name).unwrap().scripts[0].activity,
        Activity::Unknown
    );
    let log = r#"{"first": 0, "lines": [{"time": 1, "speaker": "a", "kind": "song", "text": ""}]}"#;
    assert_eq!(client_of(200, log).logs(&name, 0, false).unwrap().lines[0].kind, LineKind::Unknown);
}

#[test]
fn a_new_kind_of_error_is_judged_by_its_status() {
    let error = r#"{"error": "new", "message": "why"}"#;
    for (status, kind) in [(418, FaultKind::Refused), (502, FaultKind::Unavailable)] {
        assert_eq!(client_of(status, error).list(None), Err(kind.because("why")));
    }
}
