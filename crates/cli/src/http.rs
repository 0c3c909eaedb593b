//! What all our HTTP clients have in common.

use std::time::Duration;

use ureq::config::ConfigBuilder;
use ureq::typestate::AgentScope;
use ureq::{Agent, Error};

const MAX_REDIRECTS: u32 = 10;

/// The time-out is for a whole request, with its redirects and its body.
pub(crate) fn config(timeout: Duration) -> ConfigBuilder<AgentScope> {
    Agent::config_builder()
        .tls_config(lslvm_host::default_tls())
        .timeout_global(Some(timeout))
        .max_redirects(MAX_REDIRECTS)
        .user_agent(concat!("lslvm/", env!("CARGO_PKG_VERSION")))
}

pub(crate) fn explain(cause: Error, timeout: Duration) -> String {
    match cause {
        Error::StatusCode(status) => format!("the server answered with status {status}"),
        Error::Timeout(_) => format!("no answer came within {timeout:?}"),
        Error::TooManyRedirects => format!("it redirects more than {MAX_REDIRECTS} times"),
        Error::Io(cause) => cause.to_string(),
        other => other.to_string(),
    }
}
