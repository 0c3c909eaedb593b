//! The properties of a prim that have a short name. The library's getters reach all the others.

use lslvm_vm::Data;

/// The first value that `llGetPrimitiveParams` gives for this rule.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Property(&'static str);

pub(crate) const PROPERTIES: [(&str, Property); 6] = [
    ("name", Property("PRIM_NAME")),
    ("description", Property("PRIM_DESC")),
    ("position", Property("PRIM_POSITION")),
    ("rotation", Property("PRIM_ROTATION")),
    ("scale", Property("PRIM_SIZE")),
    ("text", Property("PRIM_TEXT")),
];

impl Property {
    pub(crate) const GETTER: &str = "llGetPrimitiveParams";

    pub(crate) fn rules(self) -> Data {
        Data::List(Vec::from_iter(crate::values::constant(Default::default(), self.0)))
    }
}
