//! One pass forward over a timeline, which meets every reason to stop on the way.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use lslvm_bytecode::{FunctionId, Pc, Program};
use lslvm_vm::{Breakpoints, Call, Halt, Places, Position, Script};
use lslvm_world::{Compiled, Key, ProgramId, ScriptView, Turn};

use super::spot::{functions, statements};
use super::watch::{Vigil, starts_statement};
use super::{Reason, Traps, is_in_handler};
use crate::expression::{Evaluator, Expression};
use crate::timeline::{Moment, Tick, Timeline};

/// Where a hunt arrives, apart from its traps.
#[derive(Clone)]
pub(super) enum Goal {
    Nothing,
    Statement,
    /// A statement that does not initialise a global.
    Entry,
    /// A statement in this frame or one outside it. Between its script's events, one of any handler.
    Over(Origin),
    /// Anywhere outside this frame.
    Out(Origin),
    SafePoint(Key),
}

#[derive(Clone)]
pub(super) struct Origin {
    script: Key,
    height: usize,
    /// Those of the frame and of all outside it. The goal is in one of them, or in a handler.
    functions: BTreeSet<FunctionId>,
    outermost: Option<FunctionId>,
}

impl Origin {
    pub(super) fn of(script: ScriptView<'_>, frame: usize) -> Self {
        let calls = || script.vm().calls().skip(frame);
        Self {
            script: script.key(),
            height: calls().next().map_or(0, Call::height),
            functions: calls().map(|call| call.position().function).collect(),
            outermost: calls().last().map(|call| call.position().function),
        }
    }
}

pub(super) struct Hit {
    pub(super) reason: Reason,
    pub(super) script: Key,
    /// Where it is shown when going backward: for a watch, just before the change.
    pub(super) moment: Moment,
}

/// Where one program is stopped, and why.
struct Snares {
    places: Places,
    /// Positions in the list of breakpoints.
    breakpoints: BTreeMap<Position, Vec<usize>>,
    /// One for each watch.
    dangers: Vec<Places>,
}

pub(super) struct Hunt<'a> {
    goal: Goal,
    /// `None` passes even failures by.
    traps: Option<&'a Traps>,
    evaluator: &'a mut Evaluator,
    snares: HashMap<ProgramId, Snares>,
    /// One for each watch.
    vigils: Vec<Vigil>,
}

impl<'a> Hunt<'a> {
    pub(super) fn new(goal: Goal, traps: Option<&'a Traps>, evaluator: &'a mut Evaluator) -> Self {
        Self { goal, traps, evaluator, snares: HashMap::new(), vigils: Vec::new() }
    }

    /// Must come first, and again after each jump of the timeline.
    pub(super) fn begin(&mut self, timeline: &Timeline) {
        let watches = self.traps.iter().flat_map(|traps| &traps.watches);
        let vigils = watches.map(|watch| {
            let script = timeline.world().script(watch.script).map(ScriptView::vm);
            Vigil::begin(watch, script, timeline.now(), self.evaluator)
        });
        self.vigils = vigils.collect();
    }

    /// Moves the timeline on by one tick, and tells what was met.
    pub(super) fn advance(
        &mut self,
        timeline: &mut Timeline,
        target: Option<Moment>,
    ) -> (Tick, Vec<Hit>) {
        let tick = timeline.advance(target, |script| self.breakpoints(script));
        let mut hits = Vec::new();
        match &tick {
            Tick::Ran(turn) => {
                if let Some(script) = timeline.world().script(turn.script) {
                    self.check_watches(timeline, Some(turn), &mut hits);
                    self.check_turn(timeline, script, turn.halt.as_ref(), &mut hits);
                }
            }
            Tick::Changed => self.check_watches(timeline, None, &mut hits),
            Tick::Waited | Tick::RecordingEnded | Tick::Idle => {}
        }
        (tick, hits)
    }

    fn breakpoints(&mut self, script: ScriptView<'_>) -> Breakpoints {
        let watches = self.traps.iter().flat_map(|traps| &traps.watches).zip(&self.vigils);
        let is_alert =
            { watches }.any(|(watch, vigil)| watch.script == script.key() && vigil.is_alert());
        Breakpoints {
            everywhere: is_alert
                || matches!(self.goal, Goal::SafePoint(key) if key == script.key()),
            places: Some(self.snares(script.program()).places.clone()),
            is_resuming: false,
            throws: self.traps.is_some_and(|traps| traps.throws),
            state_changes: self.traps.is_some_and(|traps| traps.state_changes),
        }
    }

    fn snares(&mut self, compiled: &Compiled) -> &Snares {
        self.snares.entry(compiled.id()).or_insert_with(|| {
            let (program, executable) = (compiled.program(), compiled.executable());
            let mut breakpoints = BTreeMap::<_, Vec<_>>::new();
            for (at, breakpoint) in self.traps.iter().flat_map(|it| &it.breakpoints).enumerate() {
                for position in breakpoint.spot.positions(program) {
                    breakpoints.entry(position).or_default().push(at);
                }
            }
            let watches = self.traps.iter().flat_map(|traps| &traps.watches);
            let dangers: Vec<_> = watches.map(|watch| watch.dangers(program)).collect();
            let all = breakpoints.keys().chain(dangers.iter().flatten()).copied();
            Snares {
                places: Places::of(executable, all.chain(self.goal.candidates(program))),
                dangers: dangers.into_iter().map(|it| Places::of(executable, it)).collect(),
                breakpoints,
            }
        })
    }

