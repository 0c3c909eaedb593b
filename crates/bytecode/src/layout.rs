//! Holds the portable program to the layout that its format version was released with.

use lslvm_builtins::{Dialect, Type};
use lslvm_layout::{Layout, assert_released, trace};

use crate::envelope::FORMAT_VERSION;
use crate::*;

#[test]
fn programs_are_as_their_format_version_has_them() {
    let mut layout = Layout::default();
    trace!(layout; Program, Dialect, Type, Storage, ValueType, Constant, Instruction);
    trace!(layout; Operand, Place, ListPart, Axis, Access, Callee, Unary, Binary, Comparison);
    assert_released("src", FORMAT_VERSION, &layout.into_text());
}
