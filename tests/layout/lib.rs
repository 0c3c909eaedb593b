//! Holds stored types to the layout that their format version was released with.
//!
//! A layout is traced through serde, so it finds each type that the given ones hold, wherever that
//! is declared. The tracer must also be given each enum by itself, and names any that is missing.

use std::path::Path;
use std::{env, fs};

use serde::Deserialize;
use serde_reflection::{ContainerFormat, Format, Named, Tracer, TracerConfig, VariantFormat};

/// Traces each of the types.
#[macro_export]
macro_rules! trace {
    ($layout:expr; $($ty:ty),* $(,)?) => { $($layout.trace::<$ty>();)* };
}

pub struct Layout(Tracer);

impl Default for Layout {
    fn default() -> Self {
        // Some types check their text, and this is one that all of them accept.
        Self(Tracer::new(TracerConfig::default().default_string_value("0-0-0".into())))
    }
}

impl Layout {
    /// Gives a value of each variant.
    pub fn trace<'a, T: Deserialize<'a>>(&mut self) -> Vec<T> {
        self.0.trace_simple_type().unwrap().1
    }

    /// Every field and variant, in the order in which they are stored.
    pub fn into_text(self) -> String {
        let mut text = String::new();
        for (name, container) in self.0.registry().unwrap() {
            let parts: Vec<_> = match &container {
                ContainerFormat::UnitStruct => Vec::new(),
                ContainerFormat::NewTypeStruct(inner) => vec![describe(inner)],
                ContainerFormat::TupleStruct(items) => items.iter().map(describe).collect(),
                ContainerFormat::Struct(fields) => fields.iter().map(describe_field).collect(),
                ContainerFormat::Enum(variants) => variants.iter().map(describe_variant).collect(),
            };
            text += &format!("{name}\n    {}\n", parts.join("\n    "));
        }
        text
    }
}

/// Fails unless `layout` is what `layout-vVERSION.txt` holds, in a folder of the package under test.
/// With `UPDATE` set, a file that does not exist yet is written.
#[track_caller]
pub fn assert_released(folder: &str, version: u32, layout: &str) {
    let path = Path::new(folder).join(format!("layout-v{version}.txt"));
    if env::var_os("UPDATE").is_some() && !path.exists() {
        fs::write(&path, layout).unwrap();
    }
    let released = fs::read_to_string(&path).expect("a new version needs a run with UPDATE=1");
    let advice = "the format has changed: see \"Changing the format\" in docs/snapshot-format.md";
    for (index, (found, expected)) in layout.lines().zip(released.lines()).enumerate() {
        assert_eq!(found, expected, "{}:{}: {advice}", path.display(), index + 1);
    }
    assert_eq!(layout.lines().count(), released.lines().count(), "{advice}");
}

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
