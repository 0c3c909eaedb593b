//! What is to be debugged, as `lslvm debug` and a launch request name it.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use lslvm_debug::{Debugger, Timeline};
use lslvm_scenario::Runner;
use lslvm_world::{Recording, World};

use crate::commands::add_object;
use crate::exit::{Error, Result};
use crate::files::{self, Contents};
use crate::quantities;
use crate::scenario_file::{SCENARIO_EXTENSION, ScenarioText, parse_event};
use crate::session::{Interruption, Recorder, Session, WorldFlags};
use crate::sources::{SourceFlags, Sources};
use crate::terminal::Terminal;

#[derive(Args)]
pub(crate) struct Subject {
    /// Scripts and folders to put into one prim, or one scenario, snapshot or recording
    #[arg(required = true, value_name = "PATH")]
    pub(crate) paths: Vec<PathBuf>,
    /// Deliver this event once the scripts have nothing to do right now; repeatable
    #[arg(long = "event", value_name = "EVENT(ARGS)")]
    events: Vec<String>,
    /// Pause once one command has run the scripts for this much script time [default: 60]
    #[arg(long = "for", value_name = "SECONDS", value_parser = quantities::seconds)]
    time: Option<Duration>,
    #[command(flatten)]
    world: WorldFlags,
    #[command(flatten)]
    source: SourceFlags,
}

impl Subject {
    pub(crate) fn open(self, terminal: &mut Terminal) -> Result<Debugger> {
        let Self { paths, events, time, world: flags, source } = self;
        if paths.iter().any(|path| files::is_stdin(path)) {
            return Err(Error::usage("the debugger needs standard input for its commands"));
        }
        let mut sources = Sources::new(source);
        let mut timeline = match &paths[..] {
            [path] if files::has_extension(path, SCENARIO_EXTENSION) => {
                Timeline::replaying(rehearse(path, &flags, &mut sources, terminal)?)
            }
            _ if flags.network().is_some() => {
                return Err(Error::usage(
                    "the debugger sends no requests: debug what `run --allow-net --record` writes",
                ));
            }
            [path]
                if path.is_file()
                    && let Some(timeline) = stored(path, &flags)? =>
            {
                timeline
            }
            paths => {
                let mut world = World::new(flags.settings(None));
                add_object(paths, &mut world, &mut sources, terminal)?;
                Timeline::new(world)
            }
        };
        for text in &events {
            let delivery = parse_event(text, timeline.world(), terminal)?;
            timeline.postpone(move |world| delivery.send(world));
        }
        let mut debugger = Debugger::new(timeline);
        if let Some(time) = time {
            debugger.set_time_limit(time);
        }
        Ok(debugger)
    }
}

/// `None` unless the file is a snapshot or a recording.
fn stored(path: &Path, flags: &WorldFlags) -> Result<Option<Timeline>> {
    Ok(Some(match files::read(path)? {
        Contents::Text(_) | Contents::Oversized => return Ok(None),
        Contents::Snapshot(bytes) => {
            let mut world = files::load_snapshot(path, &bytes)?;
            flags.changes().try_for_each(|input| world.apply(input)).map_err(Error::unusable)?;
            Timeline::new(world)
        }
        Contents::Recording(_) if flags.changes().next().is_some() => {
            return Err(Error::usage("a recording is replayed with the settings that it had"));
        }
        Contents::Recording(bytes) => {
            let recording =
                Recording::from_bytes(&bytes).map_err(|why| files::cannot_read(path, why))?;
            Timeline::replaying_to_its_end(recording)
        }
    }))
}

/// Plays a scenario unseen, for the inputs that it gives. They end at the first step that fails.
fn rehearse(
    path: &Path,
    flags: &WorldFlags,
    sources: &mut Sources,
    terminal: &mut Terminal,
) -> Result<Recording> {
    let text = ScenarioText::read(path)?;
    let scenario = text.parse_or_report(terminal)?;
    sources.prefer(scenario.dialect);
    let (mut runner, mut unseen) = (Runner::default(), Terminal::capturing());
    runner.add_steps(scenario.steps);
    let mut world = World::new(flags.settings(scenario.seed));
    let recorder = Recorder::start(&mut world);
    let mut session = Session::quiet(world, flags.network(), &mut unseen);
    session.recorder = Some(recorder);
    let outcome = session.play(&mut runner, &text, sources);
    let Session { world, recorder, .. } = session;
    let said = unseen.take_captured();
    match outcome {
        Err(Interruption::Fault(fault, exit)) => {
            terminal.details(&said);
            text.report_fault(&fault, terminal);
            if world.scripts().len() == 0 {
                return Err(Error::silent(exit));
            }
            terminal.note("the debugger gives the scripts the scenario's inputs up to that step");
        }
        Err(Interruption::Error(error)) => return Err(error),
        Err(Interruption::Halt(halt)) => terminal.warning(halt),
        Ok(()) => {}
    }
    Ok(recorder.expect("a session keeps its recorder").recording)
}
