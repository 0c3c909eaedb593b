//! Saving.

use std::borrow::Cow;

use hashbrown::HashMap;
use lslvm_bytecode::codec;
use serde::Serialize;

use super::{SavedActivity, SavedFrame, SavedHead, SavedObject, SavedStack, Shape, Token};
use crate::exec::Stack;
use crate::heap::Object;
use crate::script::Script;
use crate::script::kept::Kept;
use crate::slot::{Slots, Stored};
use crate::value::{Value, View, tag};
use crate::{Rotation, Vector};

impl Script {
    /// The state without the program, and with no header or checksum. The same state always gives
    /// the same bytes.
    pub fn save(&self) -> Vec<u8> {
        let mut writer = Writer {
            script: self,
            values: Sequence::default(),
            allocations: 0,
            numbers: HashMap::new(),
            found: Vec::new(),
        };
        writer.slots(&self.globals.slots(&self.executable));
        let activity = self.activity.as_ref().map(|activity| SavedActivity {
            phase: activity.phase,
            suspension: activity.suspension.clone(),
            detected: Cow::Borrowed(&activity.detected),
            nests: Cow::Borrowed(&activity.nests),
            stack: writer.stack(&activity.stack),
            crash_site: activity.crash_site.as_ref().map(|site| {
                let stack = writer.stack(&site.stack);
                writer.value(&site.exception);
                stack
            }),
        });
        let mut objects = Sequence::default();
        while let Some(reference) = writer.found.get(objects.length) {
            objects.push(&writer.object(reference));
        }
        self.heap.unmark();
        let head = SavedHead {
            memory_limit: self.memory_limit as u64,
            state: self.state,
            hash_codes_given: self.heap.hash_codes_given,
            queue: self.queue.events().map(Cow::Borrowed).collect(),
            activity,
        };
        let sequences = [objects, writer.values];
        let known: usize = sequences.iter().map(|it| it.bytes.len()).sum();
        let mut bytes = Vec::with_capacity(USUAL_HEAD_BYTES + known);
        codec::append(&mut bytes, &head);
        for sequence in sequences {
            codec::append(&mut bytes, &sequence.length);
            bytes.extend_from_slice(&sequence.bytes);
        }
        bytes
    }
}

const USUAL_HEAD_BYTES: usize = 128;

/// Items that are encoded as they come, before their number is known.
#[derive(Default)]
struct Sequence {
    length: usize,
    bytes: Vec<u8>,
}

impl Sequence {
    #[inline]
    fn push(&mut self, item: &impl Serialize) {
        self.length += 1;
        codec::append(&mut self.bytes, item);
    }
}

struct Writer<'a> {
    script: &'a Script,
    values: Sequence,
    allocations: u32,
    /// By address, for allocations with several holders.
    numbers: HashMap<u64, u32>,
    found: Vec<&'a Value>,
}

impl<'a> Writer<'a> {
    fn stack(&mut self, stack: &'a Stack) -> SavedStack {
        let executable = &self.script.executable;
        let mut kept = Kept::of(self.script);
        let frames: Vec<_> = stack.frames(executable).collect();
        let save_frame = |frame: &crate::exec::Frame| {
            let slots = stack.registers(executable, *frame);
            let mut registers = kept.registers(*frame).to_vec();
            registers.retain(|register| match slots.stored(register.index()) {
                Stored::Value(value) if value.tag() == tag::ABSENT => false,
                stored => {
                    self.stored(stored);
                    true
                }
            });
            SavedFrame { position: frame.position, registers }
        };
        SavedStack {
            is_top_calling: frames.first().is_some_and(|top| top.is_calling),
            frames: frames.iter().rev().map(save_frame).collect(),
        }
    }

    fn object(&mut self, reference: &'a Value) -> SavedObject {
        let Script { heap, executable, .. } = self.script;
        let shape = match heap.object(executable, reference).expect("only references are found") {
            Object::Instance(class, fields) => {
                self.slots(&fields);
                Shape::Instance(class.id)
            }
            Object::FixedArray(array) => {
                (0..array.len()).for_each(|index| self.stored(array.stored(index)));
                Shape::FixedArray(array.id, array.dimensions().iter().map(|n| *n as u32).collect())
            }
            Object::Array(array) => {
                array
                    .iter_in_order()
                    .flat_map(|(key, value)| [key, value])
                    .for_each(|v| self.value(v));
                Shape::Array(array.len() as u32)
            }
            Object::Delegate(delegate) => {
                self.value(&delegate.receiver);
                Shape::Delegate(delegate.ty, delegate.function)
            }
            Object::Exception(exception) => {
                self.value(&exception.value);
                Shape::Exception(exception.reason, exception.trace.clone())
            }
        };
        SavedObject { shape, hash_code: heap.given_hash_code(reference) }
    }

    fn slots(&mut self, slots: &Slots<'a>) {
        (0..slots.len()).for_each(|index| self.stored(slots.stored(index)));
    }

    fn stored(&mut self, stored: Stored<'a>) {
        match stored {
            Stored::Integer(value) => self.values.push(&Token::Integer(value)),
            Stored::Float(value) => self.values.push(&Token::Float(value)),
            Stored::Vector(value) => self.vector(value),
            Stored::Rotation(value) => self.rotation(value),
            Stored::Value(value) => self.value(value),
        }
    }

    fn vector(&mut self, Vector { x, y, z }: Vector) {
        self.values.push(&Token::Vector);
        [x, y, z].into_iter().for_each(|it| self.values.push(&Token::Float(it)));
    }

    fn rotation(&mut self, Rotation { x, y, z, s }: Rotation) {
        self.values.push(&Token::Rotation);
        [x, y, z, s].into_iter().for_each(|it| self.values.push(&Token::Float(it)));
    }

    #[inline]
    fn value(&mut self, value: &'a Value) {
        let view = value.view();
        if let View::Key(_) = view {
            self.values.push(&Token::Key);
        }
        let token = match view {
            _ if value.is_counted() => return self.allocation(value),
            _ if let Some(constant) = value.constant() => Token::Constant(constant),
            View::Integer(value) => Token::Integer(value),
            View::Float(value) => Token::Float(value),
            View::String(text) | View::Key(text) => Token::String(text),
            View::Char(code) => Token::Char(code),
            View::List(_) => Token::List(0),
            View::Reference => Token::Object(self.number_of(value)),
            View::Undef | View::Vector(_) | View::Rotation(_) => Token::Undef,
        };
        self.values.push(&token);
    }

    fn number_of(&mut self, reference: &'a Value) -> u32 {
        let number = self.script.heap.number(reference, self.found.len() as u32);
        if number as usize == self.found.len() {
            self.found.push(reference);
        }
        number
    }

    fn allocation(&mut self, value: &'a Value) {
        let address = Some(value.bits().1).filter(|_| !value.is_unique());
        if let Some(number) = address.and_then(|address| self.numbers.get(&address)) {
            return self.values.push(&Token::Again(*number));
        }
        match value.view() {
            View::String(text) | View::Key(text) => self.values.push(&Token::String(text)),
            View::Vector(vector) => self.vector(vector),
            View::Rotation(rotation) => self.rotation(rotation),
            _ => {
                let items = crate::value::List::wrap(value);
                self.values.push(&Token::List(items.len() as u32));
                if items.is_empty() {
                    return;
                }
                items.iter().for_each(|item| self.value(item));
            }
        }
        self.numbers.extend(address.map(|address| (address, self.allocations)));
        self.allocations += 1;
    }
}
