//! One pass forward over a timeline, which meets every reason to stop on the way.

use std::collections::{BTreeMap, HashMap};

use lslvm_vm::{Breakpoints, Halt, Places, Position};
use lslvm_world::{Compiled, Key, ProgramId, ScriptView, Turn};

use super::goal::{Goal, is_at_statement};
use super::watch::{Change, Vigil};
use super::{Reason, Traps, is_in_handler};
use crate::expression::{Evaluator, Expression};
use crate::timeline::{Moment, Tick, Timeline};

pub(super) struct Hit {
    pub(super) reason: Reason,
    pub(super) script: Key,
    /// Where it is shown when going backward: for a watch, just before the change.
    pub(super) moment: Moment,
    /// Whether it is rather to be shown at the script's last safe point before that.
    pub(super) is_late: bool,
}

impl Hit {
    /// Greater for one that is shown later.
    pub(super) const fn rank(&self) -> (Moment, bool) {
        (self.moment, !self.is_late)
    }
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
            let mut vigil = Vigil::default();
            if let Some(vm) = timeline.world().script(watch.script).map(ScriptView::vm) {
                vigil.check(watch, vm, true, self.evaluator);
                vm.innermost_call().into_iter().for_each(|it| vigil.suspect(it, timeline.now()));
                let owners = vm.calls().filter(|call| watch.has_local_in(*call));
                owners.for_each(|call| vigil.await_outcome(watch, vm, call));
            }
            vigil
        });
        self.vigils = vigils.collect();
    }

    /// Moves the timeline on by one tick, and tells what was met.
    pub(super) fn advance(
        &mut self,
        timeline: &mut Timeline,
        target: Option<Moment>,
    ) -> (Tick, Vec<Hit>) {
        let before = timeline.now();
        let tick = timeline.advance(target, |script| self.breakpoints(script));
        let (mut hits, follows_input) = (Vec::new(), timeline.now().applied > before.applied);
        let turn = if let Tick::Ran(turn) = &tick { Some(turn) } else { None };
        self.check_watches(timeline, turn, follows_input, &mut hits);
        if let Some((turn, script)) =
            turn.and_then(|it| Some((it, timeline.world().script(it.script)?)))
        {
            self.check_turn(timeline, script, turn.halt.as_ref(), &mut hits);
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

    fn check_watches(
        &mut self,
        timeline: &Timeline,
        turn: Option<&Turn>,
        follows_input: bool,
        hits: &mut Vec<Hit>,
    ) {
        for (at, watch) in self.traps.into_iter().flat_map(|traps| &traps.watches).enumerate() {
            let script = timeline.world().script(watch.script);
            let Some(script) = script
                .filter(|it| follows_input || turn.is_some_and(|turn| turn.script == it.key()))
            else {
                continue;
            };
            // Within a statement, a value that is being changed in place may be missing.
            let (vm, call, now) = (script.vm(), script.vm().innermost_call(), timeline.now());
            if (follows_input || !is_in_handler(vm) || call.is_some_and(is_at_statement))
                && let Some(Change { reason, began }) =
                    self.vigils[at].check(watch, vm, follows_input, self.evaluator)
            {
                let (moment, is_late) = (began.unwrap_or(now), began.is_none());
                hits.push(Hit { reason, script: watch.script, moment, is_late });
            }
            let dangers = &self.snares(script.program()).dangers[at];
            if let Some(call) = call.filter(|it| dangers.contains(vm.executable(), it.position())) {
                self.vigils[at].suspect(call, now);
                self.vigils[at].await_outcome(watch, vm, call);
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
            is_late: matches!(reason, Reason::Throw(_)),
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
