//! A host with one function for each kind of reply.

use std::time::Duration;

use lslvm::{Call, Compiler, Dialect, Event, Host, Program, Reply, Script, Status, Value};

const PROTOTYPES: [&str; 10] = [
    "note(list values)",
    "list echo(integer, float, string, key, vector, rotation, list)",
    "integer twice(integer n)",
    "string twice(string text)",
    "string ask(string question)",
    "pause()",
    "refuse()",
    "forbid()",
    "remind()",
    "crash()",
];

#[derive(Default)]
pub(crate) struct Simulator {
    pub(crate) clock: Duration,
    pub(crate) notes: Vec<Value>,
}

impl Host for Simulator {
    fn call(&mut self, call: &mut Call<'_>) -> Reply {
        match (call.name(), call.arguments()) {
            ("note", [Value::List(values)]) => self.notes.extend_from_slice(values),
            ("echo", values) => return Reply::Return(Some(values[..6].to_vec().into())),
            ("twice", [Value::Integer(n)]) => return Reply::Return(Some((2 * n).into())),
            ("twice", [Value::String(text)]) => return Reply::Return(Some(text.repeat(2).into())),
            ("ask", _) => return Reply::Suspend,
            ("pause", _) => return Reply::Yield(None),
            ("refuse", _) => return Reply::Throw("refused".to_owned()),
            ("forbid", _) => return Reply::Fail("forbidden".to_owned()),
            ("remind", _) => {
                call.charge(1_000_000);
                call.post(Event::new("timer", [])).unwrap();
            }
            ("llDetectedName", _) => return Reply::Return(call.detected().pop()),
            ("llResetScript", _) => return Reply::Reset,
            ("llSleep", [Value::Float(seconds)]) => {
                return Reply::Sleep(None, Duration::from_secs_f64(*seconds));
            }
            _ => panic!("{call:?}"),
        }
        Reply::Return(None)
    }

    fn now(&self, _: u64) -> Duration {
        self.clock
    }

    fn state_changed(&mut self) {
        self.notes.push("state changed".into());
    }

    fn reset(&mut self) {
        self.notes.push("reset".into());
    }
}

impl Simulator {
    pub(crate) fn settle(&mut self, script: &mut Script) -> Status {
        while script.run(self, 1_000).status == Status::Ready {}
        script.status()
    }
}

pub(crate) fn compiler(dialect: Dialect) -> Compiler {
    let mut compiler = Compiler::new(dialect);
    for prototype in PROTOTYPES {
        compiler.declare(prototype).unwrap();
    }
    compiler
}

pub(crate) fn program(source: &str) -> Program {
    let compiled = compiler(Dialect::OpenSim).compile("test.lsl", source);
    compiled.unwrap_or_else(|error| panic!("{error}")).program
}

/// A script whose `state_entry` is `body`.
pub(crate) fn entering(body: &str) -> Script {
    Script::new(&program(&format!("yoptions; default {{ state_entry() {{ {body} }} }}")))
}

/// What a program notes before it is idle.
pub(crate) fn notes_of(program: &Program) -> Vec<Value> {
    let mut simulator = Simulator::default();
    assert_eq!(simulator.settle(&mut Script::new(program)), Status::Idle);
    simulator.notes
}
