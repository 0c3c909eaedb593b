use std::collections::BTreeSet;
use std::process::Command;

#[test]
fn an_embedder_gets_no_world_server_or_command_line() {
    let arguments = "tree --offline --package lslvm --edges normal --prefix none";
    let output = Command::new(env!("CARGO")).args(arguments.split(' ')).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let tree = String::from_utf8(output.stdout).unwrap();
    let crates: BTreeSet<_> = tree.lines().filter_map(|line| line.split(' ').next()).collect();

    let ours: Vec<_> = crates.iter().filter_map(|name| name.strip_prefix("lslvm-")).collect();
    assert_eq!(ours, ["builtins", "bytecode", "compiler", "frontend", "vm"]);
    for unwanted in ["clap", "getrandom", "httparse", "rustls", "serde_json", "tokio", "ureq"] {
        assert!(!crates.contains(unwanted), "{unwanted}");
    }
}
