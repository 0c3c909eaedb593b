//! What the tests share.

pub(crate) mod http;
#[cfg(target_os = "linux")]
pub(crate) mod pty;
mod sandbox;

use std::path::{Path, PathBuf};

pub(crate) use sandbox::{Outcome, Sandbox, file_of};

pub(crate) fn fixtures(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures").join(path)
}

/// What a folder holds, in order of name.
pub(crate) fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

/// A script that runs `statements` when it starts.
pub(crate) fn script(statements: &str) -> String {
    format!("default {{\n    state_entry() {{\n        {statements}\n    }}\n}}\n")
}
