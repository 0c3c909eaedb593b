//! Holds every stored type to the layout that its format version was released with.
//!
//! The layout is traced through serde from the body of a snapshot and of a recording, so it finds
//! each type that they hold, wherever that is declared.

use std::fmt::Debug;
use std::path::Path;
use std::{env, fs};

use lslvm_vm::Data;
use serde_reflection::{ContainerFormat, Format, Named, Tracer, TracerConfig, VariantFormat};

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

fn joined<T>(items: impl IntoIterator<Item = T>, describe: impl Fn(T) -> String) -> String {
    Vec::from_iter(items.into_iter().map(describe)).join(", ")
}

fn describe(format: &Format) -> String {
    match format {
        Format::TypeName(name) => name.clone(),
        Format::Option(inner) => format!("{}?", describe(inner)),
        Format::Seq(inner) => format!("[{}]", describe(inner)),
        Format::Map { key, value } => format!("{{{}: {}}}", describe(key), describe(value)),
        Format::Tuple(items) => format!("({})", joined(items, describe)),
        Format::TupleArray { content, size } => format!("[{}; {size}]", describe(content)),
        scalar => format!("{scalar:?}").to_lowercase(),
    }
}

fn describe_field(field: &Named<Format>) -> String {
    format!("{}: {}", field.name, describe(&field.value))
}

fn describe_variant((position, variant): (&u32, &Named<VariantFormat>)) -> String {
    let contents = match &variant.value {
        VariantFormat::NewType(inner) => describe(inner),
        VariantFormat::Tuple(items) => joined(items, describe),
        VariantFormat::Struct(fields) => joined(fields, describe_field),
        VariantFormat::Unit | VariantFormat::Variable(_) => String::new(),
    };
    format!("{position} {}({contents})", variant.name)
}

fn layout() -> String {
    let mut tracer = Tracer::new(TracerConfig::default());
    macro_rules! trace {
        ($($ty:ty),*) => { $(tracer.trace_simple_type::<$ty>().unwrap();)* };
    }
    trace!(StoredFile, StoredRecording);
    // The tracer must be given each enum by itself, and names any that is missing here.
    trace!(StoredChange, Input, Action, TouchPhase, Reach, RegionEntry, ParcelEntry, AvatarEntry);
    trace!(ObjectEntry, ObjectProperty, PrimEntry, PrimProperty, ScriptEntry, ItemEntry);
    trace!(Content, Goal, Mode, Data);
    let (_, attributes) = tracer.trace_simple_type::<Attribute>().unwrap();

    let mut text = String::new();
    for (name, container) in tracer.registry().unwrap() {
        let parts: Vec<_> = match &container {
            ContainerFormat::UnitStruct => Vec::new(),
            ContainerFormat::NewTypeStruct(inner) => vec![describe(inner)],
            ContainerFormat::TupleStruct(items) => items.iter().map(describe).collect(),
            ContainerFormat::Struct(fields) => fields.iter().map(describe_field).collect(),
            ContainerFormat::Enum(variants) => variants.iter().map(describe_variant).collect(),
        };
        text += &format!("{name}\n    {}\n", parts.join("\n    "));
    }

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
    let name = format!("src/snapshot/layout-v{FORMAT_VERSION}.txt");
    let (path, layout) = (Path::new(env!("CARGO_MANIFEST_DIR")).join(&name), layout());
    if env::var_os("UPDATE").is_some() && !path.exists() {
        fs::write(&path, &layout).unwrap();
    }
    let released = fs::read_to_string(path).expect("a new version needs a run with UPDATE=1");
    let advice = "the format has changed: see \"Changing the format\" in docs/snapshot-format.md";
    for (index, (found, expected)) in layout.lines().zip(released.lines()).enumerate() {
        assert_eq!(found, expected, "{name}:{}: {advice}", index + 1);
    }
    assert_eq!(layout.lines().count(), released.lines().count(), "{advice}");
}
