//! The names of Second Life's experience errors.

use crate::exec::binding::library;

library! {
    llGetExperienceErrorMessage(integer) -> string =
        |_, code: i32| MESSAGES.get(code as usize).copied().unwrap_or("unknown error id");
}

/// In the order of the `XP_ERROR_` constants.
const MESSAGES: [&str; 19] = [
    "no error",
    "exceeded throttle",
    "experiences are disabled",
    "invalid parameters",
    "operation not permitted",
    "script not associated with an experience",
    "not found",
    "invalid experience",
    "experience is disabled",
    "experience is suspended",
    "unknown error",
    "experience data quota exceeded",
    "key-value store is disabled",
    "key-value store communication failed",
    "key doesn't exist",
    "retry update",
    "experience content rating too high",
    "not allowed to run in current location",
    "experience permissions request timed out",
];
