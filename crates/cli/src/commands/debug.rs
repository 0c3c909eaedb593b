//! `lslvm debug`

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use clap::Args;
use lslvm_debug::{Console, Flow, News, Screen};
use signal_hook::consts::SIGINT;

use crate::debugging::{self, Subject};
use crate::exit::{Error, Exit, Result};
use crate::terminal::{Prompt, Terminal, Typed};

/// Debug scripts, a folder, a scenario, a snapshot or a recording, forward and backward
#[derive(Args)]
#[command(after_help = "Commands are read from standard input, and `help` lists them.

Examples:
  lslvm debug door.lsl --event 'touch_start(1)'
  lslvm debug crash.snap
  lslvm debug night.rec
  echo backtrace | lslvm debug crash.snap")]
pub(crate) struct Debug {
    #[command(flatten)]
    subject: Subject,
}

impl Debug {
    pub(super) fn run(self, terminal: &mut Terminal) -> Result<Exit> {
        let inputs = self.subject.paths.clone();
        let mut debugger = self.subject.open(terminal)?;
        let (mut prompt, interrupt) = (Prompt::new("(lslvm) ")?, Arc::default());
        debugger.set_interrupt(Arc::clone(&interrupt));
        if prompt.is_for_a_person() {
            signal_hook::flag::register(SIGINT, Arc::clone(&interrupt)).map_err(Error::unusable)?;
        }
        let mut screen = TerminalScreen { terminal, inputs: &inputs, interrupt, outcome: Ok(()) };
        Console::new(&mut debugger, &mut screen).open();
        let mut line = String::new();
        loop {
            std::mem::replace(&mut screen.outcome, Ok(()))?;
            screen.terminal.reset_progress();
            match prompt.read()? {
                // It repeats the last.
                Typed::Line(typed) if typed.trim().is_empty() && prompt.is_for_a_person() => {}
                Typed::Line(typed) => line = typed,
                Typed::Cancel => line.clear(),
                Typed::End => break,
            }
            screen.interrupt.store(false, Ordering::Relaxed);
            screen.terminal.reset_progress();
            match Console::new(&mut debugger, &mut screen).obey(&line) {
                Ok(Flow::GoOn) => {}
                Ok(Flow::Quit) => break,
                Err(why) => screen.terminal.error(why),
            }
        }
        Ok(Exit::Success)
    }
}

struct TerminalScreen<'a> {
    terminal: &'a mut Terminal,
    inputs: &'a [PathBuf],
    /// Raised by Ctrl-C, and once there is no one to see a journey end.
    interrupt: Arc<AtomicBool>,
    /// The first failure to write.
    outcome: Result<()>,
}

impl Screen for TerminalScreen<'_> {
    fn say(&mut self, text: &str) {
        if self.outcome.is_ok() {
            self.outcome = self.terminal.line(text).and_then(|()| self.terminal.flush());
        }
        if self.outcome.is_err() {
            self.interrupt.store(true, Ordering::Relaxed);
        }
    }

    fn show(&mut self, news: News) {
        match news {
            News::Effect(effect) => match effect.text() {
                Some(text) => self.say(text),
                None => self.say(&effect.to_string()),
            },
            // A failure is told by its stop.
            News::Notice(notice) if notice.is_failure() => {}
            News::Notice(notice) => self.terminal.warning(notice),
            News::Remark(remark) => self.terminal.note(remark),
            News::Passing(step) => self.terminal.progress(|| format!("at step {step}")),
        }
    }

    fn write_file(&mut self, path: &str, bytes: &[u8]) -> Result<(), String> {
        debugging::save(Path::new(path), bytes, self.inputs)
    }
}
