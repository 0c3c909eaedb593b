//! From a scenario's text to its steps. Each line is read by itself, so every line with a mistake
//! is reported.

mod cursor;
mod expectation;
mod value;

use lslvm_builtins::Dialect;
use lslvm_frontend::Diagnostic;
use lslvm_vm::Vector;
use lslvm_world::Reach;

use self::cursor::Cursor;
use crate::mistake::{Mistake, unknown};
use crate::step::{Action, Name, RawEvent, Scene, Step, StepKind, Target};

/// After this many, the file is hardly a scenario.
const MAX_MISTAKES: usize = 20;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scenario {
    pub dialect: Option<Dialect>,
    pub seed: Option<u64>,
    pub steps: Vec<Step>,
}

impl Scenario {
    /// Reads `text` from byte `start` on. Spans count from the start of `text`, which is the first
    /// file of its source map.
    pub fn parse(text: &str, start: usize) -> Result<Self, Vec<Diagnostic>> {
        let mut scenario = Self::default();
        let mut mistakes = Vec::new();
        let mut offset = start;
        for line in text[start..].split('\n') {
            let mut cursor = Cursor::new(line, offset as u32);
            let read = match cursor::trim_start(line).strip_prefix('|') {
                Some(card_line) => scenario.add_notecard_line(card_line, &cursor),
                None if cursor.at_end() => Ok(()),
                None => scenario.add_line(&mut cursor).and_then(|()| cursor.end()),
            };
            mistakes.extend(read.err().map(|mistake| *mistake));
            if mistakes.len() == MAX_MISTAKES {
                break;
            }
            offset += line.len() + 1;
        }
        if mistakes.is_empty() { Ok(scenario) } else { Err(mistakes) }
    }

    fn add_line(&mut self, cursor: &mut Cursor<'_>) -> Result<(), Mistake> {
        let start = cursor.position();
        if cursor.eat_word("dialect") {
            let dialects = [("opensim", Dialect::OpenSim), ("sl", Dialect::SecondLife)];
            self.dialect = Some(cursor.choice("dialect", &dialects)?);
        } else if cursor.eat_word("seed") {
            let seed = cursor.word("seed")?;
            let invalid = |_| cursor.mistake_from(seed.span.start, "a seed is a whole number");
            self.seed = Some(seed.text.parse().map_err(invalid)?);
        } else {
            let kind = cursor.step()?;
            self.steps.push(Step { span: cursor.span_from(start), kind });
            return Ok(());
        }
        if self.steps.is_empty() {
            Ok(())
        } else {
            Err(cursor.mistake_from(start, "a setting must come before the first step"))
        }
    }

    fn add_notecard_line(&mut self, line: &str, cursor: &Cursor<'_>) -> Result<(), Mistake> {
        let Some(Step { kind: StepKind::Scene(Scene::Notecard { text, .. }), .. }) =
            self.steps.last_mut()
        else {
            return Err(
                cursor.expected("a step (lines that start with `|` follow `notecard NAME:`)")
            );
        };
        text.push_str(line.strip_prefix(' ').unwrap_or(line));
        text.push('\n');
        Ok(())
    }
}

/// Reads an event by itself, written as `touch_start(1)`.
pub(crate) fn parse_event(text: &str) -> Result<RawEvent, Mistake> {
    let mut cursor = Cursor::new(text, 0);
    let event = cursor.raw_event()?;
    cursor.end().map(|()| event)
}

