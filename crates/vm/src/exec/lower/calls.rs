//! Lowers calls and returns.

use lslvm_bytecode::{Callee, ImportId, Operand, Place, Storage};

use super::Lowering;
use super::operands::Gain;
use crate::exec::dispatch::{Handler, handler};
use crate::exec::form::Style;
use crate::exec::op::{Address, Area, Op};
use crate::exec::ops::calls::{
    CallDelegate, CallResolved, CheckDelegate, OfInterface, Optional, Pass, Resolve, Return,
    SCALAR_SINK, StayInForm, Virtual, call_passing,
};
use crate::exec::ops::instances::class_key;
use crate::exec::ops::lists::short_cut;
use crate::executable::Provider;
use crate::layout::{FRAME_HEADER, size_of_storage};
use crate::value::Value;
use crate::{Rotation, Vector};

impl Lowering<'_> {
    fn result_address(&self, to: Option<Place>, result: Option<Storage>) -> u32 {
        let sink = if result.is_some_and(Storage::is_reference) { 0 } else { SCALAR_SINK };
        to.map_or(Address::new(Area::Sink, sink).0, |to| self.address(to))
    }

    pub(super) fn call_import(&mut self, to: Option<Place>, id: ImportId, arguments: &[Operand]) {
        let Provider::Library(binding) = self.executable.providers[id.index()] else {
            return self.leave_to_driver();
        };
        let mut fields = vec![self.result_address(to, binding.result.map(Storage::of))];
        fields.extend(arguments.iter().map(|argument| self.address(*argument)));
        if binding.edits {
            fields[1] = self.edited(arguments[0], to);
        }
        match short_cut(binding.name) {
            Some(quick) => {
                self.push(Op::new(quick, &fields).with_pointer(binding.handler as *const ()))
            }
            None => self.emit(binding.handler, &fields),
        };
    }

    pub(super) fn call(&mut self, to: Option<Place>, callee: Callee, arguments: &[Operand]) {
        let size = self.frame.size;
        let to = self.result_address(to, self.executable.result_of(callee));
        let (position, first_offset) = (self.bias + 1, size + FRAME_HEADER);
        match callee {
            Callee::Function(function) => {
                let small =
                    arguments.iter().take(2).map(|argument| self.storage(*argument).words());
                let words: Vec<_> = small.take_while(|words| *words <= 2).collect();
                let (early, rest) = arguments.split_at(words.len());
                self.pass(rest, first_offset + 8 * words.iter().sum::<usize>() as u32);
                let mut passed = [(0, 0); 2];
                for (at, argument) in early.iter().enumerate() {
                    passed[at] = (words[at], self.consume(*argument, Gain::InPlace).0);
                }
                let [first, second] = passed;
                let fields = [to, size, position, first.1, 0, second.1];
                let op = self.emit(call_passing(first.0, second.0), &fields);
                self.output.calls.push((op, function));
            }
            Callee::Virtual(_, slot) | Callee::Interface(_, slot) => {
                let receiver = self.address(arguments[0]);
                let (lookup, among, key): (Handler, _, _) = match callee {
                    Callee::Virtual(class, _) => {
                        let class = self.executable.classes.get(class);
                        (handler::<Resolve<Virtual>>, class.descendants, class_key(class))
                    }
                    Callee::Interface(id, _) => (handler::<Resolve<OfInterface>>, id.0, 0),
                    _ => unreachable!("matched above"),
                };
                self.push(Op::new(lookup, &[size, receiver, slot.0, among]).with_wide(key));
                self.pass(&arguments[1..], first_offset + size_of_storage(Storage::Object));
                self.emit(handler::<CallResolved>, &[to, size, position]);
            }
            Callee::Delegate(ty) => {
                let delegate = self.address(arguments[0]);
                self.emit(handler::<CheckDelegate>, &[0, delegate, ty.0]);
                let bytes = self.pass(&arguments[1..], first_offset) - first_offset;
                self.emit(handler::<CallDelegate>, &[to, size, position, delegate, bytes]);
            }
            Callee::Import(_) => unreachable!("imports have no frame"),
        }
    }

    /// Places arguments from `offset` on, and gives the offset after them.
    fn pass(&mut self, arguments: &[Operand], mut offset: u32) -> u32 {
        for argument in arguments {
            let storage = self.storage(*argument);
            let pass = match storage {
                Storage::Integer | Storage::Float => handler::<Pass<u64>>,
                Storage::Vector => handler::<Pass<Vector>>,
                Storage::Rotation => handler::<Pass<Rotation>>,
                Storage::String | Storage::List | Storage::Object => handler::<Pass<Value>>,
            };
            let from = self.consume(*argument, Gain::InPlace);
            self.emit(pass, &[offset, from.0]);
            offset += size_of_storage(storage);
        }
        offset
    }

    pub(super) fn return_with(&mut self, value: Option<Operand>) {
        fn returning<T: Optional>(references: &[u32]) -> Handler {
            if references.is_empty() {
                handler::<Return<T, false>>
            } else {
                handler::<Return<T, true>>
            }
        }
        if self.style != Style::Fast {
            let op = self.emit(handler::<StayInForm>, &[self.output.code.len() as u32]);
            self.output.length_users.push(op);
        }
        let references = &self.frame.references;
        let handler = match self.function.signature.result {
            None => returning::<()>(references),
            Some(Storage::Integer | Storage::Float) => returning::<u64>(references),
            Some(Storage::Vector) => returning::<Vector>(references),
            Some(Storage::Rotation) => returning::<Rotation>(references),
            Some(_) => returning::<Value>(references),
        };
        let value = value.map_or(0, |value| self.consume(value, Gain::InPlace).0);
        let cost = self.bias + 1 + self.frame.exit_steps();
        let op = Op::new(handler, &[0, value, cost, references.len() as u32]);
        self.push(op.with_pointer(references.as_ptr()));
    }
}
