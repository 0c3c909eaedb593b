//! Past each of a host's limits comes a refusal or a cut, and the host goes on.
#![cfg(target_os = "linux")]

use lslvm_host::FaultKind;
use lslvm_rig::{COUNTER, Host, event, eventually, name, snapshot};

use super::{authorised, lslvm, raw};
use crate::limits::CAP;
use crate::support::script;

fn capped_host(flags: &[&str]) -> Host {
    let host = Host::new(lslvm(), flags);
    // Otherwise the allocator reserves address space for each thread, and so for each core.
    host.start_after(&format!("{CAP}; export MALLOC_ARENA_MAX=2"));
    host.restart();
    host
}

#[test]
fn a_request_past_a_limit_is_refused() {
    let host = capped_host(&["--max-objects", "1"]);
    host.deploy("tally", &[COUNTER]);
    let too_long = |limit: usize| format!("{}Content-Length: {}\r\n", authorised(), limit + 1);
    let visit = format!("POST /lslhttp/tally/{}/", lslvm_world::Key::NULL);
    let long_name = format!("PUT /v1/objects/{}", "a".repeat(65));
    let sound = snapshot(&[COUNTER]);
    for (route, headers, body, status, reason) in [
        ("PUT /v1/objects/big", too_long(256 << 20), &[][..], 413, "over 256 MiB"),
        ("POST /v1/objects/tally/events", too_long(1 << 20), &[], 413, "over 1 MiB"),
        (&visit, too_long(64 << 10), &[], 413, "over 64 KiB"),
        (&long_name, authorised(), &sound, 400, "64"),
        ("PUT /v1/objects/second", authorised(), &sound, 429, "limit of 1 objects"),
    ] {
        let answer = raw(&host, route, &headers, body);
        assert!(answer.0 == status && answer.1.contains(reason), "{route}: {answer:?}");
    }
    let bulky = format!("link_message(0, 0, \"{}\", \"\")", "x".repeat(8 << 20));
    assert_eq!(host.send("tally", &bulky).unwrap_err().kind, FaultKind::TooLarge);
    let head_of =
        |bytes| raw(&host, "GET /health", &format!("X: {}\r\n", "x".repeat(bytes)), b"").0;
    assert_eq!([head_of(63 << 10), head_of(64 << 10)], [200, 431]);
    host.send("tally", &event(0)).unwrap();
    assert_eq!(host.said("tally", 1).len(), 1);
}

#[test]
fn an_inbox_holds_only_so_many_bytes() {
    let sleeper = "default {
        state_entry() { llSleep(3600); }
        link_message(integer sender, integer number, string text, key id) {}
    }";
    let host = capped_host(&[]);
    host.deploy("sleeper", &[sleeper]);
    let bulky = format!("link_message(0, 0, \"{}\", \"\")", "x".repeat(900_000));
    let refusal = (0..7).find_map(|_| host.send("sleeper", &bulky).err()).unwrap();
    assert!(refusal.kind == FaultKind::Full && refusal.message.contains("4 MiB"), "{refusal}");
}

#[test]
fn a_log_cuts_long_lines_and_forgets_old_ones() {
    let host = capped_host(&[]);
    let long = r#"string s = "x"; while (llStringLength(s) < 20000) s += s; print(s);"#;
    host.deploy("long", &[&script(long)]);
    assert_eq!(host.said("long", 1)[0].len(), 16 << 10);

    host.deploy("many", &[&script("integer i; for (; i < 5000; i++) print((string)i);")]);
    let page = eventually("the last line is logged", || {
        host.client.logs(&name("many"), 0, false).ok().filter(|page| page.end() == 5000)
    });
    assert!(page.first > 0 && page.lines.len() >= 4096, "{}", page.first);
    assert_eq!(page.lines[0].text, page.first.to_string());
}

#[test]
fn a_request_follows_only_so_many_moves() {
    let (source, target) = (capped_host(&[]), capped_host(&[]));
    source.deploy("tally", &[COUNTER]);
    source.migrate("tally", &target.url).unwrap();
    let after = |moves: u32| {
        let headers = format!("{}lslvm-forwards: {moves}\r\n", authorised());
        raw(&source, "GET /v1/objects/tally", &headers, b"")
    };
    assert_eq!(after(31).0, 200);
    let (status, answer) = after(32);
    assert!(status == 404 && answer.contains(&format!("ask {}", target.url)), "{answer}");
}
