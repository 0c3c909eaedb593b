//! `inspect`, `diff`, `debug`, `--record` and `--upgrade`, and the walk-through in the manual.

use std::fs;

use crate::support::http::{Page, Server};
use crate::support::{Sandbox, entries, file_of, fixtures, script};

fn copy_of(folder: &str) -> Sandbox {
    entries(&fixtures(folder)).iter().fold(Sandbox::new(), |sandbox, path| {
        sandbox.with(path.file_name().unwrap().to_str().unwrap(), fs::read(path).unwrap())
    })
}

/// Without the counts of steps, which a better compiler changes.
fn without_steps(text: &str) -> String {
    let parts =
        text.split("step ").map(|part| part.trim_start_matches(|it: char| it.is_ascii_digit()));
    parts.collect::<Vec<_>>().join("step ")
}

/// Standard output and standard error together, as a terminal shows them.
fn screen(sandbox: &Sandbox, command: &str, typed: &str) -> String {
    let words = command.split('\'').enumerate().flat_map(|(at, part)| match at % 2 {
        0 => part.split_whitespace().collect(),
        _ => vec![part],
    });
    let input = file_of(typed);
    let output = fs::File::create(sandbox.path("screen")).unwrap();
    let mut command = sandbox.command(&words.collect::<Vec<_>>());
    command.stdin(input).stdout(output.try_clone().unwrap()).stderr(output).status().unwrap();
    sandbox.read_text("screen")
}

#[test]
fn the_walk_through_goes_as_the_manual_says() {
    let page = fs::read_to_string(fixtures("../docs/debugging.md")).unwrap().replace("\\\n", "");
    let sandbox = copy_of("walkthrough");
    let sessions = page.split("```").filter_map(|block| block.strip_prefix("console\n"));
    let commands: Vec<_> = sessions.flat_map(|session| session.split("$ lslvm ").skip(1)).collect();
    assert!(commands.len() >= 5);
    for command in commands {
        let (command, rest) = command.split_once('\n').unwrap();
        let (typed, shown): (Vec<_>, Vec<_>) =
            rest.split_inclusive('\n').partition(|it| it.starts_with("(lslvm) "));
        let found = screen(&sandbox, command, &typed.concat().replace("(lslvm) ", ""));
        assert_eq!(without_steps(&found), without_steps(&shown.concat()), "lslvm {command}");
    }
}

#[test]
fn a_stored_recording_replays_to_its_known_output() {
    let sandbox =
        Sandbox::new().with("run.rec", fs::read(fixtures("stored/recording-v1/run.rec")).unwrap());
    let expected = fs::read_to_string(fixtures("stored/recording-v1/replay.txt")).unwrap();
    let commands = "continue\nglobals\nreverse-continue\ncontinue\nglobals\n";
    sandbox
        .run_with_input(&["debug", "run.rec"], commands)
        .exits(0)
        .prints(&expected)
        .reports_nothing();
}

#[test]
fn a_recording_replays_real_time_and_http_without_asking_again() {
    let server = Server::start(vec![("/", Page::ok("sunny"))]);
    let source = format!(
        r#"default {{
            state_entry() {{ llSetTimerEvent(0.02); llHTTPRequest("{}", [], ""); }}
            timer() {{ llOwnerSay((string)llFrand(9) + " at " + (string)llGetTime()); }}
            http_response(key id, integer status, list meta, string body) {{
                llOwnerSay(body + " at " + (string)llGetTime());
                llSleep(0.05);
                llSetTimerEvent(0);
            }}
        }}"#,
        server.url("/")
    );
    let (here, host) = (Sandbox::new().with("a.lsl", source), server.address.to_string());
    let run = here.run(&[
        "run",
        "a.lsl",
        "--realtime",
        "--allow-net",
        &host,
        "--record",
        "a.rec",
        "--save",
        "a.snap",
    ]);
    run.exits(0).shows("sunny at ");

    let elsewhere = Sandbox::new().with("a.rec", here.read("a.rec"));
    let replay =
        elsewhere.run_with_input(&["debug", "a.rec"], "continue\nsave end.snap\nrc\ncontinue\n");
    replay
        .exits(0)
        .shows(&format!("{}this is the end of the recording", run.stdout))
        .reports_nothing();
    assert_eq!(replay.stdout.matches("sunny at ").count(), 1);
    assert!(elsewhere.read("end.snap") == here.read("a.snap"));
    assert_eq!(server.requests().len(), 1);
}

#[test]
fn every_scenario_replays_to_the_state_that_it_ended_in() {
    let folders = entries(&fixtures("examples")).into_iter().chain(entries(&fixtures("scenarios")));
    let files = folders.flat_map(|path| if path.is_dir() { entries(&path) } else { vec![path] });
    let scenarios: Vec<_> =
        files.filter(|it| it.extension().is_some_and(|it| it == "scenario")).collect();
    assert!(scenarios.len() > 3);
    let sandbox = Sandbox::new();
    for scenario in scenarios {
        let path = scenario.to_str().unwrap();
        sandbox.run(&["run", path, "--for", "30", "--record", "a.rec", "--save", "a.snap"]);
        let replay = sandbox.run_with_input(&["debug", "a.rec"], "goto 0\ncontinue\nsave b.snap\n");
        if !replay.stdout.contains("stopped by an error") {
            assert!(!replay.stderr.contains("no longer follows"), "{path}");
            assert_eq!(sandbox.run(&["diff", "a.snap", "b.snap"]).stdout, "", "{path}");
        }
    }
}

