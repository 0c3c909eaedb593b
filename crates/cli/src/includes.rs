//! Fetches the files that scripts include, from disk and over HTTP.

use std::fs::File;
use std::io;
use std::time::Duration;

use lslvm_frontend::{Address, LoadError, Loader, MAX_SOURCE_BYTES};
use ureq::Agent;

use crate::files::read_capped;
use crate::http;

/// For one file, with its redirects.
const TIMEOUT: Duration = Duration::from_secs(20);

pub(crate) struct Includes {
    timeout: Duration,
    /// Made when first needed, which for most scripts is never.
    agent: Option<Agent>,
}

impl Includes {
    pub(crate) fn new() -> Self {
        Self { timeout: TIMEOUT, agent: None }
    }

    fn fetch(&mut self, url: &str) -> Result<Vec<u8>, ureq::Error> {
        let agent = self.agent.get_or_insert_with(|| http::config(self.timeout).build().into());
        let body = agent.get(url).call()?.into_body();
        Ok(read_capped(body.into_reader(), MAX_SOURCE_BYTES)?)
    }
}

impl Loader for Includes {
    fn load(&mut self, address: &Address) -> Result<Vec<u8>, LoadError> {
        match address {
            Address::File(path) => read(path).map_err(|cause| match cause.kind() {
                io::ErrorKind::NotFound | io::ErrorKind::NotADirectory => LoadError::NotFound,
                _ => LoadError::Failed(cause.to_string()),
            }),
            Address::Url(url) => self
                .fetch(url)
                .map_err(|cause| LoadError::Failed(http::explain(cause, self.timeout))),
        }
    }
}

fn read(path: &str) -> io::Result<Vec<u8>> {
    // Opening a pipe or a terminal could wait for ever.
    if !std::fs::metadata(path)?.is_file() {
        return Err(io::Error::other("it is not a plain file"));
    }
    read_capped(File::open(path)?, MAX_SOURCE_BYTES)
}

#[cfg(test)]
mod tests {
    use std::net::TcpListener;

    use super::*;

    #[test]
    fn a_server_that_never_answers_times_out() {
        let server = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = Address::Url(format!("http://{}/a.lsl", server.local_addr().unwrap()));
        let mut includes = Includes { timeout: Duration::from_millis(50), agent: None };
        let expected = LoadError::Failed("no answer came within 50ms".to_owned());
        assert_eq!(includes.load(&address), Err(expected));
    }
}
