//! Arrays, instances, delegates and exceptions: the values that have an identity.
//!
//! # Safety
//! A reference points at an allocation that starts with a [`Header`], and whose type its tag names.
//! It is freed only by [`Heap::sweep`], after a trace from every slot that can still be read, or
//! when the heap is dropped with its script. A borrow of an object is tied to a borrow of the heap.
#![allow(unsafe_code)]

mod array;
mod exception;
mod fixed_array;
mod trace;

use std::alloc::{self, Layout};
use std::cell::Cell;
use std::ptr::NonNull;

use lslvm_bytecode::{DelegateId, FixedArrayId, FunctionId};

pub(crate) use array::Array;
pub(crate) use exception::{Exception, Exit, Reason};
pub(crate) use fixed_array::FixedArray;
pub(crate) use trace::Trace;

use crate::Executable;
use crate::layout::ClassLayout;
use crate::meter::Meter;
use crate::slot::{self, Held, Slots};
use crate::trap::Attempt;
use crate::value::{Value, tag};

/// What the heap's own entry for an object counts for.
const ENTRY_SIZE: usize = 16;

#[derive(Default)]
#[repr(C, align(8))]
struct Header {
    /// 0 except during a trace, which sets it to 1, and a save, which numbers the objects with it.
    mark: Cell<u32>,
    /// Given out on first request, and saved, so that it owes nothing to an address. 0 until then.
    hash_code: Cell<u32>,
}

#[repr(C)]
struct Managed<T> {
    header: Header,
    value: T,
}

/// An object that is an ordinary Rust value.
pub(crate) trait Kind {
    const TAG: u8;
    /// The memory that it counts for, without what its values point at.
    fn size(&self) -> usize;
}

#[derive(Debug)]
pub(crate) struct Delegate {
    pub(crate) ty: DelegateId,
    pub(crate) function: FunctionId,
    /// Passed before the arguments, unless it is `undef`.
    pub(crate) receiver: Value,
}

impl Kind for Delegate {
    const TAG: u8 = tag::DELEGATE;
    fn size(&self) -> usize {
        48
    }
}

