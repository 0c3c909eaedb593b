//! Scripts and notecards that come from files, and the names that they get in an inventory.

use std::collections::BTreeSet;

use lslvm_bytecode::Constant;
use lslvm_world::{Compiled, Content, Item, PrimSpec, ScriptSpec, World};

/// Where a scenario's files come from.
pub trait Files {
    /// One asset, or a folder's. The error is the cause in words.
    fn load(&mut self, kind: FileKind, path: &str) -> Result<Vec<Asset>, String>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    Script,
    Notecard,
    Folder,
}

#[derive(Clone, Debug)]
pub struct Asset {
    pub name: String,
    /// Whether `name` is only that of a file, whose extension may be dropped.
    pub is_file_name: bool,
    pub content: AssetContent,
}

#[derive(Clone, Debug)]
pub enum AssetContent {
    Script(Compiled),
    Notecard(String),
}

/// Puts assets into a prim.
///
/// Names in a virtual world have no `.lsl` or `.txt`, and products find their parts by name. So
/// those extensions are dropped, unless one of the scripts spells the name with it. A name that is
/// taken keeps its extension, or else gets a number as in a viewer.
pub fn stock(prim: &mut PrimSpec, assets: &[Asset], world: &mut World) {
    let spelt_out: BTreeSet<&str> = assets.iter().flat_map(Asset::file_names_in_code).collect();
    let (mut seen, mut taken) = (BTreeSet::new(), BTreeSet::new());
    for asset in assets {
        let full = asset.name.as_str();
        let short = if asset.is_file_name && !spelt_out.contains(full) { stem(full) } else { full };
        let is_twin = !seen.insert(full);
        let plain = [short, if is_twin { short } else { full }].map(str::to_owned);
        let mut choices = plain.into_iter().chain((1..).map(|number| format!("{short} {number}")));
        let name = choices.find(|name| taken.insert(name.clone())).unwrap_or_default();
        match &asset.content {
            AssetContent::Script(program) => {
                prim.scripts.push(ScriptSpec::new(&name, world.add_program(program)));
            }
            AssetContent::Notecard(text) => {
                prim.inventory.insert(Item::new(&name, Content::Notecard(text.clone())));
            }
        }
    }
}

/// The name without `.lsl` or `.txt`.
pub(crate) fn stem(name: &str) -> &str {
    let is_dropped = |end: &str| ["lsl", "txt"].iter().any(|known| end.eq_ignore_ascii_case(known));
    match name.rsplit_once('.') {
        Some((stem, extension)) if !stem.is_empty() && is_dropped(extension) => stem,
        _ => name,
    }
}

impl Asset {
    fn file_names_in_code(&self) -> impl Iterator<Item = &str> {
        let constants = match &self.content {
            AssetContent::Script(program) => &program.program().constants[..],
            AssetContent::Notecard(_) => &[],
        };
        constants.iter().filter_map(|constant| match constant {
            Constant::String(text) if stem(text) != text => Some(text.as_str()),
            _ => None,
        })
    }
}
