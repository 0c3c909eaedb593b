//! What programs may rely on: the commands and their flags, the debugger's commands, and the
//! fields of JSON and of reports. These lists may grow, and nothing in them may change.

use serde_json::{Value, json};

use crate::support::{Sandbox, script};

const RUNNING: &str = "--event --steps --for --save --record --realtime --interactive --output";
const WORLD: &str = "--seed --memory --strict --allow-net";
const SOURCE: &str = "--dialect -I -D";

/// The first word of each line that is indented by one of these amounts.
fn listed<'a>(help: &'a str, indents: &[usize]) -> Vec<&'a str> {
    let is_item = |line: &&str| indents.contains(&(line.len() - line.trim_start().len()));
    help.lines().filter(is_item).filter_map(|line| line.split_whitespace().next()).collect()
}

#[test]
fn each_local_command_has_these_flags() {
    for (command, flags) in [
        ("run", vec![RUNNING, WORLD, SOURCE]),
        ("resume", vec![RUNNING, WORLD, "--upgrade --force -I -D"]),
        ("check", vec!["--json", SOURCE]),
        ("test", vec!["--junit --lcov --restore-between-steps", WORLD, SOURCE]),
        ("inspect", vec!["--json"]),
        ("diff", vec!["--json"]),
        ("debug", vec!["--event --for", WORLD, SOURCE]),
        ("dap", vec![]),
        ("disasm", vec![SOURCE]),
        ("expand", vec![SOURCE]),
        ("completions", vec![]),
    ] {
        let help = Sandbox::new().run(&[command, "-h"]).stdout;
        let mut found = listed(&help, &[2, 6]);
        found.retain(|word| word.starts_with('-') && *word != "-h,");
        assert_eq!(found.join(" "), flags.join(" "), "{command}");
    }
}

#[test]
fn every_command_has_an_example_and_is_completed_in_every_shell() {
    let sandbox = Sandbox::new();
    let help = sandbox.run(&["--help"]).stdout;
    let commands = listed(help.split("\n  help ").next().unwrap(), &[2]);
    assert!(commands.len() >= 20, "{commands:?}");
    for command in &commands {
        sandbox.run(&[command, "--help"]).exits(0).shows("Example");
    }
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let script = sandbox.run(&["completions", shell]);
        commands.iter().for_each(|command| _ = script.exits(0).shows(command));
    }
}

#[test]
fn the_debugger_has_these_commands() {
    let sandbox = Sandbox::new().with("a.lsl", script("llSleep(1);"));
    for command in "b:break w:watch catch d:delete c:continue s:step n:next f:finish \
        rc:reverse-continue rs:reverse-step rn:reverse-next rf:reverse-finish g:goto bt:backtrace \
        frame script locals globals i:inspect p:print l:list set e:event save h:help q:quit"
        .split_whitespace()
    {
        let (short, name) = command.split_once(':').unwrap_or((command, command));
        let help = sandbox.run_with_input(&["debug", "a.lsl"], &format!("help {short}"));
        help.exits(0).shows(&format!("  {name} ")).reports_nothing();
    }
}

const BUSY: &str = r#"yoption allowall;
class Node { public Node next; }
Node node = new Node(); array table; float[] floats = new float[](1); exception error;
list simple = [1, 2.5, "s", <1, 2, 3>, <1, 2, 3, 4>];
default {
    state_entry() {
        node.next = node; table["k"] = node; floats[0] = 1e308 * 10;
        try { throw "why"; } catch (exception caught) { error = caught; }
        llSetTimerEvent(5); llListen(7, "Ann", NULL_KEY, "hi");
        llHTTPRequest("http://a.invalid/", [], ""); llMessageLinked(LINK_THIS, 3, "m", "k");
        char letter = 'c'; list spent = simple + 1; llGetListLength(spent);
        llSleep(3);
        llOwnerSay("awake");
    }
    link_message(integer from, integer number, string text, key id) {}
}"#;

/// Puts `null` in place of what depends on the seed or on the steps that a program takes.
fn without_accidents(mut value: Value) -> Value {
    for (field, it) in value.as_object_mut().into_iter().flatten() {
        let is_key = it.as_str().is_some_and(|text| text.len() == 36 && field == "key");
        let is_count =
            it.is_number() && ["steps", "used", "due_in", "wakes_in"].contains(&&**field);
        *it = if is_key || is_count { Value::Null } else { without_accidents(it.take()) };
    }
    value.as_array_mut().into_iter().flatten().for_each(|it| *it = without_accidents(it.take()));
    value
}

