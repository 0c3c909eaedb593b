//! What keeps a host's memory and waits bounded.

use std::time::Duration;

/// Of an object's name.
pub(crate) const MAX_NAME_BYTES: usize = 64;
/// Of a snapshot, a program, or an object on its way between hosts.
pub(crate) const MAX_UPLOAD_BYTES: usize = 256 << 20;
/// Of the body of any other request to the API.
pub(crate) const MAX_REQUEST_BYTES: usize = 1 << 20;
/// Of a request to a script's URL, which anyone may send.
pub(crate) const MAX_VISIT_BYTES: usize = 64 << 10;
pub(crate) const MAX_CONNECTIONS: usize = 4_096;
/// How many moves a request follows.
pub(crate) const MAX_FORWARDS: u32 = 32;
/// Objects in one page of the list.
pub(crate) const MAX_LISTED: usize = 1_000;

/// Requests that wait for one object's task.
pub(crate) const MAX_WAITING_CALLS: usize = 1_024;
/// Acknowledged events that one object's scripts have yet to take.
pub(crate) const MAX_INBOX_EVENTS: usize = 1_024;
pub(crate) const MAX_INBOX_BYTES: usize = 4 << 20;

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
pub(crate) const CALL_TIMEOUT: Duration = Duration::from_secs(10);
/// The same, for a call that carries a whole object or waits for a script.
pub(crate) const LONG_CALL_TIMEOUT: Duration = Duration::from_secs(60);
