//! The debugger through its typed commands, and time travel against plain runs.

mod expressions;
mod reports;
mod stepping;
mod time_travel;
mod upgrades;

use lslvm_builtins::Dialect;
use lslvm_compiler::compile_source;
use lslvm_frontend::{NoIncludes, Options};
use lslvm_world::{Compiled, ObjectSpec, RunLimits, Stop, WhenIdle, World};

use crate::{Console, Debugger, News, Screen, Timeline};

fn compile_in(dialect: Dialect, name: &str, text: &str) -> Compiled {
    let options = Options { dialect, ..Options::default() };
    let result = compile_source(name, text, &options, &mut NoIncludes, Default::default());
    Compiled::new(result.program.unwrap_or_else(|| panic!("{:#?}", result.diagnostics)))
}

fn world_in(dialect: Dialect, scripts: &[(&str, &str)]) -> World {
    let mut world = World::default();
    let mut object = ObjectSpec::new("Object");
    for (name, text) in scripts {
        object = object.with_script(name, world.add_program(&compile_in(dialect, name, text)));
    }
    world.add_object(&object).unwrap();
    world
}

/// With one script, `a.lsl`, that has not run yet.
fn world_of(text: &str) -> World {
    world_in(Dialect::OpenSim, &[("a.lsl", text)])
}

/// Gives what the scripts say.
fn run(world: &mut World, mut limits: RunLimits) -> Vec<String> {
    while world.run(&mut limits) == Stop::Yielded {}
    world.take_effects().iter().filter_map(|effect| effect.text().map(str::to_owned)).collect()
}

/// With one script that has nothing more to do right now.
pub(crate) fn settled(text: &str) -> World {
    let mut world = world_of(text);
    run(&mut world, RunLimits::new(WhenIdle::Stop));
    world
}

#[derive(Default)]
struct Transcript(Vec<String>);

impl Screen for Transcript {
    fn say(&mut self, text: &str) {
        self.0.extend(text.lines().map(str::to_owned));
    }

    fn show(&mut self, news: News) {
        match news {
            News::Effect(effect) => {
                self.0.extend(effect.text().map(|text| format!("said: {text}")))
            }
            News::Notice(_) | News::Passing(_) => {}
            News::Remark(remark) => self.0.push(format!("note: {remark}")),
        }
    }

    fn write_file(&mut self, path: &str, _: &[u8]) -> Result<(), String> {
        Err(format!("cannot write {path}"))
    }
}

/// Its checks chain. They see each stop without its step, its time and its line of source.
struct Session(Debugger);

impl Session {
    fn on(timeline: Timeline) -> Self {
        let mut debugger = Debugger::new(timeline);
        Console::new(&mut debugger, &mut Transcript::default()).open();
        Self(debugger)
    }

    fn of(text: &str) -> Self {
        Self::on(Timeline::new(world_of(text)))
    }

    fn answer(&mut self, command: &str) -> String {
        let mut transcript = Transcript::default();
        if let Err(why) = Console::new(&mut self.0, &mut transcript).obey(command) {
            return format!("error: {why}");
        }
        let lines = transcript.0.iter().filter(|line| line.get(5..8) != Some(" | "));
        lines.filter_map(|line| line.split(" (step ").next()).collect::<Vec<_>>().join("\n")
    }

    #[track_caller]
    fn does(&mut self, command: &str) -> &mut Self {
        let answer = self.answer(command);
        assert!(!answer.starts_with("error: "), "{command}: {answer}");
        self
    }

    #[track_caller]
    fn check(&mut self, command: &str, expected: &str) -> &mut Self {
        assert_eq!(self.answer(command), expected, "after `{command}`");
        self
    }

    #[track_caller]
    fn prints(&mut self, expression: &str, value: &str) -> &mut Self {
        self.check(&format!("print {expression}"), &format!("{expression} = {value}"))
    }
}
