//! Runs a world, and connects it to the terminal, the network and the real clock.

mod flags;
mod interactive;
mod interruption;
mod network;
mod notices;
mod output;
mod plan;
mod recorder;
mod wall_clock;

use std::time::Duration;

use lslvm_scenario::{Cue, Runner};
use lslvm_world::{EffectKind, HttpRequest, Notice, RunLimits, Stop, WhenIdle, World};
use serde_json::json;

pub(crate) use self::flags::{RunFlags, WorldFlags};
pub(crate) use self::interruption::Interruption;
use self::interruption::{Halt, Outcome};
use self::network::Network;
use self::notices::Notices;
pub(crate) use self::output::Output;
pub(crate) use self::recorder::Recorder;
use self::wall_clock::WallClock;
use crate::exit::{Exit, Result};
use crate::scenario_file::{ScenarioFiles, ScenarioText};
use crate::signals::{NAP, StopRequest};
use crate::sources::Sources;
use crate::terminal::Terminal;

pub(crate) struct Session<'a> {
    pub(crate) world: World,
    /// The first run-time error of any script.
    pub(crate) first_error: Option<Notice>,
    pub(crate) recorder: Option<Recorder>,
    terminal: &'a mut Terminal,
    /// `None` prints neither effects nor run-time errors.
    output: Option<Output>,
    notices: Notices,
    steps_left: u64,
    time_left: Option<Duration>,
    wall_clock: Option<WallClock>,
    network: Option<Network>,
    has_held_a_request: bool,
    stop_request: StopRequest,
}

impl<'a> Session<'a> {
    /// One with no limits, that prints only warnings.
    pub(crate) fn quiet(
        world: World,
        network: Option<Network>,
        terminal: &'a mut Terminal,
    ) -> Self {
        Self {
            world,
            first_error: None,
            recorder: None,
            terminal,
            output: None,
            notices: Notices::default(),
            steps_left: u64::MAX,
            time_left: None,
            wall_clock: None,
            network,
            has_held_a_request: false,
            stop_request: StopRequest::default(),
        }
    }

    /// Carries out all the steps that the runner has.
    pub(crate) fn play(
        &mut self,
        runner: &mut Runner,
        text: &ScenarioText,
        sources: &mut Sources,
    ) -> Outcome<()> {
        loop {
            // A step may put another world in this one's place.
            self.update_recording()?;
            let (folder, terminal) = (&text.folder, &mut *self.terminal);
            let mut files = ScenarioFiles { folder, sources, terminal, exit: Exit::Rejected };
            let cue = runner.advance(&mut self.world, &mut files);
            let cue = cue.map_err(|fault| Interruption::Fault(fault, files.exit));
            let recorded = self.update_recording();
            let cue = cue?;
            recorded?;
            match cue {
                Cue::Run { when_idle, lasting } => {
                    _ = self.run(when_idle, Some(lasting), Some(runner))?
                }
                Cue::Show(value) if self.output == Some(Output::Json) => {
                    let time = self.world.now().as_secs_f64();
                    self.terminal.json(&json!({ "kind": "show", "time": time, "value": value }))?;
                }
                Cue::Show(value) => self.terminal.line(&value)?,
                Cue::Finished => return Ok(()),
            }
        }
    }

    fn update_recording(&mut self) -> Result<(), Halt> {
        let Some(recorder) = &mut self.recorder else { return Ok(()) };
        recorder.follow(&mut self.world);
        if recorder.is_full() { Err(Halt::RecordingFull) } else { Ok(()) }
    }

    /// Runs the world until it stops by these rules. The session's own limits interrupt that.
    fn run(
        &mut self,
        when_idle: WhenIdle,
        lasting: Option<Duration>,
        mut runner: Option<&mut Runner>,
    ) -> Outcome<Stop> {
        let end = lasting.map(|time| self.world.now().saturating_add(time));
        // With anything real to wait for, the clock must not jump by itself.
        let is_real = self.wall_clock.is_some() || self.network.is_some();
        loop {
            let left = end.map(|end| end.saturating_sub(self.world.now()));
            let rule = if is_real { WhenIdle::Stop } else { when_idle };
            let stop = self.work(rule, left, runner.as_deref_mut())?;
            let wake = match stop {
                Stop::Idle if is_real => None,
                Stop::Waiting { until } if is_real => Some(until),
                _ => return Ok(stop),
            };
            // Virtual time stands still while a request is under way.
            let is_virtual = self.wall_clock.is_none();
            let has_news = self.receive(if is_virtual { NAP } else { Duration::ZERO });
            if has_news || is_virtual && self.network.as_ref().is_some_and(Network::is_busy) {
                continue;
            }
            let next = match when_idle {
                WhenIdle::Stop => None,
                WhenIdle::SkipAhead => wake,
                WhenIdle::PassTime => wake.or(end),
            };
            let now = self.world.now();
            let Some(next) =
                next.map(|next| next.min(end.unwrap_or(next))).filter(|&next| next > now)
            else {
                return Ok(stop);
            };
            let mut pause = next - now;
            if let Some(clock) = &self.wall_clock {
                std::thread::sleep(pause.saturating_sub(clock.lead()).min(NAP));
                pause = pause.min(clock.lead());
            }
            self.work(WhenIdle::PassTime, Some(pause), runner.as_deref_mut())?;
        }
    }

