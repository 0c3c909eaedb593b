//! Carries out steps, one after another.

mod act;
mod expect;
mod journal;
mod query;
mod scene;

use std::collections::VecDeque;
use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use lslvm_frontend::{Diagnostic, Span};
use lslvm_world::{Coverage, Effect, Input, Key, Notice, NoticeKind, WhenIdle, World};

use self::journal::Journal;
use self::scene::Stage;
use crate::cast::Cast;
use crate::mistake::{Mistake, mistake};
use crate::step::{Step, StepKind};
use crate::{Delivery, Files};

/// How long scripts that never run out of work may hold up the next step.
const SETTLING_TIME: Duration = Duration::from_millis(100);
/// How long a step waits for something to happen, unless it says otherwise.
const PATIENCE: Duration = Duration::from_secs(10);
/// One error that is not expected fails the scenario, so there is no need to know them all.
const MAX_ERRORS: usize = 100;

/// What the caller is to do before it calls [`Runner::advance`] again.
#[derive(Clone, Debug, PartialEq)]
pub enum Cue {
    /// Run the world under these rules until it stops, and pass on all that happens to
    /// [`Runner::observe`]. The run may be cut into any number of pieces.
    Run { when_idle: WhenIdle, lasting: Duration },
    /// Print this.
    Show(String),
    /// Every step so far is done.
    Finished,
}

/// A step that could not be carried out, or an expectation that was not met.
#[derive(Clone, Debug, PartialEq)]
pub struct Fault {
    pub diagnostic: Box<Diagnostic>,
    /// What happened instead, as lines of a transcript.
    pub evidence: Vec<String>,
}

impl From<Mistake> for Fault {
    fn from(diagnostic: Mistake) -> Self {
        Self { diagnostic, evidence: Vec::new() }
    }
}

/// How far a step has come.
enum Progress {
    Done,
    Shown(String),
    /// Try again after this much time.
    After(Duration),
}

#[derive(Clone)]
struct ScriptError {
    script: String,
    message: String,
}

impl fmt::Display for ScriptError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.script, self.message)
    }
}

/// A scenario under way. A clone, with a snapshot of the world, is a point to come back to.
#[derive(Clone, Default)]
pub struct Runner {
    /// Those that are not done yet.
    steps: VecDeque<Arc<Step>>,
    /// Whether the scripts have had their chance to run since the last attempt at a step.
    is_settled: bool,
    /// When the first step was first tried.
    began: Option<Duration>,
    /// The script in which the first step has called a function.
    calling: Option<Key>,
    /// The last step that ran scripts, which is blamed for an error that no step expects.
    last_span: Span,
    cast: Cast,
    stage: Stage,
    journal: Journal,
    /// Those that no step has expected yet.
    errors: VecDeque<ScriptError>,
    saved: Option<Arc<[u8]>>,
    restores_between_steps: bool,
    /// From the worlds that restoring has replaced.
    coverage: Option<Vec<Coverage>>,
}

impl Runner {
    pub fn add_steps(&mut self, steps: Vec<Step>) {
        self.steps.extend(steps.into_iter().map(Arc::new));
    }

    /// Makes the runner replace the world by a restored snapshot of it after every step.
    pub fn restore_between_steps(&mut self) {
        self.restores_between_steps = true;
    }

    /// As [`World::enable_coverage`], but the counts outlast restores.
    pub fn enable_coverage(&mut self, world: &mut World) {
        self.coverage = Some(Vec::new());
        world.enable_coverage();
    }

    /// A program may come more than once.
    pub fn coverage(&self, world: &World) -> Vec<Coverage> {
        self.coverage.iter().flatten().cloned().chain(world.coverage()).collect()
    }

    pub fn observe(&mut self, world: &World, effects: &[Effect], notices: &[Notice]) {
        for effect in effects {
            self.journal.add(effect, &self.cast, world);
        }
        for notice in notices {
            if let NoticeKind::Failure { message, .. } = &notice.kind
                && self.errors.len() < MAX_ERRORS
            {
                self.errors.push_back(ScriptError {
                    script: notice.script_name.to_string(),
                    message: message.clone(),
                });
            }
        }
    }

