//! Ops that often follow each other share a handler. The second op stays as it is, so a jump to it
//! or a stop before it needs no thought.

use std::ptr;

use super::arithmetic::{
    AddFloat, AddInteger, And, Apply, MultiplyFloat, MultiplyInteger, RemainderInteger,
    SubtractFloat, SubtractInteger,
};
use super::calls::{Call, CallResolved, Pass, Resolve, Return, Virtual};
use super::compare::{Branch, BranchOn, Holds, IsUndef};
use super::elements::{GetElement, Of, SetElement};
use super::instances::{GetField, SetField};
use super::lists::Length;
use super::moves::Move;
use crate::exec::dispatch::{Handler, Then, handler};
use crate::exec::modes::{Any, Imm, Latest, Reg};
use crate::exec::op::Op;
use crate::value::{List, Value};

/// Each of `firsts` with each of `seconds`.
struct Group {
    firsts: &'static [Handler],
    seconds: &'static [Handler],
    fused: &'static [&'static [Handler]],
}

macro_rules! group {
    ([$($first:ty),* $(,)?] then $seconds:tt) => {
        Group {
            firsts: &[$(handler::<$first>),*],
            seconds: group!(@alone $seconds),
            fused: &[$(group!(@after $first, $seconds)),*],
        }
    };
    (@alone [$($second:ty),* $(,)?]) => { &[$(handler::<$second>),*] };
    (@after $first:ty, [$($second:ty),* $(,)?]) => { &[$(handler::<Then<$first, $second>>),*] };
}

type Compute<O, Left, Right> = Apply<O, Reg, Left, Right>;
type IfLatest<const OP: usize, Right> = Branch<Holds<i32, OP, true>, Latest, Right>;
type Element<T, const RANK: usize> = GetElement<Of<T, RANK>, Reg, Reg, Reg>;
type Field<T> = GetField<T, Reg, Reg>;

static GROUPS: [Group; 6] = [
    group!([
        Compute<AddInteger, Reg, Imm>, Compute<AddInteger, Reg, Reg>, Compute<AddInteger, Latest, Reg>,
        Compute<SubtractInteger, Reg, Imm>, Compute<SubtractInteger, Reg, Reg>,
        Compute<MultiplyInteger, Reg, Imm>, Compute<MultiplyInteger, Reg, Reg>,
        Compute<RemainderInteger, Reg, Imm>, Compute<RemainderInteger, Reg, Reg>, Compute<And, Reg, Imm>,
        Field<i32>, Element<i32, 1>, Length<List, Reg, Reg>, Length<List, Any, Any>,
    ] then [
        IfLatest<0, Imm>, IfLatest<1, Imm>, IfLatest<2, Imm>, IfLatest<3, Imm>, IfLatest<4, Imm>,
        IfLatest<5, Imm>, IfLatest<0, Reg>, IfLatest<1, Reg>, IfLatest<2, Reg>, IfLatest<3, Reg>,
        IfLatest<4, Reg>, IfLatest<5, Reg>,
        Compute<AddInteger, Latest, Imm>, Compute<AddInteger, Latest, Reg>, Compute<AddInteger, Reg, Latest>,
        Compute<RemainderInteger, Latest, Imm>,
    ]),
    group!([
        Compute<AddInteger, Reg, Imm>, Compute<AddInteger, Reg, Reg>, Compute<AddInteger, Latest, Reg>,
        Compute<SubtractInteger, Reg, Imm>, Compute<SubtractInteger, Reg, Reg>,
    ] then [
        Call<u64, ()>, Call<Value, u64>, Return<u64, false>, Element<i32, 1>, Element<f64, 1>,
        SetElement<Of<i32, 1>, Reg, Reg, Reg>, SetField<i32, Reg, Reg>,
    ]),
    group!([
        Compute<MultiplyFloat, Reg, Reg>, Compute<MultiplyFloat, Latest, Reg>, Compute<MultiplyFloat, Imm, Reg>,
        Compute<MultiplyFloat, Reg, Imm>, Compute<AddFloat, Latest, Reg>, Compute<SubtractFloat, Latest, Reg>,
        Field<f64>, Element<f64, 1>, Element<f64, 2>,
    ] then [
        Compute<MultiplyFloat, Reg, Reg>, Compute<MultiplyFloat, Latest, Reg>, Compute<AddFloat, Latest, Reg>,
        Compute<AddFloat, Reg, Latest>, Compute<SubtractFloat, Latest, Reg>, Compute<SubtractFloat, Reg, Latest>,
    ]),
    group!([Field<Value>] then [
        Field<i32>, Field<f64>, Field<Value>, Element<i32, 1>, Element<f64, 1>, Element<Value, 1>,
        SetElement<Of<i32, 1>, Reg, Reg, Reg>, Resolve<Virtual>, BranchOn<IsUndef>,
    ]),
    group!([Resolve<Virtual>, Pass<u64>] then [
        CallResolved, Pass<u64>, Call<u64, u64>, Call<Value, u64>,
    ]),
    group!([Move<i32, Reg, Imm>, Move<f64, Reg, Imm>] then [
        Move<i32, Reg, Imm>, Move<f64, Reg, Imm>, super::control::Jump,
    ]),
];

/// Handlers are told apart by address. Two with one address have the same code, and one with two
/// addresses only misses a fusion.
pub(in crate::exec) fn fuse(code: &mut [Op]) {
    let among =
        |known: &[Handler], op: &Op| known.iter().position(|it| ptr::fn_addr_eq(*it, op.handler));
    for at in 1..code.len() {
        let (first, second) = (&code[at - 1], &code[at]);
        let find = |group: &Group| {
            Some(group.fused[among(group.firsts, first)?][among(group.seconds, second)?])
        };
        if let Some(fused) = GROUPS.iter().find_map(find) {
            code[at - 1].handler = fused;
        }
    }
}
