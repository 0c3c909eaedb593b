//! Threaded dispatch: each handler ends by calling the next one.
//!
//! An optimised build turns those calls into jumps and keeps the [`Cursor`] in machine registers.
//! Nothing depends on that for safety: a burst has little fuel, so even plain calls cannot nest
//! deeply. An unoptimised build, whose frames are large, returns to a loop after each op instead.
//!
//! # Quick and careful
//! A call in a handler, however rare, makes it save registers every time it runs. So each [`Step`]
//! is compiled twice. The quick copy calls nothing: where it would throw or free memory it gives up,
//! before changing anything, and jumps to the careful copy.
//!
//! # Fuel
//! Straight-line code counts nothing. `Cursor::fuel` is the fuel left *plus the position* of the
//! current portable instruction in its segment of [`SEGMENT`] instructions. So only jumps, calls,
//! returns and the ends of segments adjust it, each by a constant, and yet it is exact everywhere.
//! They also leave the burst when it is negative.

use std::mem::needs_drop;
use std::ptr;

use super::op::{Address, Op};
use crate::context::Context;
use crate::slot::Slot;
use crate::trap::{Attempt, Trap};
use crate::value::Value;

pub(super) const SEGMENT: u32 = 128;

pub(crate) type Handler = unsafe fn(*const Op, *mut u8, *mut Machine<'_>, i64, i32, f64) -> Exit;

/// Why a burst ended. `Machine::stopped` says where.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    /// Before the op, for want of fuel or stack.
    Poll,
    /// In the op, which has changed nothing: see `Machine::trap`.
    Trap,
    /// Before an instruction that the driver carries out itself.
    Driver,
    /// Before the op, which its quick handler leaves to `Cursor::fallback`.
    Fallback,
    /// Before the op, only because this build does not thread.
    Bounce,
}

/// What handlers share, beyond the cursor.
pub(crate) struct Machine<'a> {
    /// Where each `Area` starts. The frame's is in the cursor.
    pub(super) areas: [*mut u8; 4],
    /// A frame may start here or below.
    pub(super) last_frame: *mut u8,
    /// The first op of each function, for calls whose target is found at run time.
    pub(super) starts: *const *const Op,
    /// A counter for each portable instruction, or null.
    pub(super) coverage: *mut u64,
    /// One for each instruction of the program, or null.
    pub(super) breakpoints: *const bool,
    /// Fuel that was put aside to force a poll.
    pub(super) withheld: i64,
    pub(super) context: Context<'a>,
    pub(super) trap: Option<Trap>,
    pub(super) stopped: Stopped,
}

#[derive(Clone, Copy)]
pub(super) struct Stopped {
    pub(super) op: *const Op,
    pub(super) frame: *mut u8,
    pub(super) fuel: i64,
    /// Only on the way in, and in a build that does not thread.
    pub(super) latest: (i32, f64),
}

/// One op with its surroundings: all that is needed to reach its operands.
#[derive(Clone, Copy)]
pub(super) struct Site<'a> {
    pub(super) op: *const Op,
    pub(super) frame: *mut u8,
    pub(super) machine: *mut Machine<'a>,
}

pub(super) struct Cursor<'a> {
    pub(super) site: Site<'a>,
    pub(super) fuel: i64,
    /// The latest integer and float results. They are also in their registers, but reading them
    /// here saves the next op a round trip through memory.
    pub(super) integer: i32,
    pub(super) float: f64,
    /// `None` in a careful handler.
    pub(super) fallback: Option<Handler>,
}

