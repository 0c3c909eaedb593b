//! A whole run: the scenario, the events, the prompt or the scripts by themselves, and the snapshot.

use std::time::Duration;

use lslvm_scenario::{Delivery, Runner, Step};
use lslvm_world::{Recording, Stop, WhenIdle, World};

use super::{Halt, Interruption, Outcome, RunFlags, Session, WallClock};
use crate::exit::{Error, Exit, Result};
use crate::replacement::{check_replaceable, replace};
use crate::scenario_file::ScenarioText;
use crate::signals::StopRequest;
use crate::sources::Sources;
use crate::terminal::Terminal;

/// For how much script time scripts are left to themselves, unless `--for` says otherwise.
pub(super) const DEFAULT_TIME: Duration = Duration::from_secs(60);

impl RunFlags {
    pub(crate) fn run(
        &self,
        world: World,
        scenario: Option<(&ScenarioText, Vec<Step>)>,
        sources: &mut Sources,
        terminal: &mut Terminal,
    ) -> Result<Exit> {
        let mut session = Session::quiet(world, self.world.network(), terminal);
        session.output = Some(self.output);
        session.steps_left = self.steps.unwrap_or(u64::MAX);
        session.time_left = self.time;
        session.wall_clock = self.realtime.then(WallClock::start);
        if self.save.is_some() || self.record.is_some() {
            self.save.iter().chain(&self.record).try_for_each(|it| check_replaceable(it))?;
            session.stop_request = StopRequest::listen()?;
        }
        session.recording = self.record.is_some().then(|| Recording::of(&mut session.world));
        let text = scenario.as_ref().map(|(text, _)| *text);
        let outcome = self.carry_out(&mut session, scenario, sources);
        session.update_recording();
        let Session { world, first_error, recording, terminal, .. } = session;
        let exit = match outcome {
            Ok(exit) => exit,
            Err(Interruption::Halt(halt)) => {
                terminal.note(self.explain(halt));
                Exit::Success
            }
            Err(Interruption::Fault(fault, exit)) => {
                text.inspect(|text| text.report_fault(&fault, terminal));
                exit
            }
            // Nothing has run, so an earlier snapshot is worth more than a new one.
            Err(Interruption::Error(error)) if error.exit == Exit::Usage => return Err(error),
            Err(Interruption::Error(error)) => terminal.report(error),
        };
        if let Some(path) = &self.save {
            replace(path, &world.save())?;
        }
        if let Some((path, recording)) = self.record.as_ref().zip(recording) {
            replace(path, &recording.to_bytes())?;
        }
        Ok(if first_error.is_some() { exit.max(Exit::ScriptDied) } else { exit })
    }

    fn carry_out(
        &self,
        session: &mut Session<'_>,
        scenario: Option<(&ScenarioText, Vec<Step>)>,
        sources: &mut Sources,
    ) -> Outcome<Exit> {
        let mut runner = Runner::default();
        if let Some((text, steps)) = scenario {
            runner.add_steps(steps);
            session.play(&mut runner, text, sources)?;
        }
        if !self.realtime && !self.interactive {
            session.time_left.get_or_insert(DEFAULT_TIME);
        }
        self.deliver_events(session)?;
        if self.interactive {
            return session.converse(&mut runner, sources);
        }
        match session.run(WhenIdle::SkipAhead, None, None)? {
            Stop::Idle => Ok(Exit::Success),
            _ => Err(Halt::Time.into()),
        }
    }

    fn deliver_events(&self, session: &mut Session<'_>) -> Outcome<()> {
        let mut parse = |text: &String| {
            Delivery::parse(text, &session.world).map_err(|mistake| {
                ScenarioText::typed("--event", text).report(&[*mistake], session.terminal);
                Error::silent(Exit::Usage)
            })
        };
        let deliveries = self.events.iter().map(&mut parse).collect::<Result<Vec<_>>>()?;
        for (index, delivery) in deliveries.iter().enumerate() {
            session.run(WhenIdle::Stop, None, None).inspect_err(|_| {
                let unsent = self.events[index..].join(", ");
                session
                    .terminal
                    .warning(format!("the run stopped before it could deliver {unsent}"));
            })?;
            if let Err(cause) = delivery.send(&mut session.world) {
                session.terminal.warning(format!("{}: {cause}", self.events[index]));
            }
        }
        Ok(())
    }

    fn explain(&self, halt: Halt) -> String {
        let time = self.time.unwrap_or(DEFAULT_TIME).as_secs_f64();
        let unit = if time == 1.0 { "second" } else { "seconds" };
        let hint = if self.time.is_none() { "; --for sets another limit" } else { "" };
        match halt {
            Halt::Steps => {
                format!("stopped after {} steps, with work left", self.steps.unwrap_or(u64::MAX))
            }
            Halt::Time => {
                format!("stopped after {time} {unit} of script time, with work left{hint}")
            }
            Halt::Effort | Halt::Signal => halt.to_string(),
        }
    }
}
