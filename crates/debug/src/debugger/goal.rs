//! Where each kind of stride ends.

use std::collections::BTreeSet;

use lslvm_bytecode::{FunctionId, Pc, Program};
use lslvm_vm::{Call, Position};
use lslvm_world::{Key, ScriptView};

use super::is_in_handler;
use super::spot::{functions, starts_statement, statements};
use crate::timeline::Timeline;

/// Where a hunt arrives, apart from its traps.
#[derive(Clone)]
pub(super) enum Goal {
    Nothing,
    Statement,
    /// A statement that does not initialise a global.
    Entry,
    /// A statement in this frame or one outside it. Between its script's events, one of any handler.
    Over(Origin),
    /// Anywhere outside this frame.
    Out(Origin),
    SafePoint(Key),
}

#[derive(Clone)]
pub(super) struct Origin {
    script: Key,
    height: usize,
    /// Those of the frame and of all outside it. The goal is in one of them, or in a handler.
    functions: BTreeSet<FunctionId>,
    outermost: Option<FunctionId>,
}

impl Origin {
    pub(super) fn of(script: ScriptView<'_>, frame: usize) -> Self {
        let calls = || script.vm().calls().skip(frame);
        Self {
            script: script.key(),
            height: calls().next().map_or(0, Call::height),
            functions: calls().map(|call| call.position().function).collect(),
            outermost: calls().last().map(|call| call.position().function),
        }
    }
}

pub(super) fn is_at_statement(call: Call<'_>) -> bool {
    starts_statement(call.function(), call.position().pc)
}

impl Goal {
    /// Every place where it may be met, and some where it is not.
    pub(super) fn candidates(&self, program: &Program) -> Vec<Position> {
        let handlers = program.states.iter().flat_map(|state| &state.handlers).map(|(_, id)| *id);
        let outermost: BTreeSet<_> = handlers.chain([program.initializer]).collect();
        let mut candidates = Vec::new();
        for (id, function) in functions(program) {
            let starts = statements(function).map(|location| location.pc);
            let places: Vec<_> = match self {
                Self::Statement => starts.collect(),
                Self::Entry if id != program.initializer => starts.collect(),
                Self::Over(origin) if origin.functions.contains(&id) || outermost.contains(&id) => {
                    starts.collect()
                }
                Self::Out(origin) if origin.height > 0 && origin.functions.contains(&id) => {
                    (0..function.code.len()).map(Pc::new).collect()
                }
                Self::Out(_) if outermost.contains(&id) => vec![Pc(0)],
                _ => Vec::new(),
            };
            candidates.extend(places.into_iter().map(|pc| Position { function: id, pc }));
        }
        candidates
    }

    pub(super) fn is_met(
        &self,
        timeline: &Timeline,
        script: ScriptView<'_>,
        is_poised: bool,
    ) -> bool {
        let vm = script.vm();
        let Some(call) = vm.innermost_call().filter(|_| is_poised) else {
            return matches!(self, Self::Out(it) if it.script == script.key() && vm.is_between_events());
        };
        let function = call.position().function;
        match self {
            Self::Nothing => false,
            Self::Statement => is_at_statement(call),
            Self::Entry => {
                is_at_statement(call) && function != script.program().program().initializer
            }
            Self::Over(origin) if origin.script == script.key() => {
                is_at_statement(call) && call.height() <= origin.height
            }
            Self::Over(origin) => {
                let is_busy =
                    timeline.world().script(origin.script).is_some_and(|it| is_in_handler(it.vm()));
                is_at_statement(call) && call.height() == 0 && !is_busy
            }
            Self::Out(origin) => {
                let is_in_another_handler =
                    call.height() == 0 && Some(function) != origin.outermost;
                origin.script == script.key()
                    && (call.height() < origin.height || is_in_another_handler)
            }
            Self::SafePoint(key) => *key == script.key(),
        }
    }
}