impl<'a> Site<'a> {
    #[inline(always)]
    pub(super) unsafe fn op(self) -> &'a Op {
        unsafe { &*self.op }
    }

    #[inline(always)]
    pub(super) unsafe fn field(self, field: usize) -> u32 {
        unsafe { self.op().fields[field] }
    }

    #[inline(always)]
    pub(super) unsafe fn context<'c>(self) -> &'c mut Context<'a> {
        unsafe { &mut (*self.machine).context }
    }

    /// The register whose plain offset is in `field`.
    #[inline(always)]
    pub(super) unsafe fn register<T>(self, field: usize) -> *mut T {
        unsafe { self.frame.add(self.field(field) as usize).cast() }
    }

    #[inline(always)]
    pub(super) unsafe fn resolve<T>(self, address: Address) -> *mut T {
        unsafe {
            let other = (*self.machine).areas[address.area()];
            let area = std::hint::select_unpredictable(address.is_in_frame(), self.frame, other);
            area.add(address.offset()).cast()
        }
    }

    /// The place whose [`Address`] is in `field`.
    #[inline(always)]
    pub(super) unsafe fn place<T>(self, field: usize) -> *mut T {
        unsafe { self.resolve(Address(self.field(field))) }
    }

    #[inline(always)]
    pub(super) unsafe fn value(self, field: usize) -> &'a Value {
        unsafe { &*self.place(field) }
    }

    /// Drops the value whose address is in `field`, if it is movable.
    #[inline(always)]
    pub(super) unsafe fn discard(self, field: usize) {
        unsafe {
            if Address(self.field(field)).is_movable() {
                Value::ABSENT.store(self.place(field));
            }
        }
    }

    /// The side table that `wide` points at, whose length is in `field`.
    #[inline(always)]
    pub(super) unsafe fn table<T>(self, field: usize) -> &'a [T] {
        unsafe { std::slice::from_raw_parts(self.op().pointer(), self.field(field) as usize) }
    }

    /// The value at `address`, moved out if that is allowed and cloned if not.
    #[inline(always)]
    pub(super) unsafe fn take_or_clone(self, address: Address) -> Value {
        unsafe {
            let place = self.resolve::<Value>(address);
            if address.is_movable() { ptr::replace(place, Value::ABSENT) } else { (*place).clone() }
        }
    }
}

impl Cursor<'_> {
    /// Pays for the work that the op has charged to the meter.
    #[inline(always)]
    pub(super) unsafe fn pay(&mut self) {
        self.fuel -= std::mem::take(unsafe { &mut self.site.context().meter.steps }) as i64;
    }

    #[inline(always)]
    pub(super) unsafe fn advance(&mut self) -> Result<(), Exit> {
        self.site.op = unsafe { self.site.op.add(1) };
        Ok(())
    }

    /// Leaves the burst before the current op, if fuel has run out.
    #[inline(always)]
    pub(super) fn poll(&self) -> Result<(), Exit> {
        if self.fuel < 0 {
            std::hint::cold_path();
            return Err(Exit::Poll);
        }
        Ok(())
    }

    /// Jumps by `bytes`, which costs `fuel`. Both are signed.
    #[inline(always)]
    pub(super) unsafe fn jump(&mut self, bytes: u32, fuel: u32) -> Result<(), Exit> {
        self.site.op = unsafe { self.site.op.byte_offset(bytes as i32 as isize) };
        self.fuel -= i64::from(fuel as i32);
        self.poll()
    }

    #[inline(always)]
    pub(super) const fn is_quick(&self) -> bool {
        self.fallback.is_some()
    }

    #[inline(always)]
    pub(super) unsafe fn fail(&mut self, trap: impl FnOnce() -> Trap) -> Exit {
        std::hint::cold_path();
        if self.is_quick() {
            return Exit::Fallback;
        }
        unsafe { self.record(trap()) }
    }

    #[inline(always)]
    pub(super) unsafe fn record(&mut self, trap: Trap) -> Exit {
        // There is no earlier trap to drop: the driver takes each one.
        unsafe { (&raw mut (*self.site.machine).trap).write(Some(trap)) };
        Exit::Trap
    }

    /// Checks, before anything is changed, that this handler can overwrite a slot.
    #[inline(always)]
    pub(super) unsafe fn may_overwrite<T>(&self, place: *mut T) -> Result<(), Exit> {
        if self.is_quick() && needs_drop::<T>() && unsafe { (*place.cast::<Value>()).is_counted() }
        {
            return Err(Exit::Fallback);
        }
        Ok(())
    }

    /// Drops a dead register's value, unless that would make a quick handler free memory.
    #[inline(always)]
    pub(super) unsafe fn release(&self, place: *mut Value) -> Result<(), Exit> {
        unsafe {
            if self.is_quick() && (*place).is_unique() {
                return Err(Exit::Fallback);
            }
            Value::ABSENT.store(place);
        }
        Ok(())
    }

    /// Overwrites a slot that [`Cursor::may_overwrite`] has passed.
    #[inline(always)]
    pub(super) unsafe fn overwrite<T: Slot>(&self, place: *mut T, value: T) {
        unsafe {
            if self.is_quick() && needs_drop::<T>() {
                place.write(value)
            } else {
                value.store(place)
            }
        }
    }
}

/// An op that is small enough to be all of its handler.
pub(super) trait Step: Sized {
    const CAREFUL: Handler = careful::<Self>;

