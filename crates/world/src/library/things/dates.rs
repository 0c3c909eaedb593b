//! The date and the time of day, on script time. The region's own time zone is UTC.

use std::time::Duration;

use lslvm_vm::date_and_time;

use crate::library::{Call, Function, modelled};

pub(super) static FUNCTIONS: &[Function] = &[
    modelled!("llGetUnixTime", |call| call.world.unix_time().as_secs() as i32),
    modelled!("llGetDate", |call| {
        calendar(call.world.unix_time().as_secs()).split('T').next().map(str::to_owned)
    }),
    modelled!("llGetTimestamp", timestamp),
    modelled!("llGetGMTclock", |call| clock(call, 0)),
    modelled!("llGetWallclock", |call| {
        if call.rules.wallclock_is_pacific { pacific(call) } else { clock(call, 0) }
    }),
    modelled!("osGetPSTWallclock", pacific),
];

const HOUR: u64 = 3_600;
const DAY: u64 = 24 * HOUR;

fn calendar(unix_time: u64) -> String {
    /// The last second of the year 9999.
    const LATEST: u64 = 253_402_300_799;
    date_and_time(unix_time.min(LATEST) as i64)
}

/// `YYYY-MM-DDThh:mm:ssZ`.
pub(super) fn to_the_second(unix_time: u64) -> String {
    calendar(unix_time) + "Z"
}

/// With so many decimals of a second.
pub(super) fn with_decimals(time: Duration, decimals: usize) -> String {
    let nanos = format!("{:09}", time.subsec_nanos());
    format!("{}.{}Z", calendar(time.as_secs()), &nanos[..decimals])
}

fn timestamp(call: &mut Call) -> String {
    with_decimals(call.world.unix_time(), call.rules.timestamp_decimals)
}

/// Seconds since midnight, so many hours west of Greenwich.
fn clock(call: &Call, hours_west: u64) -> f64 {
    let now = call.world.unix_time();
    let whole = (now.as_secs() % DAY + DAY - hours_west * HOUR) % DAY;
    whole as f64
        + if call.rules.clocks_have_fractions { f64::from(now.subsec_nanos()) / 1e9 } else { 0.0 }
}

fn pacific(call: &mut Call) -> f64 {
    clock(call, if is_pacific_summer(call.world.unix_time().as_secs()) { 7 } else { 8 })
}

/// From 02:00 on the second Sunday of March, for 34 weeks less an hour.
fn is_pacific_summer(unix_time: u64) -> bool {
    const SUMMER: u64 = 34 * 7 * DAY - HOUR;
    const START_IN_UTC: u64 = 10 * HOUR;
    // 4 January 1970 was a Sunday.
    let since_sunday = unix_time.saturating_sub(3 * DAY + START_IN_UTC) % (7 * DAY);
    let sundays = (0..34).map(|weeks| since_sunday + weeks * 7 * DAY).filter(|&ago| ago < SUMMER);
    sundays.filter_map(|ago| unix_time.checked_sub(ago)).any(|sunday| {
        let date = calendar(sunday);
        ("03-08"..="03-14").contains(&&date[5..10])
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pacific_summer_time_starts_and_ends_on_the_second() {
        // 2025-03-09T10:00:00Z and 2025-11-02T09:00:00Z.
        let (start, end) = (1_741_514_400, 1_762_074_000);
        let times = [0, start - 1, start, end - 1, end];
        assert_eq!(times.map(is_pacific_summer), [false, false, true, true, false]);
    }
}