/// What a reference points at.
pub(crate) enum Object<'a> {
    Instance(&'a ClassLayout, Slots<'a>),
    FixedArray(FixedArray<'a>),
    Array(&'a Array),
    Delegate(&'a Delegate),
    Exception(&'a Exception),
}

/// Its owner must call [`Heap::clear`], which needs the program, before dropping it.
#[derive(Default)]
pub(crate) struct Heap {
    objects: Vec<Value>,
    /// How many were left by the last sweep.
    survivors: u32,
    pub(crate) hash_codes_given: u32,
}

pub(crate) const fn instance_head(number: u32) -> u64 {
    (number as u64) << 8 | tag::INSTANCE as u64
}

pub(crate) const fn fixed_array_head(ty: FixedArrayId) -> u64 {
    (ty.0 as u64) << 8 | tag::FIXED_ARRAY as u64
}

/// The number of an instance's class, or the id of a fixed array's type.
#[inline]
pub(crate) const fn type_number(reference: &Value) -> u32 {
    (reference.head() >> 8) as u32
}

fn header(reference: &Value) -> Option<&Header> {
    reference.is_reference().then(|| unsafe { &*reference.object().cast() })
}

fn words(bytes: usize) -> Layout {
    Layout::from_size_align(bytes, 8).expect("a size within the limit on memory")
}

impl Heap {
    pub(crate) fn add<T: Kind>(&mut self, meter: &mut Meter, value: T) -> Attempt<Value> {
        meter.reserve(value.size())?;
        let object = Box::leak(Box::new(Managed { header: Header::default(), value }));
        Ok(unsafe { self.adopt(T::TAG.into(), NonNull::from(object).cast()) })
    }

    #[inline]
    unsafe fn adopt(&mut self, head: u64, object: NonNull<u8>) -> Value {
        let reference = unsafe { Value::reference(head, object) };
        self.objects.push(reference.clone());
        reference
    }

    /// An object of `bytes`, all but whose header the caller must fill.
    #[inline]
    unsafe fn allocate(&mut self, meter: &mut Meter, head: u64, bytes: usize) -> Attempt<Value> {
        meter.reserve(bytes.saturating_add(ENTRY_SIZE))?;
        meter.scan(bytes);
        unsafe {
            let Some(object) = NonNull::new(alloc::alloc(words(bytes))) else {
                alloc::handle_alloc_error(words(bytes))
            };
            object.cast().write(Header::default());
            Ok(self.adopt(head, object))
        }
    }

    #[inline]
    pub(crate) fn new_instance(
        &mut self,
        meter: &mut Meter,
        executable: &Executable,
        class: &ClassLayout,
    ) -> Attempt<Value> {
        unsafe {
            let instance =
                self.allocate(meter, instance_head(class.number), class.size() as usize)?;
            for (offset, storage) in &class.fields(executable.program()).slots {
                Held::default_of(*storage).initialize(instance.object().add(*offset as usize));
            }
            Ok(instance)
        }
    }

    #[inline]
    pub(crate) fn get<T: Kind>(&self, reference: &Value) -> Option<&T> {
        let object = reference.object().cast::<Managed<T>>();
        (reference.head() == T::TAG.into()).then(|| unsafe { &(*object).value })
    }

    #[inline]
    pub(crate) fn get_mut<T: Kind>(&mut self, reference: &Value) -> Option<&mut T> {
        let object = reference.object().cast::<Managed<T>>();
        (reference.head() == T::TAG.into()).then(|| unsafe { &mut (*object).value })
    }

    #[inline]
    pub(crate) fn object<'a>(
        &'a self,
        executable: &'a Executable,
        reference: &Value,
    ) -> Option<Object<'a>> {
        match reference.tag() {
            tag::INSTANCE => {
                let class = executable.classes.numbered(type_number(reference));
                let layout = &class.fields(executable.program()).slots;
                Some(Object::Instance(class, unsafe { Slots::new(reference.object(), layout) }))
            }
            tag::FIXED_ARRAY => self.fixed_array(executable, reference).map(Object::FixedArray),
            tag::ARRAY => self.get(reference).map(Object::Array),
            tag::DELEGATE => self.get(reference).map(Object::Delegate),
            _ => self.get(reference).map(Object::Exception),
        }
    }

    pub(crate) fn hash_code(&mut self, reference: &Value) -> u32 {
        if self.given_hash_code(reference) == 0 {
            self.hash_codes_given = self.hash_codes_given.wrapping_add(1).max(1);
            self.set_hash_code(reference, self.hash_codes_given);
        }
        self.given_hash_code(reference)
    }

    /// 0 if none has been asked for.
    pub(crate) fn given_hash_code(&self, reference: &Value) -> u32 {
        header(reference).map_or(0, |header| header.hash_code.get())
    }

    pub(crate) fn set_hash_code(&mut self, reference: &Value, code: u32) {
        if let Some(header) = header(reference) {
            header.hash_code.set(code);
        }
    }

    /// Whether so many objects are new that a collection would pay for itself.
    pub(crate) fn has_grown(&self) -> bool {
        self.objects.len() > 2 * self.survivors as usize + 32
    }

    pub(crate) fn shrink(&mut self) {
        self.objects.shrink_to_fit();
    }

    /// The number that an object was first offered. Must be followed by [`Heap::unmark`].
    pub(crate) fn number(&self, reference: &Value, offered: u32) -> u32 {
        let Some(Header { mark, .. }) = header(reference) else { return offered };
        if mark.get() == 0 {
            mark.set(offered + 1);
        }
        mark.get() - 1
    }

    /// Clears the marks of a save, or of a trace that is not followed by a sweep.
    pub(crate) fn unmark(&self) {
        self.objects.iter().filter_map(header).for_each(|header| header.mark.set(0));
    }

    /// Frees the objects that the last trace did not reach.
    ///
    /// # Safety
    /// No reference to one of them may be used again.
    pub(crate) unsafe fn sweep(&mut self, executable: &Executable) {
        self.objects.retain(|object| {
            let is_reached = header(object).is_some_and(|header| header.mark.replace(0) != 0);
            if !is_reached {
                unsafe { free(executable, object) };
            }
            is_reached
        });
        self.survivors = self.objects.len() as u32;
    }

    /// # Safety
    /// No reference may be used again.
    pub(crate) unsafe fn clear(&mut self, executable: &Executable) {
        unsafe { self.sweep(executable) };
        *self = Self::default();
    }
}

/// Dropping a reference does nothing, so this never recurses into other objects.
#[inline]
unsafe fn free(executable: &Executable, reference: &Value) {
    let object = reference.object();
    unsafe {
        match reference.tag() {
            tag::INSTANCE => {
                let class = executable.classes.numbered(type_number(reference));
                slot::release(object, &class.fields(executable.program()).references);
                alloc::dealloc(object, words(class.size() as usize));
            }
            tag::FIXED_ARRAY => FixedArray::at(executable, reference).free(),
            tag::ARRAY => drop(Box::from_raw(object.cast::<Managed<Array>>())),
            tag::DELEGATE => drop(Box::from_raw(object.cast::<Managed<Delegate>>())),
            _ => drop(Box::from_raw(object.cast::<Managed<Exception>>())),
        }
    }
}
