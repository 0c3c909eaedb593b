//! `lslvm dap`, message by message. `tests/dap-client` drives it with a client that is not ours.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Stdio};

use serde_json::{Value, json};

use crate::support::{Sandbox, script};

struct Client {
    adapter: Child,
    messages: BufReader<ChildStdout>,
    sent: u64,
}

impl Client {
    fn start(sandbox: &Sandbox, initialize: Value) -> Self {
        let mut adapter = sandbox.command(&["dap"]).stdin(Stdio::piped()).spawn().unwrap();
        let messages = BufReader::new(adapter.stdout.take().unwrap());
        let mut client = Self { adapter, messages, sent: 0 };
        assert_eq!(client.ask("initialize", initialize)["supportsStepBack"], true);
        client
    }

    fn until(&mut self, field: &str, value: impl Into<Value>) -> Value {
        let value = value.into();
        loop {
            let mut header = String::new();
            (0..2).for_each(|_| _ = self.messages.read_line(&mut header).unwrap());
            let length = header.trim().strip_prefix("Content-Length: ").expect("a message");
            let mut body = vec![0; length.parse().unwrap()];
            self.messages.read_exact(&mut body).unwrap();
            let message: Value = serde_json::from_slice(&body).unwrap();
            if message[field] == value {
                return message;
            }
        }
    }

    fn send(&mut self, command: &str, arguments: Value) {
        self.sent += 1;
        let body = json!({"seq": self.sent, "type": "request", "command": command, "arguments": arguments}).to_string();
        write!(
            self.adapter.stdin.as_ref().unwrap(),
            "Content-Length: {}\r\n\r\n{body}",
            body.len()
        )
        .unwrap();
    }

    fn respond(&mut self, command: &str, arguments: Value) -> Value {
        self.send(command, arguments);
        self.until("request_seq", self.sent)
    }

    #[track_caller]
    fn ask(&mut self, command: &str, arguments: Value) -> Value {
        let mut response = self.respond(command, arguments);
        assert_eq!(response["success"], true, "{response}");
        response["body"].take()
    }

    fn event(&mut self, name: &str) -> Value {
        self.until("event", name)["body"].take()
    }

    /// The reason of the next stop, and its innermost frame.
    fn stop(&mut self) -> (Value, Value) {
        let mut stop = self.event("stopped");
        let mut stack = self.ask("stackTrace", json!({"threadId": stop["threadId"]}));
        (stop["reason"].take(), stack["stackFrames"][0].take())
    }

    fn disconnect(mut self) {
        self.ask("disconnect", Value::Null);
        assert!(self.adapter.wait().unwrap().success());
    }
}

#[test]
fn a_session_goes_both_ways_in_the_clients_own_numbering() {
    let sandbox = Sandbox::new()
        .with("a.lsl", script("list l = [1, 2, 3];\nl += 4;\nllOwnerSay((string)l);"));
    let mut client = Client::start(&sandbox, json!({"linesStartAt1": false}));
    client.ask("launch", json!({"program": "a.lsl"}));
    client.event("initialized");
    let wanted = json!({"source": {"path": sandbox.path("a.lsl")}, "breakpoints": [{"line": 4}, {"line": 40}]});
    let set = client.ask("setBreakpoints", wanted)["breakpoints"].take();
    assert_eq!([&set[0]["verified"], &set[1]["verified"]], [true, false]);
    client.ask("configurationDone", Value::Null);
    assert_eq!(client.stop().1["line"], 4);

    client.ask("stepBack", json!({"threadId": 1}));
    let (reason, frame) = client.stop();
    assert_eq!((reason, &frame["line"]), ("step".into(), &3.into()));
    let list = client.ask("evaluate", json!({"expression": "l", "frameId": frame["id"]}));
    let page = json!({"variablesReference": list["variablesReference"], "filter": "indexed", "start": 2, "count": 9});
    assert_eq!(client.ask("variables", page)["variables"].as_array().unwrap().len(), 1);
    let change =
        json!({"variablesReference": list["variablesReference"], "name": "[0]", "value": "\"x\""});
    assert_eq!(client.ask("setVariable", change)["value"], "\"x\"");

    client.ask("setBreakpoints", json!({"source": {"path": sandbox.path("a.lsl")}}));
    client.ask("continue", json!({"threadId": 1}));
    assert_eq!(
        client.until("body", json!({"category": "stdout", "output": "x234\n"}))["event"],
        "output"
    );
    assert_eq!(client.event("exited")["exitCode"], 0);
    client.event("terminated");
    client.disconnect();
}

