//! `run`: inputs, events, output and limits.

use std::io::{BufRead, BufReader};

use crate::support::{Outcome, Sandbox, script};

fn run(source: &str, flags: &[&str]) -> Outcome {
    Sandbox::new().with("a.lsl", source).run(&[&["run", "a.lsl"], flags].concat())
}

const CHATTER: &str = r#"llOwnerSay("one"); llSay(5, "hidden"); llSleep(2); llSay(0, "two");"#;

#[test]
fn text_output_is_what_people_nearby_hear() {
    run(&script(CHATTER), &[]).exits(0).prints("one\ntwo\n").reports_nothing();
}

#[test]
fn transcript_and_json_show_every_effect() {
    run(&script(CHATTER), &["--output", "transcript"]).exits(0).shows("hidden").shows("2.000");
    let lines = run(&script(CHATTER), &["--output", "json"]).exits(0).json_lines();
    let texts: Vec<_> = lines.iter().map(|line| &line["text"]).collect();
    assert_eq!(texts, ["one", "hidden", "two"]);
}

#[test]
fn a_script_may_have_any_name_or_come_from_standard_input() {
    let source = script("llOwnerSay(llGetScriptName());");
    let sandbox = Sandbox::new().with("[AV]sit é", &source);
    sandbox.run(&["run", "[AV]sit é"]).exits(0).prints("[AV]sit é\n");
    sandbox.run_with_input(&["run", "-"], &source).exits(0).prints("stdin\n");
}

#[test]
fn a_script_is_read_however_it_was_saved() {
    let source = format!("\u{FEFF}{}", script("llOwnerSay(\"café\");").replace('\n', "\r\n"));
    let utf16: Vec<u8> = source.encode_utf16().flat_map(u16::to_le_bytes).collect();
    Sandbox::new().with("a.lsl", utf16).run(&["run", "a.lsl"]).exits(0).prints("café\n");
}

#[test]
fn a_folder_holds_scripts_and_notecards() {
    let listener =
        "default { link_message(integer l, integer n, string s, key k) { llOwnerSay(s); } }";
    Sandbox::new()
        .with(
            "box/a.lsl",
            script(r#"llMessageLinked(LINK_SET, 0, osGetNotecardLine("card", 1), "");"#),
        )
        .with("box/b.lsl", listener)
        .with("box/card.txt", "first\r\nsecond")
        .with("box/picture.png", b"\x89PNG\r\n\x1a\n\0\0\0\x0dIHDR\0")
        .run(&["run", "box"])
        .exits(0)
        .prints("second\n");
}

const LISTENER: &str = r#"default {
    state_entry() { llSetTimerEvent(1); }
    timer() { llOwnerSay("timer"); llSetTimerEvent(0); }
    touch_start(integer n) { llOwnerSay("touched " + (string)n); }
    changed(integer what) { llOwnerSay((string)what); }
    listen(integer c, string name, key id, string text) { llOwnerSay(name + ": " + text); }
    land_collision(vector v) { llOwnerSay((string)(integer)v.y); }
}"#;

#[test]
fn events_arrive_in_order_before_time_passes() {
    let events = [
        "--event=touch_start(2)",
        "--event=changed(CHANGED_LINK | CHANGED_OWNER)",
        r#"--event=listen(0, "Ann", NULL_KEY, "a, \"b\")")"#,
        "--event=land_collision(<1, -2.5, 3e0>)",
    ];
    run(LISTENER, &events).exits(0).prints("touched 2\n160\nAnn: a, \"b\")\n-2\ntimer\n");
}

#[test]
fn a_wrong_event_is_refused_before_anything_runs() {
    for (event, cause) in [
        ("tuch_start(1)", "did you mean `touch_start`"),
        ("touch_start()", "touch_start(integer"),
        ("touch_start(\"1\")", "expected integer, found string"),
        ("touch_start(1", "expected `,` or `)`"),
        ("changed(CHANGED_LNK)", "did you mean `CHANGED_LINK`"),
    ] {
        run(&script(CHATTER), &["--event", event]).exits(2).prints("").reports(cause);
    }
}

#[test]
fn an_event_that_no_script_takes_is_reported() {
    run(LISTENER, &["--event", "on_rez(0)"]).exits(0).reports("no handler");
}

