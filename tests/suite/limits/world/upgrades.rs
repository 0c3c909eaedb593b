//! The limits of an upgrade, which is refused past each.

use super::{CAP, HELPERS, source};
use crate::support::{Outcome, Sandbox, script};

/// From a script that has slept, and will then do `statements`.
fn upgrade(statements: &str, new_source: &str) -> Outcome {
    let old_source = source(&format!("llSleep(2); {statements}"), "");
    let sandbox = Sandbox::new().with("a.lsl", old_source).with("b.lsl", new_source);
    sandbox.run_after(CAP, &["run", "a.lsl", "--for=1", "--save=s"]).exits(0);
    sandbox.run_after(CAP, &["resume", "s", "--upgrade=b.lsl"])
}

#[test]
fn a_handler_has_only_so_long_to_end() {
    let flood = "string s = text(8 << 20); while (TRUE) print(s);";
    for statements in ["llSleep(3601);", "while (TRUE) i++;", flood] {
        upgrade(statements, &source("", "")).exits(1).reports("does not end");
    }
}

#[test]
fn new_initialisers_can_do_only_so_much() {
    for (call, reason) in
        [("llToUpper(s)", "takes over 100000000 steps"), ("print(s)", "output passes 64 MiB")]
    {
        let endless =
            format!("integer f() {{ string s = text(8 << 20); while (TRUE) {call}; return 0; }}");
        let new_source = format!("{HELPERS} {endless} integer added = f(); {}", script(""));
        upgrade("", &new_source).exits(1).reports(reason);
    }
}
