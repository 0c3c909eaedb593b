//! `lslvm debug`

use std::path::{Path, PathBuf};

use clap::Args;
use lslvm_debug::{Console, Flow, News, Screen};

use crate::debugging::{self, Prompt, Subject};
use crate::exit::{Exit, Result};
use crate::terminal::Terminal;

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
        let mut prompt = Prompt::new(&mut debugger)?;
        let mut screen = TerminalScreen { terminal, inputs: &inputs, outcome: Ok(()) };
        Console::new(&mut debugger, &mut screen).open();
        loop {
            std::mem::replace(&mut screen.outcome, Ok(()))?;
            screen.terminal.flush()?;
            let Some(line) = prompt.read()? else { break };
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
    /// The first failure to write.
    outcome: Result<()>,
}

impl Screen for TerminalScreen<'_> {
    fn say(&mut self, text: &str) {
        if self.outcome.is_ok() {
            self.outcome = self.terminal.line(text).and_then(|()| self.terminal.flush());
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
        }
    }

    fn write_file(&mut self, path: &str, bytes: &[u8]) -> Result<(), String> {
        debugging::save(Path::new(path), bytes, self.inputs)
    }
}
