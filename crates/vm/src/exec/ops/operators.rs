//! The operators that are ordinary functions, bound as the library's are.

use lslvm_bytecode::{Binary, Unary};

use super::{arrays, elements};
use crate::convert;
use crate::exec::binding::bind;
use crate::exec::dispatch::Handler;
use crate::meter::Meter;
use crate::trap::{Attempt, Trap};
use crate::value::{List, Text, Value};

pub(in crate::exec) const NEW_ARRAY: Handler = bind!(() -> object = arrays::new);
pub(in crate::exec) const CLEAR_ARRAY: Handler = bind!((object) -> void = arrays::clear);
pub(in crate::exec) const INTEGER_TO_STRING: Handler =
    bind!((integer) -> string = |_, value| Text::from_integer(value));

/// Panics for an operator that has handlers of its own.
pub(in crate::exec) fn unary(op: Unary) -> Handler {
    match op {
        Unary::CharToString => bind!((integer) -> string = |_, code| Text::from_code(code)),
        Unary::FloatToString => bind!((float) -> string = convert::float_to_text),
        Unary::VectorToString => bind!((vector) -> string = convert::vector_to_text),
        Unary::RotationToString => bind!((rotation) -> string = convert::rotation_to_text),
        Unary::ListToString => bind!((list) -> string = convert::list_to_text),
        Unary::StringToInteger => bind!((string) -> integer = convert::text_to_integer),
        Unary::StringToFloat => bind!((string) -> float = convert::text_to_float),
        Unary::StringToVector => bind!((string) -> vector = convert::text_to_vector),
        Unary::StringToRotation => bind!((string) -> rotation = convert::text_to_rotation),
        Unary::KeyIsValid => {
            bind!((string) -> integer = |_, key: &Text| convert::key_is_valid(key))
        }
        Unary::ArrayCount => bind!((object) -> integer = arrays::count),
        Unary::FixedArrayLength => bind!((object) -> integer = elements::length),
        _ => unreachable!("{op:?} has handlers of its own"),
    }
}

/// Panics for an operator that has handlers of its own.
pub(in crate::exec) fn binary(op: Binary) -> Handler {
    match op {
        Binary::CharAt => bind!((string, integer) -> integer = char_at),
        Binary::ListAt => bind!((list, integer) -> object = list_at),
        Binary::ArrayKeyAt => bind!((object, integer) -> object = arrays::key_at),
        Binary::ArrayValueAt => bind!((object, integer) -> object = arrays::value_at),
        Binary::DimensionLength => bind!((object, integer) -> integer = elements::dimension),
        _ => unreachable!("{op:?} has handlers of its own"),
    }
}

fn char_at(meter: &mut Meter, text: &Text, index: i32) -> Attempt<i32> {
    let found = usize::try_from(index).ok().and_then(|index| text.char_at(meter, index));
    found.map(|code| code as i32).ok_or_else(|| Trap::index_out_of_range(index, text.char_count()))
}

fn list_at(_: &mut Meter, list: &List, index: i32) -> Attempt<Value> {
    list.get(index as usize).cloned().ok_or_else(|| Trap::index_out_of_range(index, list.len()))
}
