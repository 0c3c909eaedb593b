//! Calls of the functions that the host or the driver answers.

use std::sync::Arc;
use std::time::Duration;

use lslvm_builtins::EventCode;
use lslvm_bytecode::{Callee, ImportId, Instruction, Pc};

use super::activity::{Nest, Suspension, Wait};
use super::driver::Driver;
use super::{FailureKind, Script};
use crate::event::EventMask;
use crate::executable::{Provider, Service};
use crate::heap::Exit;
use crate::trap::ExceptionKind;
use crate::{Caller, Data, Event, HostCall, Reply};

/// What such a call costs beyond its data: about its real time, as a share of plain code's.
const CALL_STEPS: u64 = 100;

impl Script {
    /// Ends the call that the top frame is in, and gives the steps that it took.
    pub(super) fn finish_import(&mut self, result: Option<&Data>) -> u64 {
        let position = self.top().position;
        let Instruction::Call { to, callee: Callee::Import(import), .. } =
            *self.executable.instruction(position)
        else {
            unreachable!("only a call of an import is suspended")
        };
        self.activity_mut().suspension = None;
        let mut steps = 0;
        if let (Some(to), Some(ty)) = (to, self.executable.program().imports[import.index()].result)
        {
            let (value, cost) = self.import(result, ty);
            self.write(to, value);
            steps = cost;
        }
        self.go_to(Pc(position.pc.0 + 1), false);
        steps
    }
}

impl Driver<'_> {
    pub(super) fn finish_import(&mut self, result: Option<Data>) {
        let steps = self.script.finish_import(result.as_ref());
        self.charge(steps);
    }

    pub(super) fn call_import(&mut self, id: ImportId) {
        let executable = Arc::clone(&self.script.executable);
        let (position, function) =
            (self.script.top().position, &executable.program().imports[id.index()]);
        let Instruction::Call { arguments, .. } = executable.instruction(position) else {
            unreachable!("the driver was stopped by a call")
        };
        let mut exporter = self.script.exporter();
        let arguments = arguments.iter().zip(&function.parameters);
        let arguments: Option<Vec<_>> = arguments
            .map(|(operand, ty)| exporter.export(&self.script.read(*operand), *ty))
            .collect();
        let steps = exporter.steps();
        self.charge(CALL_STEPS + steps);
        let Some(arguments) = arguments else { return self.script.fail_for_memory() };
        self.script.go_to(position.pc, true);

        if let Provider::Driver(service) = executable.providers[id.index()] {
            return self.serve(service, arguments);
        }
        let mut charged = 0;
        let script = Caller { script: self.script, charged: &mut charged };
        let reply = self.host.call(HostCall { function, arguments, steps: self.steps, script });
        self.charge(charged);
        self.obey(reply);
    }

    fn obey(&mut self, reply: Reply) {
        match reply {
            Reply::Return(result) => self.finish_import(result),
            Reply::Sleep(result, duration) => {
                self.finish_import(result);
                let until = self.now().saturating_add(duration);
                self.script.activity_mut().suspension.get_or_insert(Suspension::Sleep { until });
            }
            Reply::Yield(result) => {
                self.finish_import(result);
                self.must_yield = true;
            }
            Reply::Pending => self.script.activity_mut().suspension = Some(Suspension::Host),
            Reply::Throw(message) => self.throw_error(ExceptionKind::Script, &message),
            Reply::Fail(message) => self.script.fail(FailureKind::Host, message),
            Reply::Reset => self.exit(Exit::Reset),
        }
    }

    fn serve(&mut self, service: Service, mut arguments: Vec<Data>) {
        let list = match arguments.pop_if(|last| matches!(last, Data::List(_))) {
            Some(Data::List(list)) => list,
            _ => Vec::new(),
        };
        let detected_steps = self.script.detected().iter().map(Data::size).sum::<usize>() / 32;
        self.charge(detected_steps as u64);
        match service {
            Service::CallHandler | Service::Enqueue => {
                let Some(mut event) = event_from(list) else {
                    let message = "the list must hold an event's code and then its arguments";
                    return self.throw_error(ExceptionKind::Argument, message);
                };
                if service == Service::Enqueue {
                    event.detected = self.script.detected().to_vec();
                    // Like any event, it is dropped if there is no room or no handler for it.
                    let _ = self.script.post(event);
                } else if self.start_nested(&event, Nest::CallHandler) {
                    return;
                }
                self.finish_import(None);
            }
            Service::Dequeue => {
                let wait = wait_from(self.now(), &arguments);
                self.script.activity_mut().suspension = Some(Suspension::Dequeue(wait));
            }
            Service::SaveDetected => {
                self.finish_import(Some(Data::List(self.script.detected().to_vec())));
            }
            Service::LoadDetected => {
                self.script.activity_mut().detected = list;
                self.finish_import(None);
            }
            Service::HeapUsed | Service::HeapLeft => {
                let mut charged = 0;
                let used = Caller { script: self.script, charged: &mut charged }.memory_used();
                self.charge(charged);
                let left = self.script.memory_limit.saturating_sub(used);
                let bytes = if service == Service::HeapUsed { used } else { left };
                self.finish_import(Some(Data::Integer(bytes as i32)));
            }
        }
    }
}

fn event_from(list: Vec<Data>) -> Option<Event> {
    let mut items = list.into_iter();
    let Data::Integer(code) = items.next()? else { return None };
    Some(Event::new(EventCode(code.try_into().ok()?), items.collect()))
        .filter(Event::is_well_formed)
}

fn wait_from(now: Duration, arguments: &[Data]) -> Wait {
    /// Longer waits are cut to this, about 30 years, so that a host can add times safely.
    const MAX_SECONDS: f64 = 1e9;
    let half = |index: usize| match arguments[index] {
        Data::Integer(bits) => u64::from(bits as u32),
        _ => 0,
    };
    let timeout = match arguments[0] {
        Data::Float(seconds) if seconds > 0.0 => Duration::from_secs_f64(seconds.min(MAX_SECONDS)),
        _ => Duration::ZERO,
    };
    Wait {
        until: now.saturating_add(timeout),
        returned: EventMask(half(1) | half(2) << 32),
        background: EventMask(half(3) | half(4) << 32),
    }
}
