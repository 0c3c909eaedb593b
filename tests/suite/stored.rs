//! Snapshots that earlier versions wrote. See `fixtures/stored/README.md`.

use std::fs;

use crate::support::{Sandbox, fixtures};

/// With the snapshot as `s`, and nothing else.
fn sample(name: &str) -> Sandbox {
    let file = fixtures(&format!("stored/snapshots-v1/{name}.snap"));
    Sandbox::new().with("s", fs::read(file).unwrap())
}

fn output(name: &str) -> String {
    fs::read_to_string(fixtures(&format!("stored/snapshots-v1/{name}.out"))).unwrap()
}

#[test]
fn scripts_go_on_from_every_kind_of_value_and_frame() {
    for name in ["values", "frames", "waiting", "running", "second-life"] {
        sample(name).run(&["resume", "s"]).exits(0).prints(&output(name)).reports_nothing();
    }
}

#[test]
fn a_world_goes_on() {
    let steps = "Alice presses Hat\nwait 40\n";
    let outcome = sample("world").run_with_input(&["resume", "s", "--interactive"], steps);
    outcome.exits(0).prints(&output("world")).reports_nothing();
}

#[test]
fn a_post_mortem_keeps_its_error_and_its_frames() {
    let sandbox = sample("post-mortem");
    let resumed = sandbox.run(&["resume", "s"]);
    resumed.exits(3).reports("DivideByZeroException").reports("at share(integer,list)");
    sandbox.run(&["inspect", "s"]).shows("share(integer,list)").shows("sweets = 12");
}