#[test]
fn a_crash_snapshot_opens_at_the_throw_with_its_own_source() {
    let source = script("integer zero; zero = 1 / zero;");
    let sandbox = Sandbox::new().with("a.lsl", &source);
    sandbox.run(&["run", "a.lsl", "--save", "a.snap"]).exits(3);
    sandbox.write("a.lsl", "edited since");
    let mut client = Client::start(&sandbox, json!({}));
    client.ask("launch", json!({"program": "a.snap"}));
    client.ask("configurationDone", Value::Null);
    let (reason, frame) = client.stop();
    assert_eq!(reason, "exception");
    assert_eq!(
        client.ask("source", json!({"sourceReference": frame["source"]["sourceReference"]}))["content"],
        source
    );
    client.ask("continue", json!({"threadId": 1}));
    assert_eq!(client.event("exited")["exitCode"], 3);
    client.disconnect();
}

#[test]
fn a_launch_can_name_a_folder_stop_on_entry_or_not_debug() {
    let sandbox = Sandbox::new().with("in/a.lsl", script("integer zero; zero = 1 / zero;"));
    let launch = |flag: &str| {
        let mut client = Client::start(&sandbox, json!({}));
        client.ask("launch", json!({"program": "a.lsl", "cwd": "in", flag: true}));
        client.ask("configurationDone", Value::Null);
        client
    };
    let mut client = launch("stopOnEntry");
    assert_eq!(client.stop().0, "entry");
    assert_eq!(client.ask("threads", Value::Null)["threads"], json!([{"id": 1, "name": "a"}]));
    client.disconnect();
    let mut client = launch("noDebug");
    assert_eq!(client.event("exited")["exitCode"], 3);
    client.disconnect();
}

#[test]
fn a_run_can_be_paused_and_given_events() {
    let source =
        "default { touch_start(integer n) { llOwnerSay(\"spinning\"); while (TRUE) n++; } }";
    let sandbox = Sandbox::new().with("a.lsl", source);
    let mut client = Client::start(&sandbox, json!({}));
    client.ask(
        "launch",
        json!({"program": "a.lsl", "stopOnIdle": true, "args": ["--for", "1000000"]}),
    );
    client.ask("configurationDone", Value::Null);
    assert_eq!(client.stop().1["name"], "(between events)");
    client.ask("evaluate", json!({"expression": "/event touch_start(1)", "context": "repl"}));
    client.ask("continue", json!({"threadId": 1}));
    client.event("output");
    client.send("pause", json!({"threadId": 1}));
    let (reason, frame) = client.stop();
    assert_eq!((reason, &frame["name"]), ("pause".into(), &"default touch_start".into()));
    client.disconnect();
}

#[test]
fn frames_and_variables_past_a_limit_come_by_pages() {
    let dive = "list l = [1]; integer f(integer n) { if (n) return f(n - 1) + 1; return 1 / n; }";
    let start = script("while (llGetListLength(l) < 16384) l += l; f(1498);");
    let sandbox = Sandbox::new().with("a.lsl", format!("{dive} {start}"));
    sandbox.run(&["run", "a.lsl", "--save", "a.snap"]).exits(3);
    let mut client = Client::start(&sandbox, json!({}));
    client.ask("launch", json!({"program": "a.snap"}));
    client.ask("configurationDone", Value::Null);
    let frame = client.stop().1;
    let list = client.ask("evaluate", json!({"expression": "l", "frameId": frame["id"]}));
    let list = &list["variablesReference"];
    for (command, arguments, field, count) in [
        ("stackTrace", json!({"threadId": 1}), "stackFrames", 1000),
        ("stackTrace", json!({"threadId": 1, "startFrame": 1000}), "stackFrames", 500),
        ("variables", json!({"variablesReference": list}), "variables", 10_000),
        ("variables", json!({"variablesReference": list, "start": 10_000}), "variables", 6384),
    ] {
        assert_eq!(client.ask(command, arguments)[field].as_array().unwrap().len(), count);
    }
    client.disconnect();
}

#[test]
fn bad_requests_fail_and_the_session_goes_on() {
    let sandbox = Sandbox::new().with("bad.lsl", script("nonsense();"));
    let mut client = Client::start(&sandbox, json!({}));
    for (command, arguments, why) in [
        ("next", json!({"threadId": 1}), "nothing has been launched"),
        ("launch", json!({"program": "bad.lsl"}), "nonsense"),
        ("launch", json!({"program": "none.lsl"}), "cannot read none.lsl"),
        ("launch", json!({"program": 5}), "the arguments are wrong"),
        ("variables", json!({"variablesReference": 9}), "there is no variables reference 9"),
        ("readMemory", Value::Null, "not supported"),
    ] {
        let response = client.respond(command, arguments);
        assert!(
            response["success"] == false && response["message"].as_str().unwrap().contains(why),
            "{response}"
        );
    }
    client.disconnect();
}
