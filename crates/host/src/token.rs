//! The secret that lets a caller in.

use std::fmt;
use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::path::Path;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use subtle::ConstantTimeEq;

use crate::fault::Result;
use crate::id::random_bytes;
use crate::{Fault, FaultKind};

/// It has no `Display`, and its `Debug` hides it, so it cannot slip into a log.
#[derive(Clone, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct Token(String);

impl Token {
    /// Takes as long wherever the two differ, and whatever the token's length.
    pub(crate) fn matches(&self, offered: &[u8]) -> bool {
        Sha256::digest(&self.0).ct_eq(&Sha256::digest(offered)).into()
    }

    pub(crate) fn as_bearer(&self) -> String {
        format!("Bearer {}", self.0)
    }

    /// The one in this file, which is made if there is none.
    pub(crate) fn kept_in(path: &Path) -> Result<Self> {
        let text = match fs::read_to_string(path) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => generate(path),
            read => read,
        };
        let text = text.map_err(|cause| Fault::unusable(path, cause))?;
        text.parse().map_err(|fault| Fault::unusable(path, fault))
    }
}

fn generate(path: &Path) -> io::Result<String> {
    let text: String = random_bytes::<32>().iter().map(|byte| format!("{byte:02x}")).collect();
    let draft = path.with_extension("new");
    let mut file = open_private(&draft)?;
    file.set_len(0)?;
    writeln!(file, "{text}")?;
    file.sync_all()?;
    fs::rename(draft, path)?;
    Ok(text)
}

/// Opens a file to read and write. If it is new, only its owner can.
pub(crate) fn open_private(path: &Path) -> io::Result<File> {
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.read(true).write(true).create(true).truncate(false).open(path)
}

impl FromStr for Token {
    type Err = Fault;

    fn from_str(text: &str) -> Result<Self> {
        let text = text.trim();
        if text.is_empty() || !text.bytes().all(|byte| byte.is_ascii_graphic()) {
            return Err(FaultKind::Invalid.because("a token is one word of printable ASCII"));
        }
        Ok(Self(text.to_owned()))
    }
}

impl TryFrom<String> for Token {
    type Error = Fault;

    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}

impl fmt::Debug for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Token(..)")
    }
}
