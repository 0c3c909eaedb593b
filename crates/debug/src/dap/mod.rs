//! The Debug Adapter Protocol, as <https://microsoft.github.io/debug-adapter-protocol/> specifies it.
//!
//! Each script is a thread, and all stop together. Requests are answered in order on one thread.
//! Another reads them, so that `pause` and `disconnect` can interrupt a run.

mod breakpoints;
mod running;
mod stack;
mod transport;
mod variables;

use std::io::{self, BufRead, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use self::running::Sequel;
use self::transport::{Request, Sender, read_message};
use crate::Direction::{Backward, Forward};
use crate::{DebugError, Debugger, Stride};

/// Reading stops while this many wait for a run to end.
const MAX_WAITING_REQUESTS: usize = 1_000;

/// The arguments of `launch`.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Launch {
    /// A script, folder, scenario, snapshot or recording.
    pub program: String,
    /// What `lslvm debug` takes beside its path.
    pub args: Vec<String>,
    /// What relative paths start from.
    pub cwd: Option<String>,
    stop_on_entry: bool,
    /// Stop, and not exit, when nothing more will happen.
    stop_on_idle: bool,
    no_debug: bool,
}

/// The adapter's way to files.
pub trait Launcher {
    /// Gives the debugger and any warnings, or else why there is none.
    fn launch(&mut self, launch: &Launch) -> Result<(Debugger, String), String>;
    /// The full path of the file that a program calls `name`, if it still holds `text`.
    fn find_source(&self, name: &str, text: &str) -> Option<String>;
    fn write_file(&mut self, path: &str, bytes: &[u8]) -> Result<(), String>;
}

/// A response's body, or why a request fails.
type Answer = Result<Value, DebugError>;

/// Whether the client counts lines and columns from 1.
#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Numbering {
    lines_start_at1: Option<bool>,
    columns_start_at1: Option<bool>,
}

impl Numbering {
    /// What ours exceed the client's by.
    fn line_offset(self) -> u32 {
        (self.lines_start_at1 == Some(false)).into()
    }

    fn column_offset(self) -> u32 {
        (self.columns_start_at1 == Some(false)).into()
    }
}

struct Adapter<'a> {
    sender: Sender<'a>,
    launcher: &'a mut dyn Launcher,
    interrupt: Arc<AtomicBool>,
    numbering: Numbering,
    launch: Launch,
    debugger: Option<Debugger>,
    is_configured: bool,
    requested: breakpoints::Requested,
    handles: stack::Handles,
    /// What the last stop was for, if it was for an exception.
    exception: Option<running::Exception>,
    /// What to do once the response has been sent.
    sequel: Option<Sequel>,
}

/// Serves one session, until the client disconnects or its input ends.
pub fn serve(
    mut input: impl BufRead + Send + 'static,
    output: &mut dyn Write,
    launcher: &mut dyn Launcher,
) -> io::Result<()> {
    let interrupt = Arc::<AtomicBool>::default();
    let (flag, (queue, requests)) =
        (Arc::clone(&interrupt), mpsc::sync_channel(MAX_WAITING_REQUESTS));
    std::thread::spawn(move || {
        while let Some(message) = read_message(&mut input).transpose() {
            let request = message.map(|body| serde_json::from_slice::<Request>(&body));
            let command = request.iter().flatten().next().map(|it| it.command.as_str());
            if matches!(command, Some("pause" | "disconnect" | "terminate")) {
                flag.store(true, Ordering::Relaxed);
            }
            let is_broken = request.is_err();
            if queue.send(request).is_err() || is_broken {
                break;
            }
        }
    });
    let mut adapter = Adapter {
        sender: Sender::new(output, Arc::clone(&interrupt)),
        launcher,
        interrupt,
        numbering: Numbering::default(),
        launch: Launch::default(),
        debugger: None,
        is_configured: false,
        requested: Default::default(),
        handles: Default::default(),
        exception: None,
        sequel: None,
    };
    for request in requests {
        match request? {
            Ok(request) if adapter.handle(&request) && adapter.sender.outcome.is_ok() => {}
            Ok(_) => break,
            Err(why) => {
                adapter.sender.output("important", &format!("a message is not a request: {why}"))
            }
        }
    }
    adapter.sender.outcome
}