    /// After a turn, or else after an input.
    fn check_watches(&mut self, timeline: &Timeline, turn: Option<&Turn>, hits: &mut Vec<Hit>) {
        for (at, watch) in self.traps.into_iter().flat_map(|traps| &traps.watches).enumerate() {
            let script = timeline.world().script(watch.script);
            let Some(script) = script.filter(|it| turn.is_none_or(|turn| turn.script == it.key()))
            else {
                continue;
            };
            // Within a statement, a value that is being changed in place may be missing.
            let (vm, call) = (script.vm(), script.vm().innermost_call());
            if turn.is_none() || !is_in_handler(vm) || call.is_some_and(is_at_statement) {
                let change = self.vigils[at].check(watch, vm, timeline.now(), self.evaluator);
                hits.extend(change.map(|(moment, reason)| Hit {
                    reason,
                    script: watch.script,
                    moment,
                }));
            }
            let dangers = &self.snares(script.program()).dangers[at];
            if call.is_some_and(|call| dangers.contains(vm.executable(), call.position())) {
                self.vigils[at].suspect(vm);
            }
        }
    }

    fn check_turn(
        &mut self,
        timeline: &Timeline,
        script: ScriptView<'_>,
        halt: Option<&Halt>,
        hits: &mut Vec<Hit>,
    ) {
        let (vm, states) = (script.vm(), &script.program().program().states);
        let reasons = match (vm.failure().filter(|_| self.traps.is_some()), halt) {
            (Some(failure), _) => vec![Reason::Failure(failure.message.clone())],
            (_, Some(Halt::Thrown(exception))) => vec![Reason::Throw(exception.clone())],
            (_, Some(Halt::Left(state))) => {
                let [from, to] = [*state, vm.state()].map(|it| states[it.index()].name.clone());
                vec![Reason::StateChange { from, to }]
            }
            (_, Some(Halt::Place)) => self.breakpoints_at(script),
            (_, None) => Vec::new(),
        };
        let has_arrived = self.goal.is_met(timeline, script, halt == Some(&Halt::Place));
        let reasons = reasons.into_iter().chain(has_arrived.then_some(Reason::Arrived));
        hits.extend(reasons.map(|reason| Hit {
            reason,
            script: script.key(),
            moment: timeline.now(),
        }));
    }

    /// Those whose conditions hold where the script is.
    pub(super) fn breakpoints_at(&mut self, script: ScriptView<'_>) -> Vec<Reason> {
        let (Some(traps), Some(call)) = (self.traps, script.vm().innermost_call()) else {
            return Vec::new();
        };
        let here = self.snares(script.program()).breakpoints.get(&call.position()).cloned();
        let judge = |at: usize| {
            let breakpoint = &traps.breakpoints[at];
            let holds = breakpoint.condition.as_ref().map_or(Ok(true), |text| {
                self.evaluator.test(&Expression::read(text, script.vm(), Some(call))?, script.vm())
            });
            match holds {
                Ok(holds) => holds.then_some(Reason::Breakpoint(breakpoint.id)),
                Err(why) => Some(Reason::BadCondition(breakpoint.id, why)),
            }
        };
        here.into_iter().flatten().filter_map(judge).collect()
    }
}

fn is_at_statement(call: Call<'_>) -> bool {
    starts_statement(call.function(), call.position().pc)
}

impl Goal {
    /// Every place where it may be met, and some where it is not.
    fn candidates(&self, program: &Program) -> Vec<Position> {
        let handlers = program.states.iter().flat_map(|state| &state.handlers).map(|(_, id)| *id);
        let outermost: BTreeSet<_> = handlers.chain([program.initializer]).collect();
        let mut candidates = Vec::new();
        for (id, function) in functions(program) {
            let starts = statements(function).map(|location| location.pc);
            let places: Vec<_> = match self {
                Self::Statement => starts.collect(),
                Self::Entry if id != program.initializer => starts.collect(),
                Self::Over(origin) if origin.functions.contains(&id) || outermost.contains(&id) => {
                    starts.collect()
                }
                Self::Out(origin) if origin.height > 0 && origin.functions.contains(&id) => {
                    (0..function.code.len()).map(Pc::new).collect()
                }
                Self::Out(_) if outermost.contains(&id) => vec![Pc(0)],
                _ => Vec::new(),
            };
            candidates.extend(places.into_iter().map(|pc| Position { function: id, pc }));
        }
        candidates
    }

    fn is_met(&self, timeline: &Timeline, script: ScriptView<'_>, is_poised: bool) -> bool {
        let vm: &Script = script.vm();
        let Some(call) = vm.innermost_call().filter(|_| is_poised) else {
            return matches!(self, Self::Out(it) if it.script == script.key() && vm.is_between_events());
        };
        let function = call.position().function;
        match self {
            Self::Nothing => false,
            Self::Statement => is_at_statement(call),
            Self::Entry => {
                is_at_statement(call) && function != script.program().program().initializer
            }
            Self::Over(origin) if origin.script == script.key() => {
                is_at_statement(call) && call.height() <= origin.height
            }
            Self::Over(origin) => {
                let is_busy =
                    timeline.world().script(origin.script).is_some_and(|it| is_in_handler(it.vm()));
                is_at_statement(call) && call.height() == 0 && !is_busy
            }
            Self::Out(origin) => {
                let is_in_another_handler =
                    call.height() == 0 && Some(function) != origin.outermost;
                origin.script == script.key()
                    && (call.height() < origin.height || is_in_another_handler)
            }
            Self::SafePoint(key) => *key == script.key(),
        }
    }
}
