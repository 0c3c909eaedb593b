//! Enters threaded code at a portable position, and comes back to one.

use std::ptr;

use lslvm_bytecode::{Pc, Storage};

use super::dispatch::{self, Exit, Machine, SEGMENT, Stopped};
use super::form::Style;
use super::ops::calls::{SCALAR_SINK, clear};
use super::stack::{self, Frame, Stack};
use crate::context::Context;
use crate::globals::Globals;
use crate::meter::Meter;
use crate::slot::Held;
use crate::trap::Trap;
use crate::value::Value;
use crate::{Executable, Position};

/// Also bounds the Rust stack, should a compiler fail to turn some handler's last call into a jump.
const MAX_FUEL: u64 = 8192;

pub(crate) struct Burst<'a> {
    pub(crate) context: Context<'a>,
    pub(crate) globals: &'a mut Globals,
    pub(crate) stack: &'a mut Stack,
    /// The burst ends when a frame starts above this offset.
    pub(crate) stack_limit: usize,
    /// What the function at the bottom of the stack returns.
    pub(crate) outermost_result: Option<Storage>,
    /// One counter for each instruction of the program, if statements are to be counted.
    pub(crate) coverage: Option<&'a mut [u64]>,
    /// For each instruction of the program, whether the burst ends at its safe point.
    pub(crate) breakpoints: Option<&'a [bool]>,
}

pub(crate) enum Stop {
    /// Before an instruction, with nothing to be done but go on.
    Poll,
    /// At an instruction that failed, and is not counted among the steps.
    Trap(Trap),
    /// Before an instruction that the driver must carry out.
    Driver,
    /// A handler has returned, and its frame is gone. The result is the outermost frame's.
    Returned(Option<Held>),
}

#[repr(C)]
struct Sink {
    value: Value,
    scalar: [u64; 4],
}

impl Style {
    /// The most steps that a burst may take beyond its fuel, besides those charged by the last op.
    pub(crate) const OVERRUN: u64 = 2 * SEGMENT as u64 + 1;
}

impl Burst<'_> {
    /// Runs the top frame. Gives the steps taken, and the meter as it was left.
    pub(crate) fn run(self, style: Style, fuel: u64) -> (Stop, u64, Meter) {
        let Self { context, globals, stack, stack_limit, outermost_result, coverage, breakpoints } =
            self;
        let executable = context.executable;
        let form = executable.form(style);
        let top = stack.top.filter(|top| !top.is_calling).expect("a frame that can go on");
        let last_frame = stack.reserve(executable, top.offset).min(stack_limit);
        let (base, fuel) = (stack.base(), fuel.min(MAX_FUEL) as i64);
        let coverage = coverage.filter(|counts| counts.len() == form.entries.len());
        let breakpoints = breakpoints.filter(|table| table.len() == form.entries.len());

        let mut sink = Sink { value: Value::UNDEF, scalar: [0; 4] };
        let sink_area = (&raw mut sink).cast::<u8>();
        let mut machine = Machine {
            areas: [ptr::null_mut(), globals.base(), executable.constants.base(), sink_area],
            last_frame: base.wrapping_add(last_frame),
            starts: form.starts.as_ptr(),
            coverage: coverage.map_or(ptr::null_mut(), <[u64]>::as_mut_ptr),
            breakpoints: breakpoints.map_or(ptr::null(), <[bool]>::as_ptr),
            withheld: 0,
            context,
            trap: None,
            stopped: Stopped {
                op: form.entry(executable.instruction_number(top.position)),
                frame: base.wrapping_add(top.offset),
                fuel: fuel + i64::from(top.position.pc.0 % SEGMENT),
                latest: latest(executable, stack, top),
            },
        };
        let exit = unsafe { dispatch::enter(&mut machine) };

        let Stopped { op, frame, fuel: left, .. } = machine.stopped;
        let offset = frame.addr() - base.addr();
        let steps = |bias: u8| (fuel - (left + machine.withheld - i64::from(bias))) as u64;
        let Some(origin) = executable.forms().find_map(|form| form.origin_of(op)) else {
            // Only the way out of a handler is in no form.
            stack.top = stack.entrances.pop().map(|at| stack::caller(executable, offset, at));
            let result = outermost_result.map(|storage| {
                let offset = if storage.is_reference() { 0 } else { SCALAR_SINK as usize };
                unsafe { Held::read(sink_area.add(offset), storage) }
            });
            return (Stop::Returned(result), steps(0), machine.context.meter);
        };
        let position = origin.position;
        if executable.forms().any(|form| form.start(position.function) == op) {
            // The op that would have done this is skipped on the way back in.
            unsafe { clear(frame, executable.local_references(position.function)) };
        }
        stack.top = Some(Frame { offset, position, is_calling: false });
        let stop = match (exit, machine.trap.take()) {
            (_, Some(trap)) => Stop::Trap(trap),
            (Exit::Driver, _) => Stop::Driver,
            _ => Stop::Poll,
        };
        (stop, steps(origin.bias), machine.context.meter)
    }
}

/// What the cursor would hold after the previous instruction, for an op that reads it from there.
fn latest(executable: &Executable, stack: &Stack, top: Frame) -> (i32, f64) {
    let previous =
        top.position.pc.0.checked_sub(1).map(|pc| Position { pc: Pc(pc), ..top.position });
    let register = previous.and_then(|at| executable.instruction(at).register_written());
    let registers = stack.registers(executable, top);
    let number = register
        .filter(|r| matches!(registers.storage(r.index()), Storage::Integer | Storage::Float));
    match number.map(|register| registers.get(register.index())) {
        Some(Held::Integer(value)) => (value, 0.0),
        Some(Held::Float(value)) => (0, value),
        _ => (0, 0.0),
    }
}
