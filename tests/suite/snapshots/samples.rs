//! The stored samples that hold the rarer states. See `fixtures/stored/README.md`.

use std::fs;

use crate::support::{Outcome, Sandbox, fixtures};

fn stored(name: &str) -> Vec<u8> {
    fs::read(fixtures(&format!("stored/{name}"))).unwrap()
}

fn resume(name: &str, steps: Option<&str>) -> Outcome {
    let sandbox = Sandbox::new().with("s", stored(&format!("snapshots-v1/{name}.snap")));
    match steps {
        Some(steps) => sandbox.run_with_input(&["resume", "s", "--interactive"], steps),
        None => sandbox.run(&["resume", "s"]),
    }
}

fn output(name: &str) -> String {
    String::from_utf8(stored(&format!("snapshots-v1/{name}.out"))).unwrap()
}

#[test]
fn every_attribute_item_and_path_is_as_it_was() {
    let steps = r#"Alice says "open" on 3
        Alice says "shut" on 4
        wait 1
        Alice types "Alice"
        Alice grants
        wait 12
    "#;
    resume("furnished", Some(steps)).exits(0).prints(&output("furnished")).reports_nothing();
}

#[test]
fn every_operator_does_what_it_did() {
    for name in ["operators", "operators-sl"] {
        resume(name, None).exits(0).prints(&output(name)).reports_nothing();
    }
}

#[test]
fn a_function_that_was_called_goes_on_and_gets_its_answer() {
    resume("called", None).exits(0).prints(&output("called")).reports_nothing();
}

#[test]
fn exceptions_and_resets_go_on_through_their_finally_clauses() {
    let outcome = resume("unwinding", None);
    outcome
        .exits(3)
        .prints(&output("unwinding"))
        .reports("beyond saving")
        .reports("at fail(string)");
}

#[test]
fn every_kind_of_failure_is_kept() {
    let outcome = resume("failures", None);
    outcome.exits(3).reports("stack overflow").reports("out of memory").reports("is strict");
    resume("too-much-work", None).exits(3).reports("too much work");
}

#[test]
fn every_input_of_a_scenario_is_replayed() {
    let sandbox = Sandbox::new().with("r", stored("recording-v1/inputs.rec"));
    let outcome = sandbox.run_with_input(&["debug", "r"], "continue\n");
    let is_echo =
        |line: &&str| ["Echo: ", "Hat: ", "Renamed: "].iter().any(|it| line.starts_with(it));
    let echoes = outcome.exits(0).reports_nothing().stdout.lines().filter(is_echo);
    let expected = String::from_utf8(stored("recording-v1/inputs.out")).unwrap();
    assert_eq!(Vec::from_iter(echoes), Vec::from_iter(expected.lines()));
}
