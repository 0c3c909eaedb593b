//! Who and what a scenario's names stand for.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use lslvm_world::{Avatar, Key, PrimView, ScriptView, Speaker, World};

use crate::assets::stem;
use crate::mistake::{Mistake, unknown};
use crate::step::{Name, Target};

/// What a scenario has declared keeps that name, whatever scripts rename it to. Anything else, such
/// as a rezzed object, goes by its name in the world.
#[derive(Clone, Default)]
pub(crate) struct Cast {
    avatars: BTreeMap<String, Key>,
    prims: BTreeMap<Key, String>,
    /// All that has been declared, including what is in inventories or has died.
    declared: BTreeSet<Path>,
}

/// The names of an object, one of its prims and perhaps a script in that.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Path(pub(crate) Vec<String>);

impl Path {
    /// Whether `target` is some of these names, in order, with slashes between them.
    pub(crate) fn answers_to(&self, target: &Target) -> bool {
        fn fits(wanted: &str, names: &[String]) -> bool {
            names.iter().enumerate().any(|(index, name)| {
                let rest = wanted.strip_prefix(name.as_str()).and_then(|it| it.strip_prefix('/'));
                stem(wanted) == stem(name) || rest.is_some_and(|it| fits(it, &names[index + 1..]))
            })
        }
        fits(&target.text, &self.0)
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut names = self.0.clone();
        names.dedup();
        f.write_str(&names.join("/"))
    }
}

impl Cast {
    pub(crate) fn name_avatar(&mut self, name: &str, key: Key) {
        self.avatars.insert(name.to_owned(), key);
    }

    pub(crate) fn name_prim(&mut self, name: &str, key: Key) {
        self.prims.insert(key, name.to_owned());
    }

    pub(crate) fn declare(&mut self, path: Path) {
        self.declared.insert(path);
    }

    pub(crate) fn find_avatar(&self, name: &Name, world: &World) -> Option<Key> {
        let is_it = |avatar: &&Avatar| avatar.name == name.text || short_name(avatar) == name.text;
        let in_world = || world.avatars().find(is_it).map(|avatar| avatar.key);
        self.avatars.get(&name.text).copied().or_else(in_world)
    }

    pub(crate) fn avatar(&self, name: &Name, world: &World) -> Result<Key, Mistake> {
        let found = self.find_avatar(name, world);
        found.ok_or_else(|| unknown("avatar", name, world.avatars().map(short_name)))
    }

    /// The oldest prim that answers to the name. For an object's name, that is its root.
    pub(crate) fn prim(&self, target: &Target, world: &World) -> Result<Key, Mistake> {
        let others = || BTreeSet::from_iter(self.prim_names(world));
        self.find_prim(target, world).ok_or_else(|| unknown("object or prim", target, others()))
    }

    fn find_prim(&self, target: &Target, world: &World) -> Option<Key> {
        let mut prims = world.objects().flat_map(|object| object.prims());
        prims.find(|prim| self.prim_path(*prim).answers_to(target)).map(PrimView::key)
    }

    /// The prim that `target` names, or else the oldest script.
    pub(crate) fn prim_or_script(&self, target: &Target, world: &World) -> Result<Key, Mistake> {
        self.find_prim(target, world).map_or_else(|| Ok(self.scripts(target, world)?[0].key()), Ok)
    }

    /// The scripts that `target` names or holds: at least one.
    pub(crate) fn scripts<'a>(
        &self,
        target: &Target,
        world: &'a World,
    ) -> Result<Vec<ScriptView<'a>>, Mistake> {
        let found: Vec<_> =
            world.scripts().filter(|script| self.script_path(*script).answers_to(target)).collect();
        if found.is_empty() {
            Err(self.unknown("script in or called", target, world))
        } else {
            Ok(found)
        }
    }

    /// Refuses a name that nothing has, or can come to have by being rezzed.
    pub(crate) fn check(&self, target: &Target, world: &World) -> Result<(), Mistake> {
        if self.declared.iter().any(|path| path.answers_to(target)) {
            return Ok(());
        }
        let unknown = |_| self.unknown("object, prim or script", target, world);
        self.prim_or_script(target, world).map(drop).map_err(unknown)
    }

    pub(crate) fn speaker_path(&self, speaker: &Speaker, world: &World) -> Path {
        let mut path = match world.prim(speaker.key) {
            Some(prim) => self.prim_path(prim),
            None => Path(vec![self.prim_name(speaker.key, &speaker.name)]),
        };
        path.0.extend(speaker.script.as_deref().map(str::to_owned));
        path
    }

    pub(crate) fn script_path(&self, script: ScriptView<'_>) -> Path {
        let mut path = self.prim_path(script.prim());
        path.0.push(script.name().to_owned());
        path
    }

    fn prim_path(&self, prim: PrimView<'_>) -> Path {
        Path([prim.object().root(), prim].map(|it| self.prim_name(it.key(), it.name())).into())
    }

    fn prim_name(&self, key: Key, name_in_world: &str) -> String {
        self.prims.get(&key).map_or(name_in_world, String::as_str).to_owned()
    }

    /// `text` with names in place of the keys of declared avatars.
    pub(crate) fn with_names(&self, text: String) -> String {
        self.avatars.iter().fold(text, |text, (name, key)| text.replace(&key.to_string(), name))
    }

    fn prim_names(&self, world: &World) -> impl Iterator<Item = String> {
        let prims = world.objects().flat_map(|object| object.prims());
        prims.map(|prim| self.prim_name(prim.key(), prim.name()))
    }

    fn unknown(&self, what: &str, target: &Target, world: &World) -> Mistake {
        let prims = self.prim_names(world);
        let scripts = world.scripts().map(|script| script.name().to_owned());
        let others: BTreeSet<_> = prims.chain(scripts).filter(|it| *it != target.text).collect();
        unknown(what, target, others)
    }
}

fn short_name(avatar: &Avatar) -> &str {
    let first_name = avatar.name.split(' ').next().unwrap_or_default();
    if avatar.key == Key::DEFAULT_OWNER { "Owner" } else { first_name }
}
