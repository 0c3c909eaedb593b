//! Calls and returns.
//!
//! The callee's frame starts where the caller's ends, with a pointer to the calling op. That op has
//! the result's address in `a`, the caller's frame size in `b` and, in `c`, the position in its
//! segment at which the caller goes on. No op between the first argument and the call can fail or
//! poll, so arguments are never left half passed.

use std::marker::PhantomData;

use lslvm_bytecode::{DelegateId, FunctionId, InterfaceId, MethodSlot, ValueType};

use crate::context::Context;
use crate::exec::dispatch::{Cursor, Exit, Handler, Site, Step, handler};
use crate::exec::modes::{Any, Operand, Source};
use crate::exec::op::{A, Address, Area, B, C, D, E, F, Op};
use crate::heap::{Delegate, type_number};
use crate::layout::FRAME_HEADER;
use crate::slot;
use crate::trap::{Attempt, Trap};
use crate::value::{Value, tag};

/// What stands in a frame's header when no script function called it: a call whose result goes to
/// the sink, and after it the way out. There is one for scalar results and one for `Value`s.
pub(in crate::exec) static OUTSIDE: [[Op; 2]; 2] = {
    const fn called_for(offset: u32) -> [Op; 2] {
        let op = Op { handler: handler::<super::control::ToDriver>, fields: [0; 6] };
        [Op { fields: [Address::new(Area::Sink, offset).0, 0, 0, 0, 0, 0], ..op }, op]
    }
    [called_for(SCALAR_SINK), called_for(0)]
};

/// The sink holds a `Value`, and after it any scalar.
pub(in crate::exec) const SCALAR_SINK: u32 = 16;

/// Puts `b` at offset `a`, beyond the frame.
pub(in crate::exec) struct Pass<T>(T);

impl<T: Operand> Step for Pass<T> {
    #[inline(always)]
    unsafe fn step(cursor: &mut Cursor<'_>) -> Result<(), Exit> {
        unsafe {
            cursor.site.register::<T>(A).write(Any::get(cursor, B));
            cursor.advance()
        }
    }
}

