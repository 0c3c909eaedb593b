//! Journeys: forward until something is met, backward to the last thing that was, and to a step.

use std::sync::atomic::{AtomicBool, Ordering};

use lslvm_vm::Status;
use lslvm_world::{Key, ScriptView};

use super::goal::{Goal, Origin};
use super::hunt::{Hit, Hunt};
use super::{DebugError, Debugger, Direction, Reason, Stride, busiest, is_in_handler};
use crate::timeline::{Moment, News, Tick, Timeline};

/// A search backward looks through this many steps first, and then through ever longer stretches.
const FIRST_STRETCH: u64 = 512;
const STRETCH_GROWTH: u64 = 8;

type Audience<'a> = &'a mut dyn FnMut(News);

struct Interrupted;

impl Debugger {
    /// In a world that has not run yet, goes to its first statement. Any other stays where it is.
    pub(crate) fn open(&mut self, audience: Audience<'_>) -> Vec<Reason> {
        if let Some(failure) = self.script().ok().and_then(|script| script.vm().failure()) {
            return vec![Reason::Failure(failure.message.clone())];
        }
        if self.step() > 0 {
            return vec![Reason::Arrived];
        }
        let reasons = self.forward(Goal::Entry, audience);
        self.entry = (reasons == [Reason::Arrived]).then(|| self.timeline.now());
        reasons
    }

    /// Tells why it stopped, which may be for several reasons at once.
    pub fn travel(
        &mut self,
        direction: Direction,
        stride: Stride,
        audience: Audience<'_>,
    ) -> Result<Vec<Reason>, DebugError> {
        let origin = self.script().map(|script| Origin::of(script, self.frame));
        let goal = match (stride, origin) {
            (Stride::Continue, _) => Goal::Nothing,
            (Stride::Next, Ok(origin)) => Goal::Over(origin),
            (Stride::Step | Stride::Next, _) => Goal::Statement,
            (Stride::Finish, origin) => self.call().and(origin).map(Goal::Out)?,
        };
        Ok(match direction {
            Direction::Forward => self.forward(goal, audience),
            Direction::Backward => self.backward(goal, audience),
        })
    }

    /// Goes to the first safe point at or after `step`: where `run --steps` would stop.
    pub fn go_to(&mut self, step: u64, audience: Audience<'_>) -> Vec<Reason> {
        let target = Moment::at_step(step).max(self.timeline.start());
        self.timeline.jump_towards(target);
        let (mut last, mut deadline) = (None, None);
        let reason = loop {
            if self.timeline.now() >= target {
                break if step < target.step { Reason::Start } else { Reason::Arrived };
            }
            let before = self.step();
            let tick = self.timeline.advance(Some(target), |_| Default::default());
            pass_on_news(&mut self.timeline, audience);
            match tick {
                Tick::Ran(turn) => last = Some(turn.script),
                Tick::Idle => break Reason::Idle,
                _ => {}
            }
            // A timer that nothing handles lets time pass for ever, and brings no step.
            let time = self.world().now();
            if self.step() > before || !self.timeline.is_live() {
                deadline = None;
            } else if time > *deadline.get_or_insert(time.saturating_add(self.time_limit)) {
                break Reason::TimeLimit(self.time_limit);
            }
            if is_raised(&self.interrupt) {
                break Reason::Interrupted;
            }
        };
        self.settle(last, vec![reason])
    }

    fn forward(&mut self, goal: Goal, audience: Audience<'_>) -> Vec<Reason> {
        let (origin, shown) = (self.timeline.now(), self.shown_as_poised());
        let is_at_entry = self.entry.take() == Some(origin) && matches!(goal, Goal::Nothing);
        let (mut deadline, mut last) = (None, None);
        let mut hunt = Hunt::new(goal, Some(&self.traps), &mut self.evaluator);
        hunt.begin(&self.timeline);
        if let Some(script) =
            self.focus.filter(|_| is_at_entry).and_then(|it| self.timeline.world().script(it))
        {
            let reasons = hunt.breakpoints_at(script);
            if !reasons.is_empty() {
                return reasons;
            }
        }
        let reasons = loop {
            if self.timeline.is_live() {
                deadline.get_or_insert(self.timeline.world().now().saturating_add(self.time_limit));
            }
            let (tick, mut hits) = hunt.advance(&mut self.timeline, None);
            pass_on_news(&mut self.timeline, audience);
            let now = self.timeline.now();
            hits.retain(|hit| {
                !(now.is_poised && now.step == origin.step && Some(hit.script) == shown)
            });
            if let Some(at) = hits.iter().position(|hit| matches!(hit.reason, Reason::Throw(_))) {
                let thrown = hits.remove(at);
                match go_before(&mut self.timeline, &thrown) {
                    // It is this very throw that the journey began at.
                    moment if moment <= origin || moment.step == origin.step && shown.is_some() => {
                        self.timeline.go_to(now);
                    }
                    _ => hits = vec![thrown],
                }
            }
            if let Tick::Ran(turn) = &tick {
                last = Some(turn.script);
            }
            break match tick {
                _ if !hits.is_empty() => {
                    last = Some(hits[0].script);
                    hits.into_iter().map(|hit| hit.reason).collect()
                }
                Tick::Idle => vec![Reason::Idle],
                Tick::RecordingEnded => vec![Reason::RecordingEnded],
                _ if is_raised(&self.interrupt) => vec![Reason::Interrupted],
                _ if deadline.is_some_and(|deadline| self.timeline.world().now() >= deadline) => {
                    vec![Reason::TimeLimit(self.time_limit)]
                }
                _ => continue,
            };
        };
        self.settle(last, reasons)
    }

