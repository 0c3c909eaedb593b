//! Includes from files and from a real server.

use crate::support::http::{Page, Server};
use crate::support::{Outcome, Sandbox, script};

const GREET: &str = "greet() { llOwnerSay(\"hello\"); }\n";

fn include(address: &str) -> String {
    format!("xmroption include \"{address}\";\n")
}

fn including(address: &str) -> Sandbox {
    Sandbox::new().with("a.lsl", include(address) + &script("greet(); llSleep(5); greet();"))
}

#[test]
fn files_are_found_beside_the_file_that_names_them() {
    let sandbox = including("lib/outer.lsl").with("lib/outer.lsl", include("inner.lsl"));
    sandbox.with("lib/inner.lsl", GREET).run(&["run", "a.lsl"]).exits(0).prints("hello\nhello\n");
}

#[test]
fn a_snapshot_never_needs_the_server_again() {
    let server = Server::start(vec![
        ("/lib/outer.lsl", Page::ok(include("moved.lsl"))),
        ("/lib/moved.lsl", Page::redirect("/inner.lsl")),
        ("/inner.lsl", Page::ok(GREET)),
    ]);
    let sandbox = including(&server.url("/lib/outer.lsl"));
    sandbox.run(&["run", "a.lsl", "--for", "1", "--save", "s"]).exits(0).prints("hello\n");
    drop(server);
    sandbox.run(&["resume", "s"]).exits(0).prints("hello\n");
}

#[test]
fn https_needs_a_trusted_certificate() {
    let (server, certificate) = Server::start_secure(vec![("/greet.lsl", Page::ok(GREET))]);
    let url = server.url("/greet.lsl");
    let sandbox = including(&url).with("roots.pem", certificate);
    sandbox.run(&["run", "a.lsl"]).exits(1).reports(&url).reports("certificate");
    let trusting = sandbox.command(&["run", "a.lsl"]).env("SSL_CERT_FILE", "roots.pem").output();
    Outcome::from(trusting.unwrap()).exits(0).prints("hello\nhello\n");
}

#[test]
fn each_failure_names_the_address_and_the_cause() {
    let server = Server::start(vec![
        ("/circle", Page::redirect("/circle")),
        ("/huge", Page::ok(" ".repeat(lslvm_frontend::MAX_SOURCE_BYTES + 1))),
        ("/broken", Page::ok("greet() { missing(); }")),
    ]);
    for (path, cause) in
        [("/none", "404"), ("/circle", "redirects"), ("/huge", "MiB"), ("/broken", "missing")]
    {
        let url = server.url(path);
        including(&url).run(&["check", "a.lsl"]).exits(1).reports(&url).reports(cause);
    }
    let url = server.url("/dead");
    drop(server);
    including(&url).run(&["check", "a.lsl"]).exits(1).reports(&url).reports("refused");
}

#[test]
fn a_fetched_file_cannot_include_a_local_one() {
    let sandbox = Sandbox::new().with("local.lsl", GREET);
    let local = format!("file://{}", sandbox.path("local.lsl").display());
    let server = Server::start(vec![("/outer", Page::ok(include(&local)))]);
    sandbox.write("a.lsl", include(&server.url("/outer")) + &script("greet();"));
    sandbox.run(&["run", "a.lsl"]).exits(1).prints("").reports("local.lsl");
}
