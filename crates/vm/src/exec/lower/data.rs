//! Lowers the instructions that compute, read or write a value.

use lslvm_builtins::Type;
use lslvm_bytecode::{
    Access, Axis, Boxed, ElementRef, FieldRef, Instruction, ListPart, Operand, Place, Storage,
    Unary, ValueType,
};

use super::Lowering;
use super::operands::{Argument, Gain};
use crate::exec::dispatch::{Handler, handler, routine};
use crate::exec::modes::Variant;
use crate::exec::op::{A, Address, Area, C, D, E, Op};
use crate::exec::ops::instances::{self, class_key};
use crate::exec::ops::objects::{self, boxed_type};
use crate::exec::ops::{arithmetic, arrays, elements, lists, moves, operators, strings};
use crate::heap::fixed_array_head;
use crate::layout::WORD;
use crate::value::Value;
use crate::{Rotation, Vector};

/// Calls a function that is generic over the Rust type of a storage.
macro_rules! for_storage {
    ($storage:expr, $($function:ident)::+ ($($argument:expr),*)) => {
        match $storage {
            Storage::Integer => $($function)::+::<i32>($($argument),*),
            Storage::Float => $($function)::+::<f64>($($argument),*),
            Storage::Vector => $($function)::+::<Vector>($($argument),*),
            Storage::Rotation => $($function)::+::<Rotation>($($argument),*),
            Storage::String | Storage::List | Storage::Object => {
                $($function)::+::<Value>($($argument),*)
            }
        }
    };
}

