//! Hostile scenarios.

use std::time::Duration;

use anyhow::Result;
use fastrand::Rng;
use lslvm_frontend::{SourceMap, decode};
use lslvm_scenario::{Asset, AssetContent, Cue, FileKind, Files, Runner, Scenario};
use lslvm_world::{RunLimits, World};

use super::fixtures::{Fixture, Fixtures, has_extension};
use super::source::{evolve_text, show};
use super::worker::Fuzzer;
use super::world;

pub(super) fn pick(rng: &mut Rng) -> &'static Fixture {
    Fixtures::get().pick(rng, |path| has_extension(path, "scenario"))
}

pub(super) fn round(fuzzer: &mut Fuzzer) -> Result<()> {
    let (seed, other) = (pick(&mut fuzzer.rng), pick(&mut fuzzer.rng));
    evolve_text(fuzzer, seed, other)
}

pub(super) fn check(input: &[u8]) -> bool {
    let mut world = world::empty();
    let Some(faults) = play_in(&mut world, &decode(input), 200) else { return false };
    world::exercise(world);
    faults < 4
}

/// Plays at most `cues`, and gives the number of steps that failed. `None` if it cannot be read.
pub(super) fn play_in(world: &mut World, text: &str, cues: usize) -> Option<usize> {
    let mut sources = SourceMap::default();
    sources.add("fuzz.scenario", text.into());
    let scenario = Scenario::parse(text, 0).map_err(|mistakes| show(&mistakes, &sources)).ok()?;
    let (mut runner, mut faults) = (Runner::default(), 0);
    runner.add_steps(scenario.steps);
    for _ in 0..cues {
        match runner.advance(world, &mut Named) {
            Ok(Cue::Finished) => break,
            Ok(Cue::Show(_)) => {}
            Ok(Cue::Run { when_idle, lasting }) => {
                let lasting = lasting.min(Duration::from_secs(100));
                let limits = RunLimits::new(when_idle).steps(20_000).lasting(lasting);
                let (effects, notices) = world::run(world, limits);
                runner.observe(world, &effects, &notices);
            }
            Err(fault) => {
                show(&[*fault.diagnostic], &sources);
                faults += 1;
            }
        }
    }
    Some(faults)
}

/// Finds files among the fixtures, by name alone.
struct Named;

impl Files for Named {
    fn load(&mut self, kind: FileKind, path: &str) -> Result<Vec<Asset>, String> {
        let asset = |fixture: &Fixture| {
            let content = match kind {
                FileKind::Script | FileKind::Folder if has_extension(&fixture.path, "lsl") => {
                    AssetContent::Script(fixture.program()?)
                }
                FileKind::Script => return None,
                _ => AssetContent::Notecard(fixture.text.clone()),
            };
            let name = fixture.path.file_name()?.to_string_lossy().into_owned();
            Some(Asset { name, is_file_name: true, content })
        };
        let most = if kind == FileKind::Folder { 4 } else { 1 };
        let assets: Vec<_> = Fixtures::get().named(path).filter_map(asset).take(most).collect();
        if assets.is_empty() { Err(format!("there is no {path:?}")) } else { Ok(assets) }
    }
}
