//! The server that keeps objects running: through crashes, from host to host, and across a fleet.
//!
//! A hosted object is a [`World`](lslvm_world::World) of its own, so whatever it rezzes stays with
//! it. While it has something to do, one task holds it (`object`); otherwise it is only a record in
//! the `store`. A request goes from the `server` through the `host` to that task, which answers,
//! and lets its scripts' output out, only once the state behind it is durable.
//!
//! Internal to lslvm: use the `lslvm` crate, whose interface is stable.

pub mod api;
mod call;
mod client;
mod config;
mod fault;
mod fetches;
mod fleet;
mod format;
mod handover;
mod host;
mod id;
mod limits;
mod metrics;
mod name;
mod object;
mod programs;
mod report;
mod server;
mod store;
mod sweep;
#[cfg(test)]
mod tests;
mod tls;
mod token;
mod trust;
mod url;
mod watchlist;

pub use client::Client;
pub use config::{Cluster, Config, Fetch, Tls};
pub use fault::{Fault, FaultKind};
pub use id::random_seed;
pub use name::ObjectName;
pub use server::serve;
pub use tls::default_tls;
pub use token::Token;
pub use trust::Trust;
pub use url::HostUrl;
