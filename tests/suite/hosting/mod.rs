//! Hosts as real processes on loopback.

mod api;
mod commands;
mod durability;
mod faults;
mod fleet;
mod jetstream;
mod limits;
mod moves;
mod scripts;
mod security;
mod stored;

use std::io::{Read, Write};
use std::net::TcpStream;
use std::path::Path;

use lslvm_rig::{Host, TOKEN};

use crate::support::{Outcome, Sandbox};

fn lslvm() -> &'static Path {
    Path::new(env!("CARGO_BIN_EXE_lslvm-under-test"))
}

fn host() -> Host {
    Host::start(lslvm(), &[])
}

/// Runs a command of `lslvm` against a host.
fn ask(sandbox: &Sandbox, host: &Host, arguments: &[&str]) -> Outcome {
    let mut command = sandbox.command(arguments);
    command
        .args(["--host", &host.url.to_string()])
        .env("LSLVM_TOKEN", TOKEN)
        .output()
        .unwrap()
        .into()
}

/// Sends a request as it is written, and returns the status and the whole answer.
fn raw(host: &Host, request_line: &str, headers: &str, body: &[u8]) -> (u16, String) {
    let mut stream = TcpStream::connect(host.url.to_string().replace("http://", "")).unwrap();
    let length = if headers.contains("Content-Length") {
        String::new()
    } else {
        format!("Content-Length: {}\r\n", body.len())
    };
    let head = format!(
        "{request_line} HTTP/1.1\r\nHost: test\r\nConnection: close\r\n{length}{headers}\r\n"
    );
    stream.write_all(&[head.as_bytes(), body].concat()).unwrap();
    let mut answer = String::new();
    // A host that refuses a request unread resets the connection after its answer.
    let ending = stream.read_to_string(&mut answer);
    assert!(!answer.is_empty(), "{ending:?}");
    (answer.split(' ').nth(1).unwrap().parse().unwrap(), answer)
}

fn authorised() -> String {
    format!("Authorization: Bearer {TOKEN}\r\n")
}
