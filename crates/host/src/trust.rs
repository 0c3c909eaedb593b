//! The connections that clients make: whom they believe, and where they go.

use std::net::SocketAddr;
use std::path::Path;
use std::time::Duration;

use ureq::Agent;
use ureq::config::Config;
use ureq::http::Uri;
use ureq::unversioned::resolver::{DefaultResolver, ResolvedSocketAddrs, Resolver};
use ureq::unversioned::transport::{DefaultConnector, NextTimeout};

use crate::client::Peer;
use crate::fault::Result;
use crate::{Client, HostUrl, Token, tls};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);

/// Whose certificates are believed. Clones share their connections.
#[derive(Clone)]
pub struct Trust(Agent);

impl Trust {
    /// Those that the authorities in this PEM file have signed, or else the usual ones.
    pub fn new(authorities: Option<&Path>) -> Result<Self> {
        // With no proxy and no redirect, a token goes only where it was meant to.
        let config = Agent::config_builder()
            .tls_config(authorities.map_or_else(|| Ok(tls::default_tls()), tls::trusting)?)
            .proxy(None)
            .max_redirects(0)
            .http_status_as_error(false)
            .user_agent(concat!("lslvm/", env!("CARGO_PKG_VERSION")))
            .timeout_connect(Some(CONNECT_TIMEOUT));
        Ok(Self(Agent::with_parts(config.build(), DefaultConnector::new(), AddressFirst)))
    }

    pub fn client(&self, url: HostUrl, token: Token) -> Client {
        self.client_of(Peer { url, token })
    }

    pub(crate) fn client_of(&self, peer: Peer) -> Client {
        Client::new(self.0.clone(), peer)
    }
}

/// The usual resolver starts a thread for every request, even one to a bare address.
#[derive(Debug)]
struct AddressFirst;

impl Resolver for AddressFirst {
    fn resolve(
        &self,
        uri: &Uri,
        config: &Config,
        timeout: NextTimeout,
    ) -> Result<ResolvedSocketAddrs, ureq::Error> {
        let Some(Ok(address)) = uri.authority().map(|it| it.as_str().parse::<SocketAddr>()) else {
            return DefaultResolver::default().resolve(uri, config, timeout);
        };
        let mut addresses = self.empty();
        addresses.push(address);
        Ok(addresses)
    }
}
