//! From files and folders to compiled scripts and notecards.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use lslvm_builtins::Dialect;
use lslvm_bytecode::Verified;
use lslvm_compiler::{Compilation, compile_source};
use lslvm_frontend::{Expansion, Options};
use lslvm_scenario::{Asset, AssetContent, FileKind};
use lslvm_world::Compiled;

use crate::exit::{Error, Exit, Result};
use crate::files::{self, Contents};
use crate::includes::Includes;
use crate::scenario_file::SCENARIO_EXTENSION;
use crate::terminal::Terminal;

pub(crate) const SCRIPT_EXTENSION: &str = "lsl";

#[derive(Args)]
#[command(next_help_heading = "Reading scripts")]
pub(crate) struct SourceFlags {
    /// Whose LSL the scripts are written in [default: opensim]
    #[arg(long)]
    dialect: Option<DialectName>,
    /// Look for included files in this folder too; repeatable
    #[arg(short = 'I', value_name = "DIR")]
    include_dirs: Vec<String>,
    /// Define a preprocessor macro; repeatable
    #[arg(short = 'D', value_name = "NAME[=TEXT]")]
    defines: Vec<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum DialectName {
    /// OpenSimulator's, with the XMR extensions
    Opensim,
    /// Second Life's
    Sl,
}

pub(crate) struct Sources {
    options: Options,
    /// The dialect that a flag asks for.
    forced_dialect: Option<Dialect>,
    includes: Includes,
    /// Scenarios name the same files again and again.
    compiled: HashMap<(PathBuf, Dialect), Compiled>,
}

impl Sources {
    pub(crate) fn new(flags: SourceFlags) -> Self {
        let SourceFlags { dialect, include_dirs, defines } = flags;
        let forced_dialect = dialect.map(|name| match name {
            DialectName::Opensim => Dialect::OpenSim,
            DialectName::Sl => Dialect::SecondLife,
        });
        let options = Options {
            dialect: forced_dialect.unwrap_or_default(),
            defines,
            include_dirs,
            ..Options::default()
        };
        Self { options, forced_dialect, includes: Includes::new(), compiled: HashMap::new() }
    }

    /// With no flags at all.
    pub(crate) fn plain() -> Self {
        Self::preprocessing(Vec::new(), Vec::new())
    }

    /// With `-I` and `-D` alone.
    pub(crate) fn preprocessing(include_dirs: Vec<String>, defines: Vec<String>) -> Self {
        Self::new(SourceFlags { dialect: None, include_dirs, defines })
    }

    /// Sets the dialect, unless a flag has.
    pub(crate) fn prefer(&mut self, dialect: Option<Dialect>) {
        self.options.dialect = self.forced_dialect.or(dialect).unwrap_or_default();
    }

    pub(crate) fn expand(&mut self, path: &Path, text: &str) -> Expansion {
        lslvm_frontend::expand(&files::display_name(path), text, &self.options, &mut self.includes)
    }

    pub(crate) fn compile(&mut self, path: &Path, text: &str) -> Compilation {
        let name = files::display_name(path);
        compile_source(&name, text, &self.options, &mut self.includes, Default::default())
    }

    /// Reports errors. Warnings are left to `check`.
    pub(crate) fn program(
        &mut self,
        path: &Path,
        text: &str,
        terminal: &mut Terminal,
    ) -> Result<Verified> {
        let Compilation { sources, diagnostics, program } = self.compile(path, text);
        for error in diagnostics.iter().filter(|diagnostic| diagnostic.is_error()) {
            terminal.diagnostic(error, &sources);
        }
        program.ok_or(Error::silent(Exit::Rejected))
    }

    /// Scripts and folders, as `run` takes them. Every problem is reported, not only the first.
    pub(crate) fn load_all(
        &mut self,
        paths: &[PathBuf],
        terminal: &mut Terminal,
    ) -> Result<Vec<Asset>> {
        gather(paths, terminal, |path, terminal| {
            self.load(
                if path.is_dir() { FileKind::Folder } else { FileKind::Script },
                path,
                terminal,
            )
        })
    }

    pub(crate) fn load(
        &mut self,
        kind: FileKind,
        path: &Path,
        terminal: &mut Terminal,
    ) -> Result<Vec<Asset>> {
        let content = match kind {
            FileKind::Script => AssetContent::Script(self.script(path, terminal)?),
            FileKind::Notecard => AssetContent::Notecard(files::read_text(path)?),
            FileKind::Folder => return self.folder(path, terminal),
        };
        Ok(vec![asset(path, content)])
    }

    fn script(&mut self, path: &Path, terminal: &mut Terminal) -> Result<Compiled> {
        let key = (path.to_owned(), self.options.dialect);
        if let Some(known) = self.compiled.get(&key) {
            return Ok(known.clone());
        }
        let program = Compiled::new(self.program(path, &files::read_text(path)?, terminal)?);
        self.compiled.insert(key, program.clone());
        Ok(program)
    }

    fn folder(&mut self, folder: &Path, terminal: &mut Terminal) -> Result<Vec<Asset>> {
        let mut paths = files::list(folder)?;
        paths.retain(|path| path.is_file() && !is_clutter(path));
        gather(&paths, terminal, |path, terminal| {
            if files::has_extension(path, SCRIPT_EXTENSION) {
                return self.load(FileKind::Script, path, terminal);
            }
            Ok(match files::read(path) {
                Ok(Contents::Text(text)) if !text.trim_end_matches('\0').contains('\0') => {
                    vec![asset(path, AssetContent::Notecard(text))]
                }
                Ok(Contents::Oversized) => {
                    terminal.warning(format!("{}, and is left out", files::oversized(path)));
                    Vec::new()
                }
                Ok(_) => Vec::new(),
                Err(error) => {
                    terminal.warning(error.message.unwrap_or_default());
                    Vec::new()
                }
            })
        })
    }
}

fn asset(path: &Path, content: AssetContent) -> Asset {
    Asset { name: files::file_name(path), is_file_name: true, content }
}

/// What tools leave in a folder. Other hidden files count: products have a notecard `.settings`.
fn is_clutter(path: &Path) -> bool {
    let name = files::file_name(path);
    [".git", "._", ".#"].iter().any(|start| name.starts_with(start))
        || name.ends_with('~')
        || files::has_extension(path, SCENARIO_EXTENSION)
}

fn gather(
    paths: &[PathBuf],
    terminal: &mut Terminal,
    mut load: impl FnMut(&Path, &mut Terminal) -> Result<Vec<Asset>>,
) -> Result<Vec<Asset>> {
    let mut assets = Vec::new();
    let mut exit = Exit::Success;
    for (done, path) in paths.iter().enumerate() {
        terminal.progress(|| format!("reading file {} of {}", done + 1, paths.len()));
        match load(path, terminal) {
            Ok(loaded) => assets.extend(loaded),
            Err(error) => exit = exit.max(terminal.report(error)),
        }
    }
    if exit == Exit::Success { Ok(assets) } else { Err(Error::silent(exit)) }
}
