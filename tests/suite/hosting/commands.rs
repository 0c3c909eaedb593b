//! The command line against a host.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::Child;

use lslvm_rig::{COUNTER, TOKEN, event, free_port};

use super::{ask, host};
use crate::support::{Outcome, Sandbox, fixtures, script};

/// A command that goes on until it is dropped.
struct Background(Child);

impl Background {
    fn lines(&mut self) -> impl Iterator<Item = String> + use<> {
        BufReader::new(self.0.stdout.take().unwrap()).lines().map(Result::unwrap)
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        self.0.kill().unwrap();
        self.0.wait().unwrap();
    }
}

#[test]
fn the_first_example_of_the_manual_works_as_written() {
    let manual = fs::read_to_string(fixtures("../docs/hosting.md")).unwrap();
    let blocks: Vec<_> = manual.split("```").skip(1).step_by(2).collect();
    let port = || format!(":{}", free_port());
    let example = blocks[0].replace(":7700", &port()).replace(":7701", &port());
    let path = "fixtures/examples/tally.lsl";
    let sandbox = Sandbox::new().with(path, fs::read(fixtures("..").join(path)).unwrap());
    let (mut token, mut servers, mut printed) = ("", Vec::new(), String::new());
    for line in example.lines().skip(1) {
        let words: Vec<_> = line.split_whitespace().map(|word| word.trim_matches('\'')).collect();
        match words[..] {
            ["export", setting] => token = setting.strip_prefix("LSLVM_TOKEN=").unwrap(),
            ["lslvm", ref arguments @ .., "&"] => {
                let mut server = Background(
                    sandbox.command(arguments).env("LSLVM_TOKEN", token).spawn().unwrap(),
                );
                assert!(
                    server.lines().next().unwrap().starts_with("listening on http://127.0.0.1:")
                );
                servers.push(server);
            }
            ["lslvm", ref arguments @ ..] => {
                let outcome = Outcome::from(
                    sandbox.command(arguments).env("LSLVM_TOKEN", token).output().unwrap(),
                );
                printed += &outcome.exits(0).stdout;
            }
            _ => assert_eq!(line, "sleep 1"),
        }
    }
    assert_eq!(printed, blocks[1].strip_prefix("text\n").unwrap());
}

#[test]
fn an_object_is_deployed_listed_pulled_and_removed() {
    let (host, sandbox) = (host(), Sandbox::new().with("counter.lsl", COUNTER));
    let run = |arguments: &[&str]| ask(&sandbox, &host, arguments);
    run(&["deploy", "--name", "tally", "counter.lsl"]).exits(0).reports_nothing();
    run(&["deploy", "--name", "tally", "counter.lsl"]).exits(4).reports("the name tally is taken");
    run(&["send", "tally", &event(7), &event(8)]).exits(0);
    host.said("tally", 2);
    run(&["logs", "tally"]).prints("1 7\n2 8\n");
    assert_eq!(run(&["logs", "tally", "--output", "json"]).json_lines()[1]["text"], "2 8");
    run(&["ps"]).shows(&format!("tally  {}      0  counter (default, idle)", host.url));

    run(&["pull", "tally", "--save", "counter.lsl"]).exits(2).reports("would overwrite");
    run(&["pull", "tally", "--save", "tally.snap"]).exits(0);
    sandbox.run(&["resume", "tally.snap", "--event", &event(9)]).prints("3 9\n");
    run(&["deploy", "--name", "copy", "tally.snap"]).exits(0);
    run(&["send", "copy", &event(1)]).exits(0);
    assert_eq!(host.said("copy", 1), ["3 1"]);

    run(&["remove", "tally", "--request-id", "r"]).exits(0);
    run(&["remove", "tally", "--request-id", "r"]).exits(0);
    run(&["logs", "tally"]).exits(4).reports("no object is called tally");
    assert_eq!(run(&["ps", "--json"]).json_lines().len(), 1);
    assert_eq!(host.metric("objects"), 1);
}

