//! Standard output and standard error. All text that a script or a file could have chosen passes
//! through here, so that none of it can steer a terminal.

mod json;
mod prompt;
mod streams;

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::time::{Duration, Instant};

use lslvm_frontend::{Diagnostic, SourceMap};
use lslvm_world::printable;
use serde::Serialize;

pub(crate) use self::prompt::{BackgroundPrompt, Prompt, Typed};
use self::streams::{Stream, Streams};
use crate::exit::{Error, Exit, Result};
use crate::signals::StopRequest;

/// Work that ends sooner shows no progress.
const QUIET_START: Duration = Duration::from_secs(2);
const PROGRESS_INTERVAL: Duration = Duration::from_millis(250);

pub(crate) struct Terminal {
    out: BufWriter<Streams>,
    out_is_terminal: bool,
    /// Output fails only once. After that it is dropped.
    has_failed: bool,
    outlives_its_reader: bool,
    /// When the line of progress is next due, if a person is there to see it.
    progress_due: Option<Instant>,
    shows_progress: bool,
    /// What the line of progress starts with.
    task: String,
    /// Takes the place of both streams.
    captured: Option<String>,
}

impl Terminal {
    pub(crate) fn new() -> Self {
        Self {
            out: BufWriter::new(Streams::default()),
            out_is_terminal: io::stdout().is_terminal(),
            has_failed: false,
            outlives_its_reader: false,
            progress_due: is_capable_terminal().then(|| Instant::now() + QUIET_START),
            shows_progress: false,
            task: String::new(),
            captured: None,
        }
    }

    /// One that shows only progress, and keeps the rest for [`Terminal::take_captured`].
    pub(crate) fn capturing() -> Self {
        let mut terminal = Self::new();
        terminal.captured = Some(String::new());
        terminal
    }

    pub(crate) fn take_captured(&mut self) -> String {
        self.erase_progress();
        self.captured.as_mut().map(std::mem::take).unwrap_or_default()
    }

    /// From now on a closed pipe only loses the output. For a command whose status is a verdict.
    pub(crate) const fn outlive_reader(&mut self) {
        self.outlives_its_reader = true;
    }

    /// From now on a reader that has stopped reading cannot keep this request from being heeded.
    pub(crate) fn give_way_to(&mut self, stop: StopRequest) {
        self.out.get_mut().give_way_to(stop);
    }

    /// Writes a line of output, with its control characters spelt out.
    pub(crate) fn line(&mut self, text: &str) -> Result<()> {
        self.write_line(&printable(text))
    }

    /// The same, but a file or a pipe gets the text exactly.
    pub(crate) fn verbatim(&mut self, text: &str) -> Result<()> {
        if self.out_is_terminal { self.line(text) } else { self.write_line(text) }
    }

    /// Writes a value as one line of JSON.
    pub(crate) fn json(&mut self, value: &impl Serialize) -> Result<()> {
        self.erase_progress();
        self.attempt(|out| json::write_line(out, value))
    }

    pub(crate) fn flush(&mut self) -> Result<()> {
        self.attempt(BufWriter::flush)
    }

    /// Sees the last of the output on its way.
    pub(crate) fn close(&mut self) -> Result<()> {
        self.erase_progress();
        self.flush()?;
        if !self.out.get_mut().drain().map_err(Error::writing_output)? {
            self.warning("the last of the output is dropped, since it is not being read");
            let _ = self.out.get_mut().drain();
        }
        Ok(())
    }

    fn write_line(&mut self, text: &str) -> Result<()> {
        if let Some(captured) = &mut self.captured {
            captured.extend([text, "\n"]);
            return Ok(());
        }
        self.erase_progress();
        self.attempt(|out| writeln!(out, "{text}"))
    }

    fn attempt(
        &mut self,
        write: impl FnOnce(&mut BufWriter<Streams>) -> io::Result<()>,
    ) -> Result<()> {
        let outcome = if self.has_failed { Ok(()) } else { write(&mut self.out) };
        self.has_failed |= outcome.is_err();
        match outcome.map_err(Error::writing_output) {
            Err(error) if error.exit == Exit::Success && self.outlives_its_reader => Ok(()),
            outcome => outcome,
        }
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
        self.write_to_stderr(&diagnostic.render(sources, self.wants_colour()));
    }

    /// Lines that go with the last message.
    pub(crate) fn details(&mut self, text: &str) {
        self.write_to_stderr(&printable(text));
    }

    /// Shows how long work is going, on a line that whatever is written next replaces.
    pub(crate) fn progress(&mut self, describe: impl FnOnce() -> String) {
        if self.progress_due.is_some_and(|due| Instant::now() >= due) {
            self.show_on_stderr(&format!("{}{}", self.task, describe()));
            self.shows_progress = true;
            self.progress_due = Some(Instant::now() + PROGRESS_INTERVAL);
        }
    }

    /// Says which part of a longer job the progress that follows belongs to.
    pub(crate) fn set_task(&mut self, task: &str) {
        self.task = format!("{task}: ");
    }

    /// Clears the line, and counts what comes next as new work.
    pub(crate) fn reset_progress(&mut self) {
        self.erase_progress();
        self.progress_due = self.progress_due.map(|_| Instant::now() + QUIET_START);
    }

    fn erase_progress(&mut self) {
        if std::mem::take(&mut self.shows_progress) {
            let _ = self.out.get_mut().send(Stream::Error, b"\r\x1b[K");
        }
    }

    fn wants_colour(&self) -> bool {
        let is_unwanted = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
        self.captured.is_none() && is_capable_terminal() && !is_unwanted
    }

    fn titled(&mut self, title: &str, colour_code: &str, message: &dyn Display) {
        let message = message.to_string();
        let message = printable(&message);
        self.write_to_stderr(&if self.wants_colour() {
            format!("\x1b[{colour_code}m{title}:\x1b[0m {message}\n")
        } else {
            format!("{title}: {message}\n")
        });
    }

    fn write_to_stderr(&mut self, text: &str) {
        match &mut self.captured {
            Some(captured) => captured.push_str(text),
            None => self.show_on_stderr(text),
        }
    }

    fn show_on_stderr(&mut self, text: &str) {
        self.erase_progress();
        // Flushing keeps the two streams in order. What it fails to write stays in the buffer, so
        // the next flush reports that.
        let _ = self.out.flush();
        let _ = self.out.get_mut().send(Stream::Error, text.as_bytes());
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
