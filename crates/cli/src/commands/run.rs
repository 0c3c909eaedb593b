//! `lslvm run`

use std::path::{Path, PathBuf};

use clap::Args;
use lslvm_scenario::stock;
use lslvm_world::{ObjectSpec, World};

use crate::exit::{Error, Exit, Result};
use crate::files;
use crate::scenario_file::{SCENARIO_EXTENSION, ScenarioText};
use crate::session::RunFlags;
use crate::sources::{SourceFlags, Sources};
use crate::terminal::Terminal;

/// Run scripts, a folder or a scenario
#[derive(Args)]
#[command(after_help = "Examples:
  lslvm run hello.lsl
  lslvm run door.lsl --event 'touch_start(1)' --output transcript
  lslvm run counter.lsl --steps 100000 --save counter.snap
  lslvm run vendor/ --interactive
  lslvm run door.scenario")]
pub(crate) struct Run {
    /// Scripts and folders to put into one prim, - for standard input, or one .scenario file
    ///
    /// A folder's .lsl files are scripts, and its other text files notecards.
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    flags: RunFlags,
    #[command(flatten)]
    source: SourceFlags,
}

impl Run {
    pub(super) fn run(self, terminal: &mut Terminal) -> Result<Exit> {
        self.flags.check_against(&self.paths)?;
        let mut sources = Sources::new(self.source);
        let is_scenario = |path: &PathBuf| files::has_extension(path, SCENARIO_EXTENSION);
        match &self.paths[..] {
            [path] if is_scenario(path) => run_scenario(path, &self.flags, &mut sources, terminal),
            paths if paths.iter().any(is_scenario) => Err(Error::usage(
                "a scenario runs by itself: name the scripts in it, or use `lslvm test`",
            )),
            paths => {
                let mut world = World::new(self.flags.world.settings(None));
                add_object(paths, &mut world, &mut sources, terminal)?;
                self.flags.run(world, None, &mut sources, terminal)
            }
        }
    }
}

fn run_scenario(
    path: &Path,
    flags: &RunFlags,
    sources: &mut Sources,
    terminal: &mut Terminal,
) -> Result<Exit> {
    let text = ScenarioText::read(path)?;
    let scenario = text.parse_or_report(terminal)?;
    sources.prefer(scenario.dialect);
    let world = World::new(flags.world.settings(scenario.seed));
    flags.run(world, Some((&text, scenario.steps)), sources, terminal)
}

/// Adds one prim that holds all of `paths`.
pub(crate) fn add_object(
    paths: &[PathBuf],
    world: &mut World,
    sources: &mut Sources,
    terminal: &mut Terminal,
) -> Result<()> {
    let mut object = ObjectSpec::new("Object");
    stock(&mut object.prims[0], &sources.load_all(paths, terminal)?, world);
    if object.prims[0].scripts.is_empty() {
        return Err(Error::unusable(format!("{} holds no .lsl file", paths[0].display())));
    }
    world.add_object(&object).map(drop).map_err(Error::unusable)
}