    /// Does the work and moves the cursor on.
    ///
    /// # Safety
    /// The cursor must be at an op that lowering made for this type.
    unsafe fn step(cursor: &mut Cursor<'_>) -> Result<(), Exit>;
}

/// An op that may allocate, charge steps or keep things on the Rust stack. It gets a function of
/// its own, so that its handler can still end in a jump.
pub(super) trait Routine {
    /// # Safety
    /// The site must be at an op that lowering made for this type.
    unsafe fn run(site: Site<'_>) -> Attempt<()>;
}

struct Calling<R>(R);

impl<R: Routine> Step for Calling<R> {
    #[inline(always)]
    unsafe fn step(cursor: &mut Cursor<'_>) -> Result<(), Exit> {
        unsafe { calling::<R>(cursor) }
    }
}

#[inline(always)]
pub(super) unsafe fn calling<R: Routine>(cursor: &mut Cursor<'_>) -> Result<(), Exit> {
    #[inline(never)]
    unsafe fn run<R: Routine>(
        op: *const Op,
        frame: *mut u8,
        machine: *mut Machine<'_>,
    ) -> Attempt<()> {
        unsafe { R::run(Site { op, frame, machine }) }
    }
    unsafe {
        let Site { op, frame, machine } = cursor.site;
        run::<R>(op, frame, machine).map_err(|trap| cursor.record(trap))?;
        cursor.pay();
        // Nothing reads these after a routine; saying so frees their registers.
        (cursor.integer, cursor.float) = (0, 0.0);
        cursor.advance()?;
        cursor.poll()
    }
}

pub(super) const fn routine<R: Routine>() -> Handler {
    handler::<Calling<R>>
}

/// Two ops in one handler, which saves a dispatch. The first must always go on to the second.
pub(super) struct Then<First, Second>(First, Second);

impl<First: Step, Second: Step> Step for Then<First, Second> {
    const CAREFUL: Handler = First::CAREFUL;

    #[inline(always)]
    unsafe fn step(cursor: &mut Cursor<'_>) -> Result<(), Exit> {
        unsafe {
            First::step(cursor)?;
            cursor.fallback = Some(Second::CAREFUL);
            Second::step(cursor)
        }
    }
}

pub(super) unsafe fn handler<S: Step>(
    op: *const Op,
    frame: *mut u8,
    machine: *mut Machine<'_>,
    fuel: i64,
    integer: i32,
    float: f64,
) -> Exit {
    let (site, fallback) = (Site { op, frame, machine }, Some(S::CAREFUL));
    unsafe { run::<S>(Cursor { site, fuel, integer, float, fallback }) }
}

#[inline(never)]
unsafe fn careful<S: Step>(
    op: *const Op,
    frame: *mut u8,
    machine: *mut Machine<'_>,
    fuel: i64,
    integer: i32,
    float: f64,
) -> Exit {
    let site = Site { op, frame, machine };
    unsafe { run::<S>(Cursor { site, fuel, integer, float, fallback: None }) }
}

#[inline(always)]
unsafe fn run<S: Step>(mut cursor: Cursor<'_>) -> Exit {
    unsafe {
        let outcome = S::step(&mut cursor);
        let Cursor { site: Site { op, frame, machine }, fuel, integer, float, fallback } = cursor;
        match (outcome, fallback) {
            #[cfg(threaded_dispatch)]
            (Ok(()), _) => ((*op).handler)(op, frame, machine, fuel, integer, float),
            #[cfg(not(threaded_dispatch))]
            (Ok(()), _) => {
                (*machine).stopped = Stopped { op, frame, fuel, latest: (integer, float) };
                Exit::Bounce
            }
            (Err(Exit::Fallback), Some(careful)) => {
                careful(op, frame, machine, fuel, integer, float)
            }
            (Err(exit), _) => {
                let stopped = &mut (*machine).stopped;
                (stopped.op, stopped.frame, stopped.fuel) = (op, frame, fuel);
                exit
            }
        }
    }
}

/// Runs from `machine.stopped` until a handler leaves.
///
/// # Safety
/// It must be an entry of lowered code, with a frame of that function and the program's areas.
pub(super) unsafe fn enter(machine: &mut Machine<'_>) -> Exit {
    loop {
        let Stopped { op, frame, fuel, latest } = machine.stopped;
        let exit = unsafe { ((*op).handler)(op, frame, machine, fuel, latest.0, latest.1) };
        if exit != Exit::Bounce {
            return exit;
        }
    }
}
