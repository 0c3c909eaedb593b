//! What keeps a host's memory and waits bounded.

use std::time::Duration;

/// Of an object's name.
pub(crate) const MAX_NAME_BYTES: usize = 64;
/// Of a snapshot, a program, or an object on its way between hosts.
const MAX_UPLOAD_BYTES: usize = 256 << 20;
/// Of the body of any other request to the API.
pub(crate) const MAX_REQUEST_BYTES: usize = 1 << 20;
/// Of a request to a script's URL, which anyone may send.
pub(crate) const MAX_VISIT_BYTES: usize = 64 << 10;
/// Of a request's first line and headers.
pub(crate) const MAX_HEAD_BYTES: usize = 64 << 10;
pub(crate) const MAX_REQUEST_ID_BYTES: usize = 255;
const MAX_CONNECTIONS: usize = 4_096;
/// For a handshake, for the head of a request, and between two requests.
const IDLE_TIMEOUT: Duration = Duration::from_secs(30);
/// For each piece of a body.
const READ_TIMEOUT: Duration = Duration::from_secs(30);
/// How many moves a request follows.
pub(crate) const MAX_FORWARDS: u32 = 32;
/// Objects in one page of the list.
pub(crate) const MAX_LISTED: usize = 1_000;

/// Requests that wait for one object's task.
pub(crate) const MAX_WAITING_CALLS: usize = 1_024;
/// Acknowledged events that one object's scripts have yet to take.
pub(crate) const MAX_INBOX_EVENTS: usize = 1_024;
pub(crate) const MAX_INBOX_BYTES: usize = 4 << 20;

/// Scripts' HTTP requests under way, each on a thread.
pub(crate) const MAX_FETCHES: usize = 256;
/// And those that wait for a thread.
pub(crate) const MAX_WAITING_FETCHES: usize = 1_024;

/// A longer line of the log is cut.
pub(crate) const MAX_LINE_BYTES: usize = 16 << 10;
/// An object keeps at least this many of its latest lines.
pub(crate) const KEPT_LINES: usize = 4_096;
/// And this many of its latest request ids.
pub(crate) const KEPT_REQUEST_IDS: usize = 4_096;

/// Handovers that a target has agreed to and not yet seen.
pub(crate) const MAX_OPEN_TICKETS: usize = 4_096;
pub(crate) const TICKET_LIFE: Duration = Duration::from_secs(120);

/// Of the encoded programs that are kept ready to run.
pub(crate) const MAX_CACHED_PROGRAM_BYTES: usize = 32 << 20;

/// How long a caller waits for an object.
const CALL_TIMEOUT: Duration = Duration::from_secs(10);
/// The same, for a call that carries a whole object or waits for a script.
pub(crate) const LONG_CALL_TIMEOUT: Duration = Duration::from_secs(60);

/// The limits that are too high or too long for a test to reach, and that it therefore lowers.
pub(crate) struct Limits {
    pub(crate) upload_bytes: usize,
    pub(crate) connections: usize,
    pub(crate) idle_timeout: Duration,
    pub(crate) read_timeout: Duration,
    pub(crate) call_timeout: Duration,
    pub(crate) long_call_timeout: Duration,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            upload_bytes: MAX_UPLOAD_BYTES,
            connections: MAX_CONNECTIONS,
            idle_timeout: IDLE_TIMEOUT,
            read_timeout: READ_TIMEOUT,
            call_timeout: CALL_TIMEOUT,
            long_call_timeout: LONG_CALL_TIMEOUT,
        }
    }
}

/// A limit on bytes, for a message.
pub(crate) fn size(bytes: usize) -> String {
    if bytes >= 1 << 20 { format!("{} MiB", bytes >> 20) } else { format!("{} KiB", bytes >> 10) }
}
