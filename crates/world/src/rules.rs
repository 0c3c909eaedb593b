//! Every way in which the world differs between the dialects. `docs/dialects.md` lists the same.

use lslvm_builtins::Dialect;

use crate::limits::{MAX_CHAT_BYTES, MAX_NAME_BYTES};
use crate::time::Time;

/// An amount of text.
#[derive(Clone, Copy)]
pub(crate) enum Length {
    Characters(usize),
    Bytes(usize),
}

pub(crate) struct Rules {
    // Time.
    /// Forced delays are declared with the functions, and those in our own tables do not apply.
    pub(crate) declares_delays: bool,
    /// How long a script sleeps after a complaint on the debug channel.
    pub(crate) complaint_delay: Time,
    /// Of `llLookAt` and `llRotLookAt`.
    pub(crate) look_delay: Time,
    /// In place of the usual delay, when `llGiveInventoryList` gives to a prim.
    pub(crate) list_to_prim_delay: Option<Time>,
    /// Of a timer or a repeating sensor.
    pub(crate) min_interval: Time,
    /// Otherwise only zero stops a timer, and a negative interval is the shortest.
    pub(crate) negative_interval_stops: bool,
    pub(crate) stopwatch_counts_milliseconds: bool,
    pub(crate) wallclock_is_pacific: bool,
    pub(crate) clocks_have_fractions: bool,
    pub(crate) timestamp_decimals: usize,

    // Scripts.
    /// A script that resets itself as it starts, which would never end, goes on instead.
    pub(crate) ignores_reset_at_start: bool,
    /// The most that `llSetMemoryLimit` can declare, which is reported and not enforced. With
    /// `None` it refuses, and scripts are told their real limit.
    pub(crate) nominal_memory: Option<i32>,
    /// As many as floats hold, so that rounding cannot take `llFrand` to its magnitude.
    pub(crate) random_bits: u32,

    // Chat and dialogs.
    pub(crate) max_owner_say_bytes: usize,
    /// Otherwise a line that matches several listens raises one event.
    pub(crate) hears_once_per_listen: bool,
    /// `llListen` returns any open listen that covers its filter, and not just an identical one.
    pub(crate) reuses_wider_listens: bool,
    /// Otherwise `llListen` returns -1.
    pub(crate) too_many_listens_is_fatal: bool,
    pub(crate) default_button: &'static str,
    pub(crate) buttons_must_be_strings: bool,
    pub(crate) max_button_bytes: usize,
    /// A dialog whose message got a complaint is shown all the same.
    pub(crate) shows_bad_dialogs: bool,

    // Avatars.
    /// Otherwise asking the null key for permissions gives up those held.
    pub(crate) ignores_null_granter: bool,
    /// Otherwise the key, name and owner of what was not detected are empty.
    pub(crate) undetected_is_null_key: bool,
    /// Otherwise a zero offset removes a sit target, whatever its rotation.
    pub(crate) rotation_alone_is_sit_target: bool,
    /// What `llGetLinkSitFlags` gives, whatever was set.
    pub(crate) fixed_sit_flags: Option<i32>,
    /// `llSameGroup(NULL_KEY)` is true in an object that has no group.
    pub(crate) null_key_is_a_group: bool,

    // Prims.
    pub(crate) max_name_bytes: usize,
    /// Otherwise it becomes link 1 when it is sat on.
    pub(crate) lone_prim_stays_link_zero: bool,
    /// For `llGetLinkKey`, even in a linkset.
    pub(crate) link_zero_is_root: bool,
    pub(crate) moving_raises_changed: bool,
    pub(crate) bounding_box_has_sitters: bool,
    /// Otherwise the bounding box of what does not exist is an empty list.
    pub(crate) missing_box_is_zero: bool,
    /// In a list of rules, any number or the text of one serves as a number.
    pub(crate) rule_lists_convert_numbers: bool,
    /// Otherwise a last rule that lacks values is passed over in silence.
    pub(crate) reports_unfinished_rules: bool,

    // Inventories and linkset data.
    /// What `llGetNotecardLine` gives of a line.
    pub(crate) notecard_line: Length,
    pub(crate) reports_wrong_pin: bool,
    pub(crate) linkset_data_capacity: Length,
    /// A password is ignored for an entry that has none.
    pub(crate) ignores_needless_password: bool,
    /// Resetting an empty store raises `linkset_data`.
    pub(crate) announces_empty_reset: bool,
    /// Names are listed as in an inventory, and not by their bytes.
    pub(crate) lists_data_alphabetically: bool,

