//! What the debugger's commands need of files.

mod subject;
mod upgrade;

use std::path::{Path, PathBuf};

pub(crate) use self::subject::Subject;
pub(crate) use self::upgrade::UpgradeFlags;
use crate::replacement::{check_output, replace};

/// Writes a snapshot. It may replace another, but neither a script nor what is being debugged.
pub(crate) fn save(path: &Path, snapshot: &[u8], inputs: &[PathBuf]) -> Result<(), String> {
    let written = check_output(path, inputs).and_then(|()| replace(path, snapshot));
    written.map_err(|error| error.message.unwrap_or_default())
}