#[test]
fn a_scenario_and_a_folder_are_debugged_with_their_inputs() {
    let door = fixtures("examples/door.scenario");
    Sandbox::new()
        .run_with_input(
            &["debug", door.to_str().unwrap()],
            "break listen\ncontinue\nprint locked\n",
        )
        .exits(0)
        .shows("Alice Resident says on 5: \"lock\"\nbreakpoint 1\ndefault listen")
        .shows("locked = 0\n");
    Sandbox::new()
        .run_with_input(
            &["debug", door.to_str().unwrap()],
            "continue\nreverse-continue\ngoto 0\nscript door\n",
        )
        .shows("this is the start of the history\ndefault state_entry at ")
        .reports_nothing();
    Sandbox::new()
        .with("both/a.lsl", script("llOwnerSay(\"a\");"))
        .with("both/b.lsl", script("llOwnerSay(\"b\");"))
        .run_with_input(
            &["debug", "both"],
            "break b.lsl:3\ncontinue\nsave both/b.lsl\nquit\nprint 1\n",
        )
        .exits(0)
        .shows("a\nbreakpoint 1\nb: default state_entry at both/b.lsl:3")
        .reports("would overwrite the source both/b.lsl");
}

#[test]
fn a_crash_keeps_the_frames_of_the_throw_through_finally_clauses() {
    let source = r#"xmroption trycatch;
        check(string what) { throw what; }
        default { state_entry() { try { check("sums"); } finally { llOwnerSay("tidied"); } } }"#;
    let sandbox = Sandbox::new().with("a.lsl", source);
    sandbox.run(&["run", "a.lsl", "--save", "a.snap"]).exits(3).prints("tidied\n");
    sandbox
        .run_with_input(&["debug", "a.snap"], "locals\n")
        .exits(0)
        .shows("check(string) at a.lsl:2")
        .shows("what = \"sums\"");
    let script = &sandbox.run(&["inspect", "a.snap", "--json"]).json_lines()[0]["scripts"][0];
    assert_eq!((&script["status"], &script["position"]["line"]), (&"failed".into(), &2.into()));
    assert_eq!(script["stack"][0]["locals"][0]["value"], "sums");
}

const COUNTER: &str = "integer count;
    default { state_entry() { llSetTimerEvent(1); } timer() { llOwnerSay((string)(++count)); } }";

#[test]
fn diff_names_the_script_and_the_path() {
    let sandbox = Sandbox::new().with("a.lsl", COUNTER);
    sandbox.run(&["run", "a.lsl", "--for", "1.5", "--save", "a.snap"]).exits(0);
    sandbox.run(&["resume", "a.snap", "--for", "2", "--save", "b.snap"]).exits(0);
    sandbox.run(&["diff", "a.snap", "b.snap"]).exits(0).shows("a.lsl: count 1 → 3\n");
    sandbox.run(&["diff", "a.snap", "a.snap"]).exits(0).prints("");
    let changes = sandbox.run(&["diff", "a.snap", "b.snap", "--json"]).json_lines();
    assert_eq!(changes.last().unwrap()["path"], "count");
    sandbox.run(&["inspect", "a.snap"]).shows("timer: every 1 s, due in 0.500 s");
}

#[test]
fn an_upgrade_that_is_refused_changes_nothing() {
    let sandbox = Sandbox::new()
        .with("a.lsl", COUNTER)
        .with("other.lsl", script(""))
        .with("renamed.lsl", COUNTER.replace("count", "ticks"))
        .with("broken.lsl", "default {");
    sandbox.run(&["run", "a.lsl", "other.lsl", "--for", "2.5", "--save", "a.snap"]).exits(0);
    let before = sandbox.read("a.snap");
    let upgrade = |flags: &[&str]| {
        sandbox.run(
            &[&["resume", "a.snap", "--save", "a.snap", "--for", "1", "--upgrade"], flags].concat(),
        )
    };
    upgrade(&["renamed.lsl"]).exits(2).prints("").reports("one of: a, other");
    upgrade(&["a.lsl=broken.lsl"]).exits(1).prints("");
    upgrade(&["a.lsl=renamed.lsl"])
        .exits(1)
        .prints("")
        .reports("the global `count`")
        .reports("--force");
    assert!(sandbox.read("a.snap") == before);
    upgrade(&["a.lsl"]).exits(0).prints("3\n").reports("kept: state default, count");
    upgrade(&["a.lsl=renamed.lsl", "--force"])
        .exits(0)
        .prints("1\n")
        .reports("added: ticks")
        .reports("dropped: ");
}

#[test]
fn a_bad_recording_is_refused_with_its_cause() {
    let sandbox = Sandbox::new().with("a.lsl", COUNTER);
    sandbox.run(&["run", "a.lsl", "--record", "a.lsl"]).exits(2).reports("would overwrite");
    sandbox.run(&["run", "a.lsl", "--record", "a.rec", "--for", "1"]).exits(0);
    sandbox.run(&["resume", "a.rec"]).exits(2).reports("use `lslvm debug`");
    let mut bytes = sandbox.read("a.rec");
    sandbox.write("cut.rec", &bytes[..40]);
    sandbox
        .run(&["debug", "cut.rec"])
        .exits(4)
        .reports("the recording is damaged")
        .reports("cut short");
    bytes[50] ^= 1;
    sandbox.write("flipped.rec", &bytes);
    sandbox.run(&["debug", "flipped.rec"]).exits(4).reports("checksum");
}
