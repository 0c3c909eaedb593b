//! `lslvm test`

use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::Args;
use lslvm_frontend::Diagnostic;
use lslvm_scenario::Runner;
use lslvm_world::World;

use crate::exit::{Error, Exit, Result};
use crate::files;
use crate::replacement::{check_outputs, replace};
use crate::reports::{Case, Failure, LineCoverage, junit};
use crate::scenario_file::{SCENARIO_EXTENSION, ScenarioText, evidence};
use crate::session::{Interruption, Session, WorldFlags};
use crate::sources::{SourceFlags, Sources};
use crate::terminal::Terminal;

/// Run scenarios, and check their expectations
#[derive(Args)]
#[command(after_help = "Examples:
  lslvm test door.scenario
  lslvm test scenarios/ --junit results.xml --lcov lcov.info")]
pub(crate) struct Test {
    /// Scenarios, or folders to search for .scenario files
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    flags: TestFlags,
    #[command(flatten)]
    source: SourceFlags,
}

#[derive(Args)]
struct TestFlags {
    /// Write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Write the scripts' line coverage in LCOV's format
    #[arg(long, value_name = "FILE")]
    lcov: Option<PathBuf>,
    /// Save the world and restore it from the bytes after every step
    #[arg(long)]
    restore_between_steps: bool,
    #[command(flatten)]
    world: WorldFlags,
}

impl Test {
    pub(super) fn run(self, terminal: &mut Terminal) -> Result<Exit> {
        let found = self.paths.iter().map(|path| files::find(path, SCENARIO_EXTENSION));
        let paths = found.collect::<Result<Vec<_>>>()?.concat();
        check_outputs(self.flags.junit.iter().chain(&self.flags.lcov), &paths)?;
        terminal.outlive_reader();
        let (sources, coverage) = (Sources::new(self.source), LineCoverage::default());
        let mut suite =
            Suite { flags: &self.flags, sources, coverage, terminal, exit: Exit::Success };
        let mut cases = Vec::new();
        for path in &paths {
            suite.terminal.set_task(&format!("scenario {} of {}", cases.len() + 1, paths.len()));
            cases.push(suite.run_case(path));
        }
        let failed = cases.iter().filter(|case| case.failure.is_some()).count();
        suite.announce(&format!("{} passed, {failed} failed", cases.len() - failed));
        if let Some(path) = &self.flags.junit {
            replace(path, junit(&cases).as_bytes())?;
        }
        if let Some(path) = &self.flags.lcov {
            replace(path, suite.coverage.to_string().as_bytes())?;
        }
        Ok(suite.exit)
    }
}

struct Suite<'a> {
    flags: &'a TestFlags,
    sources: Sources,
    coverage: LineCoverage,
    terminal: &'a mut Terminal,
    exit: Exit,
}

impl Suite<'_> {
    fn run_case(&mut self, path: &Path) -> Case {
        let start = Instant::now();
        let failure = self.try_case(path).unwrap_or_else(|error| {
            let message = error.message.clone().unwrap_or_default();
            self.exit = self.exit.max(self.terminal.report(error));
            Some(Failure { message, details: String::new() })
        });
        let name = files::display_name(path);
        self.announce(&format!("{} {name}", if failure.is_some() { "FAIL" } else { "ok  " }));
        Case { name, time: start.elapsed(), failure }
    }

    fn try_case(&mut self, path: &Path) -> Result<Option<Failure>> {
        let text = ScenarioText::read(path)?;
        let scenario = match text.parse() {
            Ok(scenario) => scenario,
            Err(mistakes) => return Ok(Some(self.fail(&text, &mistakes, ""))),
        };
        self.sources.prefer(scenario.dialect);
        let mut world = World::new(self.flags.world.settings(scenario.seed));
        let mut runner = Runner::default();
        runner.add_steps(scenario.steps);
        if self.flags.restore_between_steps {
            runner.restore_between_steps();
        }
        if self.flags.lcov.is_some() {
            runner.enable_coverage(&mut world);
        }
        let mut session = Session::quiet(world, self.flags.world.network(), self.terminal);
        let played = session.play(&mut runner, &text, &mut self.sources);
        runner.coverage(&session.world).iter().for_each(|counts| self.coverage.add(counts));
        let errors = session.first_error.map(|error| format!("{error}\n")).unwrap_or_default();
        match played {
            Ok(()) => Ok(None),
            Err(Interruption::Fault(fault, _)) => {
                let details = evidence(&fault) + &errors;
                Ok(Some(self.fail(&text, &[*fault.diagnostic], &details)))
            }
            Err(Interruption::Halt(halt)) => Err(Error::rejected(halt)),
            Err(Interruption::Error(error)) => Err(error),
        }
    }

    fn fail(&mut self, text: &ScenarioText, diagnostics: &[Diagnostic], details: &str) -> Failure {
        self.exit = self.exit.max(Exit::Rejected);
        text.report(diagnostics, self.terminal);
        self.terminal.details(details);
        let sources = text.source_map();
        let rendered: String = diagnostics.iter().map(|it| it.render(&sources, false)).collect();
        let summary = |first: &Diagnostic| {
            format!("line {}: {}", sources.locate(first.span).line, first.message)
        };
        Failure {
            message: diagnostics.first().map(summary).unwrap_or_default(),
            details: rendered + details,
        }
    }

    /// A failure to write does not stop the tests, whose status and reports still matter.
    fn announce(&mut self, line: &str) {
        if let Err(error) = self.terminal.line(line).and_then(|()| self.terminal.flush()) {
            self.exit = self.exit.max(self.terminal.report(error));
        }
    }
}
