//! Compiles and runs the part of an expression that is not an access, in a script of its own.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use lslvm_builtins::{Dialect, Type};
use lslvm_bytecode::FunctionId;
use lslvm_compiler::compile_source;
use lslvm_frontend::tree::{self, StmtKind};
use lslvm_frontend::{Diagnostic, NoIncludes, Options, analyze};
use lslvm_vm::{DEFAULT_MEMORY, Executable, Host, HostCall, Reply, Script, Status};

use super::Formula;
use crate::DebugError;

/// When there are more, all are forgotten.
const MAX_REMEMBERED: usize = 256;
const FUNCTION: &str = "evaluate_";
const RESULT: &str = "result_";

/// What to make of an expression's value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Wanted {
    Own,
    Type(Type),
    /// 1 or 0.
    Truth,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Question {
    text: String,
    types: Vec<Type>,
    wanted: Wanted,
    dialect: Dialect,
}

/// Remembers what it has compiled, since a condition or a watch is asked again and again.
#[derive(Default)]
pub(crate) struct Evaluator {
    compiled: HashMap<Question, (Arc<Executable>, FunctionId)>,
    /// Of the script's values, by the parts of an expression that are under way.
    pub(super) bytes_copied: usize,
}

impl Evaluator {
    /// Gives a script whose only global holds the value.
    pub(super) fn run(
        &mut self,
        formula: Formula,
        wanted: Wanted,
        dialect: Dialect,
    ) -> Result<Box<Script>, DebugError> {
        let question = Question { text: formula.text, types: formula.types, wanted, dialect };
        if !self.compiled.contains_key(&question) {
            if self.compiled.len() == MAX_REMEMBERED {
                self.compiled.clear();
            }
            self.compiled.insert(question.clone(), question.compile()?);
        }
        let (executable, function) = &self.compiled[&question];
        let mut script = Box::new(Script::new(Arc::clone(executable), DEFAULT_MEMORY));
        // With neither loops nor calls, it ends by itself.
        script.run(&mut NoWorld, u64::MAX);
        script.start_call(*function, formula.arguments).map_err(|_| DebugError::NotPlain)?;
        match script.run(&mut NoWorld, u64::MAX).status {
            Status::Idle => Ok(script),
            _ => Err(DebugError::Expression(
                script
                    .failure()
                    .map_or("an expression cannot wait".to_owned(), |it| it.message.clone()),
            )),
        }
    }
}

impl Question {
    fn compile(&self) -> Result<(Arc<Executable>, FunctionId), DebugError> {
        let text = &self.text;
        let source = match self.wanted {
            Wanted::Truth => self.source(Type::Integer, &format!("if ({text}) {RESULT} = 1;")),
            Wanted::Type(ty) => self.source(ty, &format!("{RESULT} = ({text});")),
            Wanted::Own => self.source(self.own_type()?, &format!("{RESULT} = ({text});")),
        };
        let compilation =
            compile_source("", &source, &self.options(), &mut NoIncludes, Default::default());
        let executable = Executable::new(
            compilation.program.ok_or_else(|| first_error(&compilation.diagnostics))?,
        );
        let mut functions = executable.program().functions.iter();
        let function = functions.position(|it| it.name.starts_with(FUNCTION)).unwrap_or_default();
        Ok((executable, FunctionId::new(function)))
    }

    fn own_type(&self) -> Result<Type, DebugError> {
        let source = self.source(Type::Integer, &format!("({});", self.text));
        let analysis = analyze("", &source, &self.options(), &mut NoIncludes);
        let program = analysis.program.ok_or_else(|| first_error(&analysis.diagnostics))?;
        let function = program.functions.values().find(|it| it.name.starts_with(FUNCTION));
        match function.and_then(|it| it.body.statements.first()).map(|statement| &statement.kind) {
            Some(StmtKind::Expr(it)) if it.ty != tree::Type::Void => {
                Ok(it.ty.builtin().unwrap_or(Type::Object))
            }
            _ => Err(DebugError::Expression("it has no value".to_owned())),
        }
    }

    fn options(&self) -> Options {
        Options { dialect: self.dialect, ..Options::default() }
    }

    fn source(&self, result: Type, statement: &str) -> String {
        let options = if self.dialect == Dialect::OpenSim { "xmroption allowall;" } else { "" };
        let parameter = |(at, ty)| format!("{ty} {}", Formula::parameter(at));
        let parameters =
            self.types.iter().enumerate().map(parameter).collect::<Vec<_>>().join(", ");
        format!(
            "{options} {result} {RESULT}; {FUNCTION}({parameters}) {{ {statement} }} \
             default {{ timer() {{ }} }}"
        )
    }
}

fn first_error(diagnostics: &[Diagnostic]) -> DebugError {
    let first = diagnostics.iter().find(|diagnostic| diagnostic.is_error());
    DebugError::Expression(first.map(|it| it.message.clone()).unwrap_or_default())
}

struct NoWorld;

impl Host for NoWorld {
    fn call(&mut self, call: HostCall<'_>) -> Reply {
        let name = &call.function.name;
        Reply::Fail(format!(
            "{name} reaches into the world, and only pure functions can be called here"
        ))
    }

    fn now(&self, _: u64) -> Duration {
        Duration::ZERO
    }
}
