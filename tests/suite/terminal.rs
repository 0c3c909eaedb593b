//! What happens only at a terminal, and what becomes of a pipe that is closed or not read.
#![cfg(target_os = "linux")]

use std::io::{self, Read};

use nix::sys::signal::Signal;

use crate::support::pty::{Pty, send_signal};
use crate::support::{Outcome, Sandbox, file_of, script};

const ESCAPE: char = '\x1b';

/// A window title, a C1 control sequence and an override of direction.
const HOSTILE: &str = "\x1b]0;x\x07\u{9b}2J\u{202e}";

#[test]
fn colour_is_for_terminals_without_no_color() {
    let sandbox = Sandbox::new().with("a.lsl", "oops");
    for (no_color, has_colour) in [("", true), ("1", false)] {
        for (arguments, status) in
            [(["check", "a.lsl"], 1), (["run", "none"], 4), (["run", "-z"], 2)]
        {
            let mut command = sandbox.command(&arguments);
            command.env("NO_COLOR", no_color);
            let screen = Pty::start(command).exits(status);
            assert_eq!(screen.contains(ESCAPE), has_colour, "{screen:?}");
        }
    }
    assert!(!sandbox.run(&["check", "a.lsl"]).stderr.contains(ESCAPE));
}

#[test]
fn no_text_of_a_script_or_name_of_a_file_can_steer_a_terminal() {
    let source = format!(
        r#"string s = "{HOSTILE}";
        default {{ state_entry() {{
            llOwnerSay(s); llSetText(s, ZERO_VECTOR, 1); llLinksetDataWrite(s, s); llListen(1, s, "", s);
            llSetObjectName(s); llMessageLinked(LINK_THIS, 0, s, s); llGetNotecardLine(s, 0);
            integer zero; s += "{HOSTILE}" + (string)(1 / zero);
        }} }}"#
    );
    let [good, bad, scenario, flag] =
        [".lsl", "bad.lsl", ".scenario", ""].map(|end| format!("a{HOSTILE}{end}"));
    let flag = format!("--{flag}");
    let sandbox = Sandbox::new()
        .with(&good, &source)
        .with("plain.lsl", &source)
        .with(&bad, format!("#include \"{HOSTILE}\"\n{HOSTILE}"))
        .with(&scenario, "object A\nscript plain.lsl\nshow A: s\nexpect A says \"no\"");
    sandbox.run(&["run", &good, "--steps=0", "--save=before"]).exits(0);
    let commands: [(&[&str], i32); 15] = [
        (&["run", &good, "--save=after"], 3),
        (&["run", &good, "--output=transcript"], 3),
        (&["run", &good, "--output=json"], 3),
        (&["run", &flag], 2),
        (&["resume", &good], 4),
        (&["check", &bad], 1),
        (&["check", &bad, "--json"], 1),
        (&["test", &scenario], 1),
        (&["inspect", "after"], 0),
        (&["inspect", "after", "--json"], 0),
        (&["diff", "before", "after"], 0),
        (&["diff", "before", "after", "--json"], 0),
        (&["disasm", &good], 0),
        (&["expand", &good], 0),
        (&["debug", &good], 0),
    ];
    let steers = |text: &str| text.contains(['\x1b', '\x07', '\u{9b}', '\u{202e}']);
    let typed = "continue\nglobals\nlist\ninspect\nscript\nbacktrace\nprint s\n";
    for (arguments, status) in commands {
        let piped = sandbox.run_with_input(arguments, typed);
        // Only these two give a pipe the text exactly.
        let is_exact = arguments[0] == "expand" || arguments.contains(&"--save=after");
        assert_eq!(steers(&piped.exits(status).stdout), is_exact, "{arguments:?}: {piped:?}");
        assert!(!steers(&piped.stderr), "{arguments:?}: {piped:?}");
        if arguments[0] != "debug" {
            let mut command = sandbox.command(arguments);
            command.env("NO_COLOR", "1");
            let screen = Pty::start(command).exits(status);
            assert!(!steers(&screen) && !screen.is_empty(), "{arguments:?}: {screen:?}");
        }
    }
}

#[test]
fn long_work_shows_progress() {
    let sandbox = Sandbox::new().with("a.lsl", script("while (TRUE) {}"));
    let mut run = Pty::start(sandbox.command(&["run", "a.lsl", "--for=1e6"]));
    sandbox.write("a.scenario", "object A\nscript a.lsl\nwait 1000000");
    let mut test = Pty::start(sandbox.command(&["test", "a.scenario"]));
    let mut debug = Pty::start(sandbox.command(&["debug", "a.lsl", "--for=1e6"]));
    debug.shows("(lslvm) ").types("continue\n");
    run.shows(" s of script time, ");
    test.shows("scenario 1 of 1: at ");
    send_signal(&debug.shows("at step ").child, Signal::SIGINT);
    debug.shows("\r\x1b[Kinterrupted").shows("(lslvm) ").types("quit\n").exits(0);
}