#[test]
fn the_seed_decides_what_is_random() {
    let output = |seed| run(&script("llOwnerSay((string)llFrand(1));"), &["--seed", seed]).stdout;
    assert_eq!(output("1"), output("1"));
    assert_ne!(output("1"), output("2"));
}

const TICKER: &str =
    r#"default { state_entry() { llSetTimerEvent(25); } timer() { llOwnerSay("tick"); } }"#;

#[test]
fn a_run_lasts_a_minute_unless_told_otherwise() {
    run(TICKER, &[]).exits(0).prints("tick\ntick\n").reports("60 seconds").reports("--for");
    run(TICKER, &["--for", "110"]).exits(0).prints(&"tick\n".repeat(4));
}

#[test]
fn realtime_runs_to_the_end() {
    let source = script(r#"llSleep(0.05); llOwnerSay("woke");"#);
    run(&source, &["--realtime"]).exits(0).prints("woke\n").reports_nothing();
}

#[test]
fn an_endless_loop_is_stopped() {
    let source = script("while (TRUE) {}");
    run(&source, &["--for", "0.002"]).exits(0).reports("0.002 seconds");
    run(&source, &["--steps", "1000"]).exits(0).reports("1000 steps");
}

#[test]
fn endless_recursion_shows_a_short_stack() {
    let outcome = run(&format!("dive() {{ dive(); }}\n{}", script("dive();")), &[]);
    outcome
        .exits(3)
        .reports("call depth")
        .reports("at dive() <a.lsl(1,10)>")
        .reports("state_entry");
    assert!(outcome.stderr.lines().count() < 40, "{}", outcome.stderr);
}

#[test]
fn a_doubling_string_meets_the_memory_limit() {
    let source = script("string s = \"x\"; while (TRUE) s += s;");
    run(&source, &[]).exits(3).reports("memory").reports("s += s");
    let source = script("string s = \"x\"; integer i; while (++i < 18) s += s;");
    run(&source, &[]).exits(0);
    run(&source, &["--memory", "64K"]).exits(3).reports("memory");
}

#[test]
fn an_error_stops_that_script_alone() {
    Sandbox::new()
        .with("a.lsl", script("integer zero; llOwnerSay((string)(1 / zero));"))
        .with("b.lsl", script(r#"llSleep(1); llOwnerSay("alive");"#))
        .run(&["run", "a.lsl", "b.lsl"])
        .exits(3)
        .prints("alive\n")
        .reports("DivideByZeroException")
        .reports("1 / zero");
}

#[test]
fn nothing_runs_unless_everything_compiles() {
    let sandbox = Sandbox::new().with("a.lsl", script(CHATTER)).with("b.lsl", script("oops"));
    sandbox.run(&["run", "a.lsl", "b.lsl"]).exits(1).prints("").reports("b.lsl");
    sandbox.run(&["run", "a.lsl", "c.lsl"]).exits(4).prints("").reports("cannot read c.lsl");
}

#[test]
fn a_function_that_is_not_modelled_warns_once_or_is_an_error() {
    let source = script(
        r#"llCastRay(<0,0,0>, <1,1,1>, []); llCastRay(<0,0,0>, <1,1,1>, []); llOwnerSay("on");"#,
    );
    let outcome = run(&source, &[]);
    assert_eq!(outcome.exits(0).prints("on\n").stderr.matches("llCastRay").count(), 1);
    run(&source, &["--strict"]).exits(3).prints("").reports("llCastRay");
}

#[test]
fn a_flood_of_warnings_is_cut_short() {
    let outcome = run(&script(r#"integer i; while (++i < 50) llGetNotecardLine("none", i);"#), &[]);
    outcome.exits(0).reports("further warnings about llGetNotecardLine");
    assert_eq!(outcome.stderr.matches("warning: ").count(), 10);
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let sandbox = Sandbox::new().with("a.lsl", script(r#"while (TRUE) llOwnerSay("again");"#));
    let mut child = sandbox.command(&["run", "a.lsl", "--save", "s"]).spawn().unwrap();
    let first = BufReader::new(child.stdout.take().unwrap()).lines().next();
    assert_eq!(first.unwrap().unwrap(), "again");
    Outcome::from(child.wait_with_output().unwrap()).exits(0).reports_nothing();
    sandbox.run(&["resume", "s", "--steps", "1000"]).exits(0).shows("again");
}
