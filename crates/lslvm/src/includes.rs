//! How included files reach the compiler.

use std::io;

use lslvm_frontend::{Address, LoadError};

/// What a script asks to include. The script's author chose it, so check it before you open it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Include<'a> {
    /// A path, already joined to the includer's folder or to an include folder. A file that came
    /// from a URL can never ask for one.
    File(&'a str),
    /// An `http` or `https` URL.
    Url(&'a str),
}

/// Supplies included files to [`Compiler::compile_with`](crate::Compiler::compile_with).
pub trait Loader {
    /// The file's bytes. Their encoding is detected.
    ///
    /// # Errors
    ///
    /// After [`io::ErrorKind::NotFound`] the next include folder is tried. Any other error becomes
    /// a compile error with its text.
    fn load(&mut self, include: Include<'_>) -> io::Result<Vec<u8>>;
}

pub(crate) struct Includes<'a>(pub(crate) &'a mut dyn Loader);

impl lslvm_frontend::Loader for Includes<'_> {
    fn load(&mut self, address: &Address) -> Result<Vec<u8>, LoadError> {
        let include = match address {
            Address::File(path) => Include::File(path),
            Address::Url(url) => Include::Url(url),
        };
        self.0.load(include).map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => LoadError::NotFound,
            _ => LoadError::Failed(error.to_string()),
        })
    }
}
