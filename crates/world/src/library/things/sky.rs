//! The region's day, which takes four hours. The sun rises in the east, and the moon is opposite.

use std::f64::consts::{PI, TAU};

use lslvm_vm::{Rotation, Vector};

use super::placement::about_y_then_z;
use crate::library::{Call, Function, modelled};
use crate::properties::Single;

pub(super) static FUNCTIONS: &[Function] = &[
    modelled!("llGetTimeOfDay", time_of_day),
    modelled!("llGetRegionTimeOfDay", time_of_day),
    modelled!("llGetDayLength", |_| DAY_LENGTH),
    modelled!("llGetRegionDayLength", |_| DAY_LENGTH),
    modelled!("llGetDayOffset", |_| 0),
    modelled!("llGetRegionDayOffset", |_| 0),
    modelled!("llGetSunRotation", |call| orbit(call, SUN)),
    modelled!("llGetRegionSunRotation", |call| orbit(call, SUN)),
    modelled!("llGetMoonRotation", |call| orbit(call, MOON)),
    modelled!("llGetRegionMoonRotation", |call| orbit(call, MOON)),
    modelled!("llGetSunDirection", |call| direction(call, SUN)),
    modelled!("llGetRegionSunDirection", |call| direction(call, SUN)),
    modelled!("llGetMoonDirection", |call| direction(call, MOON)),
    modelled!("llGetRegionMoonDirection", |call| direction(call, MOON)),
    modelled!("osGetCurrentSunHour", |call| day_fraction(call) * 24.0),
    modelled!("osGetApparentTime", apparent_time),
    modelled!("osGetApparentRegionTime", apparent_time),
    modelled!("osGetApparentTimeString", apparent_time_text),
    modelled!("osGetApparentRegionTimeString", apparent_time_text),
    modelled!("llWind", |_| Vector::ZERO),
    modelled!("llCloud", |_| 0.0),
];

const DAY_LENGTH: i32 = 4 * 3_600;
/// How far each is turned from the east, about the Y axis, at midnight.
const SUN: f64 = PI / 2.0;
const MOON: f64 = -PI / 2.0;

fn time_of_day(call: &mut Call) -> f64 {
    call.world.unix_time().as_secs_f64() % f64::from(DAY_LENGTH)
}

fn day_fraction(call: &mut Call) -> f64 {
    time_of_day(call) / f64::from(DAY_LENGTH)
}

fn orbit(call: &mut Call, at_midnight: f64) -> Rotation {
    about_y_then_z(at_midnight - TAU * day_fraction(call), 0.0)
}

fn direction(call: &mut Call, at_midnight: f64) -> Vector {
    (Vector::new(1.0, 0.0, 0.0) * orbit(call, at_midnight)).single()
}

/// In seconds, as if the day had 24 hours.
fn apparent_time(call: &mut Call) -> f64 {
    day_fraction(call) * 86_400.0
}

fn apparent_time_text(call: &mut Call) -> String {
    let time = apparent_time(call) as u32;
    let (hour, rest) = (time / 3_600, format!("{:02}:{:02}", time / 60 % 60, time % 60));
    match hour {
        _ if call.flag(0) => format!("{hour:02}:{rest}"),
        ..12 => format!("{hour}:{rest} AM"),
        12 => format!("12:{rest} PM"),
        _ => format!("{}:{rest} PM", hour - 12),
    }
}
