//! Dates in the Gregorian calendar.

use crate::exec::binding::library;

const SECONDS_PER_DAY: i64 = 86_400;

library! {
    osUnixTimeToTimestamp(integer) -> string = |_, time: i32| date_and_time(time.into()) + ".0000000Z";
}

/// A Unix time as `YYYY-MM-DDThh:mm:ss`, in UTC.
pub fn date_and_time(unix_seconds: i64) -> String {
    let (year, month, day) = date(unix_seconds.div_euclid(SECONDS_PER_DAY));
    let time = unix_seconds.rem_euclid(SECONDS_PER_DAY);
    let (hour, minute, second) = (time / 3600, time / 60 % 60, time % 60);
    format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}")
}

/// Counts in years that start in March, which puts each leap day at the end of every period.
fn date(days_since_1970: i64) -> (i64, i64, i64) {
    const DAYS_FROM_YEAR_0: i64 = 719_468;
    const DAYS_IN_400_YEARS: i64 = 146_097;
    let days = days_since_1970 + DAYS_FROM_YEAR_0;
    let mut year = days.div_euclid(DAYS_IN_400_YEARS) * 400;
    let mut day = days.rem_euclid(DAYS_IN_400_YEARS);
    for (years, length, most) in [(100, 36_524, 3), (4, 1461, 24), (1, 365, 3)] {
        let periods = (day / length).min(most);
        year += periods * years;
        day -= periods * length;
    }
    let month = (5 * day + 2) / 153;
    (year + month / 10, (month + 2) % 12 + 1, day - (153 * month + 2) / 5 + 1)
}