    fn backward(&mut self, goal: Goal, audience: Audience<'_>) -> Vec<Reason> {
        let origin = self.timeline.now();
        let traps = matches!(goal, Goal::Nothing).then_some(&self.traps);
        let mut hunt = Hunt::new(goal, traps, &mut self.evaluator);
        let hits = last_hits(&mut self.timeline, &mut hunt, &self.interrupt, audience);
        let (script, reasons) = match hits {
            Err(Interrupted) => {
                self.timeline.go_to(origin);
                (None, vec![Reason::Interrupted])
            }
            Ok(hits) => match hits.first() {
                None => (self.go_to_start(origin), vec![Reason::Start]),
                Some(hit) => {
                    self.timeline.go_to(hit.moment);
                    if hit.is_late {
                        go_before(&mut self.timeline, hit);
                    }
                    (Some(hit.script), hits.into_iter().map(|hit| hit.reason).collect())
                }
            },
        };
        self.settle(script, reasons)
    }

    /// To where a session opens, if that is not after `origin`. Gives the script to look at.
    fn go_to_start(&mut self, origin: Moment) -> Option<Key> {
        let timeline = &mut self.timeline;
        timeline.go_to(timeline.start());
        if timeline.now().step == 0 {
            let mut hunt = Hunt::new(Goal::Entry, None, &mut self.evaluator);
            while timeline.now() < origin {
                match hunt.advance(timeline, Some(origin)) {
                    (_, hits) if !hits.is_empty() => return Some(hits[0].script),
                    (Tick::Idle, _) => break,
                    _ => {}
                }
            }
            timeline.go_to(timeline.start());
        }
        busiest(timeline.world())
    }

    /// The script that is shown as about to go on, though the timeline has only just come there.
    /// To stop it at the same place again would look like standing still.
    fn shown_as_poised(&self) -> Option<Key> {
        let is_under_way = |script: &ScriptView<'_>| {
            is_in_handler(script.vm()) && script.vm().status() == Status::Ready
        };
        let script = self.script().ok().filter(is_under_way)?;
        (self.timeline.now() > self.timeline.start() || self.step() > 0).then(|| script.key())
    }

    fn settle(&mut self, script: Option<Key>, reasons: Vec<Reason>) -> Vec<Reason> {
        let world = self.timeline.world();
        let mut candidates = script.into_iter().chain(self.focus);
        self.focus = candidates.find(|key| world.script(*key).is_some()).or_else(|| busiest(world));
        self.frame = 0;
        reasons
    }
}

fn pass_on_news(timeline: &mut Timeline, audience: Audience<'_>) {
    timeline.take_news().into_iter().for_each(&mut *audience);
    audience(News::Passing(timeline.now().step));
}

fn is_raised(flag: &AtomicBool) -> bool {
    flag.load(Ordering::Relaxed) && flag.swap(false, Ordering::Relaxed)
}

/// Goes back from a late hit to the safe point before it, where its frames still stand.
fn go_before(timeline: &mut Timeline, hit: &Hit) -> Moment {
    let mut evaluator = Default::default();
    let mut hunt = Hunt::new(Goal::SafePoint(hit.script), None, &mut evaluator);
    let hits =
        last_hits(timeline, &mut hunt, &AtomicBool::new(false), &mut drop).unwrap_or_default();
    let moment = hits.first().map_or(timeline.start(), |hit| hit.moment);
    timeline.go_to(moment);
    moment
}

/// Those of the last moment before the present that has any. It leaves the timeline anywhere.
fn last_hits(
    timeline: &mut Timeline,
    hunt: &mut Hunt<'_>,
    interrupt: &AtomicBool,
    audience: Audience<'_>,
) -> Result<Vec<Hit>, Interrupted> {
    let origin = timeline.now();
    let (mut end, mut stretch) = (origin, FIRST_STRETCH);
    let mut latest = Vec::<Hit>::new();
    while latest.is_empty() && end > timeline.start() {
        timeline.go_to(Moment::at_step(end.step.saturating_sub(stretch)).max(timeline.start()));
        let begin = timeline.now();
        hunt.begin(timeline);
        while timeline.now() < end {
            let (tick, hits) = hunt.advance(timeline, Some(end));
            for hit in hits.into_iter().filter(|hit| hit.rank() < (origin, true)) {
                latest.retain(|other| other.rank() >= hit.rank());
                if latest.first().is_none_or(|other| other.rank() == hit.rank()) {
                    latest.push(hit);
                }
            }
            audience(News::Passing(timeline.now().step));
            if is_raised(interrupt) {
                return Err(Interrupted);
            } else if let Tick::Idle = tick {
                break;
            }
        }
        (end, stretch) = (end.min(begin), stretch.saturating_mul(STRETCH_GROWTH));
    }
    Ok(latest)
}
