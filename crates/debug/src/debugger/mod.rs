//! A stopped world, with the script and the frame that are being looked at.

mod goal;
mod hunt;
mod reason;
mod spot;
mod traps;
mod travel;
mod watch;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use lslvm_scenario::Delivery;
use lslvm_vm::{Call, Path, PathError, Script, Status};
use lslvm_world::{InputError, Key, ScriptView, World};

pub use self::reason::Reason;
pub(crate) use self::spot::Spot;
pub(crate) use self::traps::{TrapId, Traps};
use crate::expression::{Evaluator, Expression, Outcome};
use crate::report::Outliner;
use crate::timeline::{Moment, Timeline};

/// For how much script time one command lets scripts run beyond all that is recorded.
const DEFAULT_TIME: Duration = Duration::from_secs(60);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Backward,
}

/// How far to go, unless a trap comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stride {
    Continue,
    /// To the next statement of any script.
    Step,
    /// To the next statement that is not in a call made from the chosen frame.
    Next,
    /// Out of the chosen frame.
    Finish,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum DebugError {
    #[error("there is no script to look at")]
    NoScript,
    #[error("no handler is running, so there is no frame")]
    NoFrame,
    #[error("{0}")]
    Expression(String),
    #[error("cannot read `{0}`: {1}")]
    Unreadable(String, PathError),
    #[error(transparent)]
    Path(#[from] PathError),
    #[error("only a variable, a field or an element can be set")]
    NotAPlace,
    #[error("a reference, `undef` or a huge list cannot be used there")]
    NotPlain,
    #[error(transparent)]
    Input(#[from] InputError),
    /// A command that makes no sense, in its own words.
    #[error("{0}")]
    Usage(String),
}

pub struct Debugger {
    timeline: Timeline,
    pub(crate) traps: Traps,
    evaluator: Evaluator,
    /// The script that is being looked at.
    focus: Option<Key>,
    /// Its frame that is being looked at, counted from the innermost.
    frame: usize,
    /// The first statement, where the debugger stopped before anyone could set a breakpoint.
    entry: Option<Moment>,
    time_limit: Duration,
    interrupt: Arc<AtomicBool>,
}

impl Debugger {
    /// At the start of the timeline. It looks at a script that has failed, if there is one.
    pub fn new(timeline: Timeline) -> Self {
        let world = timeline.world();
        let failed = world.scripts().find(|script| script.vm().failure().is_some());
        let focus = failed.map(ScriptView::key).or_else(|| busiest(world));
        Self {
            timeline,
            traps: Traps::default(),
            evaluator: Evaluator::default(),
            focus,
            frame: 0,
            entry: None,
            time_limit: DEFAULT_TIME,
            interrupt: Arc::default(),
        }
    }

    /// For how much script time one command lets the scripts run beyond all that is recorded.
    pub const fn set_time_limit(&mut self, limit: Duration) {
        self.time_limit = limit;
    }

    /// Raising this flag, from any thread, stops the journey that is under way.
    pub fn set_interrupt(&mut self, flag: Arc<AtomicBool>) {
        self.interrupt = flag;
    }

    pub(crate) const fn world(&self) -> &World {
        self.timeline.world()
    }

    pub(crate) const fn step(&self) -> u64 {
        self.timeline.now().step
    }

    pub(crate) const fn moment(&self) -> Moment {
        self.timeline.now()
    }

    pub(crate) fn script(&self) -> Result<ScriptView<'_>, DebugError> {
        self.focus.and_then(|key| self.world().script(key)).ok_or(DebugError::NoScript)
    }

    pub(crate) const fn frame_number(&self) -> usize {
        self.frame
    }

    pub(crate) fn call(&self) -> Result<Call<'_>, DebugError> {
        self.script()?.vm().calls().nth(self.frame).ok_or(DebugError::NoFrame)
    }

    pub(crate) fn look_at(&mut self, script: Key, frame: usize) -> Result<(), DebugError> {
        let vm = self.world().script(script).ok_or(DebugError::NoScript)?.vm();
        if frame > 0 && vm.calls().nth(frame).is_none() {
            return Err(DebugError::Usage(format!("there is no frame {frame}")));
        }
        (self.focus, self.frame) = (Some(script), frame);
        Ok(())
    }

    fn read(&self, text: &str) -> Result<Expression, DebugError> {
        Expression::read(text, self.script()?.vm(), self.call().ok())
    }

    /// In the chosen frame. Gives the script too.
    pub(crate) fn evaluate(&mut self, text: &str) -> Result<(Outcome<'_>, &Script), DebugError> {
        let expression = self.read(text)?;
        let vm = focused(&self.timeline, self.focus)?;
        Ok((self.evaluator.evaluate(&expression, vm)?, vm))
    }

    /// The value of an expression, on one line.
    pub(crate) fn print(&mut self, text: &str) -> Result<String, DebugError> {
        let (outcome, script) = self.evaluate(text)?;
        Ok(Outliner::line(script, Some(outcome.seen())))
    }

    /// What is there, on one line.
    pub(crate) fn show(&self, place: &Path) -> Result<String, DebugError> {
        let vm = self.script()?.vm();
        Ok(Outliner::line(vm, Some(vm.see_path(place)?)))
    }

    pub(crate) fn place(&mut self, text: &str) -> Result<Path, DebugError> {
        let expression = self.read(text)?;
        self.evaluator.place(&expression, focused(&self.timeline, self.focus)?)
    }

    /// An input like any other: a replay that passes this moment sets it again.
    pub(crate) fn set(&mut self, place: &Path, value: &str) -> Result<(), DebugError> {
        let (expression, script) = (self.read(value)?, self.script()?.key());
        let vm = focused(&self.timeline, self.focus)?;
        let value = self.evaluator.value_for(place, &expression, vm)?;
        self.edit(|timeline| Ok(timeline.assign(script, place.clone(), value)?))
    }

    /// Queues an event, written as for `--event`.
    pub(crate) fn send(&mut self, event: &str) -> Result<(), DebugError> {
        let delivery = Delivery::parse(event, self.world()).map_err(|mistake| {
            let help = mistake.help.map(|help| format!("; {help}")).unwrap_or_default();
            DebugError::Usage(format!("{}{help}", mistake.message))
        })?;
        self.edit(|timeline| Ok(timeline.act(|world| delivery.send(world))?))
    }

    fn edit(
        &mut self,
        edit: impl FnOnce(&mut Timeline) -> Result<(), DebugError>,
    ) -> Result<(), DebugError> {
        let is_at_entry = self.entry == Some(self.timeline.now());
        edit(&mut self.timeline)?;
        self.entry = is_at_entry.then(|| self.timeline.now());
        Ok(())
    }

    /// What edits have left to be said.
    pub(crate) fn take_news(&mut self) -> Vec<crate::News> {
        self.timeline.take_news()
    }
}

/// Apart from the debugger, so that its evaluator can be borrowed at the same time.
fn focused(timeline: &Timeline, focus: Option<Key>) -> Result<&Script, DebugError> {
    focus
        .and_then(|key| timeline.world().script(key))
        .map(ScriptView::vm)
        .ok_or(DebugError::NoScript)
}

fn is_in_handler(script: &Script) -> bool {
    !script.is_between_events() && script.status() != Status::Failed
}

/// The script whose turn it is, or one in a handler, or the first.
fn busiest(world: &World) -> Option<Key> {
    let in_handler = || world.scripts().find(|script| is_in_handler(script.vm()));
    world
        .next_script()
        .or_else(|| in_handler().or_else(|| world.scripts().next()).map(ScriptView::key))
}
