//! Sleeping, timers and the stopwatch.

use super::{Call, Function, modelled};
use crate::time::{Period, Time};

pub(super) static FUNCTIONS: &[Function] = &[
    modelled!("llSleep", |call| call.delay = Time::seconds(call.float(0))),
    modelled!("llSetTimerEvent", set_timer),
    modelled!("llGetTime", elapsed),
    modelled!("llResetTime", restart),
    modelled!("llGetAndResetTime", |call| (elapsed(call), restart(call)).0),
    modelled!("llMinEventDelay", set_min_event_delay),
];

impl Call<'_, '_> {
    /// A beat from now on, every so many `seconds` but no faster than the dialect allows. `None`
    /// means to stop.
    pub(super) fn period(&self, seconds: f64) -> Option<Period> {
        let stops = seconds == 0.0 || seconds < 0.0 && self.rules.negative_interval_stops;
        let interval = Time::seconds(seconds).max(self.rules.min_interval);
        (!stops).then(|| Period::starting(self.clock(), interval))
    }
}

fn set_timer(call: &mut Call) {
    call.instance().timer = call.period(call.float(0)).unwrap_or(Period::OFF);
}

fn elapsed(call: &mut Call) -> f64 {
    let seconds = (call.clock() - call.instance().stopwatch).as_seconds();
    if call.rules.stopwatch_counts_milliseconds {
        (seconds * 1000.0).round() / 1000.0
    } else {
        seconds
    }
}

fn restart(call: &mut Call) {
    call.instance().stopwatch = call.clock();
}

fn set_min_event_delay(call: &mut Call) {
    let (due, interval) = (call.clock(), Time::seconds(call.float(0)));
    call.instance().extras.edit().event_gate =
        (interval > Time::ZERO).then_some(Period { due, interval });
}
