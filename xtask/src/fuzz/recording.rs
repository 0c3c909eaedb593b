//! Hostile recordings, which pass their checksums, and hostile commands for the debugger.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anyhow::Result;
use fastrand::Rng;
use lslvm_bytecode::{codec, envelope};
use lslvm_debug::{Console, Debugger, News, Screen, Timeline};
use lslvm_world::{Recording, RunLimits, WhenIdle, World};

use super::bytes::{change_bytes, change_text};
use super::parts::pick;
use super::source::assert_printable;
use super::worker::Fuzzer;
use super::{scenario, world};

/// `$` stands for one of the scripts' names.
#[rustfmt::skip]
const COMMANDS: &[&str] = &[
    "break 9", "break 12 if $ == $", "break $", "watch $", "watch $[0]", "catch", "delete 1",
    "continue", "continue 3", "step", "step 20", "next 3", "finish", "goto 300", "goto 5000",
    "reverse-continue", "reverse-step 3", "reverse-next", "reverse-finish", "backtrace", "frame 1",
    "script", "script $", "locals", "globals", "inspect", "list", "list $", "save a.snap",
    "print $", "print $.$", "print $[1] + $", "print llList2CSV([$, 0.5]) + \"a\"", "print -(1 / $)",
    "set $ = $", "set $ = 7", "set $ = \"a\"", "set $[0] = [1]", "set $.x = 2.5", "set $ = undef",
    "event touch_start(1)", "event timer()",
];

#[derive(Clone)]
struct Case {
    /// What follows the programs in the body.
    history: Vec<u8>,
    commands: String,
}

/// The commands, and the recording.
type Input<'a> = (&'a str, &'a [u8]);

pub(super) fn round(fuzzer: &mut Fuzzer) -> Result<()> {
    let rng = &mut fuzzer.rng;
    let mut world = if rng.bool() {
        world::with_script(&fuzzer.fixtures.pick_program(rng))
    } else {
        world::empty()
    };
    let mut recording = Recording::of(&mut world);
    if world.scripts().len() == 0 {
        scenario::play_in(&mut world, &scenario::pick(rng).text, rng.usize(2..60));
    } else {
        world::run(&mut world, RunLimits::new(WhenIdle::SkipAhead).steps(rng.u64(..5000)));
    }
    recording.follow(&mut world);

    let file = recording.to_bytes();
    let mut history = envelope::open(envelope::RECORDING, &file)?;
    let programs = codec::encode(&codec::decode_next::<Vec<&[u8]>>(&mut history)?);
    let names = names_in(&world);
    let change = |rng: &mut Rng, case: &mut Case| match rng.u8(..4) {
        0 | 1 => change_bytes(rng, &mut case.history),
        2 => case.commands = session(rng, &names),
        _ => {
            let other = session(rng, &names);
            change_text(rng, &mut case.commands, &other);
        }
    };
    let seed = Case { history: history.to_vec(), commands: session(rng, &names) };
    fuzzer.evolve(seed, 200, change, |case| {
        let file = envelope::seal(envelope::RECORDING, &[&programs[..], &case.history].concat());
        codec::encode::<Input<'_>>(&(&case.commands, &file))
    })
}

fn names_in(world: &World) -> Vec<String> {
    let mut names = Vec::from_iter(world.scripts().map(|script| script.name().to_owned()));
    for program in world.programs().map(|it| it.program()) {
        let members = program.classes.iter().flat_map(|it| &it.fields).chain(&program.globals);
        let locals = program.functions.iter().flat_map(|it| &it.variables);
        names.extend(members.map(|it| it.name.clone()).chain(locals.map(|it| it.name.clone())));
    }
    names.push("state_entry".to_owned());
    names
}

fn session(rng: &mut Rng, names: &[String]) -> String {
    let templates: String = (0..12).flat_map(|_| [*pick(rng, COMMANDS), "\n"]).collect();
    let mut pieces = templates.split('$');
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |text, piece| text + pick(rng, names).as_str() + piece)
}

pub(super) fn check(input: &[u8]) -> bool {
    let Ok((commands, file)) = codec::decode::<Input<'_>>(input) else { return false };
    let recording = Recording::from_bytes(file).map_err(|why| assert_printable(&why.to_string()));
    let Ok(recording) = recording else { return false };
    let mut screen = Impatient::default();
    let mut debugger = Debugger::new(Timeline::replaying_to_its_end(recording));
    debugger.set_time_limit(Duration::from_micros(200));
    debugger.set_interrupt(Arc::clone(&screen.interrupt));
    let mut console = Console::new(&mut debugger, &mut screen);
    console.open();
    commands.lines().take(40).for_each(|line| drop(console.obey(line)));
    true
}

const MAX_TICKS: u32 = 300;

/// Interrupts every long journey, as a person would.
#[derive(Default)]
struct Impatient {
    ticks: u32,
    interrupt: Arc<AtomicBool>,
}

impl Screen for Impatient {
    fn say(&mut self, text: &str) {
        assert_printable(text);
    }

    fn show(&mut self, news: News) {
        if let News::Passing(_) = news {
            self.ticks += 1;
            self.interrupt.store(self.ticks.is_multiple_of(MAX_TICKS), Ordering::Relaxed);
        }
    }

    fn write_file(&mut self, _: &str, snapshot: &[u8]) -> Result<(), String> {
        World::load(snapshot).expect("the debugger saves a sound world");
        Ok(())
    }
}
