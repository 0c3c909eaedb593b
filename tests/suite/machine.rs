//! What the VM promises about steps, memory and sharing, tested on a script with no world around it.

use std::sync::Arc;
use std::time::Duration;

use lslvm_compiler::compile_source;
use lslvm_frontend::{NoIncludes, Options};
use lslvm_vm::{
    DEFAULT_MEMORY, Data, Executable, FailureKind, Host, HostCall, Reply, Script, Status,
};

#[derive(Default)]
struct Listener(Vec<String>);

impl Host for Listener {
    fn call(&mut self, call: HostCall<'_>) -> Reply {
        match &call.arguments[..] {
            [Data::String(line)] => self.0.push(line.clone()),
            [] => return Reply::Pending,
            _ => {}
        }
        Reply::Return(None)
    }

    fn now(&self, _: u64) -> Duration {
        Duration::ZERO
    }
}

/// `body` is that of `state_entry`.
fn load(declarations: &str, body: &str) -> Arc<Executable> {
    let source =
        format!("yoption allowall;\n{declarations}\ndefault {{ state_entry() {{ {body} }} }}");
    let result =
        compile_source("test", &source, &Options::default(), &mut NoIncludes, Default::default());
    Executable::new(result.program.unwrap_or_else(|| panic!("{:?}", result.diagnostics)))
}

fn restored(script: &Script) -> Script {
    Script::restore(script.executable().clone(), &script.save()).unwrap()
}

#[derive(Debug, Default, PartialEq)]
struct Totals {
    lines: Vec<String>,
    steps: u64,
}

/// Runs in slices of `budget` steps, with `between` after each. Also gives the effort.
fn finish(script: &mut Script, budget: u64, between: fn(&mut Script)) -> (Totals, u64) {
    let (mut listener, mut steps, mut effort) = (Listener::default(), 0, 0);
    while script.status() == Status::Ready {
        let run = script.run(&mut listener, budget);
        (steps, effort) = (steps + run.steps, effort + run.effort);
        between(script);
    }
    (Totals { lines: listener.0, steps }, effort)
}

#[test]
fn any_budget_stops_at_the_first_safe_point_that_reaches_it() {
    // Long enough for several segments of fuel, with jumps, calls and throws across them.
    let filler = "n = n * 3 + 1; if (n & 4) n -= 7;".repeat(60);
    let executable = load(
        &format!("integer f(integer n) {{ {filler} if (n % 5 == 0) throw n; return n; }}"),
        &format!(
            "integer n; string s;
             for (integer i = 0; i < 6; ++i) {{
                 try {{ n = f(n + i); }} catch (exception e) {{ s += (string)e; }} {filler}
             }}"
        ),
    );
    let mut stepped = Script::new(executable.clone(), DEFAULT_MEMORY);
    let (mut stops, mut steps) = (Vec::new(), 0);
    while stepped.status() == Status::Ready {
        steps += stepped.run(&mut Listener::default(), 1).steps;
        stops.push((steps, stepped.save()));
    }
    assert!(steps > 2000);
    for budget in (1..steps).step_by(7) {
        let mut script = Script::new(executable.clone(), DEFAULT_MEMORY);
        let run = script.run(&mut Listener::default(), budget);
        let expected = stops.iter().find(|(steps, _)| *steps >= budget).unwrap();
        assert_eq!(&(run.steps, script.save()), expected, "with a budget of {budget}");
    }
}

#[test]
fn running_out_of_memory_does_not_depend_on_when_the_collector_ran() {
    let executable = load(
        "class Node { public Node next; public string text; public list items; }",
        r#"Node kept; string shared = "a string that is too long to be short" + (string)llAbs(1);
           for (integer i = 0; ; ++i) {
               Node node = new Node(); node.next = node;
               node.text = shared + (string)i; node.items = [shared, i, <i, 0, 0>];
               if (i % 3 == 0) { node.next = kept; kept = node; llOwnerSay((string)xmrHeapUsed()); }
           }"#,
    );
    let mut straight = Script::new(executable.clone(), 16 << 10);
    let expected = finish(&mut straight, u64::MAX, |_| {}).0;
    assert_eq!(straight.failure().unwrap().kind, FailureKind::Memory);
    assert!(expected.lines.last().unwrap().parse::<usize>().unwrap() > 15 << 10);
    for budget in [1, 97, 1000] {
        let mut script = Script::new(executable.clone(), 16 << 10);
        assert_eq!(finish(&mut script, budget, |it| *it = restored(it)).0, expected);
    }
}

