//! The address of a host.

use std::fmt;
use std::net::IpAddr;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use ureq::http::Uri;

use crate::fault::Result;
use crate::{Fault, FaultKind};

/// Where a host is, with no slash at the end.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct HostUrl(String);

impl HostUrl {
    pub(crate) fn has_tls(&self) -> bool {
        self.0.starts_with("https:")
    }

    /// Whether what is sent to it is safe from the network: it has TLS, or it is this machine.
    pub(crate) fn is_private(&self) -> bool {
        let is_loopback = |host: &str| {
            let address = host.trim_matches(['[', ']']).parse::<IpAddr>();
            host.eq_ignore_ascii_case("localhost") || address.is_ok_and(|it| it.is_loopback())
        };
        let uri = self.0.parse::<Uri>();
        self.has_tls() || uri.is_ok_and(|uri| uri.host().is_some_and(is_loopback))
    }
}

impl FromStr for HostUrl {
    type Err = Fault;

    /// With no scheme, `http`.
    fn from_str(text: &str) -> Result<Self> {
        let scheme = if text.contains("://") { "" } else { "http://" };
        let url = format!("{scheme}{}", text.trim_end_matches('/'));
        let is_sound = ["http://", "https://"].iter().any(|scheme| url.starts_with(scheme))
            && url.is_ascii()
            && !url.contains(['@', '?', '#'])
            && url.parse::<Uri>().is_ok_and(|uri| uri.host().is_some_and(|it| !it.is_empty()));
        let fault = || FaultKind::Invalid.because("expected a URL such as http://127.0.0.1:7700");
        is_sound.then_some(Self(url)).ok_or_else(fault)
    }
}

impl TryFrom<String> for HostUrl {
    type Error = Fault;

    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}

impl fmt::Display for HostUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_tls_and_loopback_are_private() {
        let is_private = |text: &str| text.parse::<HostUrl>().unwrap().is_private();
        for text in ["127.0.0.1:1", "http://[::1]:1/", "http://localhost", "https://a.test"] {
            assert!(is_private(text), "{text}");
        }
        for text in ["a.test", "http://192.0.2.1:1", "http://localhost.a.test", "127.0.0.1.a.test"]
        {
            assert!(!is_private(text), "{text}");
        }
    }

    #[test]
    fn a_url_has_no_user_query_or_other_scheme() {
        for text in ["", "ftp://a.test", "http://me@a.test", "http://a.test/?x", "http://a b"] {
            assert!(text.parse::<HostUrl>().is_err(), "{text}");
        }
    }
}
