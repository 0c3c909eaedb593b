//! `test`, `run` of a scenario, and `--interactive`.

use crate::support::{Outcome, Sandbox, fixtures};

const BOX: &str = r#"integer touches;
list seen = [1, "two"];
float half(float x) { return x / 2; }
string slow(integer seconds) { llSleep(seconds); return "done"; }
crash() { touches /= touches - touches; }
default {
    touch_start(integer n) {
        llSay(0, "touch " + (string)(++touches));
        if (touches > 5) {
            llSay(0, "enough");
        }
    }
}
"#;

/// Three lines.
const SCENE: &str = "avatar Ann\nobject Box\n  script box.lsl\n";

fn sandbox(steps: &str) -> Sandbox {
    Sandbox::new().with("box.lsl", BOX).with("a.scenario", format!("{SCENE}{steps}"))
}

fn test(steps: &str) -> Outcome {
    sandbox(steps).run(&["test", "a.scenario"])
}

#[test]
fn every_stored_scenario_passes_both_ways() {
    for folder in ["examples", "scenarios"].map(fixtures) {
        for flags in [&["--strict"][..], &["--strict", "--restore-between-steps"]] {
            let arguments = [&["test", folder.to_str().unwrap()], flags].concat();
            Sandbox::new().run(&arguments).exits(0).shows(" passed, 0 failed").reports_nothing();
        }
    }
}

#[test]
fn a_failure_shows_its_line_and_what_happened() {
    test("Ann touches Box\nexpect Box says \"touch 2\"")
        .exits(1)
        .prints("FAIL a.scenario\n0 passed, 1 failed\n")
        .reports("a.scenario:5:1")
        .reports("expect Box says \"touch 2\"")
        .reports("says: \"touch 1\"");
}

#[test]
fn each_kind_of_expectation_can_fail() {
    for (steps, report) in [
        ("expect Box: touches == 1", "it is 0"),
        ("expect Box: touches > 0 within 3", "within 3 seconds"),
        ("expect Box: seen contains 2", "it is [1, \"two\"]"),
        ("expect Box: half(3) == 1", "it is 1.5"),
        ("expect Box: slow(20) == \"done\"", "did not return"),
        ("expect Box: crash() == 1", "DivideByZeroException"),
        ("expect Box: state != \"default\"", "it is \"default\""),
        ("Ann touches Box\nexpect silence", "Box/box says: \"touch 1\""),
        ("Ann touches Box\nexpect not Box says containing \"1\"", "was not expected"),
        ("Ann touches Box\nexpect Box says \"touch 1\" on 1", "did not happen"),
        ("Ann touches Box\nexpect Box tells Ann", "did not happen"),
        ("Ann touches Box\nexpect Box says\nexpect Box says", "a.scenario:6"),
        ("Ann touches Box\nAnn touches Box\nexpect Box says \"touch 1\"", "touch 2"),
        ("expect Box pays Ann 1", "did not happen"),
        ("expect Box calls llPlaySound", "did not happen"),
        ("expect request", "did not happen"),
        ("expect error", "no script stopped"),
        ("expect dialog for Ann", "no dialog is open"),
        ("Ann presses OK", "no dialog has the button \"OK\""),
        ("Ann types \"x\"", "no text box is open"),
        ("respond 200 \"\"", "no request is open"),
        ("call Box: crash()", "touches /= touches"),
        ("call Box: crash()\nAnn touches Box\nexpect error", "a script stopped with an error"),
    ] {
        test(steps).exits(1).reports(report);
    }
}

#[test]
fn a_mistake_gets_a_diagnostic() {
    for (steps, report) in [
        ("expcet silence", "did you mean `expect`"),
        ("Ann tuches Box", "did you mean `touches`"),
        ("Anne touches Box", "did you mean `Ann`"),
        ("Ann touches Bx", "did you mean `Box`"),
        ("expect not Bx says", "did you mean `Box`"),
        ("expect Box: tuches == 1", "did you mean `touches`"),
        ("expect Box colour == 1", "no property `colour`"),
        ("expect Box: touches = 1", "such as `==`"),
        ("expect Box: touches == \"0\"", "cannot be compared"),
        ("expect Box: state == open", "double quotes"),
        ("call Box: half(\"x\")", "do not fit half(float)"),
        ("Ann says “hi”", "curly quote"),
        ("Ann says \"hi", "no closing quote"),
        ("Ann moves to <1, 2>", "three parts"),
        ("Ann pays Box 99999999999", "does not fit"),
        ("wait -1", "not a length of time"),
        ("wait 1 2", "end of the line"),
        ("send timer", "no handler"),
        ("answer llCastRay with 1", "not what `list llCastRay"),
        ("restore", "no `save`"),
        ("seed 1", "before the first step"),
        ("| text", "follow `notecard NAME:`"),
        ("script none.lsl", "cannot read none.lsl"),
        ("wait 1\nscript box.lsl", "must follow an `object`"),
        ("script box.lsl\nshow Box: touches", "`Box/box` or `Box/box 1`"),
        ("avatar Ann", "already here"),
    ] {
        test(steps).exits(1).reports(report);
    }
    let sandbox = sandbox("wiat 1\nwait\n");
    sandbox.run(&["check", "a.scenario"]).exits(1).reports(":4:1").reports(":5:5");
}

