//! Comparisons of `b` with `c`, as values and as branches.

use std::marker::PhantomData;

use lslvm_bytecode::{Comparison, Storage};

use super::arithmetic::{Apply, Operator};
use super::control::take_jump;
use crate::exec::dispatch::{Cursor, Exit, Machine, Site, Step};
use crate::exec::modes::{Any, Operand, Place, Source, Variant, variants};
use crate::exec::op::{A, Address, B, C, E, F, Op};
use crate::slot::Slot;
use crate::value::{List, Text, Value};
use crate::{Rotation, Vector};

const COMPARISONS: [Comparison; 6] = [
    Comparison::Equal,
    Comparison::NotEqual,
    Comparison::Less,
    Comparison::LessOrEqual,
    Comparison::Greater,
    Comparison::GreaterOrEqual,
];

/// Gives 1 if comparison number `OP` has the result `WHEN`.
pub(in crate::exec) struct Holds<T, const OP: usize, const WHEN: bool>(PhantomData<T>);

impl<T: Operand + PartialOrd, const OP: usize, const WHEN: bool> Operator for Holds<T, OP, WHEN> {
    type Left = T;
    type Right = T;
    type Output = i32;
    #[inline(always)]
    fn apply(left: T, right: T) -> Option<i32> {
        Some((COMPARISONS[OP].holds(&left, &right) == WHEN).into())
    }
}

pub(in crate::exec) struct Branch<O, Left, Right>(PhantomData<(O, Left, Right)>);

impl<O: Operator<Output = i32>, Left: Source, Right: Source> Step for Branch<O, Left, Right> {
    #[inline(always)]
    unsafe fn step(cursor: &mut Cursor<'_>) -> Result<(), Exit> {
        unsafe {
            match O::apply(Left::get(cursor, B), Right::get(cursor, C)) {
                Some(0) => cursor.advance(),
                _ => take_jump(cursor),
            }
        }
    }
}

macro_rules! for_each_comparison {
    ($op:expr, $variants:ident, $ty:ty, $when:expr) => {
        match $op {
            Comparison::Equal => $variants::<Holds<$ty, 0, $when>>(),
            Comparison::NotEqual => $variants::<Holds<$ty, 1, $when>>(),
            Comparison::Less => $variants::<Holds<$ty, 2, $when>>(),
            Comparison::LessOrEqual => $variants::<Holds<$ty, 3, $when>>(),
            Comparison::Greater => $variants::<Holds<$ty, 4, $when>>(),
            Comparison::GreaterOrEqual => $variants::<Holds<$ty, 5, $when>>(),
        }
    };
}

pub(in crate::exec) fn number_values<T>(op: Comparison) -> &'static [Variant]
where
    T: Operand + PartialOrd,
{
    const fn values<O: Operator>() -> &'static [Variant] {
        variants!(Apply O: [Reg, Reg, Imm], [Reg, Reg, Reg], [Any, Any, Any])
    }
    for_each_comparison!(op, values, T, true)
}

pub(in crate::exec) fn number_branches<T, const WHEN: bool>(op: Comparison) -> &'static [Variant]
where
    T: Operand + PartialOrd,
{
    const fn branches<O: Operator<Output = i32>>() -> &'static [Variant] {
        variants!(Branch O:
            [Latest, Imm], [Latest, Reg], [Reg, Imm], [Reg, Reg], [Any, Imm], [Any, Any])
    }
    for_each_comparison!(op, branches, T, WHEN)
}