    /// Goes on until the caller is needed. After a fault, it goes on with the next step.
    pub fn advance(&mut self, world: &mut World, files: &mut dyn Files) -> Result<Cue, Fault> {
        loop {
            let step = self.steps.front().cloned();
            if !self.is_settled && !step.as_deref().is_some_and(Step::sets_scene) {
                self.stage.raise(&mut self.cast, world)?;
                self.is_settled = true;
                return Ok(Cue::Run { when_idle: WhenIdle::Stop, lasting: SETTLING_TIME });
            }
            let Some(step) = step else {
                return self.refuse_errors().map(|()| Cue::Finished);
            };
            let progress = self.attempt(&step, world, files);
            self.is_settled = false;
            self.began.get_or_insert(world.now());
            if let Ok(Progress::After(lasting)) = progress {
                return Ok(Cue::Run { when_idle: WhenIdle::PassTime, lasting });
            }
            self.finish(&step);
            let progress = progress?;
            if self.restores_between_steps && !step.sets_scene() {
                self.restore(&world.save(), world, step.span)?;
            }
            if let Progress::Shown(text) = progress {
                return Ok(Cue::Show(text));
            }
        }
    }

    fn finish(&mut self, step: &Step) {
        self.steps.pop_front();
        (self.began, self.calling) = (None, None);
        self.journal.rewind();
        if !matches!(step.kind, StepKind::Expect(_)) {
            self.last_span = step.span;
        }
    }

    fn attempt(
        &mut self,
        step: &Step,
        world: &mut World,
        files: &mut dyn Files,
    ) -> Result<Progress, Fault> {
        let refused = |why| mistake(step.span, why);
        match &step.kind {
            StepKind::Scene(scene) => {
                self.stage.add(scene, step.span, &mut self.cast, world, files)?
            }
            StepKind::Act { avatar, action } => return self.act(avatar, action, step.span, world),
            StepKind::Respond { status, body } => {
                return self.respond(*status, body, step.span, world);
            }
            StepKind::Expect(expectation) => return self.expect(expectation, step.span, world),
            StepKind::Show(query) => return self.show(query, step.span, world),
            StepKind::Wait(time) if self.began.is_none() => return Ok(Progress::After(*time)),
            StepKind::Wait(_) => {}
            StepKind::Send(event) => {
                let delivery = Delivery::resolve(event, &self.cast, world)?;
                self.begin_action()?;
                delivery.send(world).map_err(refused)?;
            }
            StepKind::Answer { function, value } => self.answer(function, value, world)?,
            StepKind::Save => self.saved = Some(world.save().into()),
            StepKind::Restore => {
                let unsaved = || mistake(step.span, "no `save` comes before this `restore`");
                let bytes = self.saved.clone().ok_or_else(unsaved)?;
                self.begin_action()?;
                self.restore(&bytes, world, step.span)?;
                world.apply(Input::EndOpenRequests).map_err(refused)?;
            }
        }
        Ok(Progress::Done)
    }

    /// From here on, expectations are about what the action brings about.
    fn begin_action(&mut self) -> Result<(), Fault> {
        self.refuse_errors()?;
        self.journal.clear();
        Ok(())
    }

    fn refuse_errors(&mut self) -> Result<(), Fault> {
        let Some(error) = std::mem::take(&mut self.errors).pop_front() else { return Ok(()) };
        let diagnostic = Diagnostic::error(self.last_span, "a script stopped with an error")
            .with_label(self.last_span, error.to_string())
            .with_help("if that is meant, say `expect error` before the next action");
        Err(Box::new(diagnostic).into())
    }

    /// How to go on waiting, unless the first step has already waited for `patience`.
    fn wait_on(&self, patience: Duration, world: &World) -> Option<Progress> {
        let now = world.now();
        let left = self.began.unwrap_or(now).saturating_add(patience).saturating_sub(now);
        let quiet = match world.next_script() {
            Some(_) => Duration::ZERO,
            None => world.next_wake().map_or(left, |wake| wake.saturating_sub(now)),
        };
        (!left.is_zero()).then_some(Progress::After(quiet.min(left)))
    }

    /// The fault of a step that the scripts did not live up to.
    fn failure(&self, span: Span, message: impl ToString, found: impl Into<String>) -> Fault {
        let diagnostic = Box::new(mistake(span, message).with_label(span, found));
        let lines =
            self.journal.excerpt().into_iter().chain(self.errors.iter().map(ToString::to_string));
        Fault { diagnostic, evidence: lines.map(|line| self.cast.with_names(line)).collect() }
    }

    fn restore(&mut self, bytes: &[u8], world: &mut World, span: Span) -> Result<(), Mistake> {
        let programs: Vec<_> = world.programs().cloned().collect();
        let mut restored = World::load_with(bytes, &programs).map_err(|why| mistake(span, why))?;
        if let Some(coverage) = &mut self.coverage {
            coverage.extend(world.coverage());
            restored.enable_coverage();
        }
        *world = restored;
        Ok(())
    }
}
