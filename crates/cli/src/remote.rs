//! What the commands that talk to a host have in common.

use std::env;
use std::path::{Path, PathBuf};

use clap::Args;
use lslvm_host::{Client, Fault, HostUrl, Token, Trust, api, random_seed};

use crate::exit::{Error, Result};
use crate::files;

pub(crate) const DEFAULT_ADDRESS: &str = "127.0.0.1:7700";
const TOKEN_VARIABLE: &str = "LSLVM_TOKEN";

#[derive(Args)]
#[command(next_help_heading = "The host")]
pub(crate) struct HostFlags {
    /// The host to ask
    #[arg(long, value_name = "URL", default_value = DEFAULT_ADDRESS)]
    pub(crate) host: HostUrl,
    /// Read the token from this file, in place of LSLVM_TOKEN
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// Trust the authorities in this PEM file, in place of the public ones
    #[arg(long, value_name = "FILE")]
    tls_ca: Option<PathBuf>,
}

impl HostFlags {
    pub(crate) fn client(&self) -> Result<Client> {
        let token = token(self.token_file.as_deref())?.ok_or_else(|| {
            Error::unusable(format!(
                "no token: set {TOKEN_VARIABLE}, or give --token-file; a host that was given none \
                 keeps its own in its data folder, in the file `token`"
            ))
        })?;
        Ok(Trust::new(self.tls_ca.as_deref())?.client(self.host.clone(), token))
    }
}

#[derive(Args)]
pub(crate) struct RequestId {
    /// Do nothing if a request with this id has been carried out [default: a new id]
    #[arg(long = "request-id", value_name = "ID", value_parser = request_id)]
    id: Option<String>,
}

fn request_id(text: &str) -> Result<String, Fault> {
    api::check_request_id(text).map(|()| text.to_owned())
}

impl RequestId {
    /// Makes a request. If it fails with its outcome in doubt, says how to make it again safely.
    pub(crate) fn attempt<T>(
        &self,
        client: &Client,
        request: impl FnOnce(Client) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        let id = self.id.clone().unwrap_or_else(|| format!("{:016x}", random_seed()));
        request(client.with_request_id(&id)).map_err(|fault| match fault.kind.is_in_doubt() {
            true => fault
                .kind
                .because(format!("{fault}; it is safe to try again with --request-id {id}")),
            false => fault,
        })
    }

    pub(crate) fn given(&self) -> Option<&str> {
        self.id.as_deref()
    }
}

/// From the file if there is one, or else from the environment. Never from the command line, which
/// other users can see.
pub(crate) fn token(file: Option<&Path>) -> Result<Option<Token>> {
    token_from(file, TOKEN_VARIABLE)
}

pub(crate) fn token_from(file: Option<&Path>, variable: &str) -> Result<Option<Token>> {
    let (source, text) = match (file, env::var_os(variable)) {
        (Some(path), _) => (files::display_name(path), files::read_text(path)?),
        (None, Some(text)) if !text.is_empty() => {
            (variable.to_owned(), text.to_string_lossy().into_owned())
        }
        (None, _) => return Ok(None),
    };
    text.parse().map(Some).map_err(|fault| Error::usage(format!("{source}: {fault}")))
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        Self::unusable(fault)
    }
}
