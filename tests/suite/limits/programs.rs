//! The verifier's limits, and the cuts that a running script meets.

use std::fs;

use super::{CAP, numbered, run};
use crate::support::{Sandbox, fixtures, script};

/// A function that sleeps after `count` variables and as many branches, and then runs `ending`.
fn tangle(count: usize, ending: &str) -> String {
    let declarations = numbered(count, |n| format!("integer v{n}=c;"));
    let branches = "if(c)++s;".repeat(count);
    script(&format!(
        "integer c = llAbs(1); integer s; {declarations} {branches} llSleep(2); {ending}"
    ))
}

#[test]
fn too_many_variables_that_are_live_across_too_many_branches_are_refused() {
    const COUNT: usize = 40_000;
    let uses = numbered(COUNT, |n| format!("s+=v{n};"));
    run(&tangle(COUNT, &uses), &[]).exits(1).reports("too many variables and branches");
}

#[test]
fn as_many_that_are_dead_can_be_saved() {
    let sandbox = Sandbox::new().with("main.lsl", tangle(60_000, "print((string)s);"));
    sandbox.run_after(CAP, &["run", "main.lsl", "--for", "1", "--save", "a.snap"]).exits(0);
    sandbox.run_after(CAP, &["resume", "a.snap"]).exits(0).prints("60000\n");
}

#[test]
fn a_stack_trace_is_cut_in_depth_and_in_its_names() {
    let name = "f".repeat(1020);
    let body = format!(
        r#"try {{ {name}(500); }} catch (exception caught) {{
            list lines = llParseString2List(xmrExceptionStackTrace(caught), ["\n"], []);
            print(llList2CSV([llGetListLength(lines), llSubStringIndex(llList2String(lines, 0), "<")]));
        }}"#
    );
    let function = format!("{name}(integer n) {{ if (n) {name}(n - 1); else throw 1; }}");
    let source = format!("yoption allowall; {function} {}", script(&body));
    run(&source, &[]).exits(0).prints("100, 1028\n");
}

#[test]
fn the_message_of_an_uncaught_exception_is_cut() {
    let long = format!("string long() {{ return \"{}\"; }}", "é".repeat(5000));
    let source = format!("yoption allowall; {long}\n{}", script("throw long();"));
    let sandbox = Sandbox::new().with("main.lsl", source);
    sandbox.run_after(CAP, &["run", "main.lsl", "--save", "a.snap"]).exits(3);
    let world = lslvm_world::World::load(&sandbox.read("a.snap")).unwrap();
    let failure = world.scripts().next().unwrap().vm().failure().unwrap().clone();
    assert_eq!(failure.message, format!("ScriptThrownException: {}", "é".repeat(4096)));
}

#[test]
fn an_endless_wait_for_an_event_is_cut() {
    let body = "xmrEventDequeue(1e300, 0, 0, 0, 0); print((string)llRound(llGetTime() / 1e6));";
    run(&script(body), &["--for", "2000000000"]).exits(0).prints("1000\n");
}

#[test]
fn a_key_that_is_too_long_signs_nothing() {
    let source =
        fs::read_to_string(fixtures("conformance/library-more-sl/signatures.lsl")).unwrap();
    let signature = |padding: usize| {
        let padded = format!("llSignRSA(private + \"{}\",", " ".repeat(padding));
        let outcome = run(&source.replace("llSignRSA(private,", &padded), &["--dialect", "sl"]);
        outcome.exits(0).stdout.lines().next().unwrap().len()
    };
    assert_eq!([3000, 4000].map(signature), [172, 0]);
}

#[test]
fn a_full_stack_holds_little_more_than_its_limit() {
    let source = format!("f() {{ f(); }} {}", script("f();"));
    run(&source, &["--memory", "1G"]).exits(3).reports("stack overflow");
}
