//! Holds the types of snapshots and recordings, and the defaults that they leave out, to the layout
//! that their format version was released with.

use std::fmt::Debug;

use lslvm_layout::{Layout, assert_released, trace};
use lslvm_vm::Data;

use super::FORMAT_VERSION;
use super::blocks::*;
use super::recording::{StoredChange, StoredRecording};
use super::stored::StoredFile;
use crate::http::HttpState;
use crate::instance::ScriptExtras;
use crate::motion::Mode;
use crate::object::{ObjectExtras, PrimExtras};
use crate::properties::{Attribute, Goal};
use crate::{Action, Avatar, Content, Input, PrimProperties, Reach, Region, TouchPhase};

fn layout() -> String {
    let mut layout = Layout::default();
    trace!(layout; StoredFile, StoredRecording, StoredChange, Input, Action, TouchPhase, Reach);
    trace!(layout; RegionEntry, ParcelEntry, AvatarEntry, ObjectEntry, ObjectProperty, PrimEntry);
    trace!(layout; PrimProperty, ScriptEntry, ItemEntry, Content, Goal, Mode, Data);
    let attributes = layout.trace::<Attribute>();

    let mut text = layout.into_text();
    text += "\nWhat is read where nothing is stored\n";
    let blocks: [&dyn Debug; 7] = [
        &Region::default(),
        &Avatar::default(),
        &ObjectExtras::default(),
        &PrimExtras::default(),
        &PrimProperties::default(),
        &ScriptExtras::default(),
        &HttpState::default(),
    ];
    for block in blocks {
        text += &format!("    {block:?}\n");
    }
    for attribute in std::collections::BTreeSet::from_iter(attributes) {
        text += &format!("    {attribute:?} {:?}\n", attribute.defaults());
    }
    text
}

#[test]
fn stored_types_are_as_their_format_version_has_them() {
    assert_released("src/snapshot", FORMAT_VERSION, &layout());
}
