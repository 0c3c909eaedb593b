//! Standard output and standard error. All text that a script or a file could have chosen passes
//! through here, so that none of it can steer a terminal.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Stdout, Write};
use std::time::{Duration, Instant};

use lslvm_frontend::{Diagnostic, SourceMap};
use lslvm_world::printable;
use serde::Serialize;

use crate::exit::{Error, Exit, Result};

/// Work that ends sooner shows no progress.
const QUIET_START: Duration = Duration::from_secs(2);
const PROGRESS_INTERVAL: Duration = Duration::from_millis(250);

pub(crate) struct Terminal {
    out: BufWriter<Stdout>,
    out_is_terminal: bool,
    /// Output fails only once. After that it is dropped.
    has_failed: bool,
    /// When the line of progress is next due, if a person is there to see it.
    progress_due: Option<Instant>,
    shows_progress: bool,
    /// Takes the place of both streams.
    captured: Option<String>,
}

impl Terminal {
    pub(crate) fn new() -> Self {
        let out = io::stdout();
        Self {
            out_is_terminal: out.is_terminal(),
            out: BufWriter::new(out),
            has_failed: false,
            progress_due: is_capable_terminal().then(|| Instant::now() + QUIET_START),
            shows_progress: false,
            captured: None,
        }
    }

    /// One that writes nothing, and keeps it all for [`Terminal::take_captured`].
    pub(crate) fn capturing() -> Self {
        let mut terminal = Self::new();
        (terminal.captured, terminal.progress_due) = (Some(String::new()), None);
        terminal
    }

    pub(crate) fn take_captured(&mut self) -> String {
        self.captured.as_mut().map(std::mem::take).unwrap_or_default()
    }

    /// Writes a line of output. A file or a pipe gets the text exactly.
    pub(crate) fn line(&mut self, text: &str) -> Result<()> {
        let text = if self.out_is_terminal { printable(text) } else { text.into() };
        self.write_line(&text)
    }

    /// Writes a value as one line of JSON.
    pub(crate) fn json(&mut self, value: &impl Serialize) -> Result<()> {
        let json = serde_json::to_string(value).map_err(Error::unusable)?;
        // JSON lets DEL and the C1 controls stand bare.
        let spell = |c: char| match c.is_control() {
            true => format!("\\u{:04x}", u32::from(c)),
            false => c.into(),
        };
        let json =
            if json.contains(char::is_control) { json.chars().map(spell).collect() } else { json };
        self.write_line(&json)
    }

    pub(crate) fn flush(&mut self) -> Result<()> {
        let flushed = if self.has_failed { Ok(()) } else { self.out.flush() };
        self.check(flushed)
    }

    fn write_line(&mut self, text: &str) -> Result<()> {
        if let Some(captured) = &mut self.captured {
            captured.extend([text, "\n"]);
            return Ok(());
        }
        self.erase_progress();
        let written = if self.has_failed { Ok(()) } else { writeln!(self.out, "{text}") };
        self.check(written)
    }

    fn check(&mut self, outcome: io::Result<()>) -> Result<()> {
        self.has_failed |= outcome.is_err();
        outcome.map_err(Error::writing_output)
    }

    /// Says what went wrong, and returns the status that it calls for.
    pub(crate) fn report(&mut self, error: Error) -> Exit {
        if let Some(message) = error.message {
            self.error(message);
        }
        error.exit
    }

    pub(crate) fn error(&mut self, message: impl Display) {
        self.titled("error", "31", &message);
    }

    pub(crate) fn warning(&mut self, message: impl Display) {
        self.titled("warning", "33", &message);
    }

    pub(crate) fn note(&mut self, message: impl Display) {
        self.titled("note", "36", &message);
    }

    pub(crate) fn diagnostic(&mut self, diagnostic: &Diagnostic, sources: &SourceMap) {
        self.write_to_stderr(&diagnostic.render(sources, wants_colour()));
    }

    /// Lines that go with the last message.
    pub(crate) fn details(&mut self, text: &str) {
        self.write_to_stderr(&printable(text));
    }

    /// Asks for a line of input, if a person is there to see it.
    pub(crate) fn prompt(&mut self, prompt: &str) {
        if io::stdin().is_terminal() {
            self.write_to_stderr(prompt);
        }
    }

    /// Shows how long work is going, on a line that whatever is written next replaces.
    pub(crate) fn progress(&mut self, describe: impl FnOnce() -> String) {
        if self.progress_due.is_some_and(|due| Instant::now() >= due) {
            self.write_to_stderr(&describe());
            self.shows_progress = true;
            self.progress_due = Some(Instant::now() + PROGRESS_INTERVAL);
        }
    }

    fn erase_progress(&mut self) {
        if std::mem::take(&mut self.shows_progress) {
            let _ = io::stderr().write_all(b"\r\x1b[K");
        }
    }

    fn titled(&mut self, title: &str, colour_code: &str, message: &dyn Display) {
        let message = message.to_string();
        let message = printable(&message);
        self.write_to_stderr(&if wants_colour() {
            format!("\x1b[{colour_code}m{title}:\x1b[0m {message}\n")
        } else {
            format!("{title}: {message}\n")
        });
    }

    fn write_to_stderr(&mut self, text: &str) {
        if let Some(captured) = &mut self.captured {
            return captured.push_str(text);
        }
        self.erase_progress();
        // Flushing keeps the two streams in order. What it fails to write stays in the buffer, so
        // the next flush reports that; a failure of standard error has nowhere to be reported.
        let _ = self.out.flush();
        let _ = io::stderr().write_all(text.as_bytes());
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.erase_progress();
    }
}

fn is_capable_terminal() -> bool {
    io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

fn wants_colour() -> bool {
    is_capable_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}
