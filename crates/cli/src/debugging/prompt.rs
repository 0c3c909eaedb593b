//! The debugger's commands, from a person or from a pipe.

use std::io::{self, BufRead, IsTerminal};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use lslvm_debug::Debugger;
use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;
use signal_hook::consts::SIGINT;

use crate::exit::{Error, Result};

pub(crate) enum Prompt {
    /// With line editing and a history. An empty line repeats the last.
    Person {
        editor: Box<DefaultEditor>,
        last: String,
        interrupt: Arc<AtomicBool>,
    },
    Pipe,
}

impl Prompt {
    /// At a terminal, Ctrl-C from now on interrupts the debugger and leaves the process running.
    pub(crate) fn new(debugger: &mut Debugger) -> Result<Self> {
        if !io::stdin().is_terminal() {
            return Ok(Self::Pipe);
        }
        let (editor, interrupt) = (DefaultEditor::new().map_err(cannot_read)?, Arc::default());
        signal_hook::flag::register(SIGINT, Arc::clone(&interrupt)).map_err(cannot_read)?;
        debugger.set_interrupt(Arc::clone(&interrupt));
        Ok(Self::Person { editor: Box::new(editor), last: String::new(), interrupt })
    }

    /// `None` at the end of the input.
    pub(crate) fn read(&mut self) -> Result<Option<String>> {
        let Self::Person { editor, last, interrupt } = self else {
            let line = io::stdin().lock().split(b'\n').next().transpose().map_err(cannot_read)?;
            return Ok(line.map(|line| lslvm_frontend::decode(&line)));
        };
        match editor.readline("(lslvm) ") {
            Ok(line) if line.trim().is_empty() => {}
            Ok(line) => {
                editor.add_history_entry(&line).map_err(cannot_read)?;
                *last = line;
            }
            Err(ReadlineError::Interrupted) => last.clear(),
            Err(ReadlineError::Eof) => return Ok(None),
            Err(cause) => return Err(cannot_read(cause)),
        }
        interrupt.store(false, Ordering::Relaxed);
        Ok(Some(last.clone()))
    }
}

fn cannot_read(cause: impl std::fmt::Display) -> Error {
    Error::unusable(format!("cannot read commands: {cause}"))
}
