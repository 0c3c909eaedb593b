//! `lslvm check`

use std::path::{Path, PathBuf};

use clap::Args;
use lslvm_compiler::Compilation;

use crate::exit::{Exit, Result};
use crate::files;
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
        let mut sources = Sources::new(self.source);
        let mut exit = Exit::Success;
        for path in &self.paths {
            let found = files::find(path, SCRIPT_EXTENSION).unwrap_or_else(|error| {
                exit = exit.max(terminal.report(error));
                Vec::new()
            });
            for file in found {
                let checked = check(&file, self.json, &mut sources, terminal);
                exit = exit.max(checked.unwrap_or_else(|error| terminal.report(error)));
            }
        }
        Ok(exit)
    }
}

fn check(path: &Path, json: bool, sources: &mut Sources, terminal: &mut Terminal) -> Result<Exit> {
    let (map, diagnostics) = if files::has_extension(path, SCENARIO_EXTENSION) {
        let scenario = ScenarioText::read(path)?;
        (scenario.source_map(), scenario.parse().err().unwrap_or_default())
    } else {
        let Compilation { sources, diagnostics, .. } =
            sources.compile(path, &files::read_text(path)?);
        (sources, diagnostics)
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
