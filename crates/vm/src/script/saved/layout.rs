//! Holds a script's state to the layout that its format version was released with.

use lslvm_bytecode::envelope::FORMAT_VERSION;
use lslvm_layout::{Layout, assert_released, trace};

use super::{Nest, Phase, Reason, SavedHead, SavedObject, Shape, Suspension, Token};
use crate::heap::Exit;
use crate::trap::ExceptionKind;
use crate::{Data, FailureKind};

#[test]
fn states_are_as_their_format_version_has_them() {
    let mut layout = Layout::default();
    trace!(layout; SavedHead, SavedObject, Token, Shape, Data);
    trace!(layout; Phase, Suspension, Nest, FailureKind, Reason, Exit, ExceptionKind);
    assert_released("src/script/saved", FORMAT_VERSION, &layout.into_text());
}
