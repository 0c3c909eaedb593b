//! The debugger as typed commands.

mod commands;
mod looking;
mod moving;
mod trapping;

use lslvm_world::printable;

use self::commands::Command;
use crate::{DebugError, Debugger, News};

/// Where a console's words go, and its files.
pub trait Screen {
    /// One or more lines of the debugger's own, safe for a terminal.
    fn say(&mut self, text: &str);
    fn show(&mut self, news: News);
    fn write_file(&mut self, path: &str, bytes: &[u8]) -> Result<(), String>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    GoOn,
    Quit,
}

type Done = Result<(), DebugError>;

/// A debugger and a screen, for as long as a command takes or for a whole session.
pub struct Console<'a> {
    debugger: &'a mut Debugger,
    screen: &'a mut dyn Screen,
    flow: Flow,
}

impl<'a> Console<'a> {
    pub fn new(debugger: &'a mut Debugger, screen: &'a mut dyn Screen) -> Self {
        Self { debugger, screen, flow: Flow::GoOn }
    }

    /// Goes to where the session starts, and shows it.
    pub fn open(&mut self) {
        let reasons = self.debugger.open(&mut |news| self.screen.show(news));
        self.show_stop(&reasons);
    }

    /// Carries out one line. An empty one, or a comment, does nothing.
    pub fn obey(&mut self, line: &str) -> Result<Flow, DebugError> {
        let line = line.trim();
        let (name, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        if !name.is_empty() && !name.starts_with('#') {
            let command = Command::named(name)?;
            if command.usage.is_empty() && !rest.is_empty() {
                return usage(format!("`{}` takes nothing after it", command.name));
            }
            (command.run)(self, rest.trim())?;
        }
        Ok(self.flow)
    }

    fn say(&mut self, text: impl AsRef<str>) {
        self.screen.say(&printable(text.as_ref()));
    }

    fn pass_on_news(&mut self) {
        self.debugger.take_news().into_iter().for_each(|news| self.screen.show(news));
    }
}

fn usage<T>(message: impl Into<String>) -> Result<T, DebugError> {
    Err(DebugError::Usage(message.into()))
}

fn number<T: std::str::FromStr>(text: &str, of_what: &str) -> Result<T, DebugError> {
    match text.parse() {
        Ok(number) => Ok(number),
        Err(_) if text.is_empty() => usage(format!("expected the number of {of_what}")),
        Err(_) => usage(format!("expected the number of {of_what}, found `{text}`")),
    }
}
