//! The way to standard output and standard error, which need not wait for a reader for ever.

use std::io::{self, Write};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;

use crate::signals::{NAP, StopRequest};

/// Once a signal has asked for a stop, how long a reader may leave one write waiting.
const GRACE: Duration = Duration::from_secs(2);

#[derive(Clone, Copy)]
pub(super) enum Stream {
    Output,
    Error,
}

impl Stream {
    fn write(self, bytes: &[u8]) -> io::Result<()> {
        match self {
            Self::Output => io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()),
            // Its failure has nowhere to be reported.
            Self::Error => io::stderr().write_all(bytes).or(Ok(())),
        }
    }
}

/// As a [`Write`], it is standard output.
#[derive(Default)]
pub(super) struct Streams(Option<Relay>);

/// Writes on a thread of its own, since a signal does not end a write to a full pipe.
struct Relay {
    stop: StopRequest,
    writes: Sender<(Stream, Vec<u8>)>,
    outcomes: Receiver<io::Result<()>>,
    unfinished: usize,
}

impl Streams {
    /// Once the stop is requested, writes are queued and not waited for.
    pub(super) fn give_way_to(&mut self, stop: StopRequest) {
        let ((writes, queue), (report, outcomes)) = (mpsc::channel(), mpsc::channel());
        std::thread::spawn(move || {
            queue
                .iter()
                .try_for_each(|(to, bytes): (Stream, Vec<u8>)| report.send(to.write(&bytes)))
        });
        self.0 = Some(Relay { stop, writes, outcomes, unfinished: 0 });
    }

    pub(super) fn send(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        let Some(relay) = &mut self.0 else { return stream.write(bytes) };
        relay.writes.send((stream, bytes.to_vec())).map_err(io::Error::other)?;
        relay.unfinished += 1;
        while !relay.stop.is_made() && relay.unfinished > 0 {
            relay.wait(NAP)?;
        }
        Ok(())
    }

    /// Waits for the queued writes for as long as they are being read, and tells whether all were.
    /// If not, they are given up, and later writes do not queue behind them.
    pub(super) fn drain(&mut self) -> io::Result<bool> {
        while let Some(relay) = self.0.as_mut().filter(|relay| relay.unfinished > 0) {
            if !relay.wait(GRACE)? {
                let stop = relay.stop.clone();
                self.give_way_to(stop);
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl Relay {
    /// Tells whether a write has ended.
    fn wait(&mut self, patience: Duration) -> io::Result<bool> {
        match self.outcomes.recv_timeout(patience) {
            Ok(outcome) => {
                self.unfinished -= 1;
                outcome.map(|()| true)
            }
            Err(RecvTimeoutError::Timeout) => Ok(false),
            Err(cause) => Err(io::Error::other(cause)),
        }
    }
}

impl Write for Streams {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.send(Stream::Output, bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