const TOUCHY: &str = "integer count;
    default { touch_start(integer n) { llOwnerSay(\"touch \" + (string)(++count)); } }";

#[test]
fn the_interactive_prompt_has_editing_and_a_history_and_keeps_what_is_typed_ahead() {
    let (home, up) = ("\x01", "\x1b[A");
    let sandbox = Sandbox::new().with("a.lsl", TOUCHY);
    Pty::start(sandbox.command(&["run", "a.lsl", "--interactive"]))
        .shows("> ")
        .types(&format!("touches Object{home}Owner \n{up}\n"))
        .shows("touch 1")
        .shows("touch 2")
        .shows("> ")
        .types("quit\n")
        .exits(0);
}

#[test]
fn a_signal_at_the_interactive_prompt_saves_and_leaves_the_terminal_as_it_was() {
    for signal in [Signal::SIGINT, Signal::SIGTERM] {
        let sandbox = Sandbox::new().with("a.lsl", TOUCHY);
        let mut pty = Pty::start(sandbox.command(&["run", "a.lsl", "--interactive", "--save=s"]));
        pty.shows("> ").types("Owner touches Object\n").shows("touch 1").shows("> ");
        assert!(!pty.has_echo());
        send_signal(&pty.child, signal);
        pty.shows("stopped by a signal").exits(0);
        assert!(pty.has_echo());
        sandbox.run(&["inspect", "s"]).shows("count = 1");
    }
}

#[test]
fn a_closed_pipe_ends_every_command_quietly_with_its_verdict() {
    let sandbox = Sandbox::new()
        .with("a.lsl", script(r#"while (TRUE) llOwnerSay("again");"#))
        .with("bad.lsl", "integer = `;\n".repeat(200))
        .with("b.lsl", TOUCHY)
        .with("b.scenario", "object B\nscript b.lsl\nshow B: count\nwait 1\nexpect B: count == 0");
    sandbox.run(&["run", "a.lsl", "--steps=0", "--save=before"]).exits(0);
    sandbox.run(&["run", "a.lsl", "--steps=999", "--save=after"]).exits(0);
    let initialize = r#"{"seq": 1, "command": "initialize"}"#;
    let request = format!("Content-Length: {}\r\n\r\n{initialize}", initialize.len());
    let commands: [(&[&str], &str, i32); 15] = [
        (&["--help"], "", 0),
        (&["--version"], "", 0),
        (&["completions", "bash"], "", 0),
        (&["run", "a.lsl", "--for=1e6"], "", 0),
        (&["run", "b.lsl", "--interactive"], "who\n", 0),
        (&["resume", "after", "--for=1e6", "--output=json", "--record=rec"], "", 0),
        (&["check", "bad.lsl", "--json"], "", 1),
        (&["test", "b.scenario", "--junit=junit.xml"], "", 0),
        (&["inspect", "after"], "", 0),
        (&["inspect", "after", "--json"], "", 0),
        (&["diff", "before", "after"], "", 0),
        (&["debug", "a.lsl", "--for=1e6"], "continue\n", 0),
        (&["dap"], &request, 0),
        (&["disasm", "a.lsl"], "", 0),
        (&["expand", "a.lsl"], "", 0),
    ];
    for (arguments, input, status) in commands {
        let (reader, closed) = io::pipe().unwrap();
        drop(reader);
        let output = sandbox.command(arguments).stdin(file_of(input)).stdout(closed).output();
        let outcome = Outcome::from(output.unwrap());
        assert_eq!((outcome.status, &*outcome.stderr), (Some(status), ""), "{arguments:?}");
    }
    assert!(sandbox.read_text("junit.xml").contains(r#"tests="1" failures="0""#));

    let mut debug = sandbox.command(&["debug", "a.lsl", "--for=1e6"]);
    let mut debug = debug.stdin(file_of("continue\n")).spawn().unwrap();
    debug.stdout.take().unwrap().read_exact(&mut [0; 1000]).unwrap();
    Outcome::from(debug.wait_with_output().unwrap()).exits(0).reports_nothing();
}

#[test]
fn a_run_whose_output_is_not_read_still_saves_on_a_signal() {
    let source =
        r#"string s = "x"; while (llStringLength(s) < 4000000) s += s; while (TRUE) print(s);"#;
    let sandbox = Sandbox::new().with("a.lsl", script(source));
    let mut child = sandbox.command(&["run", "a.lsl", "--save=s"]).spawn().unwrap();
    let mut output = child.stdout.take().unwrap();
    // No pipe has room for the rest of this line.
    output.read_exact(&mut [0]).unwrap();
    send_signal(&child, Signal::SIGTERM);
    Outcome::from(child.wait_with_output().unwrap()).exits(0).reports("output is dropped");
    sandbox.run(&["resume", "s", "--steps=1"]).exits(0);
}
