//! `lslvm check`

use std::path::{Path, PathBuf};

use clap::Args;
use lslvm_compiler::Compilation;
use lslvm_frontend::{Diagnostic, Span};

use crate::exit::{Exit, Result};
use crate::files::{self, Contents};
use crate::scenario_file::{SCENARIO_EXTENSION, ScenarioText};
use crate::sources::{SCRIPT_EXTENSION, SourceFlags, Sources};
use crate::terminal::Terminal;

/// Report errors and warnings, and run nothing
#[derive(Args)]
#[command(after_help = "Examples:
  lslvm check door.lsl
  lslvm check --dialect sl -I include src/
  lslvm check --json - < door.lsl")]
pub(crate) struct Check {
    /// Scripts, scenarios, folders to search for .lsl files, or - for standard input
    #[arg(required = true, value_name = "FILE")]
    paths: Vec<PathBuf>,
    /// Print each diagnostic as a line of JSON, on standard output
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    source: SourceFlags,
}

impl Check {
    pub(super) fn run(self, terminal: &mut Terminal) -> Result<Exit> {
        terminal.outlive_reader();
        let mut sources = Sources::new(self.source);
        let (mut found, mut exit) = (Vec::new(), Exit::Success);
        for path in &self.paths {
            match files::find(path, SCRIPT_EXTENSION) {
                Ok(files) => found.extend(files),
                Err(error) => exit = exit.max(terminal.report(error)),
            }
        }
        for (done, file) in found.iter().enumerate() {
            terminal.progress(|| format!("checking file {} of {}", done + 1, found.len()));
            let checked = check(file, self.json, &mut sources, terminal);
            exit = exit.max(checked.unwrap_or_else(|error| terminal.report(error)));
        }
        Ok(exit)
    }
}

fn check(path: &Path, json: bool, sources: &mut Sources, terminal: &mut Terminal) -> Result<Exit> {
    let text_of = |text: &str| ScenarioText::typed(&files::display_name(path), text);
    let (map, diagnostics) = match files::read(path)? {
        Contents::Oversized => {
            let error = Diagnostic::error(Span::default(), files::oversized(path));
            (text_of("").source_map(), vec![error])
        }
        contents if files::has_extension(path, SCENARIO_EXTENSION) => {
            let scenario = text_of(&contents.into_text(path)?);
            (scenario.source_map(), scenario.parse().err().unwrap_or_default())
        }
        contents => {
            let Compilation { sources, diagnostics, .. } =
                sources.compile(path, &contents.into_text(path)?);
            (sources, diagnostics)
        }
    };
    for diagnostic in &diagnostics {
        if json {
            terminal.json(&diagnostic.to_json(&map))?;
        } else {
            terminal.diagnostic(diagnostic, &map);
        }
    }
    let has_errors = diagnostics.iter().any(|diagnostic| diagnostic.is_error());
    Ok(if has_errors { Exit::Rejected } else { Exit::Success })
}
