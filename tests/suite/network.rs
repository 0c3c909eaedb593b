//! `llHTTPRequest` and `--allow-net`, against servers on loopback.

use crate::support::http::{Page, Server};
use crate::support::{Outcome, Sandbox};

fn requesting(url: &str, options: &str) -> Sandbox {
    let source = format!(
        r#"default {{
    state_entry() {{ llHTTPRequest("{url}", [{options}], "question"); }}
    http_response(key id, integer status, list meta, string body) {{
        llOwnerSay((string)status + " " + body);
    }}
}}"#
    );
    Sandbox::new().with("a.lsl", source)
}

fn run_allowing(server: &Server, sandbox: &Sandbox) -> Outcome {
    sandbox.run(&["run", "a.lsl", "--allow-net", &server.address.to_string()])
}

#[test]
fn nothing_is_sent_by_default_or_to_another_host() {
    let (server, other) = (Server::start(vec![("/", Page::ok("hi"))]), Server::start(Vec::new()));
    let sandbox = requesting(&server.url("/"), "");
    sandbox.run(&["run", "a.lsl"]).exits(0).shows("499").reports("--allow-net");
    run_allowing(&other, &sandbox).exits(0).shows("499").reports("--allow-net");
    assert!(server.requests().is_empty());
}

#[test]
fn an_allowed_host_gets_the_request() {
    let server = Server::start(vec![("/", Page::ok("a long answer"))]);
    let options =
        r#"HTTP_METHOD, "POST", HTTP_CUSTOM_HEADER, "X-Mood", "calm", HTTP_BODY_MAXLENGTH, 6"#;
    run_allowing(&server, &requesting(&server.url("/"), options)).exits(0).prints("200 a long\n");
    let request = &server.requests()[0];
    assert!(request.starts_with("POST / ") && request.ends_with("question"), "{request}");
    assert!(request.contains("x-mood: calm"), "{request}");

    let sandbox = requesting(&server.url("/none"), "");
    run_allowing(&server, &sandbox).exits(0).prints("404 missing\n");
    sandbox
        .run(&["run", "a.lsl", "--realtime", "--allow-net=127.0.0.1"])
        .exits(0)
        .prints("404 missing\n");
}

#[test]
fn a_redirect_cannot_leave_the_allowed_hosts() {
    let outside = Server::start(vec![("/", Page::ok("outside"))]);
    let server = Server::start(vec![
        ("/stay", Page::redirect("/here")),
        ("/here", Page::ok("inside")),
        ("/leave", Page::redirect(&outside.url("/"))),
    ]);
    run_allowing(&server, &requesting(&server.url("/stay"), "")).prints("200 inside\n");
    run_allowing(&server, &requesting(&server.url("/leave"), "")).shows("499").shows("not allowed");
    assert!(outside.requests().is_empty());
}

#[test]
fn a_request_that_was_open_in_a_snapshot_ends_with_an_error() {
    let server = Server::start(Vec::new());
    let sandbox = requesting(&server.url("/"), "");
    sandbox.run(&["run", "a.lsl", "--for=1", "--save=s"]).exits(0).prints("");
    sandbox.run(&["resume", "s", "--for=1"]).exits(0).shows("499");
}
