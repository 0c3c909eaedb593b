//! The one place where files are written: whole, or not at all.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::exit::{Error, Result};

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

/// Finds out before long work, and not after it, that `replace` would have no place to write.
pub(crate) fn check_replaceable(path: &Path) -> Result<()> {
    Replacement::begin(path).map(drop).map_err(|cause| cannot_write(path, cause))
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
        // A symbolic link goes on pointing at the file.
        let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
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
