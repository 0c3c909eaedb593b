//! `resume --upgrade`: which scripts a file is for, and what is said about it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use clap::Args;
use lslvm_vm::CannotUpgrade;
use lslvm_world::{Compiled, Key, Losses, ScriptView, UpgradeError, World};

use crate::exit::{Error, Result};
use crate::files;
use crate::sources::Sources;
use crate::terminal::Terminal;

#[derive(Args)]
#[command(next_help_heading = "Upgrading")]
pub(crate) struct UpgradeFlags {
    /// Let this source take over between events, with the state kept; repeatable
    ///
    /// It is for the scripts called SCRIPT, or else those from a file of this name, or else the only one.
    #[arg(long = "upgrade", value_name = "[SCRIPT=]FILE")]
    upgrades: Vec<String>,
    /// Upgrade even if that drops data
    #[arg(long, requires = "upgrades")]
    force: bool,
    /// Look for included files in this folder too; repeatable
    #[arg(short = 'I', value_name = "DIR", requires = "upgrades")]
    include_dirs: Vec<String>,
    /// Define a preprocessor macro; repeatable
    #[arg(short = 'D', value_name = "NAME[=TEXT]", requires = "upgrades")]
    defines: Vec<String>,
}

impl UpgradeFlags {
    pub(crate) fn files(&self) -> Vec<PathBuf> {
        self.upgrades.iter().map(|upgrade| split(upgrade).1.to_owned()).collect()
    }

    /// After an error the world must be given up, since it may have run on.
    pub(crate) fn apply(self, world: &mut World, terminal: &mut Terminal) -> Result<()> {
        let mut sources = Sources::preprocessing(self.include_dirs, self.defines);
        let mut scripts: Vec<(Key, Compiled)> = Vec::new();
        for (name, path) in self.upgrades.iter().map(|upgrade| split(upgrade)) {
            let (text, targets) = (files::read_text(path)?, targets(name, path, world)?);
            sources.prefer(Some(targets[0].program().program().dialect));
            let program = Compiled::new(sources.program(path, &text, terminal)?);
            scripts.extend(targets.iter().map(|script| (script.key(), program.clone())));
        }
        if scripts.is_empty() {
            return Ok(());
        }
        world.finish_handlers(&scripts.iter().map(|(key, _)| *key).collect::<Vec<_>>());
        let losses = if self.force { Losses::Accept } else { Losses::Refuse };
        let reports = world.upgrade(&scripts, losses).map_err(|why| {
            let hint = match why {
                UpgradeError::WouldDrop(..) => "; --force goes ahead",
                UpgradeError::Impossible(_, CannotUpgrade::Busy) => ", which does not end",
                _ => "",
            };
            Error::rejected(format!("{why}{hint}"))
        })?;
        for ((key, _), report) in scripts.iter().zip(reports) {
            let name = world.script(*key).map(ScriptView::name).unwrap_or_default();
            terminal
                .note(format!("upgraded {name}\n  {}", report.to_string().replace('\n', "\n  ")));
        }
        Ok(())
    }
}

/// A file may have `=` in its own name.
fn split(upgrade: &str) -> (Option<&str>, &Path) {
    match upgrade.split_once('=').filter(|_| !Path::new(upgrade).exists()) {
        Some((script, file)) => (Some(script), Path::new(file)),
        None => (None, Path::new(upgrade)),
    }
}

/// At least one.
fn targets<'a>(name: Option<&str>, path: &Path, world: &'a World) -> Result<Vec<ScriptView<'a>>> {
    let wanted = name.map_or_else(|| files::file_name(path), str::to_owned);
    let names: BTreeSet<_> = world.scripts().map(ScriptView::name).collect();
    let is_it = |script: &ScriptView<'_>| {
        script.name() == wanted
            || script
                .program()
                .program()
                .sources
                .first()
                .is_some_and(|it| files::file_name(Path::new(&it.name)) == wanted)
            || name.is_none() && names.len() == 1
    };
    let targets: Vec<_> = world.scripts().filter(is_it).collect();
    if targets.is_empty() {
        let names = Vec::from_iter(names).join(", ");
        return Err(Error::usage(format!(
            "no script is called {wanted}: say --upgrade SCRIPT={}, with one of: {names}",
            path.display()
        )));
    }
    Ok(targets)
}