#[test]
fn unreachable_cycles_are_collected() {
    let executable = load(
        "delegate Action(); class Node { public Action own; public array links; public Go() {} }",
        "for (integer i = 0; i < 20000; ++i) { Node n = new Node(); n.own = n.Go; n.links[0] = n; }",
    );
    let mut script = Script::new(executable, 8 << 10);
    finish(&mut script, u64::MAX, |_| {});
    assert_eq!(script.status(), Status::Idle);
}

/// Copies are effort, so a change that is made in place leaves it far below the square of the size.
#[test]
fn dead_values_are_changed_in_place() {
    let declarations = "
        list gl; string gs;
        class Box { public list l; public string s; }
        list grown(list l, integer x) { return l + [x]; }
        integer size(list l) { return llGetListLength(l); }
        add(integer x) { gl += x; }";
    for statement in [
        "l += i;",
        r#"s += "0123456789abcdef";"#,
        "l = grown(l, i);",
        "add(size(gl));",
        r#"gs = gs + "01234567" + (string)i + "89abcdef";"#,
        "b.l += [llList2Integer(b.l, 0), i];",
        r#"if (b.s != "x") b.s += "0123456789abcdef";"#,
        "row[0] += llGetListLength(row[0]);",
        "gl += i; gl = llListReplaceList(gl, [i], 0, 0);",
        "b.l += i; b.l = llListReplaceList(b.l, [i], 0, 0);",
        "l = (l = []) + l + [i];",
    ] {
        let body = format!(
            "list l; string s; Box b = new Box(); list[] row = new list[](1);
             for (integer i = 0; i < 5000; ++i) {{ {statement} }}"
        );
        let mut script = Script::new(load(declarations, &body), DEFAULT_MEMORY);
        let (_, effort) = finish(&mut script, 1000, |_| {});
        assert_eq!(script.status(), Status::Idle);
        assert!(effort < 100_000, "`{statement}` took an effort of {effort}");
    }
}

#[test]
fn a_snapshot_keeps_sharing() {
    let executable = load(
        "list copies;",
        r#"string s = "0123456789"; for (integer i = 0; i < 10; ++i) s += s;
           for (integer i = 0; i < 1000; ++i) copies += s;"#,
    );
    let mut script = Script::new(executable, DEFAULT_MEMORY);
    finish(&mut script, u64::MAX, |_| {});
    assert!(script.save().len() < 13_000);
    assert_eq!(restored(&script).memory_used(), script.memory_used());
}

#[test]
fn a_pending_call_survives_a_snapshot_and_a_move_to_another_thread() {
    let mut script = Script::new(load("", r#"llOwnerSay(llGetObjectName() + "!");"#), 1 << 10);
    finish(&mut script, u64::MAX, |_| {});
    let mut script = restored(&script);
    assert_eq!(script.status(), Status::Pending);
    let lines = std::thread::spawn(move || {
        script.answer(Some("door".into()));
        finish(&mut script, u64::MAX, |_| {}).0.lines
    });
    assert_eq!(lines.join().unwrap(), ["door!"]);
}

#[test]
fn a_dead_script_keeps_the_frames_of_the_throw() {
    let executable = load(
        r#"inner() { throw "lost"; } outer() { try { inner(); } finally { llOwnerSay("tidy"); } }"#,
        "outer();",
    );
    let mut script = Script::new(executable.clone(), DEFAULT_MEMORY);
    assert_eq!(finish(&mut script, 1, |it| *it = restored(it)).0.lines, ["tidy"]);
    assert_eq!(script.failure().unwrap().message, "ScriptThrownException: lost");
    let names = script.stack().map(|at| &executable.program().functions[at.function.index()].name);
    assert_eq!(names.collect::<Vec<_>>(), ["inner()", "outer()", "default state_entry"]);
}
