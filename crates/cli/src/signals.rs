//! Turns SIGINT and SIGTERM into a request to stop at the next safe point.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};

use crate::exit::{Error, Result};

/// The longest that a real wait goes without a look at the request.
pub(crate) const NAP: Duration = Duration::from_millis(20);

#[derive(Clone, Default)]
pub(crate) struct StopRequest(Arc<AtomicBool>);

impl StopRequest {
    /// Until this is called, the signals end the process at once.
    pub(crate) fn listen() -> Result<Self> {
        let request = Self::default();
        for signal in [SIGINT, SIGTERM] {
            signal_hook::flag::register(signal, Arc::clone(&request.0))
                .map_err(|cause| Error::unusable(format!("cannot handle signals: {cause}")))?;
        }
        Ok(request)
    }

    pub(crate) fn is_made(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}