#[test]
fn a_pipe_gets_what_a_script_said_exactly() {
    let host = host();
    host.deploy("loud", &[&script(r#"llOwnerSay("a" + llChar(27) + "b");"#)]);
    host.said("loud", 1);
    ask(&Sandbox::new(), &host, &["logs", "loud"]).prints("a\u{1b}b\n");
}

#[test]
fn a_folder_brings_its_includes_and_notecards() {
    let reader = r#"#include "../greeting.h"
        default {
            state_entry() { llGetNotecardLine("who", 0); }
            dataserver(key id, string line) { llOwnerSay(GREETING + line); }
        }"#;
    let sandbox = Sandbox::new().with("box/reader.lsl", reader).with("box/who", "Ada");
    let (host, sandbox) = (host(), sandbox.with("greeting.h", "#define GREETING \"hello \"\n"));
    ask(&sandbox, &host, &["deploy", "--name", "box", "box"]).exits(0);
    assert_eq!(host.said("box", 1), ["hello Ada"]);
}

#[test]
fn each_mistake_has_its_message_and_status() {
    let sandbox = Sandbox::new().with("counter.lsl", COUNTER).with("bad.lsl", script("x = 1;"));
    let host = host();
    let run = |arguments: &[&str]| ask(&sandbox, &host, arguments);
    run(&["deploy", "--name", "bad", "bad.lsl"]).exits(1).reports("bad.lsl");
    run(&["deploy", "--name", "../up", "counter.lsl"]).exits(2).reports("a name has up to 64");
    run(&["deploy", "--name", "tally", "counter.lsl"]).exits(0);
    run(&["send", "tally", &event(1), "link_message(1)"]).exits(2).reports("expected 4 arguments");
    run(&["send", "tally", "touch_start(1)"]).exits(4).reports("no script has a handler");
    run(&["send", "nobody", "touch_start(1)"]).exits(4).reports("no object is called nobody");
    run(&["send", "tally", "--request-id", "", &event(1)]).exits(2).reports("a request id has");
    run(&["drain"]).exits(4).reports("only a host in a fleet");
    run(&["logs", "tally"]).exits(0).prints("");
    sandbox.run(&["ps", "--host", &host.url.to_string()]).exits(4).reports("LSLVM_TOKEN");
    host.kill();
    run(&["send", "tally", &event(1)]).exits(4).reports("no answer from").reports("--request-id");
}

#[test]
fn following_a_log_goes_on_through_a_restart_and_a_move() {
    let (first, second, sandbox) = (host(), host(), Sandbox::new());
    first.deploy("tally", &[COUNTER]);
    let mut command =
        sandbox.command(&["logs", "tally", "--follow", "--host", &first.url.to_string()]);
    let mut follower = Background(command.env("LSLVM_TOKEN", TOKEN).spawn().unwrap());
    let mut lines = follower.lines();
    let mut expect = |number| {
        first.send("tally", &event(number)).unwrap();
        assert_eq!(lines.next().unwrap(), format!("{number} {number}"));
    };
    expect(1);
    first.kill();
    first.restart();
    expect(2);
    first.migrate("tally", &second.url).unwrap();
    expect(3);
}

#[test]
fn an_upgrade_keeps_the_data_and_drops_none_unless_forced() {
    let (host, sandbox) =
        (host(), Sandbox::new().with("counter.lsl", COUNTER).with("other.lsl", COUNTER));
    let run = |arguments: &[&str]| ask(&sandbox, &host, arguments);
    let upgrade = ["deploy", "--name", "tally", "--upgrade", "counter.lsl"];
    run(&["deploy", "--name", "tally", "counter.lsl"]).exits(0);
    host.send("tally", &event(1)).unwrap();

    sandbox.write("counter.lsl", COUNTER.replace("\" \"", "\" of \""));
    run(&[&upgrade[..], &["other.lsl"]].concat()).exits(4).reports("no script called other");
    host.send("tally", &event(2)).unwrap();
    run(&upgrade).exits(0);
    host.kill();
    host.restart();
    host.send("tally", &event(3)).unwrap();

    sandbox.write("counter.lsl", COUNTER.replace("count", "total"));
    run(&upgrade).exits(4).reports("would drop").reports("count");
    host.send("tally", &event(4)).unwrap();
    run(&[&upgrade[..], &["--force"]].concat()).exits(0);
    host.send("tally", &event(5)).unwrap();
    assert_eq!(host.said("tally", 5), ["1 1", "2 2", "3 of 3", "4 of 4", "1 5"]);
}
