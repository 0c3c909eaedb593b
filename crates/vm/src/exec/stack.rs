//! The frames of one running handler, as seen from outside a burst.
//!
//! Every method must be given the executable that the stack was made for.

use std::cell::Cell;

use lslvm_bytecode::{Callee, FunctionId, Instruction, Pc, Storage};

use super::form::Style;
use super::op::Op;
use super::ops::calls::{OUTSIDE, clear};
use crate::layout::WORD;
use crate::slot::{self, Slots};
use crate::value::Value;
use crate::{Executable, Position};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Frame {
    /// In bytes from the bottom.
    pub(crate) offset: usize,
    pub(crate) position: Position,
    /// Whether the instruction there is a call that is under way, and so has read its operands.
    pub(crate) is_calling: bool,
}

/// Its owner must call [`Stack::clear`], which needs the program, before dropping it.
#[derive(Default)]
pub(crate) struct Stack {
    words: Vec<Cell<u64>>,
    pub(super) top: Option<Frame>,
    /// The calls to the host within which handlers run, outermost first.
    pub(super) entrances: Vec<Position>,
}

impl Stack {
    pub(crate) const fn top(&self) -> Option<Frame> {
        self.top
    }

    pub(super) fn base(&self) -> *mut u8 {
        self.words.as_ptr().cast_mut().cast()
    }

    /// Makes room for a frame at `offset` and for one that it calls, and gives the highest offset
    /// of which that is true.
    pub(super) fn reserve(&mut self, executable: &Executable, offset: usize) -> usize {
        let headroom = 2 * executable.largest_frame as usize;
        let needed = (offset + headroom) / WORD as usize;
        if self.words.len() < needed {
            // A large stack grows by little, so that one at its limit does not hold twice that.
            const DOUBLES_UP_TO: usize = 1 << 17;
            let length = self.words.len();
            let grown = needed.max(length + length.min(DOUBLES_UP_TO).max(length / 8));
            self.words.reserve_exact(grown - length);
            self.words.resize(grown, Cell::new(0));
        }
        self.words.len() * WORD as usize - headroom
    }

    /// Makes the top frame go on from `pc`. The registers that are live there must be filled.
    pub(crate) fn go_to(&mut self, executable: &Executable, pc: Pc, is_calling: bool) {
        let top = self.top.as_mut().expect("a running script has a frame");
        assert!(pc.index() < executable.function(top.position.function).code.len());
        (top.position.pc, top.is_calling) = (pc, is_calling);
    }

    /// Starts `function` as a handler. Its parameters are then to be filled.
    pub(crate) fn push_handler(&mut self, executable: &Executable, function: FunctionId) {
        let result = executable.function(function).signature.result;
        self.entrances.extend(self.top.map(|top| top.position));
        let outside = &OUTSIDE[usize::from(result.is_some_and(Storage::is_reference))];
        self.push(executable, function, outside.as_ptr());
    }

    /// Starts `function` as the callee of the top frame, if that is at a call that it could answer.
    pub(crate) fn push_callee(&mut self, executable: &Executable, function: FunctionId) -> bool {
        let Some(Frame { position, .. }) = self.top else { return false };
        let Instruction::Call { callee, .. } = executable.instruction(position) else {
            return false;
        };
        if matches!(callee, Callee::Import(_))
            || executable.result_of(*callee) != executable.function(function).signature.result
        {
            return false;
        }
        let call = executable.form(Style::Fast).last_op(executable.instruction_number(position));
        self.push(executable, function, call);
        true
    }

    fn push(&mut self, executable: &Executable, function: FunctionId, call: *const Op) {
        let offset = self.top.map_or(0, |top| top.offset + frame_size(executable, top.position));
        self.reserve(executable, offset);
        unsafe {
            let frame = self.base().add(offset);
            frame.cast::<*const Op>().write(call);
            clear(frame, &executable.frames[function.index()].references);
        }
        self.top =
            Some(Frame { offset, position: Position { function, pc: Pc(0) }, is_calling: false });
    }

    /// Drops the top frame, and tells whether it was a handler's.
    pub(crate) fn pop(&mut self, executable: &Executable) -> bool {
        let Some(top) = self.top else { return true };
        let references = &executable.frames[top.position.function.index()].references;
        unsafe { slot::release(self.base().add(top.offset), references) };
        let call = self.call_of(executable, top);
        self.top =
            call.or_else(|| self.entrances.pop()).map(|at| caller(executable, top.offset, at));
        call.is_none()
    }

    pub(crate) fn clear(&mut self, executable: &Executable) {
        while self.top.is_some() {
            self.pop(executable);
        }
    }

    /// The call that made a frame, unless it is a handler's.
    pub(crate) fn call_of(&self, executable: &Executable, frame: Frame) -> Option<Position> {
        let call = unsafe { *self.base().add(frame.offset).cast::<*const Op>() };
        executable.forms().find_map(|form| form.origin_of(call)).map(|origin| origin.position)
    }

    /// Innermost first.
    pub(crate) fn frames<'a>(
        &'a self,
        executable: &'a Executable,
    ) -> impl Iterator<Item = Frame> + 'a {
        let mut entrances = self.entrances.iter().rev().copied();
        std::iter::successors(self.top, move |frame| {
            let call = self.call_of(executable, *frame).or_else(|| entrances.next());
            call.map(|at| caller(executable, frame.offset, at))
        })
    }

    /// The registers of one of this stack's frames.
    pub(crate) fn registers<'a>(&'a self, executable: &'a Executable, frame: Frame) -> Slots<'a> {
        let layout = &executable.frames[frame.position.function.index()].slots;
        unsafe { Slots::new(self.base().add(frame.offset), layout) }
    }

    pub(crate) fn duplicate(&self, executable: &Executable) -> Self {
        let copy =
            Self { words: self.words.clone(), top: self.top, entrances: self.entrances.clone() };
        for frame in copy.frames(executable) {
            let registers = copy.registers(executable, frame);
            for index in 0..registers.len() {
                // The copy's bits are another holder.
                std::mem::forget(registers.with_value(index, Value::clone));
            }
        }
        copy
    }
}

fn frame_size(executable: &Executable, position: Position) -> usize {
    executable.frames[position.function.index()].size as usize
}

/// The frame that is calling, at `position`, the one at `callee_offset`.
pub(super) fn caller(executable: &Executable, callee_offset: usize, position: Position) -> Frame {
    Frame { offset: callee_offset - frame_size(executable, position), position, is_calling: true }
}
