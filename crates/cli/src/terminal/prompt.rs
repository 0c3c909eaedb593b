//! Lines of standard input, from a person or from a pipe.

use std::fmt::Display;
use std::io::{self, BufRead, IsTerminal, Read};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

use rustyline::error::ReadlineError;
use rustyline::{Behavior, Config, DefaultEditor};

use crate::exit::{Error, Result};

const MAX_LINE_BYTES: usize = 1 << 20;

pub(crate) enum Typed {
    Line(String),
    /// Ctrl-C.
    Cancel,
    End,
}

pub(crate) struct Prompt {
    text: &'static str,
    /// A person has line editing and a history.
    editor: Option<DefaultEditor>,
}

impl Prompt {
    /// For a person it takes SIGINT from all handlers but those that are registered afterwards.
    pub(crate) fn new(text: &'static str) -> Result<Self> {
        // Output that is redirected must not get the prompt.
        let behavior =
            if io::stdout().is_terminal() { Behavior::Stdio } else { Behavior::PreferTerm };
        // Lines that are pasted together are then read one at a time.
        let config = Config::builder().bracketed_paste(false).auto_add_history(true);
        let edit = || DefaultEditor::with_config(config.behavior(behavior).build());
        let editor = io::stdin().is_terminal().then(edit).transpose().map_err(cannot_read)?;
        Ok(Self { text, editor })
    }

    pub(crate) const fn is_for_a_person(&self) -> bool {
        self.editor.is_some()
    }

    pub(crate) fn read(&mut self) -> Result<Typed> {
        let Some(editor) = &mut self.editor else { return read_from_pipe() };
        match editor.readline(self.text) {
            Ok(line) => Ok(Typed::Line(line)),
            Err(ReadlineError::Interrupted) => Ok(Typed::Cancel),
            Err(ReadlineError::Eof) => Ok(Typed::End),
            Err(cause) => Err(cannot_read(cause)),
        }
    }

    pub(crate) fn in_background(mut self) -> BackgroundPrompt {
        let ((requests, queue), (answer, answers)) = (mpsc::channel(), mpsc::channel());
        let (is_for_a_person, _modes) = (self.is_for_a_person(), Modes::now());
        std::thread::spawn(move || queue.iter().try_for_each(|()| answer.send(self.read())));
        BackgroundPrompt { is_for_a_person, requests, answers, is_asking: false, _modes }
    }
}

fn read_from_pipe() -> Result<Typed> {
    let mut lines = io::stdin().lock().take(MAX_LINE_BYTES as u64 + 1).split(b'\n');
    match lines.next().transpose().map_err(cannot_read)? {
        Some(line) if line.len() > MAX_LINE_BYTES => {
            Err(cannot_read(format!("a line is longer than {} MiB", MAX_LINE_BYTES >> 20)))
        }
        Some(line) => {
            Ok(Typed::Line(lslvm_frontend::decode(&line).trim_end_matches('\n').to_owned()))
        }
        None => Ok(Typed::End),
    }
}

fn cannot_read(cause: impl Display) -> Error {
    Error::unusable(format!("cannot read standard input: {cause}"))
}

/// Reads on a thread of its own, so that waiting for a line holds up neither signals nor the clock.
pub(crate) struct BackgroundPrompt {
    pub(crate) is_for_a_person: bool,
    requests: Sender<()>,
    answers: Receiver<Result<Typed>>,
    is_asking: bool,
    _modes: Modes,
}

impl BackgroundPrompt {
    /// `None` if no line has come yet.
    pub(crate) fn read_within(&mut self, patience: Duration) -> Result<Option<Typed>> {
        if !self.is_asking {
            self.requests.send(()).map_err(cannot_read)?;
        }
        let answer = self.answers.recv_timeout(patience).ok();
        self.is_asking = answer.is_none();
        answer.transpose()
    }
}

/// The terminal's own, put back when this is dropped: the process may end in mid-line, and the
/// editor would then leave the terminal without an echo.
struct Modes(#[cfg(unix)] Option<nix::sys::termios::Termios>);

impl Modes {
    fn now() -> Self {
        Self(
            #[cfg(unix)]
            nix::sys::termios::tcgetattr(io::stdin()).ok(),
        )
    }
}

#[cfg(unix)]
impl Drop for Modes {
    fn drop(&mut self) {
        use nix::sys::termios::{SetArg, tcsetattr};
        if let Some(modes) = &self.0 {
            let _ = tcsetattr(io::stdin(), SetArg::TCSANOW, modes);
        }
    }
}
