//! Scopes, variables and their parts, and expressions.

use lslvm_bytecode::GlobalId;
use lslvm_vm::{Label, Path, Root, Script, Seen, Selector};
use lslvm_world::Key;
use serde::Deserialize;
use serde_json::{Value, json};

use super::running::Sequel;
use super::stack::Handles;
use super::transport::Sender;
use super::{Adapter, Answer, Launcher, launched, refuse};
use crate::expression::Outcome;
use crate::report::{Outliner, label};
use crate::{Console, DebugError, Debugger, News, Screen};

/// In one response. A client asks for the rest of a list or an array by pages.
const MAX_VARIABLES_SENT: usize = 10_000;
/// About how much of a value is shown beside its name.
const PREVIEW_BYTES: usize = 1 << 10;
/// What starts a line of the debug console that is a command of `lslvm debug`.
const COMMAND_PREFIX: char = '/';

/// What a `variablesReference` stands for.
#[derive(Clone)]
pub(super) struct Holder {
    script: Key,
    frame: usize,
    contents: Contents,
}

#[derive(Clone)]
enum Contents {
    Locals,
    Globals,
    Parts { path: Path, expression: String },
}

pub(super) struct Child {
    name: String,
    pub(super) expression: String,
    path: Path,
}

/// Each with its value, if that is still held.
type Children<'a> = Box<dyn Iterator<Item = (Child, Option<Seen<'a>>)> + 'a>;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct InFrame {
    frame_id: usize,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Page {
    variables_reference: usize,
    filter: Option<String>,
    #[serde(default)]
    start: usize,
    /// 0 for all.
    #[serde(default)]
    count: usize,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Assignment {
    variables_reference: usize,
    name: String,
    value: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Evaluation {
    expression: String,
    frame_id: Option<usize>,
    context: Option<String>,
}

impl Holder {
    fn in_chosen_frame(debugger: &Debugger, contents: Contents) -> Result<Self, DebugError> {
        Ok(Self { script: debugger.script()?.key(), frame: debugger.frame_number(), contents })
    }

    /// The debugger must be looking at this frame.
    fn children<'a>(&'a self, debugger: &'a Debugger) -> Result<Children<'a>, DebugError> {
        let vm = debugger.script()?.vm();
        let variable = |name: &str, root| Child {
            name: name.to_owned(),
            expression: name.to_owned(),
            path: Path { root, selectors: Vec::new() },
        };
        Ok(match &self.contents {
            Contents::Locals => {
                let call = debugger.call()?;
                Box::new(call.variables().map(move |it| {
                    let root = Root::Local { height: call.height(), variable: it.clone() };
                    (variable(&it.name, root), call.see(it))
                }))
            }
            Contents::Globals => {
                let globals = vm.executable().program().globals.iter().zip((0..).map(GlobalId));
                Box::new(globals.map(move |(it, id)| {
                    (variable(&it.name, Root::Global(id)), Some(vm.see_global(id)))
                }))
            }
            Contents::Parts { path, expression } => {
                let (Seen::List(whole) | Seen::Reference(whole)) = vm.see_path(path)? else {
                    return Ok(Box::new(std::iter::empty()));
                };
                Box::new(whole.parts().enumerate().map(move |(at, (own, seen))| {
                    let label = label(whole, own, vm.executable().program().dialect);
                    let mut path = path.clone();
                    path.selectors.push(Selector::Part(at));
                    let name = label.trim_start_matches('.').to_owned();
                    (Child { name, expression: format!("{expression}{label}"), path }, Some(seen))
                }))
            }
        })
    }

    /// A value in the protocol's terms, with `value_field` for its text.
    fn describe(
        &self,
        handles: &mut Handles,
        (vm, seen): (&Script, Option<Seen<'_>>),
        place: Option<(Path, String)>,
        value_field: &str,
    ) -> Value {
        let mut described = json!({ "variablesReference": 0 });
        described[value_field] = Outliner::clipped_line(vm, seen, PREVIEW_BYTES).into();
        seen.into_iter().for_each(|seen| described["type"] = seen.type_name().into());
        if let (Some(Seen::List(whole) | Seen::Reference(whole)), Some((path, expression))) =
            (seen, place)
            && whole.part_count() > 0
        {
            let holder = Self { contents: Contents::Parts { path, expression }, ..*self };
            described["variablesReference"] = handles.hold(holder).into();
            if !matches!(whole.parts().next(), Some((Label::Field(_), _))) {
                described["indexedVariables"] = whole.part_count().into();
            }
        }
        described
    }
}

impl Adapter<'_> {
    pub(super) fn scopes(&mut self, InFrame { frame_id }: InFrame) -> Answer {
        self.choose_frame(Some(frame_id))?;
        let debugger = launched(&mut self.debugger)?;
        let locals = debugger.call().is_ok().then_some(("Locals", Contents::Locals));
        let mut scopes = Vec::new();
        for (name, contents) in locals.into_iter().chain([("Globals", Contents::Globals)]) {
            let reference = self.handles.hold(Holder::in_chosen_frame(debugger, contents)?);
            scopes
                .push(json!({ "name": name, "variablesReference": reference, "expensive": false }));
        }
        Ok(json!({ "scopes": scopes }))
    }

    fn choose_holder(&mut self, reference: usize) -> Result<Holder, DebugError> {
        let holder = self.handles.holder(reference)?.clone();
        self.debugger()?.look_at(holder.script, holder.frame)?;
        Ok(holder)
    }

    pub(super) fn variables(&mut self, page: Page) -> Answer {
        let holder = self.choose_holder(page.variables_reference)?;
        let debugger = &*launched(&mut self.debugger)?;
        let vm = debugger.script()?.vm();
        let count =
            if page.count == 0 { MAX_VARIABLES_SENT } else { page.count.min(MAX_VARIABLES_SENT) };
        let is_wanted = |(child, _): &(Child, _)| match page.filter.as_deref() {
            Some(filter) => (filter == "indexed") == child.name.starts_with('['),
            None => true,
        };
        let children = holder.children(debugger)?.filter(is_wanted).skip(page.start).take(count);
        let variables = children.map(|(Child { name, expression, path }, seen)| {
            let place = Some((path, expression.clone()));
            let mut variable = holder.describe(&mut self.handles, (vm, seen), place, "value");
            (variable["name"], variable["evaluateName"]) = (name.into(), expression.into());
            variable
        });
        Ok(json!({ "variables": variables.collect::<Value>() }))
    }

    /// The last with that name, since it hides any others.
    pub(super) fn child(&mut self, reference: usize, name: &str) -> Result<Child, DebugError> {
        let holder = self.choose_holder(reference)?;
        let children = holder.children(self.debugger()?)?.map(|(child, _)| child);
        let child = children.filter(|child| child.name == name).last();
        child.map_or_else(|| refuse(format!("there is no variable `{name}`")), Ok)
    }

    pub(super) fn set_variable(&mut self, assignment: Assignment) -> Answer {
        let Child { path, expression, .. } =
            self.child(assignment.variables_reference, &assignment.name)?;
        let debugger = launched(&mut self.debugger)?;
        debugger.set(&path, &assignment.value)?;
        debugger.take_news().into_iter().for_each(|news| self.sender.tell(news));
        let (holder, vm) =
            (Holder::in_chosen_frame(debugger, Contents::Globals)?, debugger.script()?.vm());
        let seen = vm.see_path(&path).ok();
        Ok(holder.describe(&mut self.handles, (vm, seen), Some((path, expression)), "value"))
    }

    pub(super) fn evaluate(
        &mut self,
        Evaluation { expression, frame_id, context }: Evaluation,
    ) -> Answer {
        self.choose_frame(frame_id)?;
        if let Some(command) =
            expression.strip_prefix(COMMAND_PREFIX).filter(|_| context.as_deref() == Some("repl"))
        {
            return self.obey(command);
        }
        let debugger = launched(&mut self.debugger)?;
        let holder = Holder::in_chosen_frame(debugger, Contents::Globals)?;
        let (outcome, vm) = debugger.evaluate(&expression)?;
        let place = if let Outcome::At(path, _) = &outcome {
            Some((path.clone(), expression))
        } else {
            None
        };
        Ok(holder.describe(&mut self.handles, (vm, Some(outcome.seen())), place, "result"))
    }

    fn obey(&mut self, command: &str) -> Answer {
        let debugger = launched(&mut self.debugger)?;
        let before = debugger.moment();
        let mut screen =
            DebugConsole { said: Vec::new(), sender: &mut self.sender, launcher: self.launcher };
        Console::new(debugger, &mut screen).obey(command)?;
        self.sequel = (debugger.moment() != before).then_some(Sequel::Moved);
        Ok(json!({ "result": screen.said.join("\n"), "variablesReference": 0 }))
    }
}

struct DebugConsole<'a, 'o> {
    said: Vec<String>,
    sender: &'a mut Sender<'o>,
    launcher: &'a mut dyn Launcher,
}

impl Screen for DebugConsole<'_, '_> {
    fn say(&mut self, text: &str) {
        self.said.push(text.to_owned());
    }

    fn show(&mut self, news: News) {
        self.sender.tell(news);
    }

    fn write_file(&mut self, path: &str, bytes: &[u8]) -> Result<(), String> {
        self.launcher.write_file(path, bytes)
    }
}
