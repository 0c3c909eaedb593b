//! Instances, their fields, and delegates.
//!
//! An op that needs a class has [`class_key`] in `wide` and the class's number of descendants in `d`.

use std::marker::PhantomData;

use lslvm_bytecode::{Callee, Instruction, ValueType};

use super::calls::interface_method;
use crate::context::Context;
use crate::exec::dispatch::{Cursor, Exit, Routine, Site, Step};
use crate::exec::modes::{Any, Operand, Place, Source, Variant, variants};
use crate::exec::op::{A, B, C, D};
use crate::heap::{Delegate, instance_head, type_number};
use crate::layout::ClassLayout;
use crate::slot::Slot;
use crate::trap::{Attempt, Trap};
use crate::value::{List, Text, Value};

/// An instance's head, turned so that the tag is on top and the class number below it.
pub(in crate::exec) const fn class_key(class: &ClassLayout) -> u64 {
    instance_head(class.number).rotate_right(8)
}

/// One comparison rules out `undef`, other kinds of value and other classes.
#[inline(always)]
pub(super) unsafe fn check_class(cursor: &mut Cursor<'_>, value: &Value) -> Result<(), Exit> {
    #[cold]
    #[inline(never)]
    fn mismatch(context: &Context<'_>, value: &Value, number: u32) -> Trap {
        let class = ValueType::Class(context.executable.classes.numbered(number).id);
        context.mismatch(value, context.executable.program().type_name(class))
    }
    unsafe {
        let site = cursor.site;
        let key = site.op().wide();
        if value.head().rotate_right(8).wrapping_sub(key) <= site.field(D).into() {
            return Ok(());
        }
        Err(cursor.fail(|| mismatch(site.context(), value, key as u32)))
    }
}

/// The field at offset `c` of the instance `b`.
#[inline(always)]
unsafe fn field<T, Of: Place>(cursor: &mut Cursor<'_>) -> Result<*mut T, Exit> {
    unsafe {
        let instance = &*Of::at::<Value>(cursor, B);
        check_class(cursor, instance)?;
        Ok(instance.object().add(cursor.site.field(C) as usize).cast())
    }
}

pub(in crate::exec) struct GetField<T, To, Of>(PhantomData<(T, To, Of)>);

impl<T: Operand, To: Place, Of: Place> Step for GetField<T, To, Of> {
    #[inline(always)]
    unsafe fn step(cursor: &mut Cursor<'_>) -> Result<(), Exit> {
        unsafe {
            To::prepare::<T>(cursor)?;
            let value = (*field::<T, Of>(cursor)?).clone();
            To::finish(cursor, value)
        }
    }
}

pub(in crate::exec) const fn field_reads<T: Operand>() -> &'static [Variant] {
    variants!(GetField T: [Reg, Reg], [Any, Any])
}

/// Moves a string or a list out, and leaves an empty one.
#[inline(always)]
pub(super) fn take(slot: &mut Value) -> Value {
    let empty = if slot.is_text() { Text::EMPTY.into() } else { List::empty().into() };
    std::mem::replace(slot, empty)
}

pub(in crate::exec) struct TakeField;

impl Step for TakeField {
    #[inline(always)]
    unsafe fn step(cursor: &mut Cursor<'_>) -> Result<(), Exit> {
        unsafe {
            Any::prepare::<Value>(cursor)?;
            let value = take(&mut *field::<Value, Any>(cursor)?);
            Any::finish(cursor, value)
        }
    }
}

/// `a` is the value to store.
pub(in crate::exec) struct SetField<T, From, Of>(PhantomData<(T, From, Of)>);

impl<T: Operand, From: Source, Of: Place> Step for SetField<T, From, Of> {
    #[inline(always)]
    unsafe fn step(cursor: &mut Cursor<'_>) -> Result<(), Exit> {
        unsafe {
            let field = field::<T, Of>(cursor)?;
            cursor.may_overwrite(field)?;
            cursor.overwrite(field, From::get::<T>(cursor, A));
            cursor.advance()
        }
    }
}

pub(in crate::exec) const fn field_writes<T: Operand>() -> &'static [Variant] {
    variants!(SetField T: [Reg, Reg], [Any, Any])
}

/// `wide` points at the class's layout.
pub(in crate::exec) struct NewInstance;

impl Routine for NewInstance {
    #[inline(always)]
    unsafe fn run(site: Site<'_>) -> Attempt<()> {
        unsafe {
            let Context { meter, heap, executable } = site.context();
            heap.new_instance(meter, executable, &*site.op().pointer())?.store(site.place(A));
        }
        Ok(())
    }
}

/// `wide` points at the portable instruction, and `b` is the receiver if that has one.
pub(in crate::exec) struct NewDelegate;

impl Routine for NewDelegate {
    unsafe fn run(site: Site<'_>) -> Attempt<()> {
        let context = unsafe { site.context() };
        let Instruction::NewDelegate { ty, callee, receiver, .. } =
            *(unsafe { &*site.op().pointer() })
        else {
            unreachable!("lowering points this op at its instruction")
        };
        let is_bound = receiver.is_some();
        let receiver = if is_bound { unsafe { site.value(B) }.clone() } else { Value::UNDEF };
        let function = match callee {
            _ if is_bound && receiver.is_undef() => return Err(Trap::null_reference()),
            Callee::Function(function) => function,
            Callee::Virtual(class, slot) => {
                context.cast(&receiver, ValueType::Class(class))?;
                let class = context.executable.classes.numbered(type_number(&receiver));
                class.methods[slot.index()].ok_or_else(Trap::null_reference)?
            }
            Callee::Interface(interface, slot) => {
                interface_method(context, &receiver, interface, slot)?
            }
            Callee::Delegate(_) | Callee::Import(_) => unreachable!("the verifier refuses these"),
        };
        let delegate = context.heap.add(&mut context.meter, Delegate { ty, function, receiver })?;
        unsafe { delegate.store(site.place(A)) };
        Ok(())
    }
}
