//! Runs a story three ways, and insists on the same effects and the same snapshot from each.

use std::time::Duration;

use lslvm_builtins::Dialect;
use lslvm_vm::Vector;
use lslvm_world::*;

pub(crate) const OWNER: Key = Key::DEFAULT_OWNER;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Way {
    Straight,
    Paused,
    Restored,
}

pub(crate) struct Stage {
    pub(crate) world: World,
    pub(crate) dialect: Dialect,
    pub(crate) effects: Vec<Effect>,
    pub(crate) notices: Vec<Notice>,
    way: Way,
    /// How many of the effects `heard` has gone past.
    heard: usize,
}

pub(crate) fn three_ways(story: impl Fn(&mut Stage)) {
    let [straight, others @ ..] = [Way::Straight, Way::Paused, Way::Restored].map(|way| {
        let mut stage = Stage::new(way);
        story(&mut stage);
        stage
    });
    for other in others {
        assert_eq!(other.effects, straight.effects, "{:?}", other.way);
        assert_eq!(other.notices, straight.notices, "{:?}", other.way);
        assert!(other.world.save() == straight.world.save(), "{:?}: other bytes", other.way);
    }
}

/// A script with these handlers in `default`.
pub(crate) fn handlers(handlers: &str) -> String {
    format!("default {{ {handlers} }}")
}

/// A script that does this when it starts.
pub(crate) fn entry(statements: &str) -> String {
    handlers(&format!("state_entry() {{ {statements} }}"))
}

pub(crate) fn compile(source: &str, dialect: Dialect) -> Compiled {
    let reading = lslvm_frontend::Options { dialect, ..Default::default() };
    let loader = &mut lslvm_frontend::NoIncludes;
    let it =
        lslvm_compiler::compile_source("test.lsl", source, &reading, loader, Default::default());
    let errors = || it.diagnostics.iter().map(|error| error.render(&it.sources, false));
    Compiled::new(it.program.unwrap_or_else(|| panic!("{}", errors().collect::<String>())))
}

impl Stage {
    pub(crate) fn new(way: Way) -> Self {
        let (world, dialect) = (World::default(), Dialect::OpenSim);
        Self { world, dialect, effects: Vec::new(), notices: Vec::new(), way, heard: 0 }
    }

    /// Its scripts are called `a`, `b` and so on.
    pub(crate) fn prim(&mut self, name: &str, sources: &[&str]) -> PrimSpec {
        let script = |(name, source): (char, &&str)| {
            let program = self.world.add_program(&compile(source, self.dialect));
            ScriptSpec::new(&name.to_string(), program)
        };
        PrimSpec { scripts: ('a'..).zip(sources).map(script).collect(), ..PrimSpec::new(name) }
    }

    /// This many metres east of the middle of the region.
    pub(crate) fn linkset(&mut self, east: f64, mut prims: Vec<PrimSpec>) -> Key {
        prims[0].position = Vector::new(128.0 + east, 128.0, 25.0);
        self.world.add_object(&ObjectSpec { prims, ..ObjectSpec::default() }).unwrap()
    }

    pub(crate) fn object_at(&mut self, east: f64, name: &str, sources: &[&str]) -> Key {
        let prim = self.prim(name, sources);
        self.linkset(east, vec![prim])
    }

    /// An object with one script, which has started.
    pub(crate) fn start(&mut self, source: &str) -> Key {
        let object = self.object_at(0.0, "Box", &[source]);
        self.settle();
        object
    }

    pub(crate) fn avatar(&mut self, name: &str) -> Key {
        self.world.add_avatar(&AvatarSpec::new(name)).unwrap()
    }

    pub(crate) fn apply(&mut self, input: Input) {
        self.world.apply(input).unwrap();
        self.settle();
    }

    pub(crate) fn act(&mut self, avatar: Key, action: Action) {
        self.apply(Input::Act { avatar, action });
    }

    pub(crate) fn touch(&mut self, prim: Key) {
        self.act(OWNER, Action::Touch(Touch::click(prim)));
    }

    pub(crate) fn say(&mut self, avatar: Key, channel: i32, text: &str) {
        self.act(avatar, Action::Say { reach: Reach::Say, channel, text: text.to_owned() });
    }

    /// Until no script has anything to do right now.
    pub(crate) fn settle(&mut self) -> Stop {
        self.run(RunLimits::new(WhenIdle::Stop).lasting(Duration::from_secs(1)))
    }

    pub(crate) fn wait(&mut self, seconds: f64) -> Stop {
        self.run(RunLimits::new(WhenIdle::PassTime).lasting(Duration::from_secs_f64(seconds)))
    }

    pub(crate) fn run(&mut self, mut limits: RunLimits) -> Stop {
        loop {
            if !matches!(self.way, Way::Straight) {
                limits = limits.steps(1);
            }
            let stop = self.world.run(&mut limits);
            self.effects.extend(self.world.take_effects());
            self.notices.extend(self.world.take_notices());
            if matches!(self.way, Way::Restored) {
                self.world = self.world.checkpoint().restore().unwrap();
            }
            match (stop, self.way) {
                (Stop::Yielded, _) | (Stop::StepLimit, Way::Paused | Way::Restored) => {}
                _ => return stop,
            }
        }
    }

    /// What has been said since the last call.
    pub(crate) fn heard(&mut self) -> Vec<String> {
        let start = std::mem::replace(&mut self.heard, self.effects.len());
        self.effects[start..].iter().filter_map(Effect::text).map(str::to_owned).collect()
    }

    #[track_caller]
    pub(crate) fn expect(&mut self, lines: &[&str]) {
        assert_eq!(self.heard(), lines, "{:?}", self.notices);
    }

    pub(crate) fn reports(&self) -> Vec<String> {
        self.notices.iter().map(Notice::to_string).collect()
    }
}