#[test]
fn results_and_coverage_are_written_on_request() {
    let sandbox = sandbox("Ann touches Box\nsave\nAnn touches Box\nrestore\nAnn touches Box")
        .with("more/b&.scenario", "object Box\nscript ../box.lsl\nexpect Box: touches < 0");
    let outcome = sandbox.run(&["test", "a.scenario", "more", "--junit=j.xml", "--lcov=c.info"]);
    outcome.exits(1).prints("ok   a.scenario\nFAIL more/b&.scenario\n1 passed, 1 failed\n");

    let xml = sandbox.read_text("j.xml");
    for part in
        [r#"tests="2" failures="1""#, "b&amp;.scenario", "message=\"line 3:", "touches &lt; 0"]
    {
        assert!(xml.contains(part), "no {part} in {xml}");
    }
    let lcov = sandbox.read_text("c.info");
    assert!(lcov.starts_with("SF:box.lsl\n") && lcov.matches("SF:").count() == 1, "{lcov}");
    assert!(lcov.contains("DA:8,3\nDA:9,3\nDA:10,0\n"), "{lcov}");
}

#[test]
fn nothing_to_test_is_not_a_pass() {
    Sandbox::new().with("a.scenario", "").run(&["test", "."]).exits(1).reports("no steps");
    Sandbox::new().run(&["test", "."]).exits(4).reports("no .scenario file");
}

#[test]
fn run_plays_a_scenario_and_can_save_its_world() {
    let sandbox = sandbox("Ann touches Box\nshow Box: seen");
    sandbox.run(&["run", "a.scenario", "--save=s"]).exits(0).prints("touch 1\n[1, \"two\"]\n");
    let steps = "Ann touches Box\nexpect Box: touches == 2\n";
    sandbox.run_with_input(&["resume", "s", "--interactive"], steps).exits(0).prints("touch 2\n");
}

#[test]
fn a_transcript_calls_avatars_and_prims_by_name() {
    let vendor = fixtures("examples/vendor/vendor.scenario");
    let outcome = Sandbox::new().run(&["run", vendor.to_str().unwrap(), "--output=transcript"]);
    outcome.exits(0).shows("shows Alice Resident a dialog").shows("Alice Resident pays Vendor 40");
}

#[test]
fn a_scenario_chooses_its_dialect_unless_a_flag_does() {
    let sandbox = Sandbox::new()
        .with("a.lsl", "float third() { return 1.0 / 3; } default { timer() {} }")
        .with("a.scenario", "dialect sl\nobject A\nscript a.lsl\nshow A: third()");
    sandbox.run(&["run", "a.scenario"]).exits(0).prints("0.3333333432674408\n");
    sandbox
        .run(&["run", "a.scenario", "--dialect=opensim"])
        .exits(0)
        .prints("0.3333333333333333\n");
}

#[test]
fn the_prompt_goes_on_after_a_mistake() {
    let steps = "avatar Bo\nBo tuches Object\nOwner touches Object\nobject Other\nscript box.lsl\n\
                 Bo touches Nothing\nBo touches Other\ncall Other: half(5)\nquit\nBo touches Other\n";
    sandbox("")
        .run_with_input(&["run", "box.lsl", "--interactive"], steps)
        .exits(1)
        .prints("touch 1\ntouch 1\n2.5\n")
        .reports("prompt:2:4")
        .reports("prompt:6:12");
}

#[test]
fn the_limit_on_time_ends_a_wait_in_which_nothing_is_due() {
    let lamp = fixtures("examples/lamp/lamp.scenario");
    let outcome = Sandbox::new().run(&["run", lamp.to_str().unwrap(), "--for", "30"]);
    outcome.exits(0).reports("stopped after 30 seconds");
}

#[test]
fn an_avatar_waits_to_be_asked_for_permission() {
    let asker = r#"default {
        touch_start(integer n) { llSleep(2); llRequestPermissions(llDetectedKey(0), PERMISSION_ATTACH); }
        run_time_permissions(integer granted) { llSay(0, (string)granted); }
    }"#;
    let test = |steps| sandbox(steps).with("box.lsl", asker).run(&["test", "a.scenario"]);
    test("Ann touches Box\nAnn grants\nexpect Box says \"32\"").exits(0);
    test("Ann denies").exits(1).reports("no script is waiting for the avatar's permission");
}

#[test]
fn an_action_is_offered_only_the_names_that_it_takes() {
    test("Ann touches Nothing").exits(1).reports("the choice is: `Box`\n");
}