#[test]
fn inspect_has_these_fields() {
    let sandbox = Sandbox::new().with("a.lsl", BUSY);
    sandbox.run(&["run", "a.lsl", "--for=1", "--save=s"]).exits(0);
    let report = without_accidents(sandbox.run(&["inspect", "s", "--json"]).json_lines().remove(0));
    let variable = |ty, name, value| json!({"name": name, "type": ty, "value": value});
    let next = json!({"name": "next", "value": {"ref": 1, "cycle": true}});
    let entry = json!({"key": "k", "value": {"ref": 1, "cycle": false}});
    let (vector, rotation) =
        (json!({"x": 1.0, "y": 2.0, "z": 3.0}), json!({"x": 1.0, "y": 2.0, "z": 3.0, "s": 4.0}));
    let thrown = json!({"name": "value", "value": "why"});
    let summary = "ScriptThrownException: why";
    let error = json!({"id": 4, "type": "exception", "summary": summary, "fields": [thrown]});
    let floats = json!({"id": 3, "type": "float[]", "dimensions": [1], "elements": ["inf"]});
    let place =
        json!({"function": "default state_entry", "file": "a.lsl", "line": 13, "column": 9});
    let mut frame = place.clone();
    frame["locals"] = json!([
        variable("char", "letter", json!("c")),
        variable("list", "spent", json!({"held": false})),
    ]);
    let listen = json!({"handle": 1, "channel": 7, "name": "Ann", "key": null, "text": "hi", "active": true});
    let script = json!({
        "name": "a", "key": null, "file": "a.lsl", "dialect": "opensim",
        "object": {"name": "Object", "key": null},
        "prim": {"name": "Object", "key": null, "link": 0},
        "state": "default", "status": "sleeping", "error": null, "wakes_in": null,
        "position": place, "stack": [frame], "omitted_frames": 0,
        "globals": [
            variable("Node", "node", json!({"id": 1, "type": "Node", "fields": [next]})),
            variable("array", "table", json!({"id": 2, "type": "array", "entries": [entry]})),
            variable("float[]", "floats", floats),
            variable("exception", "error", error),
            variable("list", "simple", json!([1, 2.5, "s", vector, rotation])),
        ],
        "deep_objects": [],
        "queue": [{"event": "link_message", "arguments": [0, 3, "m", "k"]}],
        "timer": {"interval": 5.0, "due_in": null},
        "listens": [listen],
        "open_requests": [{"key": null, "method": "GET", "url": "http://a.invalid/"}],
        "memory": {"used": null, "limit": 64 << 20},
    });
    assert_eq!(report, json!({"time": 1.0, "steps": null, "scripts": [script]}));
}

const SETTER: &str = r#"list l = [1];
default {
    touch_start(integer n) { l = [1, 3]; llSetObjectName("Box"); }
}"#;

#[test]
fn diff_has_these_fields() {
    let sandbox = Sandbox::new().with("a.lsl", SETTER);
    sandbox.run(&["run", "a.lsl", "--save=a"]).exits(0);
    sandbox.run(&["resume", "a", "--event=touch_start(1)", "--save=b"]).exits(0);
    let found = sandbox.run(&["diff", "a", "b", "--json"]).json_lines();
    assert_eq!((&found[0]["kind"], &found[0]["subject"]), (&json!("world"), &json!("world")));
    for change in [
        json!({"kind": "prim", "subject": "Box", "path": "(name)", "before": "Object", "after": "Box"}),
        json!({"kind": "script", "subject": "a", "path": "l[1]", "before": null, "after": "3"}),
    ] {
        assert!(found.contains(&change), "{found:?}");
    }
}

#[test]
fn a_value_that_a_scenario_shows_has_these_fields() {
    let sandbox = Sandbox::new()
        .with("a.lsl", SETTER)
        .with("a.scenario", "object A\nscript a.lsl\nshow A: l");
    let shown = sandbox.run(&["run", "a.scenario", "--output=json"]).json_lines().remove(0);
    assert_eq!(
        shown,
        json!({"kind": "show", "time": shown["time"].as_f64().unwrap(), "value": "[1]"})
    );
}

#[test]
fn the_reports_of_tests_have_this_form() {
    let scene = "object A\nscript a.lsl\n";
    let sandbox = Sandbox::new()
        .with("a.lsl", SETTER)
        .with("good.scenario", format!("{scene}Owner touches A"))
        .with("wrong.scenario", format!("{scene}expect A says \"no\""));
    sandbox.run(&["test", ".", "--junit=junit.xml", "--lcov=lcov.info"]).exits(1);
    assert_eq!(
        sandbox.read_text("lcov.info"),
        "SF:a.lsl\nDA:1,2\nDA:3,1\nLF:2\nLH:2\nend_of_record\n"
    );
    let xml = sandbox.read_text("junit.xml");
    let mut rest = xml.as_str();
    for part in [
        r#"<testsuites tests="2" failures="1" errors="0" time=""#,
        r#"<testsuite name="scenarios" tests="2" failures="1" errors="0" time=""#,
        r#"<testcase classname="scenarios" name="./good.scenario" file="./good.scenario" time=""#,
        r#"<testcase classname="scenarios" name="./wrong.scenario""#,
        r#"<failure message="line 3: "#,
    ] {
        rest = rest.split_once(part).unwrap_or_else(|| panic!("no {part} in {xml}")).1;
    }
}

#[test]
fn no_output_takes_the_place_of_a_source_or_of_another_output() {
    let scenario = "object A\nscript box/a.lsl";
    let sandbox = Sandbox::new().with("box/a.lsl", SETTER).with("a.scenario", scenario);
    sandbox.write("b.scenario", scenario);
    sandbox.run(&["run", "box", "--save=s"]).exits(0);
    for arguments in [
        &["run", "box", "--save", "box/a.lsl"][..],
        &["run", "a.scenario", "--record", "box/a.lsl"],
        &["run", "box", "--save", "new", "--record", "./new"],
        &["resume", "s", "--record", "s"],
        &["test", "--junit", "a.scenario", "b.scenario"],
    ] {
        sandbox.run(arguments).exits(2).reports("would overwrite");
    }
    sandbox.run(&["run", "box", "--save", "-"]).exits(2).reports("name a file");
    sandbox.run(&["test", "a.scenario", "--lcov", "none/x"]).exits(4).prints("");
    assert_eq!(
        [sandbox.read_text("box/a.lsl"), sandbox.read_text("a.scenario")],
        [SETTER, scenario]
    );
}
