//! The seeds: the project's own scripts and scenarios.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, OnceLock};

use fastrand::Rng;
use lslvm_builtins::Dialect;
use lslvm_compiler::compile_source;
use lslvm_frontend::{Address, LoadError, Loader, Options};
use lslvm_vm::Compiled;

use super::parts::pick;

pub(super) struct Fixture {
    pub(super) path: PathBuf,
    pub(super) text: String,
    program: OnceLock<Option<Compiled>>,
}

/// Scripts, scenarios and notecards, in order of path.
pub(super) struct Fixtures(Vec<Fixture>);

impl Fixtures {
    pub(super) fn get() -> &'static Self {
        static ALL: LazyLock<Fixtures> = LazyLock::new(|| {
            let mut all = Fixtures(Vec::new());
            all.add(&crate::root().join("fixtures")).expect("the fixtures can be read");
            all.0.sort_by(|a, b| a.path.cmp(&b.path));
            all
        });
        &ALL
    }

    fn add(&mut self, folder: &Path) -> std::io::Result<()> {
        for entry in fs::read_dir(folder)? {
            let path = entry?.path();
            if path.is_dir() {
                self.add(&path)?;
            } else if ["lsl", "scenario", "txt"].iter().any(|it| has_extension(&path, it)) {
                let text = lslvm_frontend::decode(&fs::read(&path)?);
                self.0.push(Fixture { path, text, program: OnceLock::new() });
            }
        }
        Ok(())
    }

    /// Each folder is as likely as any other, however many files it has.
    pub(super) fn pick(&self, rng: &mut Rng, wanted: impl Fn(&Path) -> bool) -> &Fixture {
        let mut folders: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for fixture in self.0.iter().filter(|fixture| wanted(&fixture.path)) {
            folders.entry(fixture.path.parent()).or_default().push(fixture);
        }
        let folders: Vec<_> = folders.into_values().collect();
        let folder = pick(rng, &folders);
        folder[rng.usize(..folder.len())]
    }

    pub(super) fn pick_script(&self, rng: &mut Rng) -> &Fixture {
        // Half are from among those that use the most kinds of instruction and value.
        let wants_rich = rng.bool();
        let is_rich = |path: &Path| {
            let folders = ["extensions", "extensions-from-spec", "rules", "stored"];
            path.iter().any(|part| folders.iter().any(|folder| part == *folder))
        };
        self.pick(rng, |path| has_extension(path, "lsl") && (!wants_rich || is_rich(path)))
    }

    pub(super) fn pick_program(&self, rng: &mut Rng) -> Compiled {
        loop {
            if let Some(program) = self.pick_script(rng).program() {
                return program;
            }
        }
    }

    /// Those whose path, or whose folder's, ends so. Nothing outside the fixtures can be named.
    pub(super) fn named(&self, end: &str) -> impl Iterator<Item = &Fixture> {
        let name = Path::new(end).file_name().map(ToOwned::to_owned).unwrap_or_default();
        self.0.iter().filter(move |fixture| {
            !name.is_empty() && fixture.path.ancestors().take(2).any(|path| path.ends_with(&name))
        })
    }
}

impl Fixture {
    /// `None` for one that has errors on purpose, or is not a script.
    pub(super) fn program(&self) -> Option<Compiled> {
        let compile = || {
            let folder = self.path.parent()?.to_string_lossy();
            let dialect =
                if folder.ends_with("sl") { Dialect::SecondLife } else { Dialect::OpenSim };
            let options = Options { dialect, ..Options::default() };
            let found =
                compile_source("seed.lsl", &self.text, &options, &mut Includes, Default::default());
            found.program.map(Compiled::new)
        };
        self.program.get_or_init(compile).clone()
    }
}

pub(super) fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found == extension)
}

/// Finds an included file among the fixtures, by its name alone.
pub(super) struct Includes;

impl Loader for Includes {
    fn load(&mut self, address: &Address) -> Result<Vec<u8>, LoadError> {
        let address = address.to_string();
        let found = Fixtures::get().named(&address).next();
        found.map(|fixture| fixture.text.clone().into_bytes()).ok_or(LoadError::NotFound)
    }
}
