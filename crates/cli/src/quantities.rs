//! Times and sizes as flags give them.

use std::time::Duration;

use lslvm_vm::MAX_MEMORY;

pub(crate) fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or_else(|| "expected a number of seconds, such as 90 or 0.5".to_owned())
}

/// `K`, `KB` and `KiB` all mean 1,024 bytes, as they do to scripters.
pub(crate) fn memory(text: &str) -> Result<usize, String> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = match unit.to_lowercase().as_str() {
        "" | "b" => Some(1),
        "k" | "kb" | "kib" => Some(1 << 10),
        "m" | "mb" | "mib" => Some(1 << 20),
        "g" | "gb" | "gib" => Some(1 << 30),
        _ => None,
    };
    let bytes =
        number.trim_end().parse().ok().zip(unit).map(|(n, unit): (f64, u32)| n * f64::from(unit));
    match bytes {
        Some(bytes) if bytes > MAX_MEMORY as f64 => {
            Err(format!("a script can have at most {} MiB", MAX_MEMORY >> 20))
        }
        Some(bytes) if bytes >= 1.0 => Ok(bytes as usize),
        _ => Err("expected a size, such as 65536, 512K or 64MiB".to_owned()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes() {
        for (text, bytes) in [("100", 100), ("64k", 65_536), ("1.5 MiB", 3 << 19), ("1GB", 1 << 30)]
        {
            assert_eq!(memory(text), Ok(bytes), "{text}");
        }
        for text in ["", "0", "-1M", "M", "1T", "2G", "nan"] {
            assert!(memory(text).is_err(), "{text}");
        }
    }
}
