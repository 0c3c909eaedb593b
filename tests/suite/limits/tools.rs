//! The limits of the commands, of scenarios and of the debugger.

use std::net::TcpListener;

use super::{CAP, numbered};
use crate::support::http::{Page, Server};
use crate::support::{Outcome, Sandbox, script};

const LONG_TEXT: &str = r#"string s = "x"; while (llStringLength(s) < 65536) s += s;"#;

#[test]
fn text_that_is_too_large_is_rejected_as_an_include_is() {
    let large = " ".repeat((8 << 20) + 1);
    let sandbox = Sandbox::new().with("a.lsl", &large).with("a.scenario", &large);
    for command in ["run", "check", "disasm", "expand", "debug"] {
        sandbox.run_after(CAP, &[command, "a.lsl"]).exits(1).reports("a.lsl is larger than 8 MiB");
    }
    sandbox.run_after(CAP, &["test", "a.scenario"]).exits(1).reports("larger than 8 MiB");
    sandbox.run_after(CAP, &["check", "--json", "a.lsl"]).exits(1).shows(r#""file":"a.lsl""#);
    sandbox.run_after(CAP, &["resume", "a.lsl"]).exits(4).reports("not a snapshot");
    let sandbox = sandbox.with("box/a.lsl", script("")).with("box/card", &large);
    sandbox.run_after(CAP, &["run", "box"]).exits(0).reports("larger than 8 MiB, and is left out");
}

#[test]
fn an_endless_line_or_message_is_refused() {
    let sandbox = Sandbox::new().with("a.lsl", script(""));
    let endless = format!("{CAP}; exec </dev/zero");
    for arguments in [&["debug", "a.lsl"][..], &["run", "a.lsl", "--interactive"]] {
        sandbox.run_after(&endless, arguments).exits(4).reports("a line is longer than 1 MiB");
    }
    sandbox.run_after(&endless, &["dap"]).exits(4).reports("header does not end");
    sandbox.write("message", format!("Content-Length: {}\r\n\r\n", (16 << 20) + 1));
    sandbox.run_after(&format!("{CAP}; exec <message"), &["dap"]).exits(4).reports("at most");
}

#[test]
fn a_run_stops_when_its_recording_is_full_and_keeps_its_snapshot() {
    let hoard = script("integer i; for (; i < 24; i++) s += s;");
    let sandbox = Sandbox::new()
        .with("a.lsl", format!(r#"string s = "x"; {hoard}"#))
        .with("a.scenario", format!("object A\nscript a.lsl\nsave\n{}", "restore\n".repeat(200)));
    let arguments = ["run", "a.scenario", "--record=/dev/null", "--save=s"];
    sandbox.run_after(CAP, &arguments).exits(4).reports("at its limit of 256 MiB");
    sandbox.run_after(CAP, &["resume", "s"]).exits(0);
}

/// It says how its request ended, and then never lets the run wait for another.
fn asker(url: &str) -> String {
    format!(
        r#"default {{
            state_entry() {{ llHTTPRequest("{url}", [], ""); }}
            http_response(key id, integer status, list meta, string body) {{
                llOwnerSay((string)status + " " + body);
                while (TRUE) {{}}
            }}
        }}"#
    )
}

#[test]
fn too_many_requests_at_once_fail() {
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let host = silent.local_addr().unwrap().to_string();
    let sandbox = Sandbox::new().with("a.lsl", asker(&format!("http://{host}/")));
    sandbox.write(
        "a.scenario",
        (0..257).map(|n| format!("object O{n}\nscript a.lsl\n")).collect::<String>(),
    );
    // Left to itself, the allocator reserves more addresses for threads than the cap allows.
    let cap = format!("{CAP}; export MALLOC_ARENA_MAX=1");
    sandbox
        .run_after(&cap, &["run", "a.scenario", "--allow-net", &host, "--steps=1000000"])
        .exits(0)
        .prints("499 256 requests are already under way\n");
}

#[test]
fn a_request_that_redirects_for_ever_fails() {
    let server = Server::start(vec![("/", Page::redirect("/"))]);
    let (sandbox, host) = (Sandbox::new().with("a.lsl", asker(&server.url("/"))), server.address);
    sandbox
        .run_after(CAP, &["run", "a.lsl", &format!("--allow-net={host}"), "--steps=1000000"])
        .prints("499 it redirects more than 10 times\n");
    assert_eq!(server.requests().len(), 11);
}

#[test]
fn a_flood_of_errors_is_cut_short() {
    let sandbox = Sandbox::new();
    (0..15).for_each(|n| sandbox.write(&format!("box/{n}.lsl"), script("integer z; z /= z;")));
    let outcome = sandbox.run_after(CAP, &["run", "box"]);
    outcome.exits(3).reports("further run-time errors are not shown");
    assert_eq!(outcome.stderr.matches("DivideByZero").count(), 10);
}

#[test]
fn an_upgrade_does_not_wait_for_ever_for_a_handler() {
    for endless in ["while (TRUE) llSleep(100);", "while (TRUE) {}"] {
        let sandbox = Sandbox::new().with("a.lsl", script(endless));
        sandbox.run_after(CAP, &["run", "a.lsl", "--steps=1000", "--save=s"]).exits(0);
        sandbox
            .run_after(CAP, &["resume", "s", "--upgrade=a.lsl"])
            .exits(1)
            .reports("does not end");
    }
}

#[test]
fn a_scenario_is_not_read_past_its_twentieth_mistake() {
    let sandbox = Sandbox::new().with("a.scenario", "nonsense\n".repeat(100));
    let outcome = sandbox.run_after(CAP, &["test", "a.scenario"]);
    assert_eq!(outcome.exits(1).stderr.matches("there is no step").count(), 20);
}

#[test]
fn a_scenario_says_that_it_has_forgotten_effects() {
    let flood = format!("{LONG_TEXT} integer i; for (; i < 1100; i++) print(s);");
    let sandbox = Sandbox::new()
        .with("a.lsl", script(&flood))
        .with("a.scenario", "object A\nscript a.lsl\nexpect A says \"no\"\n");
    sandbox.run_after(CAP, &["test", "a.scenario"]).exits(1).reports(" forgotten)");
}

/// The report on a script that these statements have put to sleep.
fn inspect(declarations: &str, statements: &str) -> Outcome {
    let sandbox = Sandbox::new().with("a.lsl", format!("{declarations} {}", script(statements)));
    sandbox.run_after(CAP, &["run", "a.lsl", "--for", "1", "--save", "a.snap"]).exits(0);
    sandbox.run_after(CAP, &["inspect", "a.snap"])
}

#[test]
fn inspect_shows_the_innermost_frames() {
    let dive = "integer f(integer n) { if (n) return f(n - 1) + 1; llSleep(100); return 0; }";
    inspect(dive, "f(1498);").exits(0).shows("integer n = 999\n    … 500 more frames");
}

#[test]
fn inspect_cuts_a_gigabyte_of_shared_text() {
    let hoard = "l = [s]; while (llGetListLength(l) < 16384) l += l; llSleep(100);";
    let outcome = inspect("list l;", &format!("{LONG_TEXT} {hoard}"));
    let report = &outcome.exits(0).stdout;
    assert!(report.len() < 65 << 20 && report.contains(" more\n"), "{} bytes", report.len());
}

#[test]
fn an_expression_that_copies_too_much_is_refused() {
    let hoard = script("integer i; for (; i < 24; i++) s += s;");
    let terms = vec!["s"; 130];
    let (sum, indices) = (terms.join("+"), terms.join(","));
    let sandbox = Sandbox::new()
        .with("a.lsl", format!(r#"yoption arrays; string s = "x"; array a; {hoard}"#))
        .with("commands", format!("c\np {sum}\np a[{indices}]\np llStringLength(s + s)\n"));
    let outcome = sandbox.run_after(&format!("{CAP}; exec <commands"), &["debug", "a.lsl"]);
    outcome.exits(0).shows("= 33554432");
    let said = format!("{}{}", outcome.stdout, outcome.stderr);
    assert_eq!(said.matches("more than 256 MiB of the script's values").count(), 2, "{said}");
}

#[test]
fn a_scene_that_is_too_crowded_is_refused() {
    let nested = numbered(1001, |n| format!("object A{} inside A{n}\n", n + 1));
    for (scene, reason) in [
        (numbered(5001, |n| format!("avatar P{n}\n")), "at most 5000 avatars"),
        (format!("object A0\n{nested}"), "at most 1000 objects inside others"),
    ] {
        let sandbox = Sandbox::new().with("a.scenario", scene);
        sandbox.run_after(CAP, &["test", "a.scenario"]).exits(1).reports(reason);
    }
}