/// An argument or a result, which may be missing.
pub(in crate::exec) trait Optional: Sized {
    unsafe fn load(cursor: &Cursor<'_>, field: usize) -> Self;
    unsafe fn deliver(self, cursor: &Cursor<'_>, to: *mut Self);
}

impl Optional for () {
    #[inline(always)]
    unsafe fn load(_: &Cursor<'_>, _: usize) {}
    #[inline(always)]
    unsafe fn deliver(self, _: &Cursor<'_>, _: *mut Self) {}
}

impl<T: Operand> Optional for T {
    #[inline(always)]
    unsafe fn load(cursor: &Cursor<'_>, field: usize) -> Self {
        unsafe { Any::get(cursor, field) }
    }
    #[inline(always)]
    unsafe fn deliver(self, cursor: &Cursor<'_>, to: *mut Self) {
        unsafe { cursor.overwrite(to, self) }
    }
}

#[inline(always)]
unsafe fn push_frame(cursor: &mut Cursor<'_>, start: *const Op) -> Result<(), Exit> {
    unsafe {
        let frame = cursor.site.register::<u8>(B);
        frame.cast::<*const Op>().write(cursor.site.op);
        cursor.fuel -= i64::from(cursor.site.field(C));
        cursor.site = Site { op: start, frame, ..cursor.site };
        if frame > (*cursor.site.machine).last_frame {
            std::hint::cold_path();
            return Err(Exit::Poll);
        }
        cursor.poll()
    }
}

/// Passes the first two arguments, `d` and `f`, and calls the function `e` bytes away.
pub(in crate::exec) struct Call<First, Second>(PhantomData<(First, Second)>);

impl<First: Optional, Second: Optional> Step for Call<First, Second> {
    #[inline(always)]
    unsafe fn step(cursor: &mut Cursor<'_>) -> Result<(), Exit> {
        unsafe {
            let arguments = cursor.site.register::<u8>(B).add(FRAME_HEADER as usize);
            arguments.cast::<First>().write(First::load(cursor, D));
            arguments.add(size_of::<First>()).cast::<Second>().write(Second::load(cursor, F));
            push_frame(cursor, cursor.site.op.byte_offset(cursor.site.field(E) as i32 as isize))
        }
    }
}

/// The handler that passes so many words as its first two arguments, where 2 means a `Value`.
pub(in crate::exec) const fn call_passing(first: usize, second: usize) -> Handler {
    match (first, second) {
        (1, 0) => handler::<Call<u64, ()>>,
        (1, 1) => handler::<Call<u64, u64>>,
        (1, _) => handler::<Call<u64, Value>>,
        (2, 0) => handler::<Call<Value, ()>>,
        (2, 1) => handler::<Call<Value, u64>>,
        (2, _) => handler::<Call<Value, Value>>,
        _ => handler::<Call<(), ()>>,
    }
}

/// Finds the method in slot `c` of the receiver `b`.
pub(in crate::exec) trait Lookup {
    unsafe fn find(cursor: &mut Cursor<'_>, receiver: &Value) -> Result<FunctionId, Exit>;
}

/// Passes a method's receiver, and leaves its first op in the header of the next frame, at offset `a`.
pub(in crate::exec) struct Resolve<L>(L);

impl<L: Lookup> Step for Resolve<L> {
    #[inline(always)]
    unsafe fn step(cursor: &mut Cursor<'_>) -> Result<(), Exit> {
        let site = cursor.site;
        unsafe {
            let receiver = site.value(B);
            let function = L::find(cursor, receiver)?;
            let frame = site.register::<*const Op>(A);
            frame.byte_add(FRAME_HEADER as usize).cast::<Value>().write(receiver.clone());
            frame.write(*(*site.machine).starts.add(function.index()));
            cursor.advance()
        }
    }
}

/// The class is in `d` and `wide`, as for a field.
pub(in crate::exec) struct Virtual;

impl Lookup for Virtual {
    #[inline(always)]
    unsafe fn find(cursor: &mut Cursor<'_>, receiver: &Value) -> Result<FunctionId, Exit> {
        unsafe {
            super::instances::check_class(cursor, receiver)?;
            // A derived class has all the slots of its base.
            let classes = cursor.site.context().executable.classes.by_number();
            let methods = &classes.get_unchecked(type_number(receiver) as usize).methods;
            let method = *methods.get_unchecked(cursor.site.field(C) as usize);
            method.ok_or_else(|| cursor.fail(Trap::null_reference))
        }
    }
}

/// The interface is `d`.
pub(in crate::exec) struct OfInterface;

impl Lookup for OfInterface {
    #[inline(always)]
    unsafe fn find(cursor: &mut Cursor<'_>, receiver: &Value) -> Result<FunctionId, Exit> {
        let site = cursor.site;
        unsafe {
            let (interface, slot) = (InterfaceId(site.field(D)), MethodSlot(site.field(C)));
            interface_method(site.context(), receiver, interface, slot)
                .map_err(|trap| cursor.record(trap))
        }
    }
}

#[inline(always)]
pub(super) fn interface_method(
    context: &Context<'_>,
    receiver: &Value,
    interface: InterfaceId,
    slot: MethodSlot,
) -> Attempt<FunctionId> {
    let program = context.executable.program();
    if receiver.tag() == tag::INSTANCE {
        let class = context.executable.classes.numbered(type_number(receiver)).id;
        let implements = &program.classes[class.index()].implements;
        if let Ok(found) = implements.binary_search_by_key(&interface, |known| known.interface) {
            return implements[found].functions[slot.index()].ok_or_else(Trap::null_reference);
        }
    }
    Err(context.mismatch(receiver, &program.interfaces[interface.index()].name))
}

/// Calls what [`Resolve`] found.
pub(in crate::exec) struct CallResolved;

impl Step for CallResolved {
    #[inline(always)]
    unsafe fn step(cursor: &mut Cursor<'_>) -> Result<(), Exit> {
        unsafe { push_frame(cursor, *cursor.site.register(B)) }
    }
}

/// Checks that `b` is a delegate of type `c`.
pub(in crate::exec) struct CheckDelegate;

impl Step for CheckDelegate {
    #[inline(always)]
    unsafe fn step(cursor: &mut Cursor<'_>) -> Result<(), Exit> {
        #[inline(never)]
        fn check(context: &Context<'_>, value: &Value, id: DelegateId) -> Attempt<()> {
            let ty = ValueType::Delegate(id);
            if context.heap.get::<Delegate>(value).is_some_and(|delegate| delegate.ty == id)
                || context.is(value, ty)
            {
                return Ok(());
            }
            Err(context.mismatch(value, context.executable.program().type_name(ty)))
        }
        let site = cursor.site;
        unsafe {
            check(site.context(), site.value(B), DelegateId(site.field(C)))
                .map_err(|trap| cursor.record(trap))?;
            cursor.advance()
        }
    }
}

/// Calls the checked delegate `d`, for which `e` bytes of arguments have been passed.
pub(in crate::exec) struct CallDelegate;

impl Step for CallDelegate {
    #[inline(always)]
    unsafe fn step(cursor: &mut Cursor<'_>) -> Result<(), Exit> {
        let site = cursor.site;
        unsafe {
            let delegate = site.context().heap.get::<Delegate>(site.value(D)).unwrap_unchecked();
            let (function, receiver) = (delegate.function, delegate.receiver.clone());
            if !receiver.is_undef() {
                let arguments = site.register::<u8>(B).add(FRAME_HEADER as usize);
                arguments.copy_to(arguments.add(size_of::<Value>()), site.field(E) as usize);
                arguments.cast::<Value>().write(receiver);
            }
            push_frame(cursor, *(*site.machine).starts.add(function.index()))
        }
    }
}

/// Makes the `d` slots in the table valid, at the start of a function.
pub(in crate::exec) struct Enter;

impl Step for Enter {
    #[inline(always)]
    unsafe fn step(cursor: &mut Cursor<'_>) -> Result<(), Exit> {
        unsafe {
            clear(cursor.site.frame, cursor.site.table(D));
            cursor.advance()
        }
    }
}

#[inline(always)]
pub(in crate::exec) unsafe fn clear(frame: *mut u8, offsets: &[u32]) {
    for offset in offsets {
        unsafe { frame.add(*offset as usize).cast::<Value>().write(Value::ABSENT) };
    }
}

/// Returns `b`, at a cost in fuel of `c`. With `RELEASE`, drops the `d` slots in the table.
pub(in crate::exec) struct Return<T, const RELEASE: bool>(T);

impl<T: Optional, const RELEASE: bool> Step for Return<T, RELEASE> {
    #[inline(always)]
    unsafe fn step(cursor: &mut Cursor<'_>) -> Result<(), Exit> {
        let site = cursor.site;
        unsafe {
            let call = *site.frame.cast::<*const Op>();
            let [to, frame_size, position, ..] = (*call).fields;
            let caller =
                Site { op: call.add(1), frame: site.frame.sub(frame_size as usize), ..site };
            let to = caller.resolve::<T>(Address(to));
            cursor.may_overwrite(to)?;
            if RELEASE && cursor.is_quick() {
                let mut slots = site.table::<u32>(D).iter().map(|at| site.frame.add(*at as usize));
                slots.try_for_each(|slot| cursor.may_overwrite(slot.cast::<Value>()))?;
            }
            let result = T::load(cursor, B);
            if RELEASE && !cursor.is_quick() {
                slot::release(site.frame, site.table(D));
            }
            cursor.fuel += i64::from(position) - i64::from(site.field(C));
            cursor.site = caller;
            result.deliver(cursor, to);
            // Nothing reads these after a call; saying so frees their registers.
            (cursor.integer, cursor.float) = (0, 0.0);
            cursor.poll()
        }
    }
}

/// Comes before a return in a form that stops exactly. If the caller runs another form, whose polls
/// are coarser, it makes the return poll. `a` is this op's index, and `b` the form's length.
pub(in crate::exec) struct StayInForm;

impl Step for StayInForm {
    #[inline(always)]
    unsafe fn step(cursor: &mut Cursor<'_>) -> Result<(), Exit> {
        const ALL_FUEL: i64 = 1 << 40;
        let site = cursor.site;
        unsafe {
            let first = site.op.sub(site.field(A) as usize);
            if !(first..first.add(site.field(B) as usize)).contains(&*site.frame.cast()) {
                cursor.fuel -= ALL_FUEL;
                (*site.machine).withheld = ALL_FUEL;
            }
            cursor.advance()
        }
    }
}
