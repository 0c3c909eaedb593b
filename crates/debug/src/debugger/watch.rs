//! Noticing when the value of an expression changes.
//!
//! A script is stopped only at the statements that could change it, and again at the statement after
//! each of those. The rest runs at full speed.

use std::collections::BTreeMap;

use lslvm_builtins::Type;
use lslvm_bytecode::{Callee, Function, Instruction, Pc, Place, Program, Storage, ValueType};
use lslvm_vm::{Call, PathError, Position, Root, Script};
use lslvm_world::{Frame, Key};

use super::spot::{functions, starts_statement};
use super::{DebugError, Reason, TrapId};
use crate::expression::{Evaluator, Expression};
use crate::report::{Outliner, fingerprint};
use crate::timeline::Moment;

pub(super) const NO_VALUE: &str = "<no value>";
const OUT_OF_SCOPE: &str = "<out of scope>";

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

    pub(super) fn has_local_in(&self, call: Call<'_>) -> bool {
        let is_own = |root| matches!(root, &Root::Local { height, .. } if height == call.height());
        self.expression.roots().into_iter().any(is_own)
    }

    /// Whether the rest of the statement that `call` is at could change what a local leads to.
    fn may_change_a_local(&self, program: &Program, call: Call<'_>) -> bool {
        let is_shared = |root: &Root| match root {
            Root::Local { variable, .. } => leads_to_objects(variable.ty),
            Root::Global(_) => false,
        };
        let (function, here) = (call.function(), call.position().pc.index());
        let mut rest = (here..function.code.len())
            .take_while(|at| *at == here || !starts_statement(function, Pc::new(*at)));
        (self.has_local_in(call) || self.expression.roots().into_iter().any(is_shared))
            && rest.any(|at| self.may_change(program, function, &function.code[at]))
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
            writes_an_object && ty.is_some_and(leads_to_objects)
                || place.is_some() && instruction.destination() == place
        })
    }
}

fn leads_to_objects(ty: ValueType) -> bool {
    matches!(ty.storage(), Storage::Object | Storage::List)
}

/// What one hunt knows of one watch.
#[derive(Default)]
pub(super) struct Vigil {
    /// A fingerprint and a line of text. `None` while the expression cannot be evaluated.
    value: Option<(u64, String)>,
    /// Code that has been entered since the last check and could change the value, and the height
    /// of its frame.
    suspect: Option<(Position, usize)>,
    /// By the height of its frame, the start of the last such statement since the value changed.
    entered: BTreeMap<usize, Moment>,
    /// By the height of its frame, such a statement that is not yet over. If it is the last of a
    /// watched local's scope, no check will see what it did.
    unfinished: BTreeMap<usize, Position>,
}

pub(super) struct Change {
    pub(super) reason: Reason,
    /// The start of the statement that made it, if the hunt has seen that.
    pub(super) began: Option<Moment>,
}

impl Vigil {
    /// Whether the script must stop at its next statement.
    pub(super) const fn is_alert(&self) -> bool {
        self.suspect.is_some()
    }

    /// Notes that the script is about to run code that could change the value.
    pub(super) fn suspect(&mut self, call: Call<'_>, now: Moment) {
        self.suspect = Some((call.position(), call.height()));
        if starts_statement(call.function(), call.position().pc) {
            self.entered.insert(call.height(), now);
        }
    }

    /// Remembers the statement that `call` is at until it is over, if it could change a local.
    pub(super) fn await_outcome(&mut self, watch: &Watch, script: &Script, call: Call<'_>) {
        if watch.may_change_a_local(script.executable().program(), call) {
            self.unfinished.insert(call.height(), call.position());
        }
    }

    /// `follows_input` says that the script itself is not to blame.
    pub(super) fn check(
        &mut self,
        watch: &Watch,
        script: &Script,
        follows_input: bool,
        evaluator: &mut Evaluator,
    ) -> Option<Change> {
        let suspect = self.suspect.take();
        let height = script.innermost_call().map_or(0, Call::height);
        let finished = self.unfinished.split_off(&height).pop_last();
        let outcome = evaluator.evaluate(&watch.expression, script);
        let print = outcome.as_ref().ok().map(|outcome| fingerprint(outcome.seen()));
        if self.value.as_ref().map(|(known, _)| *known) == print {
            return None;
        }
        let (old, entered) = (self.value.take(), std::mem::take(&mut self.entered));
        let (new, culprit) = match outcome {
            Ok(outcome) => {
                let text = Outliner::line(script, Some(outcome.seen()));
                self.value = print.map(|print| (print, text.clone()));
                (text, culprit(watch, script, suspect))
            }
            // Merely to leave its scope is no change to a variable.
            Err(DebugError::Unreadable(_, PathError::OutOfScope)) => {
                let (height, at) = finished.filter(|_| !follows_input)?;
                (OUT_OF_SCOPE.to_owned(), Some((at, height)))
            }
            Err(DebugError::Unreadable(_, PathError::NotHeld)) => return None,
            Err(_) => (NO_VALUE.to_owned(), culprit(watch, script, suspect)),
        };
        let culprit = culprit.filter(|_| !follows_input);
        let reason = Reason::Watch {
            id: watch.id,
            expression: watch.text.clone(),
            old: old.map_or_else(|| NO_VALUE.to_owned(), |(_, text)| text),
            new,
            by: culprit.and_then(|(at, _)| Frame::at(script.executable().program(), at)),
        };
        Some(Change {
            reason,
            began: culprit.and_then(|(_, height)| entered.get(&height).copied()),
        })
    }
}

/// The suspect, unless a call has since returned its result into the watched variable.
fn culprit(
    watch: &Watch,
    script: &Script,
    suspect: Option<(Position, usize)>,
) -> Option<(Position, usize)> {
    let returned_into = script.innermost_call().and_then(|call| {
        let Position { function, pc } = call.position();
        let previous = Pc(pc.0.checked_sub(1)?);
        let instruction = &call.function().code[previous.index()];
        let is_to_blame = matches!(instruction, Instruction::Call { .. })
            && suspect.is_none_or(|(_, height)| height > call.height())
            && watch.may_change(script.executable().program(), call.function(), instruction);
        is_to_blame.then_some((Position { function, pc: previous }, call.height()))
    });
    returned_into.or(suspect)
}
