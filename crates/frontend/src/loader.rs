//! How included files reach the frontend, which does no I/O itself.

use std::fmt;

/// Where an included file is. Relative addresses are already resolved.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Address {
    /// A path. A file that came from a URL can never ask for one.
    File(String),
    /// An `http` or `https` URL.
    Url(String),
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::File(text) | Self::Url(text)) = self;
        f.write_str(text)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LoadError {
    /// Nothing is there, so the next include folder may be tried.
    NotFound,
    /// Any other cause, in words. The frontend adds the address.
    Failed(String),
}

pub trait Loader {
    /// The file's bytes, in whatever encoding. A loader need read no more than one byte past
    /// [`MAX_SOURCE_BYTES`](crate::MAX_SOURCE_BYTES): a longer file is refused.
    fn load(&mut self, address: &Address) -> Result<Vec<u8>, LoadError>;
}

/// A loader that refuses every include.
#[derive(Clone, Copy, Debug, Default)]
pub struct NoIncludes;

impl Loader for NoIncludes {
    fn load(&mut self, _: &Address) -> Result<Vec<u8>, LoadError> {
        Err(LoadError::Failed("includes are not available here".to_owned()))
    }
}
