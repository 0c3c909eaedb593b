//! `--interactive`: a scenario's steps, typed one at a time.

use std::time::Duration;

use lslvm_scenario::{Runner, Scenario, Step};
use lslvm_world::WhenIdle;

use super::{Halt, Interruption, NAP, Outcome, Session};
use crate::exit::Exit;
use crate::scenario_file::ScenarioText;
use crate::sources::Sources;
use crate::terminal::{BackgroundPrompt, Typed};

const HELP: &str = r#"Type the steps of a scenario, such as:
  Owner touches Object            avatar Alice               Alice says "hello" on 5
  Alice presses "OK"              Alice pays Object 10       Alice sits on Object
  wait 10                         send on_rez(0)             respond 200 "body"
  show Object: someGlobal         call Object: add(1, 2)     show Object position
  expect Object says "hello"      save                       restore
`who` lists the avatars and objects. `quit`, or the end of the input, stops.
"#;

impl Session<'_> {
    /// A step that fails is reported and the next is read, but the status remembers it.
    pub(super) fn converse(
        &mut self,
        prompt: &mut BackgroundPrompt,
        runner: &mut Runner,
        sources: &mut Sources,
    ) -> Outcome<Exit> {
        let mut typed = ScenarioText::typed("prompt", "");
        // Steps that set a scene wait for one that does not, since more lines may belong to them.
        let mut unplayed = 0;
        let mut exit = self.play_on(runner, &typed, sources)?;
        if prompt.is_for_a_person {
            self.terminal.details("Type `help` for the steps that you can take.\n");
        }
        while let Some(line) = self.next_line(prompt, runner)? {
            self.terminal.reset_progress();
            match line.trim() {
                "quit" => break,
                "help" => self.terminal.details(HELP),
                "who" => self.list_names()?,
                _ => {
                    let line_start = typed.text.len();
                    typed.text += &line;
                    match Scenario::parse(&typed.text, unplayed) {
                        Ok(scenario) if scenario.steps.iter().all(Step::sets_scene) => {}
                        Ok(scenario) => {
                            runner.add_steps(scenario.steps);
                            unplayed = typed.text.len();
                            exit = exit.max(self.play_on(runner, &typed, sources)?);
                        }
                        Err(mistakes) => {
                            typed.report(&mistakes, self.terminal);
                            typed.text.truncate(line_start);
                            exit = exit.max(Exit::Rejected);
                        }
                    }
                }
            }
            typed.text.push('\n');
        }
        runner.add_steps(Scenario::parse(&typed.text, unplayed).unwrap_or_default().steps);
        Ok(exit.max(self.play_on(runner, &typed, sources)?))
    }

    /// Plays every step, whatever becomes of the others.
    fn play_on(
        &mut self,
        runner: &mut Runner,
        text: &ScenarioText,
        sources: &mut Sources,
    ) -> Outcome<Exit> {
        let mut worst = Exit::Success;
        loop {
            match self.play(runner, text, sources) {
                Err(Interruption::Fault(fault, exit)) => {
                    text.report_fault(&fault, self.terminal);
                    worst = worst.max(exit);
                }
                played => return played.map(|()| worst),
            }
        }
    }

    /// In real time, the world goes on meanwhile.
    fn next_line(
        &mut self,
        prompt: &mut BackgroundPrompt,
        runner: &mut Runner,
    ) -> Outcome<Option<String>> {
        self.terminal.flush()?;
        self.terminal.reset_progress();
        loop {
            match prompt.read_within(NAP)? {
                Some(Typed::Line(line)) => return Ok(Some(line)),
                Some(Typed::End) => return Ok(None),
                Some(Typed::Cancel) => return Err(Halt::Signal.into()),
                None if self.stop_request.is_made() => return Err(Halt::Signal.into()),
                None => {}
            }
            let behind = self.wall_clock.as_ref().map_or(Duration::ZERO, |clock| clock.lead());
            if !behind.is_zero() {
                self.run(WhenIdle::PassTime, Some(behind.min(NAP * 2)), Some(runner))?;
            }
        }
    }

    fn list_names(&mut self) -> Outcome<()> {
        for avatar in self.world.avatars() {
            self.terminal.line(&format!("avatar {}", avatar.name))?;
        }
        for object in self.world.objects() {
            let scripts: Vec<_> = object.scripts().map(|script| script.name()).collect();
            self.terminal.line(&format!("object {} ({})", object.name(), scripts.join(", ")))?;
        }
        Ok(())
    }
}