impl Adapter<'_> {
    /// Tells whether the session goes on.
    fn handle(&mut self, request: &Request) -> bool {
        let answer = self.answer(request);
        self.sender.respond(request, answer.map_err(|why| why.to_string()));
        if let Some(sequel) = self.sequel.take() {
            self.carry_out(sequel);
        }
        request.command != "disconnect"
    }

    fn answer(&mut self, Request { command, arguments, .. }: &Request) -> Answer {
        match command.as_str() {
            "initialize" => {
                self.numbering = parse(arguments)?;
                Ok(capabilities())
            }
            "launch" => self.launch(parse(arguments)?),
            "configurationDone" => self.finish_configuration(),
            "setBreakpoints" => self.set_breakpoints(parse(arguments)?),
            "setFunctionBreakpoints" => self.set_function_breakpoints(parse(arguments)?),
            "setExceptionBreakpoints" => self.set_exception_breakpoints(parse(arguments)?),
            "dataBreakpointInfo" => self.data_breakpoint_info(parse(arguments)?),
            "setDataBreakpoints" => self.set_data_breakpoints(parse(arguments)?),
            "continue" => self.resume(Forward, Stride::Continue, parse(arguments)?),
            "next" => self.resume(Forward, Stride::Next, parse(arguments)?),
            "stepIn" => self.resume(Forward, Stride::Step, parse(arguments)?),
            "stepOut" => self.resume(Forward, Stride::Finish, parse(arguments)?),
            "stepBack" => self.resume(Backward, Stride::Next, parse(arguments)?),
            "reverseContinue" => self.resume(Backward, Stride::Continue, parse(arguments)?),
            "pause" | "disconnect" | "terminate" => {
                // If no run was under way, nothing has lowered it.
                self.interrupt.store(false, Ordering::Relaxed);
                self.sequel = (command == "terminate").then_some(Sequel::Exit);
                Ok(json!({}))
            }
            "threads" => Ok(self.threads()),
            "stackTrace" => self.stack_trace(parse(arguments)?),
            "source" => self.source(parse(arguments)?),
            "scopes" => self.scopes(parse(arguments)?),
            "variables" => self.variables(parse(arguments)?),
            "setVariable" => self.set_variable(parse(arguments)?),
            "evaluate" => self.evaluate(parse(arguments)?),
            "exceptionInfo" => self.exception_info(),
            _ => refuse(format!("the request `{command}` is not supported")),
        }
    }

    fn debugger(&mut self) -> Result<&mut Debugger, DebugError> {
        launched(&mut self.debugger)
    }
}

/// Apart from the adapter, so that its other parts can be borrowed at the same time.
fn launched(debugger: &mut Option<Debugger>) -> Result<&mut Debugger, DebugError> {
    debugger.as_mut().map_or_else(|| refuse("nothing has been launched"), Ok)
}

fn refuse<T>(why: impl Into<String>) -> Result<T, DebugError> {
    Err(DebugError::Usage(why.into()))
}

fn parse<T: DeserializeOwned>(arguments: &Value) -> Result<T, DebugError> {
    let parsed =
        if arguments.is_null() { T::deserialize(json!({})) } else { T::deserialize(arguments) };
    parsed.or_else(|why| refuse(format!("the arguments are wrong: {why}")))
}

fn capabilities() -> Value {
    json!({
        "supportsConfigurationDoneRequest": true,
        "supportsConditionalBreakpoints": true,
        "supportsFunctionBreakpoints": true,
        "supportsDataBreakpoints": true,
        "supportsEvaluateForHovers": true,
        "supportsExceptionInfoRequest": true,
        "supportsDelayedStackTraceLoading": true,
        "supportsSetVariable": true,
        "supportsStepBack": true,
        "supportsTerminateRequest": true,
        "exceptionBreakpointFilters": [
            { "filter": breakpoints::THROWS, "label": "All throws" },
            { "filter": breakpoints::STATE_CHANGES, "label": "State changes" },
        ],
    })
}
