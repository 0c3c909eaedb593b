//! What cannot be reached from outside the process. `tests/suite/hosting` has the rest.

mod client;
mod damage;
mod layout;
mod limits;
mod sweep;

const TOUCHY: &str = r#"list kept = [1, "a"];
    default {
        state_entry() { llSetTimerEvent(3600); llListen(1, "", "", ""); }
        touch_start(integer n) { llOwnerSay("touched"); llSleep(3600); }
    }"#;
