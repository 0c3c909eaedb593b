//! What all our HTTP clients have in common.

use std::time::Duration;

use ureq::config::ConfigBuilder;
use ureq::tls::{PemItem, RootCerts, TlsConfig, parse_pem};
use ureq::typestate::AgentScope;
use ureq::{Agent, Error};

const MAX_REDIRECTS: u32 = 10;

/// The time-out is for a whole request, with its redirects and its body.
pub(crate) fn config(timeout: Duration) -> ConfigBuilder<AgentScope> {
    #[allow(deprecated, reason = "ring lacks only post-quantum key exchange")]
    let cryptography = rustls::crypto::ring::default_provider().into();
    let tls = TlsConfig::builder().unversioned_rustls_crypto_provider(cryptography);
    Agent::config_builder()
        .tls_config(tls.root_certs(trusted_roots()).build())
        .timeout_global(Some(timeout))
        .max_redirects(MAX_REDIRECTS)
        .user_agent(concat!("lslvm/", env!("CARGO_PKG_VERSION")))
}

/// The built-in roots, unless `SSL_CERT_FILE` names others. If it cannot be read, none are trusted.
fn trusted_roots() -> RootCerts {
    let Some(path) = std::env::var_os("SSL_CERT_FILE") else { return RootCerts::WebPki };
    let pem = std::fs::read(path).unwrap_or_default();
    let certificates = parse_pem(&pem).map_while(Result::ok).filter_map(|item| match item {
        PemItem::Certificate(certificate) => Some(certificate),
        _ => None,
    });
    certificates.into()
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
