//! Reads prims, globals and states, and calls functions.

use std::time::Duration;

use lslvm_builtins::{Dialect, Function};
use lslvm_bytecode::{FunctionId, GlobalId, Program, Storage};
use lslvm_frontend::Span;
use lslvm_vm::{Data, Script, Status};
use lslvm_world::{Key, ScriptView, World};

use super::{Fault, PATIENCE, Progress, Runner};
use crate::mistake::{Mistake, mistake, unknown};
use crate::property::Property;
use crate::step::{Call, Name, Query, Question, Target};
use crate::values::literal;

pub(super) enum Answer {
    Value(Data),
    /// The function returns nothing, or its script has died.
    Nothing,
    Pending(Progress),
}

impl From<Option<Data>> for Answer {
    fn from(data: Option<Data>) -> Self {
        data.map_or(Self::Nothing, Self::Value)
    }
}

impl Runner {
    pub(super) fn show(
        &mut self,
        query: &Query,
        span: Span,
        world: &mut World,
    ) -> Result<Progress, Fault> {
        Ok(match self.ask(query, PATIENCE, span, world)? {
            Answer::Value(data) => Progress::Shown(literal(&data)),
            Answer::Nothing => Progress::Done,
            Answer::Pending(progress) => progress,
        })
    }

    /// A function of a script may take `patience` to return.
    pub(super) fn ask(
        &mut self,
        Query { target, question }: &Query,
        patience: Duration,
        span: Span,
        world: &mut World,
    ) -> Result<Answer, Fault> {
        let data = match question {
            Question::Property(property) => {
                let prim = self.cast.prim(target, world)?;
                let values = world.ask(prim, Property::GETTER, &[property.rules()]);
                match values.map_err(|why| mistake(span, why))? {
                    Some(Data::List(values)) => values.into_iter().next(),
                    other => other,
                }
            }
            Question::State => {
                let script = self.only(self.cast.scripts(target, world)?, target)?;
                Some(program(script).states[script.vm().state().index()].name.as_str().into())
            }
            Question::Global(name) => self.global(target, name, world)?,
            Question::Call(call) if self.calling.is_none() && is_library_function(&call.name) => {
                let caller = self.cast.prim_or_script(target, world)?;
                let arguments = self.cast.values(&call.arguments, world)?;
                world.ask(caller, &call.name.text, &arguments).map_err(|why| mistake(span, why))?
            }
            Question::Call(call) => {
                if let Some(answer) = self.call(target, call, world)? {
                    return Ok(answer);
                }
                let fault =
                    || self.failure(span, "the call did not return", "the script is still busy");
                return self.wait_on(patience, world).map(Answer::Pending).ok_or_else(fault);
            }
        };
        Ok(data.into())
    }

    fn global(&self, target: &Target, name: &Name, world: &World) -> Result<Option<Data>, Mistake> {
        let script = self.script_with("global", name, target, world, |program| {
            program.globals.iter().map(|global| global.name.as_str()).collect()
        })?;
        let index = program(script).globals.iter().position(|global| global.name == name.text);
        Ok(index.and_then(|index| script.vm().global(GlobalId::new(index))))
    }

    /// Starts the call once the script is between events. `None` until the call has ended.
    fn call(
        &mut self,
        target: &Target,
        call: &Call,
        world: &mut World,
    ) -> Result<Option<Answer>, Mistake> {
        if let Some(key) = self.calling {
            return Ok(outcome_of_call(key, world));
        }
        let script = self.script_with("function", &call.name, target, world, |program| {
            program.functions.iter().filter_map(|function| plain_name(&function.name)).collect()
        })?;
        let arguments = self.cast.values(&call.arguments, world)?;
        let function = overload(program(script), &call.name, &arguments)?;
        if !script.vm().is_between_events() && script.vm().status() != Status::Failed {
            return Ok(None);
        }
        let key = script.key();
        if let Some(Err(why)) = world.edit_script(key, |vm| vm.start_call(function, arguments)) {
            return Err(mistake(call.name.span, format!("it cannot be called: {why}")));
        }
        self.calling = Some(key);
        Ok(None)
    }

    /// The one script of `target` among whose `names` is `name`.
    fn script_with<'a>(
        &self,
        what: &str,
        name: &Name,
        target: &Target,
        world: &'a World,
        names: fn(&Program) -> Vec<&str>,
    ) -> Result<ScriptView<'a>, Mistake> {
        let (having, others): (Vec<_>, _) = (self.cast.scripts(target, world)?.into_iter())
            .partition(|script| names(program(*script)).contains(&name.text.as_str()));
        if having.is_empty() {
            return Err(unknown(what, name, others.into_iter().flat_map(|it| names(program(it)))));
        }
        self.only(having, target)
    }

    fn only<'a>(
        &self,
        scripts: Vec<ScriptView<'a>>,
        target: &Target,
    ) -> Result<ScriptView<'a>, Mistake> {
        if let [script] = scripts[..] {
            return Ok(script);
        }
        let paths: Vec<_> =
            scripts.iter().take(2).map(|it| self.cast.script_path(*it).to_string()).collect();
        let mistake = mistake(target.span, format!("this could mean {} scripts", scripts.len()));
        Err(Box::new(mistake.with_help(format!("name one, such as `{}`", paths.join("` or `")))))
    }
}

fn program(script: ScriptView<'_>) -> &Program {
    script.program().program()
}

/// A function is called `name(types)`.
fn plain_name(full_name: &str) -> Option<&str> {
    full_name.split_once('(').map(|(name, _)| name)
}

fn is_library_function(name: &Name) -> bool {
    Function::overloads(Dialect::OpenSim, &name.text).len() > 0
}

pub(super) fn library_function(name: &Name) -> Result<Function, Mistake> {
    let all = || Function::all(Dialect::OpenSim).map(Function::name);
    let first = Function::overloads(Dialect::OpenSim, &name.text).next();
    first.ok_or_else(|| unknown("library function", name, all()))
}

/// The function that takes exactly these types, or else one that takes integers as floats.
fn overload(program: &Program, name: &Name, arguments: &[Data]) -> Result<FunctionId, Mistake> {
    let functions = program.functions.iter().enumerate();
    let named = functions.filter(|(_, function)| plain_name(&function.name) == Some(&name.text));
    let given: Vec<_> = arguments.iter().map(|argument| Storage::of(argument.ty())).collect();
    let fits = |(given, taken): (&Storage, &Storage)| {
        given == taken
            || matches!((given, taken), (Storage::Integer, Storage::Float) | (_, Storage::Object))
    };
    let exact = named.clone().find(|(_, function)| function.signature.parameters == given);
    let loose = named.clone().find(|(_, function)| {
        let taken = &function.signature.parameters;
        taken.len() == given.len() && given.iter().zip(taken).all(fits)
    });
    exact.or(loose).map(|(index, _)| FunctionId::new(index)).ok_or_else(|| {
        let prototypes: Vec<_> = named.map(|(_, function)| function.name.as_str()).collect();
        mistake(name.span, format!("these arguments do not fit {}", prototypes.join(" or ")))
    })
}

fn outcome_of_call(key: Key, world: &mut World) -> Option<Answer> {
    let outcome = |vm: &mut Script| match vm.take_call_result() {
        Some(result) => Some(Answer::Value(result)),
        None => {
            (vm.is_between_events() || vm.status() == Status::Failed).then_some(Answer::Nothing)
        }
    };
    world.edit_script(key, outcome).unwrap_or(Some(Answer::Nothing))
}
