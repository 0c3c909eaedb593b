//! Hostile snapshots, which pass their checksums and hashes.

use std::time::Duration;

use anyhow::Result;
use fastrand::Rng;
use lslvm_bytecode::{codec, envelope, verify};
use lslvm_debug::{Inspection, diff};
use lslvm_vm::Compiled;
use lslvm_world::{
    Action, Arrival, Effect, Input, Key, Notice, ObjectSpec, PrimSpec, Reach, RunLimits,
    ScriptSpec, Settings, Stop, Touch, WhenIdle, World,
};

use super::bytes::change_bytes;
use super::program::change_program;
use super::source::assert_printable;
use super::worker::Fuzzer;
use super::{scenario, script};

#[derive(Clone)]
struct Case {
    programs: Vec<Compiled>,
    /// What follows the programs in the body.
    state: Vec<u8>,
}

pub(super) fn round(fuzzer: &mut Fuzzer) -> Result<()> {
    let rng = &mut fuzzer.rng;
    let world = if rng.u8(..8) == 0 {
        let mut world = with_script(&fuzzer.fixtures.pick_program(rng));
        run(&mut world, RunLimits::new(WhenIdle::SkipAhead).steps(rng.u64(..5000)));
        world
    } else {
        let mut world = empty();
        scenario::play_in(&mut world, &scenario::pick(rng).text, rng.usize(2..60));
        world
    };
    let state = world.checkpoint().state().to_vec();
    let seed = Case { programs: world.programs().cloned().collect(), state };
    fuzzer.evolve(seed, 1000, Case::change, |case| {
        let programs: Vec<_> = case.programs.iter().map(Compiled::bytes).collect();
        envelope::seal(envelope::WORLD, &[&codec::encode(&programs), &case.state[..]].concat())
    })
}

impl Case {
    fn change(rng: &mut Rng, case: &mut Self) {
        let chosen = super::parts::pick_mut(rng, &mut case.programs);
        let Some(compiled) = chosen.filter(|_| rng.u8(..8) == 0) else {
            return change_bytes(rng, &mut case.state);
        };
        let mut program = compiled.program().clone();
        change_program(rng, &mut program);
        let Ok(changed) = verify(program).map(Compiled::new) else { return };
        let (old, new) = (compiled.id().0, changed.id().0);
        while old != new
            && let Some(at) = case.state.windows(old.len()).position(|bytes| bytes == old)
        {
            case.state[at..at + new.len()].copy_from_slice(&new);
        }
        *compiled = changed;
    }
}

pub(super) fn check(input: &[u8]) -> bool {
    let loaded = World::load(input).map_err(|error| assert_printable(&error.to_string()));
    loaded.map(exercise).is_ok()
}

pub(super) fn empty() -> World {
    World::new(Settings { memory_limit: script::MEMORY, ..Settings::default() })
}

pub(super) fn with_script(program: &Compiled) -> World {
    let mut world = empty();
    let scripts = vec![ScriptSpec::new("script", world.add_program(program))];
    let prim = PrimSpec { scripts, ..PrimSpec::new("Box") };
    let object = ObjectSpec { prims: vec![prim], ..ObjectSpec::default() };
    world.add_object(&object).expect("an empty world has room");
    world
}

/// Runs a world, acts in it, saves it, restores it as if on another host, and reports on it.
pub(super) fn exercise(mut world: World) {
    let limits = RunLimits::new(WhenIdle::SkipAhead).steps(5_000).lasting(Duration::from_secs(30));
    let mut rng = Rng::with_seed(world.checkpoint().state().iter().map(|&it| u64::from(it)).sum());
    let _ = world.apply(Input::SetMemoryLimit(script::MEMORY));
    for _ in 0..3 {
        run(&mut world, limits);
        if let Some(input) = some_input(&world, &mut rng) {
            let _ = world.apply(input);
        }
    }
    run(&mut world, limits);
    let checkpoint = world.checkpoint();
    let mut restored = checkpoint.restore().expect("its own state is sound");
    assert!(restored.checkpoint().state() == checkpoint.state(), "restoring changed it");
    restored.arrive(Arrival::Moved);
    run(&mut restored, limits);
    if rng.u8(..8) == 0 {
        Inspection(&restored).paragraphs().for_each(drop);
        diff(&world, &restored).iter().for_each(|difference| drop(difference.to_string()));
    }
}

fn some_input(world: &World, rng: &mut Rng) -> Option<Input> {
    let prims: Vec<_> = world.objects().flat_map(|it| it.prims()).map(|it| it.key()).collect();
    let avatars: Vec<Key> = world.avatars().map(|avatar| avatar.key).collect();
    let (prim, avatar) = (rng.choice(prims)?, rng.choice(avatars)?);
    let action = match rng.u8(..16) {
        0 => return Some(Input::EndOpenRequests),
        1 => return Some(Input::Remove(if rng.bool() { prim } else { avatar })),
        2 => return Some(Input::Rez { object: prim, start_parameter: 1 }),
        3 => return Some(Input::SetOwner { object: prim, owner: avatar }),
        4 => return Some(Input::Reset { target: prim }),
        5 => Action::Say { reach: Reach::Say, channel: rng.i32(0..8), text: "on".to_owned() },
        6 => Action::Sit { prim },
        7 => Action::Stand,
        8 => Action::Wear { object: prim, point: 2 },
        9 => Action::Detach { object: prim },
        10 => Action::Pay { prim, amount: 25 },
        11 => Action::Press { button: "Hat".to_owned() },
        _ => Action::Touch(Touch::click(prim)),
    };
    Some(Input::Act { avatar, action })
}

pub(super) fn run(world: &mut World, mut limits: RunLimits) -> (Vec<Effect>, Vec<Notice>) {
    while world.run(&mut limits) == Stop::Yielded {}
    let (effects, notices) = (world.take_effects(), world.take_notices());
    for effect in &effects {
        effect.to_json();
        assert_printable(&effect.to_string());
    }
    notices.iter().for_each(|notice| assert_printable(&notice.to_string()));
    (effects, notices)
}
