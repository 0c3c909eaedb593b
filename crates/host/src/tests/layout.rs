//! Holds all that is sealed to the layout that its format version was released with.

use lslvm_layout::{Layout, assert_released, trace};
use lslvm_vm::Data;
use lslvm_world::ProgramId;

use crate::FaultKind;
use crate::api::{Activity, LineKind};
use crate::call::{Call, Reply, Request};
use crate::fault::Result;
use crate::fleet::{Beat, Head, Packed, RosterEntry};
use crate::format::HOST_FORMAT;
use crate::id::{PageId, Receipt, digest};
use crate::object::saved::{Body, LINES_IN_PAGE, Parcel, RECEIPTS_IN_PAGE};
use crate::store::{BlobKey, Meta, Phase, Record, Watch};

#[test]
fn sealed_types_are_as_their_format_version_has_them() {
    let mut layout = Layout::default();
    trace!(layout; Activity, LineKind, Data, Phase, Record, Body, Parcel, Watch, Meta);
    trace!(layout; Packed, Head, Beat, RosterEntry);
    trace!(layout; FaultKind, Request, Call, Reply, Result<Reply>);
    let mut text = layout.into_text();
    text += &format!("\nA page has {LINES_IN_PAGE} lines or {RECEIPTS_IN_PAGE} receipts\n");
    text += &format!("The digest of \"a\" is {:016x}\n", digest("a"));
    let program = BlobKey::Program(ProgramId([1; 32]));
    for key in [program, BlobKey::Page(PageId(1)), BlobKey::Receipt(Receipt(1))] {
        text += &format!("A blob is called {key}\n");
    }
    assert_released("src/tests", HOST_FORMAT, &text);
}
