//! A scenario on disk, and the files that it names.

use std::path::{Path, PathBuf};

use lslvm_frontend::{Diagnostic, SourceMap, Span};
use lslvm_scenario::{Asset, Delivery, Fault, FileKind, Files, Scenario};
use lslvm_world::World;

use crate::exit::{Error, Exit, Result};
use crate::files;
use crate::sources::Sources;
use crate::terminal::Terminal;

pub(crate) const SCENARIO_EXTENSION: &str = "scenario";

/// The text of a scenario, for diagnostics to point into.
pub(crate) struct ScenarioText {
    pub(crate) name: String,
    pub(crate) text: String,
    /// Where the paths in it start from.
    pub(crate) folder: PathBuf,
}

impl ScenarioText {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        let folder = path.parent().map(Path::to_owned).unwrap_or_default();
        Ok(Self { name: files::display_name(path), text: files::read_text(path)?, folder })
    }

    /// One that is in no file.
    pub(crate) fn typed(name: &str, text: &str) -> Self {
        Self { name: name.to_owned(), text: text.to_owned(), folder: PathBuf::new() }
    }

    pub(crate) fn parse(&self) -> Result<Scenario, Vec<Diagnostic>> {
        let scenario = Scenario::parse(&self.text, 0)?;
        if scenario.steps.is_empty() {
            return Err(vec![Diagnostic::error(Span::default(), "the scenario has no steps")]);
        }
        Ok(scenario)
    }

    pub(crate) fn parse_or_report(&self, terminal: &mut Terminal) -> Result<Scenario> {
        self.parse().map_err(|mistakes| {
            self.report(&mistakes, terminal);
            Error::silent(Exit::Rejected)
        })
    }

    pub(crate) fn source_map(&self) -> SourceMap {
        let mut sources = SourceMap::default();
        sources.add(&self.name, self.text.as_str().into());
        sources
    }

    pub(crate) fn report(&self, diagnostics: &[Diagnostic], terminal: &mut Terminal) {
        let sources = self.source_map();
        diagnostics.iter().for_each(|diagnostic| terminal.diagnostic(diagnostic, &sources));
    }

    pub(crate) fn report_fault(&self, fault: &Fault, terminal: &mut Terminal) {
        terminal.diagnostic(&fault.diagnostic, &self.source_map());
        terminal.details(&evidence(fault));
    }
}

/// What `--event` gives, which is written as in a scenario.
pub(crate) fn parse_event(text: &str, world: &World, terminal: &mut Terminal) -> Result<Delivery> {
    Delivery::parse(text, world).map_err(|mistake| {
        ScenarioText::typed("--event", text).report(&[*mistake], terminal);
        Error::silent(Exit::Usage)
    })
}

/// Lines that say what happened instead, if anything did.
pub(crate) fn evidence(fault: &Fault) -> String {
    let lines: String = fault.evidence.iter().flat_map(|line| ["  ", line, "\n"]).collect();
    if lines.is_empty() { lines } else { format!("What happened instead:\n{lines}") }
}

/// Loads what a scenario names.
pub(crate) struct ScenarioFiles<'a> {
    pub(crate) folder: &'a Path,
    pub(crate) sources: &'a mut Sources,
    pub(crate) terminal: &'a mut Terminal,
    /// The status that a fault calls for: worse once a file could not be read.
    pub(crate) exit: Exit,
}

impl Files for ScenarioFiles<'_> {
    fn load(&mut self, kind: FileKind, path: &str) -> Result<Vec<Asset>, String> {
        // A scenario that was written on Windows runs anywhere.
        let file = files::tidy(&self.folder.join(path.replace('\\', "/")));
        self.sources.load(kind, &file, self.terminal).map_err(|error| {
            self.exit = self.exit.max(error.exit);
            error.message.unwrap_or_else(|| format!("{path} has errors"))
        })
    }
}