impl Lowering<'_> {
    pub(super) fn lower_data(&mut self, instruction: &Instruction) {
        match *instruction {
            Instruction::Move { to, from } => {
                let (to_argument, from) = (self.argument(to), self.stored(from));
                self.emit_best(
                    for_storage!(self.storage(to), moves::moves()),
                    &[to_argument, from],
                );
            }
            Instruction::Unary { op: Unary::ListLength, to, operand } => {
                self.emit_best(lists::LENGTHS, &[self.argument(to), self.argument(operand)]);
            }
            Instruction::Unary { op, to, operand } => {
                let operands = [to.into(), operand];
                match arithmetic::unary(op) {
                    Some(variants) => self.emit_best(variants, &operands.map(|o| self.argument(o))),
                    None => self.emit_on(operators::unary(op), &operands),
                }
            }
            Instruction::Binary { op, to, left, right } => {
                let operands = [to.into(), left, right];
                match arithmetic::binary(op, self.executable.program().dialect) {
                    Some(variants) => self.emit_best(variants, &operands.map(|o| self.argument(o))),
                    None => self.emit_on(operators::binary(op), &operands),
                }
            }
            Instruction::Compose { to, ref components } => {
                let make = match components.len() {
                    3 => handler::<moves::MakeVector>,
                    _ => handler::<moves::MakeRotation>,
                };
                self.emit_on(make, &[&[to.into()], &components[..]].concat());
            }
            Instruction::GetComponent { to, from, axis } => {
                let arguments = [self.argument(to), self.component(from, axis)];
                self.emit_best(moves::moves::<f64>(), &arguments);
            }
            Instruction::SetComponent { of, axis, value } => {
                let arguments = [self.component(of.into(), axis), self.argument(value)];
                self.emit_best(moves::moves::<f64>(), &arguments);
            }
            Instruction::Concat { to, ref parts } => self.concat(to, parts),
            Instruction::BuildList { to, ref parts } => self.build_list(to, parts),
            Instruction::Box { to, value } => {
                let [value, ty] = self.boxed(value);
                self.emit(routine::<objects::BoxValue>(), &[self.address(to), value, ty]);
            }
            Instruction::Cast { to, ref ty, value } => {
                let cast = match ty {
                    ValueType::Builtin(Type::Integer) => handler::<objects::CastToInteger>,
                    _ => routine::<objects::Cast>(),
                };
                self.emit_pointing(cast, to, Some(value), ty);
            }
            Instruction::Is { to, ref ty, value } => {
                self.emit_pointing(routine::<objects::Is>(), to, Some(value), ty);
            }
            Instruction::NewArray { to } => self.emit_on(operators::NEW_ARRAY, &[to.into()]),
            Instruction::ArrayGet { to, array, key } => {
                let [key, ty] = self.boxed(key);
                let fields = [self.address(to), self.address(array), key, ty];
                self.emit(routine::<arrays::ArrayGet>(), &fields);
            }
            Instruction::ArraySet { array, key, value } => {
                let ([key, key_type], [value, value_type]) = (self.boxed(key), self.boxed(value));
                let fields = [value, self.address(array), key, key_type, value_type];
                self.emit(routine::<arrays::ArraySet>(), &fields);
            }
            Instruction::ArrayClear { array } => {
                self.emit(operators::CLEAR_ARRAY, &[0, self.address(array)]);
            }
            Instruction::NewInstance { to, class } => {
                let class = self.executable.classes.get(class);
                self.emit_pointing(routine::<instances::NewInstance>(), to, None, class);
            }
            Instruction::NewDelegate { to, receiver, .. } => {
                self.emit_pointing(routine::<instances::NewDelegate>(), to, receiver, instruction);
            }
            Instruction::GetField { to, instance, field, access } => {
                let op = if access == Access::Take {
                    let fields = [self.address(to), self.address(instance)];
                    Op::new(handler::<instances::TakeField>, &fields)
                } else {
                    let variants = for_storage!(self.storage(to), instances::field_reads());
                    self.choose(variants, A, &[self.argument(to), self.argument(instance)])
                };
                self.push_on_field(op, field);
            }
            Instruction::SetField { instance, field, value } => {
                let variants = for_storage!(self.storage(value), instances::field_writes());
                let arguments = [self.stored(value), self.argument(instance)];
                let op = self.choose(variants, A, &arguments);
                self.push_on_field(op, field);
            }
            Instruction::NewFixedArray { to, ty, ref lengths } => {
                let fields = [self.address(to), 0, ty.0];
                self.emit_indexed(routine::<elements::NewFixedArray>(), fields, lengths);
            }
            Instruction::GetElement { to, ref element, access: Access::Take } => {
                let take = routine::<elements::GetAnyElement<true>>();
                self.any_element(take, self.argument(to), element);
            }
            Instruction::GetElement { to, ref element, access: Access::Copy } => {
                self.element(self.argument(to), self.storage(to), element, false);
            }
            Instruction::SetElement { ref element, value } => {
                let stored = self.stored(value);
                self.element(stored, self.storage(value), element, true);
            }
            Instruction::ElementIndex { to, ref element } => {
                self.any_element(routine::<elements::ElementIndex>(), self.argument(to), element);
            }
            Instruction::Compare { .. }
            | Instruction::Jump { .. }
            | Instruction::Branch { .. }
            | Instruction::Switch { .. }
            | Instruction::Call { .. }
            | Instruction::Return { .. }
            | Instruction::Throw { .. }
            | Instruction::Rethrow { .. }
            | Instruction::ChangeState { .. } => unreachable!("lowered by the caller"),
        }
    }

    fn emit_best(&mut self, variants: &[Variant], arguments: &[Argument]) {
        let op = self.choose(variants, A, arguments);
        self.push(op);
    }

    fn emit_on(&mut self, handler: Handler, operands: &[Operand]) {
        let fields: Vec<_> = operands.iter().map(|operand| self.address(*operand)).collect();
        self.emit(handler, &fields);
    }

    /// `detail` must be part of the executable, which outlives its forms and never moves its parts.
    fn emit_pointing<T>(&mut self, handler: Handler, to: Place, from: Option<Operand>, detail: &T) {
        let fields = [self.address(to), from.map_or(0, |from| self.address(from))];
        self.push(Op::new(handler, &fields).with_pointer(detail));
    }

    /// A value that is to be kept somewhere else.
    fn stored(&mut self, value: Operand) -> Argument {
        let mut argument = self.argument(value);
        argument.address = self.consume(value, Gain::Small);
        argument
    }

    fn component(&self, of: Operand, axis: Axis) -> Argument {
        Argument::at(Address(self.address(of) + axis as u32 * WORD))
    }

    fn boxed(&self, boxed: Boxed) -> [u32; 2] {
        [self.address(boxed.value), boxed_type(boxed.ty)]
    }

    fn concat(&mut self, to: Place, parts: &[Operand]) {
        let (first, rest) = match parts {
            [only] if self.storage(*only) == Storage::Integer => {
                return self.emit_on(operators::INTEGER_TO_STRING, &[to.into(), *only]);
            }
            [first, rest @ ..] if self.storage(*first) == Storage::String => {
                (self.edited(*first, Some(to)), rest)
            }
            _ => (self.empty(Storage::String), parts),
        };
        let part = |part: &Operand| {
            [self.address(*part), (self.storage(*part) == Storage::Integer).into()]
        };
        let rest: Vec<_> = rest.iter().map(part).collect();
        self.emit_appending(
            [routine::<strings::Append>(), routine::<strings::Concat>()],
            to,
            first,
            &rest,
        );
    }

    fn build_list(&mut self, to: Place, parts: &[ListPart]) {
        let (first, rest) = match parts {
            [ListPart::Element(only)] => {
                let [value, ty] = self.boxed(*only);
                self.emit(routine::<lists::Singleton>(), &[self.address(to), 0, value, ty]);
                return;
            }
            [ListPart::Splice(first), rest @ ..] => (self.edited(*first, Some(to)), rest),
            _ => (self.empty(Storage::List), parts),
        };
        let part = |part: &ListPart| match *part {
            ListPart::Element(element) => self.boxed(element),
            ListPart::Splice(list) => [self.address(list), lists::SPLICE],
        };

        let rest: Vec<_> = rest.iter().map(part).collect();
        self.emit_appending(
            [routine::<lists::Push>(), routine::<lists::Extend>()],
            to,
            first,
            &rest,
        );
    }

    fn empty(&self, storage: Storage) -> u32 {
        Address::new(Area::Constants, self.executable.constants.offset_of_empty(storage)).0
    }

    fn emit_appending(
        &mut self,
        [one, many]: [Handler; 2],
        to: Place,
        first: u32,
        rest: &[[u32; 2]],
    ) {
        let to = self.address(to);
        match rest {
            [[part, how]] if *how != lists::SPLICE => self.emit(one, &[to, first, *part, *how]),
            _ => {
                self.emit_with_table(many, &[to, first, 0, rest.len() as u32], rest.as_flattened())
            }
        };
    }

    fn push_on_field(&mut self, mut op: Op, field: FieldRef) {
        let class = self.executable.classes.get(field.class);
        op.fields[C] = self.executable.classes.field(field).0;
        op.fields[D] = class.descendants;
        self.push(op.with_wide(class_key(class)));
    }

    fn element(&mut self, value: Argument, storage: Storage, element: &ElementRef, writes: bool) {
        let rank = element.indices.len();
        if rank > 2 {
            let get = routine::<elements::GetAnyElement<false>>();
            let access = if writes { routine::<elements::SetAnyElement>() } else { get };
            return self.any_element(access, value, element);
        }
        let mut arguments = vec![value, self.argument(element.array)];
        arguments.extend(element.indices.iter().map(|index| self.argument(*index)));
        let mut op =
            self.choose(for_storage!(storage, elements::accesses(rank, writes)), A, &arguments);
        op.fields[E] = fixed_array_head(element.ty) as u32;
        self.push(op);
    }

    fn any_element(&mut self, handler: Handler, value: Argument, element: &ElementRef) {
        let fields = [value.address.0, self.address(element.array), element.ty.0];
        self.emit_indexed(handler, fields, &element.indices);
    }

    fn emit_indexed(&mut self, handler: Handler, [a, b, c]: [u32; 3], integers: &[Operand]) {
        let table: Vec<_> = integers.iter().map(|integer| self.address(*integer)).collect();
        self.emit_with_table(handler, &[a, b, c, table.len() as u32], &table);
    }
}
