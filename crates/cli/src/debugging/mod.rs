//! What the debugger's commands need of files and of the terminal.

mod prompt;
mod subject;
mod upgrade;

use std::path::{Path, PathBuf};

pub(crate) use self::prompt::Prompt;
pub(crate) use self::subject::Subject;
pub(crate) use self::upgrade::UpgradeFlags;
use crate::files::{self, Contents};
use crate::replacement::replace;
use crate::sources::SCRIPT_EXTENSION;

/// Writes a snapshot. It may replace another, but neither a script nor what is being debugged.
pub(crate) fn save(path: &Path, snapshot: &[u8], inputs: &[PathBuf]) -> Result<(), String> {
    let is_input = inputs.iter().any(|input| files::is_same_file(input, path));
    let is_precious = path.is_file() && (is_input || files::has_extension(path, SCRIPT_EXTENSION));
    if is_precious && !matches!(files::read(path), Ok(Contents::Snapshot(_))) {
        return Err(format!("a snapshot would overwrite {}", path.display()));
    }
    replace(path, snapshot).map_err(|error| error.message.unwrap_or_default())
}
