//! The one place where files are found and read.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use lslvm_frontend::{MAX_SOURCE_BYTES, decode};
use lslvm_world::{World, is_recording, is_snapshot};

use crate::exit::{Error, Result};

/// The path that stands for standard input.
const STDIN: &str = "-";
const MAX_SNAPSHOT_BYTES: usize = 4095 << 20;

pub(crate) fn is_stdin(path: &Path) -> bool {
    path == Path::new(STDIN)
}

/// What messages call the file.
pub(crate) fn display_name(path: &Path) -> String {
    if is_stdin(path) { "stdin".to_owned() } else { path.display().to_string() }
}

/// Without its folder.
pub(crate) fn file_name(path: &Path) -> String {
    display_name(path.file_name().map_or(path, Path::new))
}

pub(crate) fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

/// Reads one byte past `limit` at most, so that a longer source shows without being read whole.
pub(crate) fn read_capped(source: impl Read, limit: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(limit as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// What a file turned out to hold.
pub(crate) enum Contents {
    /// A script, notecard or scenario, however its editor saved it.
    Text(String),
    Snapshot(Vec<u8>),
    Recording(Vec<u8>),
    /// More than any text may be, and left unread.
    Oversized,
}

pub(crate) fn read(path: &Path) -> Result<Contents> {
    let contents = if is_stdin(path) {
        read_from(io::stdin().lock(), 0)
    } else {
        File::open(path).and_then(|file| read_from(&file, file.metadata()?.len()))
    };
    contents.map_err(|cause| cannot_read(path, cause))
}

/// `known_length` is 0 for a pipe, which must be read to be measured.
fn read_from(mut source: impl Read, known_length: u64) -> io::Result<Contents> {
    let mut bytes = read_capped(&mut source, MAX_SOURCE_BYTES)?;
    let is_whole = bytes.len() <= MAX_SOURCE_BYTES;
    if !is_snapshot(&bytes) && !is_recording(&bytes) {
        return Ok(if is_whole { Contents::Text(decode(&bytes)) } else { Contents::Oversized });
    }
    let limit = MAX_SNAPSHOT_BYTES as u64;
    if !is_whole && known_length <= limit {
        source.take(limit + 1 - bytes.len() as u64).read_to_end(&mut bytes)?;
    }
    if known_length.max(bytes.len() as u64) > limit {
        return Err(io::Error::other(format!("it is larger than {} MiB", limit >> 20)));
    }
    Ok(if is_snapshot(&bytes) { Contents::Snapshot(bytes) } else { Contents::Recording(bytes) })
}

impl Contents {
    /// Or else says what the file at `path` is.
    pub(crate) fn into_text(self, path: &Path) -> Result<String> {
        let name = display_name(path);
        match self {
            Self::Text(text) => Ok(text),
            Self::Snapshot(_) => {
                Err(Error::usage(format!("{name} is a snapshot: use `lslvm resume`")))
            }
            Self::Recording(_) => Err(misplaced_recording(path)),
            Self::Oversized => Err(Error::rejected(oversized(path))),
        }
    }
}

pub(crate) fn read_text(path: &Path) -> Result<String> {
    read(path)?.into_text(path)
}

pub(crate) fn read_snapshot(path: &Path) -> Result<World> {
    match read(path)? {
        Contents::Snapshot(bytes) => load_snapshot(path, &bytes),
        Contents::Recording(_) => Err(misplaced_recording(path)),
        // The world can tell a snapshot that is cut very short from something else.
        Contents::Text(text) => load_snapshot(path, text.as_bytes()),
        Contents::Oversized => Err(cannot_read(path, "it is not a snapshot")),
    }
}

pub(crate) fn load_snapshot(path: &Path, bytes: &[u8]) -> Result<World> {
    World::load(bytes).map_err(|cause| cannot_read(path, cause))
}

/// What a folder holds, in order of name.
pub(crate) fn list(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries: io::Result<Vec<_>> = fs::read_dir(folder).and_then(Iterator::collect);
    let mut paths: Vec<_> = entries
        .map_err(|cause| cannot_read(folder, cause))?
        .iter()
        .map(fs::DirEntry::path)
        .collect();
    paths.sort();
    Ok(paths)
}

/// The file itself, or else every file with this extension under the folder.
pub(crate) fn find(path: &Path, extension: &str) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let mut found = Vec::new();
    let mut folders = vec![path.to_owned()];
    while let Some(folder) = folders.pop() {
        for entry in list(&folder)?.into_iter().filter(|entry| !file_name(entry).starts_with('.')) {
            if entry.is_dir() && !entry.is_symlink() {
                folders.push(entry);
            } else if has_extension(&entry, extension) {
                found.push(entry);
            }
        }
    }
    if found.is_empty() {
        return Err(Error::unusable(format!("{} holds no .{extension} file", path.display())));
    }
    found.sort();
    Ok(found)
}

/// Without `.` and `folder/..`, where that names the same file, so that each file has one name.
pub(crate) fn tidy(path: &Path) -> PathBuf {
    let mut short = PathBuf::new();
    for part in path.components().filter(|part| *part != Component::CurDir) {
        if part == Component::ParentDir && short.file_name().is_some() {
            short.pop();
        } else {
            short.push(part);
        }
    }
    if is_same_file(&short, path) { short } else { path.to_owned() }
}

pub(crate) fn is_same_file(a: &Path, b: &Path) -> bool {
    fs::canonicalize(a).is_ok_and(|a| fs::canonicalize(b).is_ok_and(|b| a == b))
}

pub(crate) fn oversized(path: &Path) -> String {
    format!("{} is larger than {} MiB", display_name(path), MAX_SOURCE_BYTES >> 20)
}

fn misplaced_recording(path: &Path) -> Error {
    Error::usage(format!("{} is a recording: use `lslvm debug`", display_name(path)))
}

pub(crate) fn cannot_read(path: &Path, cause: impl Display) -> Error {
    Error::unusable(format!("cannot read {}: {cause}", display_name(path)))
}
