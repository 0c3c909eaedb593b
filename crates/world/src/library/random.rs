//! Random numbers, orders and keys.

use lslvm_vm::Data;

use super::{Call, Function, modelled};

pub(super) static FUNCTIONS: &[Function] = &[
    modelled!("llFrand", random_float),
    modelled!("llListRandomize", shuffle),
    modelled!("llGenerateKey", |call| call.new_key()),
];

fn random_float(call: &mut Call) -> f64 {
    let bits = call.rules.random_bits;
    call.object().random.fraction(bits) * call.float(0)
}

/// A list that is not a whole number of strides stays as it is.
fn shuffle(call: &mut Call) -> Vec<Data> {
    let (items, stride) = (call.list(0), call.integer(1).max(1) as usize);
    if !items.len().is_multiple_of(stride) {
        return items.to_vec();
    }
    let mut strides: Vec<_> = items.chunks(stride).collect();
    let random = &mut call.object().random;
    for last in (1..strides.len()).rev() {
        strides.swap(last, random.below(last + 1));
    }
    strides.concat()
}
