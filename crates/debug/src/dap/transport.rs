//! The protocol's base layer: JSON messages, each after a header that gives its length.

use std::io::{self, BufRead, ErrorKind, Read, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use serde::Deserialize;
use serde_json::{Value, json};

const MAX_MESSAGE_BYTES: u64 = 16 << 20;
const MAX_HEADER_BYTES: u64 = 4 << 10;

#[derive(Deserialize)]
pub(super) struct Request {
    pub(super) seq: i64,
    pub(super) command: String,
    #[serde(default)]
    pub(super) arguments: Value,
}

fn invalid<T>(why: impl Into<String>) -> io::Result<T> {
    Err(io::Error::new(ErrorKind::InvalidData, why.into()))
}

/// The body of the next message. `None` at the end of the input.
pub(super) fn read_message(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let (mut header, mut length) = (input.take(MAX_HEADER_BYTES), None);
    loop {
        let mut line = String::new();
        if header.read_line(&mut line)? == 0 {
            let is_clean = header.limit() == MAX_HEADER_BYTES;
            return if is_clean { Ok(None) } else { invalid("a message's header does not end") };
        }
        match line.split_once(':') {
            Some((name, value)) if name.eq_ignore_ascii_case("Content-Length") => {
                length = value.trim().parse::<u64>().ok();
            }
            _ if line.trim().is_empty() => break,
            _ => {}
        }
    }
    let Some(length) = length else { return invalid("a message has no Content-Length") };
    if length > MAX_MESSAGE_BYTES {
        return invalid(format!("a message can have at most {MAX_MESSAGE_BYTES} bytes"));
    }
    let mut body = vec![0; length as usize];
    input.read_exact(&mut body)?;
    Ok(Some(body))
}

/// Numbers and sends messages. After a failure it sends no more, and keeps the error.
pub(super) struct Sender<'a> {
    output: &'a mut dyn Write,
    sent: i64,
    /// Raised on a failure, to end a run that no one is left to hear of.
    interrupt: Arc<AtomicBool>,
    pub(super) outcome: io::Result<()>,
}

impl<'a> Sender<'a> {
    pub(super) fn new(output: &'a mut dyn Write, interrupt: Arc<AtomicBool>) -> Self {
        Self { output, sent: 0, interrupt, outcome: Ok(()) }
    }

    pub(super) fn event(&mut self, event: &str, body: Value) {
        self.send(json!({ "type": "event", "event": event, "body": body }));
    }

    pub(super) fn output(&mut self, category: &str, text: &str) {
        let text = lslvm_world::printable(text);
        self.event("output", json!({ "category": category, "output": format!("{text}\n") }));
    }

    pub(super) fn respond(&mut self, request: &Request, outcome: Result<Value, String>) {
        let mut response = match outcome {
            Ok(body) => json!({ "success": true, "body": body }),
            Err(message) => json!({ "success": false, "message": message, "body": {} }),
        };
        response["type"] = "response".into();
        response["request_seq"] = request.seq.into();
        response["command"] = request.command.as_str().into();
        self.send(response);
    }

    fn send(&mut self, mut message: Value) {
        self.sent += 1;
        message["seq"] = self.sent.into();
        let body = message.to_string();
        if self.outcome.is_ok() {
            let framed = format!("Content-Length: {}\r\n\r\n{body}", body.len());
            self.outcome =
                self.output.write_all(framed.as_bytes()).and_then(|()| self.output.flush());
        }
        if self.outcome.is_err() {
            self.interrupt.store(true, Ordering::Relaxed);
        }
    }
}
