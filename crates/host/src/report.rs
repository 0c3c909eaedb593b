//! The host's own log: one JSON object a line, on standard error.

use std::io::Write;
use std::time::{Duration, SystemTime};

use serde_json::Value;

pub(crate) fn unix_time() -> Duration {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default()
}

pub(crate) fn write(level: &str, event: &str, fields: &[(&str, String)]) {
    let time = unix_time().as_millis() as f64 / 1e3;
    let mut line = format!(r#"{{"time":{time:.3},"level":"{level}","event":"{event}""#);
    for (name, value) in fields {
        line += &format!(r#","{name}":{}"#, Value::from(value.as_str()));
    }
    line += "}\n";
    if cfg!(test) {
        // Only this is held back by the test harness.
        return eprint!("{line}");
    }
    // A full disk or a closed pipe must not stop the scripts.
    let _ = std::io::stderr().write_all(line.as_bytes());
}

/// `report!(info "deployed", object = name)`. Values are written by their `Display`.
macro_rules! report {
    ($level:ident $event:literal $(, $field:ident = $value:expr)*) => {
        $crate::report::write(
            stringify!($level),
            $event,
            &[$((stringify!($field), $value.to_string())),*],
        )
    };
}
pub(crate) use report;
