//! `--save` and `resume`.

mod samples;

use crate::support::{Sandbox, script};

const COUNTER: &str = r#"integer count;
default {
    state_entry() { llOwnerSay("ready"); }
    touch_start(integer n) { llOwnerSay((string)(++count)); }
}"#;

fn saved_counter() -> Sandbox {
    let sandbox = Sandbox::new().with("a.lsl", COUNTER);
    sandbox
        .run(&["run", "a.lsl", "--event=touch_start(1)", "--save=s"])
        .exits(0)
        .prints("ready\n1\n");
    sandbox
}

#[test]
fn a_snapshot_needs_no_other_file() {
    let sandbox = saved_counter();
    std::fs::remove_file(sandbox.path("a.lsl")).unwrap();
    sandbox.run(&["resume", "s", "--event=touch_start(1)", "--save=s"]).exits(0).prints("2\n");
    sandbox.run(&["resume", "s", "--event=touch_start(1)"]).exits(0).prints("3\n");
    sandbox.run(&["disasm", "s"]).exits(0).shows("touch_start");
}

#[test]
fn a_run_cut_into_pieces_gives_the_same_output_and_bytes() {
    let body =
        "integer i; for (i = 0; i < 9; ++i) { llSleep(0.5); llOwnerSay((string)llFrand(i)); }";
    let sandbox = Sandbox::new().with("a.lsl", script(body));
    let whole = sandbox.run(&["run", "a.lsl", "--save=whole"]);
    let mut outcome = sandbox.run(&["run", "a.lsl", "--steps=0", "--save=s"]);
    let mut output = String::new();
    while outcome.exits(0).stderr.contains("steps") {
        outcome = sandbox.run(&["resume", "s", "--steps=25", "--save=s"]);
        output += &outcome.stdout;
    }
    whole.prints(&output);
    assert_eq!(sandbox.read("s"), sandbox.read("whole"));
}

#[test]
fn time_left_on_a_sleep_is_kept() {
    let sandbox = Sandbox::new().with("a.lsl", script(r#"llSleep(10); llOwnerSay("woke");"#));
    sandbox.run(&["run", "a.lsl", "--for=6", "--save=s"]).exits(0).prints("");
    sandbox.run(&["resume", "s", "--for=3.9"]).exits(0).prints("");
    sandbox.run(&["resume", "s", "--for=4.1"]).exits(0).prints("woke\n");
}

#[test]
fn a_snapshot_keeps_a_scripts_error() {
    let sandbox = Sandbox::new().with("a.lsl", script("integer zero; zero /= zero;"));
    sandbox.run(&["run", "a.lsl", "--save=s"]).exits(3);
    sandbox.run(&["resume", "s"]).exits(3).reports("DivideByZeroException").reports("zero /= zero");
}

#[test]
fn a_bad_snapshot_is_refused_by_its_cause() {
    let sandbox = saved_counter();
    let bytes = sandbox.read("s");
    let mut altered = bytes.clone();
    altered[bytes.len() / 2] ^= 1;
    let sandbox = sandbox.with("cut", &bytes[..bytes.len() - 9]).with("altered", altered);
    sandbox.run(&["resume", "cut"]).exits(4).reports("cut").reports("damaged");
    sandbox.run(&["resume", "altered"]).exits(4).reports("altered").reports("damaged");
    sandbox.run(&["resume", "a.lsl"]).exits(4).reports("not").reports("snapshot");
    sandbox.run(&["resume", "none"]).exits(4).reports("cannot read none");
    sandbox.run(&["run", "s"]).exits(2).reports("lslvm resume");
}

#[test]
fn a_place_that_cannot_be_saved_to_is_refused_before_the_run() {
    let sandbox = saved_counter();
    sandbox
        .run(&["run", "a.lsl", "--save=none/s"])
        .exits(4)
        .prints("")
        .reports("cannot write none/s");
    sandbox.run(&["run", "a.lsl", "--save=a.lsl"]).exits(2).prints("").reports("a.lsl");
    assert_eq!(sandbox.read_text("a.lsl"), COUNTER);
}

#[cfg(unix)]
mod unix {
    use std::io::{BufRead, BufReader};
    use std::process::Command;

    use super::*;
    use crate::support::{Outcome, entries};

    #[test]
    fn a_failed_save_leaves_the_old_file_whole() {
        let sandbox = saved_counter();
        let before = sandbox.read("s");
        // Writing fails as on a full disk.
        let outcome = sandbox.run_after("trap '' XFSZ; ulimit -f 0", &["resume", "s", "--save=s"]);
        outcome.exits(4).reports("cannot write s");
        assert_eq!(sandbox.read("s"), before);
        assert_eq!(entries(&sandbox.path("")).len(), 2, "a temporary file was left");
    }

    #[test]
    fn a_signal_stops_the_run_and_saves_it() {
        let spinning = "while (TRUE) {}";
        for (signal, work) in [("-INT", spinning), ("-TERM", spinning), ("-TERM", "llSleep(900);")]
        {
            let source = script(&format!("llOwnerSay(\"started\"); {work}"));
            let sandbox = Sandbox::new().with("a.lsl", source);
            let arguments = ["run", "a.lsl", "--realtime", "--for=30", "--save=s"];
            let mut child = sandbox.command(&arguments).spawn().unwrap();
            BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
            let kill = format!("kill {signal} {}", child.id());
            assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
            Outcome::from(child.wait_with_output().unwrap()).exits(0).reports("signal");
            sandbox.run(&["resume", "s", "--for=0.001"]).exits(0).prints("").reports("work left");
        }
    }
}
