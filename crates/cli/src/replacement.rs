//! The one place where files are written: whole, or not at all.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::exit::{Error, Result};
use crate::files::{self, Contents};
use crate::scenario_file::SCENARIO_EXTENSION;
use crate::sources::SCRIPT_EXTENSION;

fn cannot_write(path: &Path, cause: impl Display) -> Error {
    Error::unusable(format!("cannot write {}: {cause}", path.display()))
}

/// Replaces a file in one step, and returns once the disk has it. If that fails, or the machine
/// does, the old file is still whole.
pub(crate) fn replace(path: &Path, bytes: &[u8]) -> Result<()> {
    let written = Replacement::begin(path).and_then(|replacement| match replacement {
        Some(replacement) => replacement.finish(bytes),
        None => fs::write(path, bytes),
    });
    written.map_err(|cause| cannot_write(path, cause))
}

/// Finds out before long work, and not after it, that `replace` would have no place to write, or
/// would destroy a script, a scenario or one of the `inputs`. A snapshot may always be replaced.
pub(crate) fn check_output(path: &Path, inputs: &[PathBuf]) -> Result<()> {
    if files::is_stdin(path) {
        return Err(Error::usage("`-` cannot be written to: name a file"));
    }
    let is_precious = inputs.iter().any(|input| files::is_same_file(input, path))
        || [SCRIPT_EXTENSION, SCENARIO_EXTENSION].iter().any(|it| files::has_extension(path, it));
    if is_precious && path.is_file() && !matches!(files::read(path), Ok(Contents::Snapshot(_))) {
        return Err(Error::usage(format!("that would overwrite the source {}", path.display())));
    }
    Replacement::begin(path).map(drop).map_err(|cause| cannot_write(path, cause))
}

/// The same for several, of which none may replace another.
pub(crate) fn check_outputs<'a>(
    paths: impl Iterator<Item = &'a PathBuf>,
    inputs: &[PathBuf],
) -> Result<()> {
    let mut targets = Vec::new();
    for path in paths {
        check_output(path, inputs)?;
        let target = target_of(path).map_err(|cause| cannot_write(path, cause))?;
        if targets.contains(&target) {
            let path = path.display();
            return Err(Error::usage(format!("one output would overwrite another in {path}")));
        }
        targets.push(target);
    }
    Ok(())
}

/// A symbolic link goes on pointing at the file.
fn target_of(path: &Path) -> io::Result<PathBuf> {
    fs::canonicalize(path).or_else(|_| std::path::absolute(path))
}

struct Replacement {
    new: NamedTempFile,
    target: PathBuf,
    folder: PathBuf,
}

impl Replacement {
    /// `None` for a pipe or a device, which must be written to and not replaced.
    fn begin(path: &Path) -> io::Result<Option<Self>> {
        let old = fs::metadata(path).ok();
        match &old {
            Some(old) if old.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
            Some(old) if !old.is_file() => return Ok(None),
            _ => {}
        }
        let target = target_of(path)?;
        let folder = target.parent().unwrap_or(&target).to_owned();
        let create = |path: &Path| File::create_new(path);
        let new = tempfile::Builder::new().prefix(".lslvm-").make_in(&folder, create)?;
        if let Some(old) = old {
            new.as_file().set_permissions(old.permissions())?;
        }
        Ok(Some(Self { new, target, folder }))
    }

    fn finish(self, bytes: &[u8]) -> io::Result<()> {
        self.new.as_file().write_all(bytes)?;
        self.new.as_file().sync_all()?;
        self.new.persist(self.target)?;
        if cfg!(unix) {
            File::open(self.folder)?.sync_all()?;
        }
        Ok(())
    }
}
