//! A whole run: the scenario, the events, the prompt or the scripts by themselves, and the snapshot.

use std::time::Duration;

use lslvm_scenario::{Runner, Step};
use lslvm_world::{Stop, WhenIdle, World};

use super::{Halt, Interruption, Outcome, Recorder, RunFlags, Session, WallClock};
use crate::exit::{Error, Exit, Result};
use crate::replacement::replace;
use crate::scenario_file::{ScenarioText, parse_event};
use crate::signals::StopRequest;
use crate::sources::Sources;
use crate::terminal::{BackgroundPrompt, Prompt, Terminal};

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
        let prompt = self.interactive.then(|| Prompt::new("> ")).transpose()?;
        let mut prompt = prompt.map(Prompt::in_background);
        let has_editor = prompt.as_ref().is_some_and(|prompt| prompt.is_for_a_person);
        if self.save.is_some() || self.record.is_some() || has_editor {
            session.stop_request = StopRequest::listen()?;
            session.terminal.give_way_to(session.stop_request.clone());
        }
        session.recorder = self.record.is_some().then(|| Recorder::start(&mut session.world));
        let text = scenario.as_ref().map(|(text, _)| *text);
        let outcome = self.carry_out(&mut session, scenario, prompt.as_mut(), sources);
        let Session { mut world, first_error, recorder, terminal, .. } = session;
        let mut exit = match outcome {
            Ok(exit) => exit,
            Err(Interruption::Halt(halt @ Halt::RecordingFull)) => {
                terminal.report(Error::unusable(halt))
            }
            Err(Interruption::Halt(halt)) => {
                terminal.note(self.explain(halt));
                Exit::Success
            }
            Err(Interruption::Fault(fault, exit)) => {
                text.inspect(|text| text.report_fault(&fault, terminal));
                exit
            }
            // A mistyped `--event` must not cost an earlier snapshot.
            Err(Interruption::Error(error)) if error.exit == Exit::Usage => return Err(error),
            Err(Interruption::Error(error)) => terminal.report(error),
        };
        // One that cannot be written does not cost the other.
        let saved = self.save.as_ref().map(|path| replace(path, &world.save()));
        let recorded = self.record.as_ref().zip(recorder).map(|(path, mut recorder)| {
            recorder.follow(&mut world);
            replace(path, &recorder.recording.to_bytes())
        });
        for error in saved.into_iter().chain(recorded).filter_map(Result::err) {
            exit = exit.max(terminal.report(error));
        }
        Ok(if first_error.is_some() { exit.max(Exit::ScriptDied) } else { exit })
    }

    fn carry_out(
        &self,
        session: &mut Session<'_>,
        scenario: Option<(&ScenarioText, Vec<Step>)>,
        prompt: Option<&mut BackgroundPrompt>,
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
        if let Some(prompt) = prompt {
            return session.converse(prompt, &mut runner, sources);
        }
        match session.run(WhenIdle::SkipAhead, None, None)? {
            Stop::Idle => Ok(Exit::Success),
            _ => Err(Halt::Time.into()),
        }
    }

    fn deliver_events(&self, session: &mut Session<'_>) -> Outcome<()> {
        let parse = |text: &String| parse_event(text, &session.world, session.terminal);
        let deliveries = self.events.iter().map(parse).collect::<Result<Vec<_>>>()?;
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
            Halt::Effort | Halt::Signal | Halt::RecordingFull => halt.to_string(),
        }
    }
}