    // HTTP.
    /// What each request adds to a throttle, which drains as time passes.
    pub(crate) request_cost: Time,
    /// The most that the throttle holds.
    pub(crate) request_allowance: Time,
    pub(crate) state_change_drops_requests: bool,

    // The region.
    pub(crate) frame_rate: f64,
    pub(crate) simulator_channel: &'static str,
    /// Otherwise `DATA_SIM_POS` is in metres.
    pub(crate) grid_position_counts_regions: bool,
}

static OPENSIM: Rules = Rules {
    declares_delays: false,
    complaint_delay: Time::millis(1_000),
    look_delay: Time::millis(200),
    list_to_prim_delay: Some(Time::millis(100)),
    min_interval: Time::millis(100),
    negative_interval_stops: false,
    stopwatch_counts_milliseconds: true,
    wallclock_is_pacific: false,
    clocks_have_fractions: true,
    timestamp_decimals: 7,

    ignores_reset_at_start: true,
    nominal_memory: None,
    random_bits: f64::MANTISSA_DIGITS,

    max_owner_say_bytes: usize::MAX,
    hears_once_per_listen: true,
    reuses_wider_listens: true,
    too_many_listens_is_fatal: false,
    default_button: "Ok",
    buttons_must_be_strings: false,
    max_button_bytes: usize::MAX,
    shows_bad_dialogs: true,

    ignores_null_granter: true,
    undetected_is_null_key: false,
    rotation_alone_is_sit_target: true,
    fixed_sit_flags: Some(0x32),
    null_key_is_a_group: false,

    max_name_bytes: MAX_NAME_BYTES,
    lone_prim_stays_link_zero: true,
    link_zero_is_root: true,
    moving_raises_changed: true,
    bounding_box_has_sitters: false,
    missing_box_is_zero: true,
    rule_lists_convert_numbers: true,
    reports_unfinished_rules: false,

    notecard_line: Length::Characters(255),
    reports_wrong_pin: false,
    linkset_data_capacity: Length::Characters(32 << 10),
    ignores_needless_password: true,
    announces_empty_reset: false,
    lists_data_alphabetically: true,

    request_cost: Time::millis(1_000),
    request_allowance: Time::millis(3_000),
    state_change_drops_requests: true,

    frame_rate: 55.0,
    simulator_channel: "OpenSim",
    grid_position_counts_regions: true,
};

static SECOND_LIFE: Rules = Rules {
    declares_delays: true,
    complaint_delay: Time::ZERO,
    look_delay: Time::ZERO,
    list_to_prim_delay: None,
    min_interval: Time::millis(22),
    negative_interval_stops: true,
    stopwatch_counts_milliseconds: false,
    wallclock_is_pacific: true,
    clocks_have_fractions: false,
    timestamp_decimals: 6,

    ignores_reset_at_start: false,
    nominal_memory: Some(65_536),
    random_bits: f32::MANTISSA_DIGITS,

    max_owner_say_bytes: MAX_CHAT_BYTES + 1,
    hears_once_per_listen: false,
    reuses_wider_listens: false,
    too_many_listens_is_fatal: true,
    default_button: "OK",
    buttons_must_be_strings: true,
    max_button_bytes: 24,
    shows_bad_dialogs: false,

    ignores_null_granter: false,
    undetected_is_null_key: true,
    rotation_alone_is_sit_target: false,
    fixed_sit_flags: None,
    null_key_is_a_group: true,

    max_name_bytes: 63,
    lone_prim_stays_link_zero: false,
    link_zero_is_root: false,
    moving_raises_changed: false,
    bounding_box_has_sitters: true,
    missing_box_is_zero: false,
    rule_lists_convert_numbers: false,
    reports_unfinished_rules: true,

    notecard_line: Length::Bytes(1_024),
    reports_wrong_pin: true,
    linkset_data_capacity: Length::Bytes(128 << 10),
    ignores_needless_password: false,
    announces_empty_reset: true,
    lists_data_alphabetically: false,

    request_cost: Time::millis(800),
    request_allowance: Time::millis(20_000),
    state_change_drops_requests: false,

    frame_rate: 45.0,
    simulator_channel: "Second Life Server",
    grid_position_counts_regions: false,
};

impl Rules {
    pub(crate) fn of(dialect: Dialect) -> &'static Self {
        match dialect {
            Dialect::OpenSim => &OPENSIM,
            Dialect::SecondLife => &SECOND_LIFE,
        }
    }

    /// In any dialect.
    pub(crate) fn shortest_interval() -> Time {
        OPENSIM.min_interval.min(SECOND_LIFE.min_interval)
    }
}
