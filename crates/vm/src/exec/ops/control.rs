//! Jumps, switches, and the ops that hand over to the driver.
//!
//! A jump has its distance in bytes in `a`, and its cost in fuel in `d`.

use crate::exec::dispatch::{Cursor, Exit, SEGMENT, Site, Step};
use crate::exec::modes::{Any, Source};
use crate::exec::op::{A, Address, B, C, D};
use crate::value::Text;

#[inline(always)]
pub(super) unsafe fn take_jump(cursor: &mut Cursor<'_>) -> Result<(), Exit> {
    unsafe { cursor.jump(cursor.site.field(A), cursor.site.field(D)) }
}

pub(in crate::exec) struct Jump;

impl Step for Jump {
    #[inline(always)]
    unsafe fn step(cursor: &mut Cursor<'_>) -> Result<(), Exit> {
        unsafe { take_jump(cursor) }
    }
}

/// Pays for a segment that was run to its end.
pub(in crate::exec) struct EndSegment;

impl Step for EndSegment {
    #[inline(always)]
    unsafe fn step(cursor: &mut Cursor<'_>) -> Result<(), Exit> {
        cursor.fuel -= i64::from(SEGMENT);
        unsafe { cursor.advance()? };
        cursor.poll()
    }
}

/// Leaves the burst if there is no fuel left at position `a`, or instruction `b` has a breakpoint.
/// Otherwise adds `c` to the coverage counter `b`.
pub(in crate::exec) struct SafePoint;

impl Step for SafePoint {
    #[inline(always)]
    unsafe fn step(cursor: &mut Cursor<'_>) -> Result<(), Exit> {
        let site = cursor.site;
        unsafe {
            let breakpoints = (*site.machine).breakpoints;
            if cursor.fuel <= site.field(A).into()
                || !breakpoints.is_null() && *breakpoints.add(site.field(B) as usize)
            {
                return Err(Exit::Poll);
            }
            let coverage = (*site.machine).coverage;
            if !coverage.is_null() {
                *coverage.add(site.field(B) as usize) += u64::from(site.field(C));
            }
            cursor.advance()
        }
    }
}

/// Stands for an instruction that the driver carries out from its portable form.
pub(in crate::exec) struct ToDriver;

impl Step for ToDriver {
    #[inline(always)]
    unsafe fn step(_: &mut Cursor<'_>) -> Result<(), Exit> {
        Err(Exit::Driver)
    }
}

/// A distance in bytes and a cost in fuel.
type Target = [u32; 2];

/// On the integer `b`. The table has `c` targets: one for each value from `a` on, then the default.
pub(in crate::exec) struct DenseSwitch;

impl Step for DenseSwitch {
    #[inline(always)]
    unsafe fn step(cursor: &mut Cursor<'_>) -> Result<(), Exit> {
        unsafe {
            let targets = cursor.site.table::<Target>(C);
            let index = (Any::get::<i32>(cursor, B) as u32).wrapping_sub(cursor.site.field(A));
            let [bytes, fuel] = *targets.get_unchecked((index as usize).min(targets.len() - 1));
            cursor.jump(bytes, fuel)
        }
    }
}

/// The bounds are integers, or the addresses of strings. The last case is the default.
#[derive(Clone, Copy)]
#[repr(C)]
struct Case {
    low: u32,
    high: u32,
    target: Target,
}

#[inline(always)]
fn search<T: Ord>(cases: &[Case], value: T, bound: impl Fn(u32) -> T) -> Target {
    let (default, cases) = cases.split_last().expect("a switch has a default");
    let found = cases.get(cases.partition_point(|case| bound(case.high) < value));
    found.filter(|case| bound(case.low) <= value).unwrap_or(default).target
}

/// On the integer `b`, with `c` cases in the table.
pub(in crate::exec) struct SparseSwitch;

impl Step for SparseSwitch {
    #[inline(always)]
    unsafe fn step(cursor: &mut Cursor<'_>) -> Result<(), Exit> {
        unsafe {
            let [bytes, fuel] = search(cursor.site.table(C), Any::get(cursor, B), |n| n as i32);
            cursor.jump(bytes, fuel)
        }
    }
}

/// On the string `b`, with `c` cases in the table.
pub(in crate::exec) struct StringSwitch;

impl Step for StringSwitch {
    #[inline(always)]
    unsafe fn step(cursor: &mut Cursor<'_>) -> Result<(), Exit> {
        #[inline(never)]
        unsafe fn find(
            op: *const crate::exec::op::Op,
            frame: *mut u8,
            machine: *mut crate::exec::dispatch::Machine<'_>,
        ) -> Target {
            let site = Site { op, frame, machine };
            unsafe {
                let text = |address| (*site.resolve::<Text>(Address(address))).as_str();
                let value = text(site.field(B));
                site.context().scan(value.len());
                let target = search(site.table(C), value, text);
                site.discard(B);
                target
            }
        }
        unsafe {
            let [bytes, fuel] = find(cursor.site.op, cursor.site.frame, cursor.site.machine);
            cursor.pay();
            cursor.jump(bytes, fuel)
        }
    }
}