    /// Runs the world without a real wait for anything.
    fn work(
        &mut self,
        when_idle: WhenIdle,
        lasting: Option<Duration>,
        mut runner: Option<&mut Runner>,
    ) -> Outcome<Stop> {
        let must_wait = when_idle == WhenIdle::PassTime && lasting > Some(Duration::ZERO);
        if must_wait && self.time_left == Some(Duration::ZERO) {
            return Err(Halt::Time.into());
        }
        let mut limits = RunLimits::new(when_idle).steps(self.steps_left);
        if let Some(time) = lasting.into_iter().chain(self.time_left).min() {
            limits = limits.lasting(time);
        }
        loop {
            if self.stop_request.is_made() {
                return Err(Halt::Signal.into());
            }
            self.update_recording()?;
            let (steps, time) = (self.world.steps(), self.world.now());
            // In real time, to take long is no news.
            if self.wall_clock.is_none() {
                let seconds = time.as_secs_f64();
                self.terminal
                    .progress(|| format!("at {seconds:.1} s of script time, {steps} steps"));
            }
            let stop = self.world.run(&mut limits);
            self.spend(self.world.steps() - steps, self.world.now() - time);
            self.pass_on(runner.as_deref_mut())?;
            match stop {
                Stop::Yielded => _ = self.receive(Duration::ZERO),
                Stop::StepLimit => return Err(Halt::Steps.into()),
                Stop::EffortLimit => return Err(Halt::Effort.into()),
                Stop::TimeLimit if self.time_left == Some(Duration::ZERO) => {
                    return Err(Halt::Time.into());
                }
                _ => return Ok(stop),
            }
        }
    }

    fn spend(&mut self, steps: u64, time: Duration) {
        self.steps_left = self.steps_left.saturating_sub(steps);
        self.time_left = self.time_left.map(|left| left.saturating_sub(time));
        if let Some(clock) = &mut self.wall_clock {
            clock.played += time;
            std::thread::sleep(clock.lag().min(NAP));
        }
    }

    /// Gives scripts the answers to their requests, waiting this long for one if any is under way.
    /// Returns whether one came.
    fn receive(&mut self, patience: Duration) -> bool {
        let answers = self.network.as_mut().map(|it| it.answers(patience)).unwrap_or_default();
        let has_news = !answers.is_empty();
        for answer in answers {
            // The script may have been reset since it asked, or have given up.
            let _ = self.world.apply(answer);
        }
        has_news
    }

    /// Hands what has just happened to all whom it concerns.
    fn pass_on(&mut self, runner: Option<&mut Runner>) -> Result<()> {
        let (effects, notices) = (self.world.take_effects(), self.world.take_notices());
        let has_audience = runner.is_some();
        if let Some(runner) = runner {
            runner.observe(&self.world, &effects, &notices);
        }
        let printed = self.output.map_or(Ok(()), |output| {
            effects.iter().try_for_each(|effect| output.print(effect, &self.world, self.terminal))
        });
        for effect in effects {
            if let EffectKind::HttpRequest(request) = effect.kind {
                self.send(*request, has_audience);
            }
        }
        for notice in notices {
            if self.output.is_some() || !notice.is_failure() {
                self.notices.show(&notice, self.terminal);
            }
            if notice.is_failure() {
                self.first_error.get_or_insert(notice);
            }
        }
        printed.and_then(|()| self.terminal.flush())
    }

    /// A request to a host that is not allowed stays open, for a scenario to answer or to time out.
    fn send(&mut self, request: HttpRequest, scenario_may_answer: bool) {
        match &mut self.network {
            Some(network) if network.allows(&request.url) => network.send(request),
            _ if scenario_may_answer || self.has_held_a_request => {}
            _ => {
                self.has_held_a_request = true;
                let url = &request.url;
                self.terminal
                    .warning(format!("{url} is not requested: --allow-net does not name its host"));
            }
        }
    }
}
