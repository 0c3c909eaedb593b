//! Noticing when the value of an expression changes.
//!
//! A script is stopped only at the statements that could change it, and again at the statement after
//! each of those. The rest runs at full speed.

use lslvm_builtins::Type;
use lslvm_bytecode::{Callee, Function, Instruction, Pc, Place, Program, Storage};
use lslvm_vm::{Position, Root, Script};
use lslvm_world::{Frame, Key};

use super::spot::functions;
use super::{Reason, TrapId};
use crate::expression::{Evaluator, Expression};
use crate::report::{Outliner, fingerprint};
use crate::timeline::Moment;

pub(super) const NO_VALUE: &str = "<no value>";

pub(crate) struct Watch {
    pub(crate) id: TrapId,
    pub(crate) text: String,
    pub(super) script: Key,
    pub(super) expression: Expression,
}

impl Watch {
    /// Where a stretch of code that could change the value begins, and where a call that could ends.
    pub(super) fn dangers(&self, program: &Program) -> Vec<Position> {
        let mut dangers = Vec::new();
        for (id, function) in functions(program) {
            let (mut start, mut done) = (0, 0);
            for (at, instruction) in function.code.iter().enumerate() {
                if starts_statement(function, Pc::new(at)) {
                    start = at;
                }
                if self.may_change(program, function, instruction) {
                    let end = at + usize::from(matches!(instruction, Instruction::Call { .. }));
                    dangers.extend(
                        (start.max(done)..=end)
                            .map(|pc| Position { function: id, pc: Pc::new(pc) }),
                    );
                    done = end;
                }
            }
        }
        dangers
    }

    fn may_change(
        &self,
        program: &Program,
        function: &Function,
        instruction: &Instruction,
    ) -> bool {
        let writes_an_object = match instruction {
            Instruction::Call { callee: Callee::Import(id), .. } => program.imports[id.index()]
                .parameters
                .iter()
                .any(|ty| matches!(ty, Type::Object | Type::Array)),
            other => matches!(
                other,
                Instruction::SetField { .. }
                    | Instruction::SetElement { .. }
                    | Instruction::ArraySet { .. }
                    | Instruction::ArrayClear { .. }
            ),
        };
        self.expression.roots().into_iter().any(|root| {
            let (ty, place) = match root {
                Root::Global(id) => {
                    (program.globals.get(id.index()).map(|it| it.ty), Some(Place::Global(*id)))
                }
                Root::Local { variable, .. } => {
                    let place = Place::Register(variable.register);
                    (Some(variable.ty), function.variables.contains(variable).then_some(place))
                }
            };
            let leads_to_objects =
                ty.is_some_and(|ty| matches!(ty.storage(), Storage::Object | Storage::List));
            writes_an_object && leads_to_objects
                || place.is_some() && instruction.destination() == place
        })
    }
}

pub(super) fn starts_statement(function: &Function, pc: Pc) -> bool {
    function.location_at(pc).is_some_and(|location| location.pc == pc && location.starts_statement)
}

/// What one hunt knows of one watch.
pub(super) struct Vigil {
    /// `None` while the expression cannot be evaluated.
    fingerprint: Option<u64>,
    shown: String,
    /// When the value was last seen as it is.
    checked: Moment,
    /// Code that has been entered since then and could change it, and the height of its frame.
    suspect: Option<(Position, usize)>,
}

impl Vigil {
    pub(super) fn begin(
        watch: &Watch,
        script: Option<&Script>,
        now: Moment,
        evaluator: &mut Evaluator,
    ) -> Self {
        let mut vigil =
            Self { fingerprint: None, shown: NO_VALUE.to_owned(), checked: now, suspect: None };
        if let Some(script) = script {
            vigil.check(watch, script, now, evaluator);
            vigil.suspect(script);
        }
        vigil
    }

    /// Whether the script must stop at its next statement.
    pub(super) const fn is_alert(&self) -> bool {
        self.suspect.is_some()
    }

    /// Notes that the script is at one of the watch's dangers.
    pub(super) fn suspect(&mut self, script: &Script) {
        self.suspect = script.innermost_call().map(|call| (call.position(), call.height()));
    }

    /// If the value has changed, gives the last moment before that.
    pub(super) fn check(
        &mut self,
        watch: &Watch,
        script: &Script,
        now: Moment,
        evaluator: &mut Evaluator,
    ) -> Option<(Moment, Reason)> {
        let (before, suspect) = (std::mem::replace(&mut self.checked, now), self.suspect.take());
        let outcome = evaluator.evaluate(&watch.expression, script).ok();
        let print = outcome.as_ref().map(|outcome| fingerprint(outcome.seen()));
        if std::mem::replace(&mut self.fingerprint, print) == print {
            return None;
        }
        let new = outcome.map(|outcome| Outliner::line(script, Some(outcome.seen())));
        let old =
            std::mem::replace(&mut self.shown, new.clone().unwrap_or_else(|| NO_VALUE.to_owned()));
        let by = culprit(watch, script, suspect)
            .and_then(|at| Frame::at(script.executable().program(), at));
        // Leaving its scope is no change to a variable.
        Some((
            before,
            Reason::Watch { id: watch.id, expression: watch.text.clone(), old, new: new?, by },
        ))
    }
}

/// The suspect, unless its function has since returned into the watched variable.
fn culprit(watch: &Watch, script: &Script, suspect: Option<(Position, usize)>) -> Option<Position> {
    let returned_into = script.innermost_call().and_then(|call| {
        let Position { function, pc } = call.position();
        let previous = Pc(pc.0.checked_sub(1)?);
        let instruction = &call.function().code[previous.index()];
        let is_to_blame = matches!(instruction, Instruction::Call { .. })
            && suspect.is_some_and(|(_, height)| height > call.height())
            && watch.may_change(script.executable().program(), call.function(), instruction);
        is_to_blame.then_some(Position { function, pc: previous })
    });
    returned_into.or(suspect.map(|(position, _)| position))
}
