//! `check`, `disasm`, and the command line as a whole.

mod expansions;
mod marks;

use serde_json::json;

use crate::support::{Sandbox, script};

#[test]
fn a_clean_script_checks_in_silence() {
    let sandbox = Sandbox::new().with("a.lsl", script("llOwnerSay(\"hi\");"));
    sandbox.run(&["check", "a.lsl"]).exits(0).prints("").reports_nothing();
}

#[test]
fn every_file_is_checked_whatever_the_others_do() {
    let sandbox =
        Sandbox::new().with("a.lsl", script("first();")).with("d/b.lsl", script("second();"));
    sandbox.run(&["check", "a.lsl", "d"]).exits(1).reports("a.lsl:3:9").reports("b.lsl:3:9");
    sandbox.run(&["check", "none.lsl", "a.lsl"]).exits(4).reports("none.lsl").reports("first");
}

#[test]
fn diagnostics_come_as_json_lines() {
    let sandbox = Sandbox::new().with("a.lsl", script("first(); second();"));
    let outcome = sandbox.run(&["check", "--json", "a.lsl"]);
    let lines = outcome.exits(1).reports_nothing().json_lines();
    let places: Vec<_> =
        lines.iter().map(|it| format!("{}:{}:{}", it["file"], it["line"], it["column"])).collect();
    assert_eq!(places, ["\"a.lsl\":3:9", "\"a.lsl\":3:18"]);
    assert_eq!(lines[0]["severity"], "error");
}

/// Editors are written against these fields: later releases may only add to them.
#[test]
fn a_diagnostic_has_every_field_and_so_has_each_label() {
    let sandbox =
        Sandbox::new().with("a.lsl", script("key é;")).with("b.lsl", script("key k; key k;"));
    let lines = sandbox.run(&["check", "--json", "b.lsl"]).exits(1).json_lines();
    let expected = json!({
        "severity": "error", "message": "`k` is already declared", "help": null,
        "file": "b.lsl", "line": 3, "column": 20, "end_line": 3, "end_column": 21,
        "labels": [{
            "message": "first declared here",
            "file": "b.lsl", "line": 3, "column": 13, "end_line": 3, "end_column": 14,
        }],
    });
    assert_eq!(lines, [expected]);
    // Columns count characters, not bytes.
    let lines = sandbox.run(&["check", "--json", "a.lsl"]).exits(1).json_lines();
    assert_eq!((&lines[0]["column"], &lines[0]["end_column"]), (&json!(13), &json!(14)));
}

#[test]
fn a_stray_hash_is_for_second_life_only() {
    let sandbox = Sandbox::new().with("a.lsl", "string #version;".to_owned() + &script(""));
    sandbox.run(&["check", "a.lsl"]).exits(1).reports("--dialect sl");
    sandbox.run(&["check", "--dialect", "sl", "a.lsl"]).exits(0);
}

#[test]
fn the_dialect_decides_what_is_declared() {
    let sandbox = Sandbox::new().with("a.lsl", script("llOwnerSay(osGetSimulatorVersion());"));
    sandbox.run(&["check", "a.lsl"]).exits(0);
    sandbox.run(&["check", "--dialect", "sl", "a.lsl"]).exits(1).reports("osGetSimulatorVersion");
}

#[test]
fn macros_and_include_folders_come_from_flags() {
    let sandbox = Sandbox::new()
        .with("lib/greet.lsl", "#define GREET(who) llOwnerSay(\"hi \" + who)\n")
        .with("a.lsl", "#include \"greet.lsl\"\n".to_owned() + &script("GREET(WHO);"));
    sandbox.run(&["run", "-I", "lib", "-DWHO=\"you\"", "a.lsl"]).exits(0).prints("hi you\n");
    sandbox.run(&["expand", "-Ilib", "-D", "WHO=\"you\"", "a.lsl"]).exits(0).shows("\"you\"");
    sandbox.run(&["check", "a.lsl"]).exits(1).reports("greet.lsl");
}

#[test]
fn disasm_lists_functions_and_imports() {
    let sandbox = Sandbox::new().with("a.lsl", script("llOwnerSay(\"hi\");"));
    sandbox.run(&["disasm", "a.lsl"]).exits(0).shows("state_entry").shows("llOwnerSay");
}

#[test]
fn wrong_usage_exits_with_2() {
    let sandbox = Sandbox::new().with("a.lsl", script(""));
    sandbox.run(&[]).exits(2).reports("Usage");
    sandbox.run(&["run"]).exits(2);
    sandbox.run(&["run", "a.lsl", "--for=-1"]).exits(2).reports("seconds");
    sandbox.run(&["run", "a.lsl", "--memory", "lots"]).exits(2).reports("64MiB");
    sandbox.run(&["run", "a.lsl", "--memory", "9G"]).exits(2).reports("at most");
}

#[test]
fn help_version_and_completions() {
    let sandbox = Sandbox::new();
    sandbox.run(&["--help"]).exits(0).shows("Examples:").shows("Exit status:");
    sandbox.run(&["--version"]).exits(0).prints(concat!("lslvm ", env!("CARGO_PKG_VERSION"), "\n"));
    sandbox.run(&["completions", "bash"]).exits(0).shows("--save");
}