/// A comparison of anything but numbers. The op acts on its result being `e`.
pub(in crate::exec) trait Test {
    unsafe fn test(cursor: &mut Cursor<'_>) -> Result<bool, Exit>;
}

pub(in crate::exec) struct BranchOn<T>(T);

impl<T: Test> Step for BranchOn<T> {
    #[inline(always)]
    unsafe fn step(cursor: &mut Cursor<'_>) -> Result<(), Exit> {
        unsafe {
            if u32::from(T::test(cursor)?) == cursor.site.field(E) {
                return take_jump(cursor);
            }
            cursor.advance()?;
            cursor.poll()
        }
    }
}

pub(in crate::exec) struct ValueOf<T>(T);

impl<T: Test> Step for ValueOf<T> {
    #[inline(always)]
    unsafe fn step(cursor: &mut Cursor<'_>) -> Result<(), Exit> {
        unsafe {
            i32::from(u32::from(T::test(cursor)?) == cursor.site.field(E))
                .store(Any::at(cursor, A));
            cursor.advance()?;
            cursor.poll()
        }
    }
}

/// Whether `b` is `undef`.
pub(in crate::exec) struct IsUndef;

impl Test for IsUndef {
    #[inline(always)]
    unsafe fn test(cursor: &mut Cursor<'_>) -> Result<bool, Exit> {
        Ok(unsafe { cursor.site.value(B).is_undef() })
    }
}

/// For two strings, one of which is a short constant, in `c`.
pub(in crate::exec) struct EqualsShortText;

impl Test for EqualsShortText {
    #[inline(always)]
    unsafe fn test(cursor: &mut Cursor<'_>) -> Result<bool, Exit> {
        unsafe {
            let is_equal = cursor.site.value(B).bits() == cursor.site.value(C).bits();
            if Address(cursor.site.field(B)).is_movable() {
                cursor.release(cursor.site.place(B))?;
            }
            Ok(is_equal)
        }
    }
}

/// Any comparison of any storage but numbers: see [`Compares::field`].
pub(in crate::exec) struct Compares;

impl Compares {
    const STORAGES: [Storage; 4] =
        [Storage::String, Storage::Vector, Storage::Rotation, Storage::Object];

    /// What `f` holds.
    pub(in crate::exec) fn field(op: Comparison, storage: Storage) -> u32 {
        let storage = Self::STORAGES.iter().position(|known| *known == storage);
        (storage.expect("the verifier refuses to compare lists") * 8 + op as usize) as u32
    }
}

impl Test for Compares {
    #[inline(always)]
    unsafe fn test(cursor: &mut Cursor<'_>) -> Result<bool, Exit> {
        unsafe {
            let result = compare(cursor.site.op, cursor.site.frame, cursor.site.machine);
            cursor.pay();
            Ok(result)
        }
    }
}

#[inline(never)]
unsafe fn compare(op: *const Op, frame: *mut u8, machine: *mut Machine<'_>) -> bool {
    let site = Site { op, frame, machine };
    unsafe {
        let field = site.field(F) as usize;
        let (op, meter) = (COMPARISONS[field % 8], site.context());
        let wants_equal = op == Comparison::Equal;
        let result = match Compares::STORAGES[field / 8] {
            Storage::String => {
                let (left, right) = (Text::wrap(site.value(B)), Text::wrap(site.value(C)));
                meter.scan(left.len().min(right.len()));
                match op {
                    Comparison::Equal | Comparison::NotEqual => (left == right) == wants_equal,
                    _ => op.holds(left.as_str(), right.as_str()),
                }
            }
            Storage::Vector => (*site.place::<Vector>(B) == *site.place(C)) == wants_equal,
            Storage::Rotation => (*site.place::<Rotation>(B) == *site.place(C)) == wants_equal,
            _ => objects_equal(meter, site.value(B), site.value(C)) == wants_equal,
        };
        site.discard(B);
        site.discard(C);
        result
    }
}

/// A branch cannot trap, so lists that would take too long to compare count as different.
fn objects_equal(meter: &mut crate::meter::Meter, left: &Value, right: &Value) -> bool {
    match (left.as_list(), right.as_list()) {
        (Some(left), Some(right)) => lists_equal(meter, left, right),
        _ => {
            meter.scan(Text::wrap(left).len().min(Text::wrap(right).len()));
            left == right
        }
    }
}

fn lists_equal(meter: &mut crate::meter::Meter, left: &List, right: &List) -> bool {
    let mut pairs = left.iter().zip(right.iter());
    left.len() == right.len()
        && pairs.all(|(a, b)| meter.work(1).is_ok() && objects_equal(meter, a, b))
}
