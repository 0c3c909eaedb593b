//! Edited source takes over from running scripts.

use std::collections::BTreeSet;
use std::time::Duration;

use lslvm_vm::{CannotUpgrade, Host, HostCall, Reply, Upgrade};

use crate::effect::printable_line;
use crate::host::Execution;
use crate::instance::ScriptId;
use crate::{Compiled, Effect, Key, Name, World};

/// How long [`World::finish_handlers`] waits, in script time and in steps.
const MAX_HANDLER_TIME: Duration = Duration::from_secs(3600);
const MAX_HANDLER_STEPS: u64 = 100_000_000;
/// Of the effects that pile up meanwhile, or while new initialisers run: nobody can take them.
const MAX_BACKLOG_BYTES: usize = 64 << 20;

/// What an upgrade does about data that has no place in the new source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Losses {
    Refuse,
    Accept,
}

/// Why nothing was upgraded. The world is then as it was.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum UpgradeError {
    #[error("no script has the key {0}")]
    NoScript(Key),
    #[error("{} cannot be upgraded: {}", printable_line(.0), printable_line(&.1.to_string()))]
    Impossible(Name, CannotUpgrade),
    #[error("upgrading {} would drop {}", printable_line(.0), printable_line(&.1.join("; ")))]
    WouldDrop(Name, Vec<String>),
}

impl World {
    /// Runs the world until all of `scripts` can be upgraded, or until it is clear that they will
    /// not. Tells which. Effects and notices pile up, as in any run.
    pub fn finish_handlers(&mut self, scripts: &[Key]) -> bool {
        let steps = self.steps.saturating_add(MAX_HANDLER_STEPS);
        let time = self.now().saturating_add(MAX_HANDLER_TIME);
        let mut backlog = Backlog::default();
        loop {
            if scripts.iter().filter_map(|&key| self.script(key)).all(|it| it.vm().can_upgrade()) {
                return true;
            }
            // One turn starts one event at most, so no gap between two is missed.
            let can_go_on = self.steps < steps
                && backlog.has_room(&self.effects)
                && self.next_wake().filter(|_| self.next_script().is_none()) <= Some(time)
                && (self.run_turn(u64::MAX, None).is_some() || self.skip_ahead());
            if !can_go_on {
                return false;
            }
        }
    }

    /// Gives each script its new program, or changes nothing. A script keeps its state, queue,
    /// timer, listens and permissions, and each global and field whose name and type still match.
    /// One that is in a handler cannot be upgraded: see [`World::finish_handlers`].
    pub fn upgrade(
        &mut self,
        scripts: &[(Key, Compiled)],
        losses: Losses,
    ) -> Result<Vec<Upgrade>, UpgradeError> {
        // New initialisers may act on the world, so all is tried on a copy first.
        let mut copy = self.checkpoint().restore().expect("a world restores what it has saved");
        copy.upgrade_each(scripts, losses)?;
        self.opaquely(|world| world.upgrade_each(scripts, losses))
    }

    fn upgrade_each(
        &mut self,
        scripts: &[(Key, Compiled)],
        losses: Losses,
    ) -> Result<Vec<Upgrade>, UpgradeError> {
        let mut replaced = BTreeSet::new();
        let mut reports = Vec::new();
        // The trial starts with no effects, and the real upgrade must fare as it did.
        let mut backlog = Backlog { counted: self.effects.len(), bytes: 0 };
        for (key, program) in scripts {
            let id = self.scripts.find(*key).ok_or(UpgradeError::NoScript(*key))?;
            replaced.extend(self.scripts[id].program.as_ref().map(Compiled::id));
            let report = self.upgrade_one(id, program, &mut backlog)?;
            if losses == Losses::Refuse && !report.dropped.is_empty() {
                return Err(UpgradeError::WouldDrop(self.scripts[id].name.clone(), report.dropped));
            }
            reports.push(report);
        }
        let running =
            self.scripts.unordered().filter_map(|(_, it)| Some(it.program.as_ref()?.id()));
        let stocked = self.prims.unordered().flat_map(|(_, prim)| prim.inventory.programs());
        running.chain(stocked).for_each(|program| _ = replaced.remove(&program));
        self.programs.retain(|program, _| !replaced.contains(program));
        Ok(reports)
    }

    fn upgrade_one(
        &mut self,
        id: ScriptId,
        program: &Compiled,
        backlog: &mut Backlog,
    ) -> Result<Upgrade, UpgradeError> {
        // While it is out of its place, the world treats it as the running script.
        let old = self.scripts[id].vm.take().expect("no script runs while the world is borrowed");
        let mut host = Initialising { world: self, script: id, backlog };
        let upgraded = old.upgraded(program.executable().clone(), &mut host);
        let name = self.scripts[id].name.clone();
        let (mut new, report) = upgraded.map_err(|why| UpgradeError::Impossible(name, why))?;
        self.scripts[id].vm = Some(old);
        if let Some(tally) = &mut self.tally {
            tally.add(&self.scripts[id]);
            new.enable_coverage();
        }
        self.add_program(program);
        (self.scripts[id].program, self.scripts[id].vm) = (Some(program.clone()), Some(new));
        self.reschedule(id);
        Ok(report)
    }
}

/// Measures a list of effects as it grows.
#[derive(Default)]
struct Backlog {
    counted: usize,
    bytes: usize,
}

impl Backlog {
    fn has_room(&mut self, effects: &[Effect]) -> bool {
        self.bytes += effects[self.counted..].iter().map(Effect::size).sum::<usize>();
        self.counted = effects.len();
        self.bytes <= MAX_BACKLOG_BYTES
    }
}

/// The world as the initialisers of new variables see it. No time passes.
struct Initialising<'a> {
    world: &'a mut World,
    script: ScriptId,
    backlog: &'a mut Backlog,
}

impl Host for Initialising<'_> {
    fn call(&mut self, mut call: HostCall<'_>) -> Reply {
        let Self { world, script, backlog } = self;
        if !backlog.has_room(&world.effects) {
            return Reply::Fail(format!("its output passes {} MiB", MAX_BACKLOG_BYTES >> 20));
        }
        world.execution = Some(Execution::of(*script));
        let caller = Some(&mut call.script);
        let reply = world.call_function(*script, &call.function.name, &call.arguments, caller);
        match (world.execution.take().and_then(|execution| execution.doom), reply) {
            (Some(_), _) => Reply::Fail("it deletes the script".to_owned()),
            (None, Reply::Sleep(result, _)) => Reply::Return(result),
            (None, reply) => reply,
        }
    }

    fn now(&self, _: u64) -> Duration {
        self.world.scripts[self.script].clock(self.world.now).duration()
    }
}
