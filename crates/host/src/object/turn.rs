//! Running an object's scripts, in step with the host's clock.

use std::time::{Duration, Instant};

use lslvm_world::{Effect, EffectKind, Notice, RunLimits, WhenIdle, World};

use super::Object;
use crate::api::{Line, LineKind};
use crate::limits::MAX_LINE_BYTES;
use crate::report::{report, unix_time};

/// How long an object has a thread before the next gets it.
const TURN: Duration = Duration::from_millis(2);
/// The steps between two looks at the clock and the inbox.
const STRIDE: u64 = 20_000;
/// Steps take script time. A script that is this far ahead of the host's clock waits for it.
const MAX_LEAD: Duration = Duration::from_millis(10);
/// One that is this far behind is let off, or its timer would go off in a burst.
const MAX_LAG: Duration = Duration::from_millis(500);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pace {
    /// It has more to do right now.
    Busy,
    Quiet,
}

impl Object {
    pub(super) fn take_turn(&mut self) -> Pace {
        let started = Instant::now();
        loop {
            let was_fed = self.feed();
            self.stride();
            let is_busy = was_fed || self.time_to_work() == Some(Duration::ZERO);
            if !is_busy && !self.feed() {
                return Pace::Quiet;
            }
            if started.elapsed() >= TURN || self.unsaved.is_overflowing() {
                if self.due_time().saturating_sub(self.world.now()) > MAX_LAG {
                    self.restart_clock();
                    self.set_date();
                }
                return Pace::Busy;
            }
        }
    }

    /// Lets the time pass in which nothing was due. No script takes a step.
    pub(super) fn catch_up(&mut self) {
        let (due, wake) = (self.due_time(), self.world.next_wake());
        let idle = wake.map_or(due, |wake| wake.min(due)).saturating_sub(self.world.now());
        if self.world.next_script().is_none() && !idle.is_zero() {
            self.run(|world| world.run(&mut RunLimits::new(WhenIdle::PassTime).lasting(idle)));
        }
    }

    /// How long until the scripts may and must run, unless a call comes.
    pub(super) fn time_to_work(&self) -> Option<Duration> {
        let due = match self.world.next_script() {
            Some(_) => self.world.now().saturating_sub(MAX_LEAD),
            None => self.world.next_wake()?,
        };
        Some(due.saturating_sub(self.due_time()))
    }

    fn feed(&mut self) -> bool {
        let mut lost = Vec::new();
        let has_changed = self.inbox.feed(&mut self.world, |why| lost.push(why));
        for why in lost {
            self.write(self.world.now(), "host", LineKind::Warning, &why);
        }
        if has_changed {
            self.unsaved.note_change();
        }
        has_changed
    }

    fn stride(&mut self) {
        self.catch_up();
        if self.world.now() > self.due_time() + MAX_LEAD {
            return;
        }
        if !self.inbox.is_waiting() {
            self.run(|world| world.run(&mut RunLimits::new(WhenIdle::Stop).steps(STRIDE)));
            return;
        }
        // This stops at the end of a handler, where the inbox has its chance.
        let Some(turn) = self.run(|world| world.run_turn(STRIDE, None)) else { return };
        if self.world.script(turn.script).is_some_and(|it| it.vm().is_between_events()) {
            self.inbox.note_end_of_handler(turn.script);
        }
    }

    fn run<T>(&mut self, work: impl FnOnce(&mut World) -> T) -> T {
        let before = (self.world.steps(), self.world.next_wake());
        let outcome = work(&mut self.world);
        self.host.site.metrics.steps.add(self.world.steps() - before.0);
        if (self.world.steps(), self.world.next_wake()) != before {
            self.unsaved.note_change();
        }
        self.world.take_effects().into_iter().for_each(|effect| self.record_effect(effect));
        self.world.take_notices().iter().for_each(|notice| self.record_notice(notice));
        outcome
    }

    fn record_effect(&mut self, effect: Effect) {
        let Effect { time, speaker, kind } = &effect;
        let speaker = speaker.script.as_ref().unwrap_or(&speaker.name);
        match (effect.text(), kind) {
            (Some(text), _) => self.write(*time, speaker, LineKind::Output, text),
            // Talk among its own scripts would crowd out all else, and force a commit each time.
            (None, EffectKind::LinkMessage { .. }) => {}
            (None, _) => self.write(*time, speaker, LineKind::Effect, &kind.to_string()),
        }
        if matches!(
            kind,
            EffectKind::Chat { .. } | EffectKind::HttpRequest(_) | EffectKind::HttpResponse { .. }
        ) {
            self.unsaved.effects.push(effect);
        }
    }

    fn record_notice(&mut self, notice: &Notice) {
        let kind = if notice.is_failure() { LineKind::Error } else { LineKind::Warning };
        if notice.is_failure() {
            if !std::mem::replace(&mut self.has_reported_failure, true) {
                report!(warning "script_failed", object = self.name, script = notice.script_name);
            }
            self.host.site.metrics.script_failures.add(1);
        }
        self.write(notice.time, &notice.script_name, kind, &notice.to_string());
    }

    /// `time` is on the world's clock.
    fn write(&mut self, time: Duration, speaker: &str, kind: LineKind, text: &str) {
        let date = unix_time().saturating_sub(self.due_time().saturating_sub(time));
        let text = text[..text.floor_char_boundary(MAX_LINE_BYTES)].to_owned();
        self.log.push(Line {
            time: date.as_millis() as f64 / 1e3,
            speaker: speaker.to_owned(),
            kind,
            text,
        });
        self.unsaved.note_line();
    }
}
