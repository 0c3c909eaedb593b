//! Exceptions, state changes and resets: leaving frames by way of their clauses.

use lslvm_bytecode::{Boxed, Landing, Operand, Place};

use super::activity::CrashSite;
use super::driver::Driver;
use super::{FailureKind, Halt, Script};
use crate::exec::Frame;
use crate::heap::{Exception, Exit, Reason};
use crate::meter::Meter;
use crate::slot::Held;
use crate::trap::{Attempt, ExceptionKind};
use crate::value::{Text, Value};

/// What a throw or a rethrow costs, beyond one step for each frame that it records or leaves.
const THROW_STEPS: u64 = 30;

/// An uncaught exception's message is cut to this many characters.
const MAX_MESSAGE: usize = 4096;

impl Script {
    /// Its type and its message.
    pub(super) fn summary_of(&self, exception: &Exception) -> String {
        let message = self.describer().message(exception);
        let message: String = message.chars().take(MAX_MESSAGE).collect();
        format!("{}: {message}", exception.type_name())
    }
}

impl Driver<'_> {
    pub(super) fn throw(&mut self, thrown: Boxed) {
        let value = self.script.read(thrown.value);
        self.raise(Reason::Error(ExceptionKind::ScriptThrown), |meter| {
            value.boxed(meter, thrown.ty)
        });
    }

    pub(super) fn throw_error(&mut self, kind: ExceptionKind, message: &str) {
        self.raise(Reason::Error(kind), |meter| Ok(Text::new(meter, message)?.into()));
    }

    pub(super) fn exit(&mut self, exit: Exit) {
        let script = &*self.script;
        let mut frames = script.activity().stack.frames(&script.executable);
        if frames.any(|frame| self.landing(frame, Reason::Exit(exit)).is_some()) {
            drop(frames);
            self.raise(Reason::Exit(exit), |_| Ok(Value::UNDEF));
        } else {
            drop(frames);
            self.complete_exit(exit);
        }
    }

    pub(super) fn rethrow(&mut self, exception: Operand) {
        if let Held::Value(exception) = self.script.read(exception)
            && let Some(&Exception { reason, .. }) = self.script.heap.get(&exception)
        {
            return self.unwind(exception, reason);
        }
        self.throw_error(ExceptionKind::NullReference, "there is no exception to throw again");
    }

    fn raise(&mut self, reason: Reason, value: impl FnOnce(&mut Meter) -> Attempt<Value>) {
        let trace: Vec<_> = self.script.stack().take(Exception::MAX_TRACE).collect();
        self.charge(trace.len() as u64);
        let made = self.script.overdraw(|meter, heap| {
            let exception = Exception { reason, value: value(meter)?, trace, catcher: None };
            heap.add(meter, exception)
        });
        if let Some((exception, steps)) = made {
            self.charge(steps);
            self.halt_if(|wanted, script| {
                let is_wanted = wanted.throws && matches!(reason, Reason::Error(_));
                let thrown = script.heap.get(&exception).filter(|_| is_wanted)?;
                Some(Halt::Thrown(script.summary_of(thrown)))
            });
            self.unwind(exception, reason);
        }
    }

    fn guard(&self, frame: Frame) -> Option<&lslvm_bytecode::Guard> {
        self.script.executable.function(frame.position.function).guard_at(frame.position.pc)
    }

    fn landing(&self, frame: Frame, reason: Reason) -> Option<Landing> {
        let guard = self.guard(frame)?;
        if let Reason::Error(_) = reason { Some(guard.on_throw) } else { guard.on_exit }
    }

    fn unwind(&mut self, exception: Value, reason: Reason) {
        self.charge(THROW_STEPS);
        if matches!(reason, Reason::Error(_)) && !self.prepare_to_unwind(&exception) {
            return self.die_of(&exception);
        }
        loop {
            let top = self.script.top();
            if let Some(landing) = self.landing(top, reason) {
                self.script.write(Place::Register(landing.exception), Held::Value(exception));
                return self.script.go_to(landing.target, false);
            }
            if top.offset == 0 {
                return match reason {
                    Reason::Exit(exit) => self.complete_exit(exit),
                    Reason::Error(_) => self.die_of(&exception),
                };
            }
            let frame = &self.script.executable.frames[top.position.function.index()];
            self.charge(1 + u64::from(frame.exit_steps()));
            if self.script.pop_frame() {
                self.script.activity_mut().leave_nest();
            }
        }
    }

    /// Tells whether any clause lies ahead. If no `catch` does, keeps the frames for the post-mortem.
    fn prepare_to_unwind(&mut self, exception: &Value) -> bool {
        let (script, top) = (&*self.script, self.script.top());
        let activity = script.activity();
        let catcher = script.heap.get::<Exception>(exception).and_then(|it| it.catcher);
        if catcher.is_some_and(|offset| offset < top.offset)
            || activity.crash_site.as_ref().is_some_and(|site| site.exception == *exception)
        {
            return true;
        }
        let (mut has_clause, mut looked_at) = (false, 0);
        let catcher = activity.stack.frames(&script.executable).find(|frame| {
            let guard = self.guard(*frame);
            has_clause |= guard.is_some();
            looked_at += 1;
            guard.is_some_and(|guard| guard.catches)
        });
        self.effort += 8 * looked_at;
        if let Some(known) = self.script.heap.get_mut::<Exception>(exception) {
            known.catcher = catcher.map(|frame| frame.offset);
        }
        if has_clause && catcher.is_none() {
            let stack = self.script.activity().stack.duplicate(&self.script.executable);
            let site = Box::new(CrashSite { exception: exception.clone(), stack });
            if let Some(mut earlier) = self.script.activity_mut().crash_site.replace(site) {
                earlier.stack.clear(&self.script.executable);
            }
        }
        has_clause
    }

    fn die_of(&mut self, exception: &Value) {
        let message = self.script.heap.get(exception).map(|it| self.script.summary_of(it));
        let activity = self.script.activity_mut();
        if let Some(site) = activity.crash_site.as_mut().filter(|site| site.exception == *exception)
        {
            std::mem::swap(&mut activity.stack, &mut site.stack);
        }
        self.script.fail(FailureKind::Exception, message.unwrap_or_default());
    }
}