type Reader<T> = fn(&mut Cursor<'_>) -> Result<T, Mistake>;

const SCENE: [(&str, Reader<Scene>); 10] = [
    ("avatar", |c| Ok(Scene::Avatar { name: c.name("name")?, position: c.place()? })),
    ("object", |c| c.object()),
    ("prim", |c| Ok(Scene::Prim { name: c.name("name")?, offset: c.place()? })),
    ("description", |c| Ok(Scene::Description(c.string()?.text))),
    ("rotation", |c| c.rotation().map(Scene::Rotation)),
    ("scale", |c| c.vector().map(Scene::Scale)),
    ("script", |c| Ok(Scene::Script { file: c.file_name("file")?, name: c.alias()? })),
    ("notecard", |c| c.notecard()),
    ("folder", |c| Ok(Scene::Folder(c.file_name("folder")?))),
    ("item", |c| Ok(Scene::Item { kind: c.word("kind of item")?, name: c.name("name")? })),
];

const DIRECTIONS: [(&str, Reader<StepKind>); 9] = [
    ("wait", |c| c.seconds().map(StepKind::Wait)),
    ("send", |c| c.raw_event().map(StepKind::Send)),
    ("respond", |c| Ok(StepKind::Respond { status: c.integer("status")?, body: c.string()?.text })),
    ("answer", |c| c.answer()),
    ("save", |_| Ok(StepKind::Save)),
    ("restore", |_| Ok(StepKind::Restore)),
    ("show", |c| c.show()),
    ("call", |c| c.show()),
    ("expect", |c| c.expectation().map(StepKind::Expect)),
];

const ACTIONS: [(&str, Reader<Action>); 15] = [
    ("touches", |c| c.touch()),
    ("says", |c| c.speech(Reach::Say)),
    ("whispers", |c| c.speech(Reach::Whisper)),
    ("shouts", |c| c.speech(Reach::Shout)),
    ("presses", |c| c.name("button").map(Action::Press)),
    ("types", |c| Ok(Action::Type(c.string()?.text))),
    ("pays", |c| Ok(Action::Pay { target: c.target()?, amount: c.integer("amount")? })),
    ("sits", |c| c.keyword("on").and_then(|()| c.target()).map(Action::Sit)),
    ("stands", |_| Ok(Action::Stand)),
    ("wears", |c| Ok(Action::Wear { target: c.target()?, point: c.after("on", Cursor::value)? })),
    ("detaches", |c| c.target().map(Action::Detach)),
    ("grants", |_| Ok(Action::Permit(true))),
    ("denies", |_| Ok(Action::Permit(false))),
    ("moves", |c| c.keyword("to").and_then(|()| c.vector()).map(Action::Move)),
    ("leaves", |_| Ok(Action::Leave)),
];

impl Cursor<'_> {
    fn step(&mut self) -> Result<StepKind, Mistake> {
        if let Some((_, read)) = SCENE.iter().find(|(word, _)| self.eat_word(word)) {
            return read(self).map(StepKind::Scene);
        }
        if let Some((_, read)) = DIRECTIONS.iter().find(|(word, _)| self.eat_word(word)) {
            return read(self);
        }
        let avatar = self.name("step")?;
        let read = self.choice("action", &ACTIONS).map_err(|mistake| {
            // Avatars' names are capitalised as a rule, and steps never are.
            if !avatar.text.starts_with(char::is_lowercase) {
                return mistake;
            }
            let steps = SCENE.iter().map(|row| row.0).chain(DIRECTIONS.iter().map(|row| row.0));
            unknown("step", &avatar, steps)
        })?;
        Ok(StepKind::Act { avatar, action: read(self)? })
    }

    fn target(&mut self) -> Result<Target, Mistake> {
        self.name("object, prim or script")
    }

    fn place(&mut self) -> Result<Option<Vector>, Mistake> {
        self.after("at", Self::vector)
    }

    fn alias(&mut self) -> Result<Option<Name>, Mistake> {
        self.after("as", |cursor| cursor.file_name("name"))
    }

    fn object(&mut self) -> Result<Scene, Mistake> {
        let name = self.name("name")?;
        let (mut position, mut owner, mut inside) = (None, None, None);
        while !self.at_end() {
            if self.eat_word("at") {
                position = Some(self.vector()?);
            } else if self.eat_word("owner") {
                owner = Some(self.name("avatar")?);
            } else if self.eat_word("inside") {
                inside = Some(self.target()?);
            } else {
                return Err(self.expected("`at`, `owner` or `inside`"));
            }
        }
        Ok(Scene::Object { name, position, owner, inside })
    }

    fn notecard(&mut self) -> Result<Scene, Mistake> {
        let mut inline = self.clone();
        if let Ok(name) = inline.name("name")
            && inline.eat_symbol(":")
            && inline.at_end()
        {
            *self = inline;
            return Ok(Scene::Notecard { name, text: String::new() });
        }
        Ok(Scene::NotecardFile { file: self.file_name("file")?, name: self.alias()? })
    }

    fn raw_event(&mut self) -> Result<RawEvent, Mistake> {
        let name = self.word("event")?;
        Ok(RawEvent { call: self.call(name)?, target: self.after("to", Self::target)? })
    }

    fn answer(&mut self) -> Result<StepKind, Mistake> {
        let function = self.word("function")?;
        self.keyword("with")?;
        Ok(StepKind::Answer { function, value: self.value()? })
    }

    fn show(&mut self) -> Result<StepKind, Mistake> {
        let target = self.target()?;
        self.query(target).map(StepKind::Show)
    }

    fn touch(&mut self) -> Result<Action, Mistake> {
        let target = self.target()?;
        let face = self.after("face", |cursor| cursor.integer("face"))?;
        Ok(Action::Touch { target, face: face.unwrap_or(0) })
    }

    fn speech(&mut self, reach: Reach) -> Result<Action, Mistake> {
        let text = self.string()?.text;
        let channel = self.after("on", |cursor| cursor.integer("channel"))?;
        Ok(Action::Speak { reach, text, channel: channel.unwrap_or(0) })
    }
}
