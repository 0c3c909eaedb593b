//! The limits of scenarios and of `inspect`.

use super::CAP;
use crate::support::{Outcome, Sandbox, script};

const LONG_TEXT: &str = r#"string s = "x"; while (llStringLength(s) < 65536) s += s;"#;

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
