//! Colour spaces. Both dialects work these out in 32-bit floats.

use crate::Vector;
use crate::exec::binding::library;

library! {
    llLinear2sRGB(vector) -> vector = |_, colour: Vector| colour.map(|c| encode(c as f32).into());
    llsRGB2Linear(vector) -> vector = |_, colour: Vector| colour.map(|c| decode(c as f32).into());
    osTemperature2sRGB(float) -> vector = |_, kelvin: f64| of_temperature(kelvin as f32);
    osTemperature2sRBG(float) -> vector = |_, kelvin: f64| of_temperature(kelvin as f32);
}

/// Correctly rounded, which `libm::powf` is not.
fn powf(base: f32, exponent: f32) -> f32 {
    libm::pow(base.into(), exponent.into()) as f32
}

fn encode(linear: f32) -> f32 {
    if linear <= 0.003_130_8 { linear * 12.92 } else { 1.055 * powf(linear, 0.416_666_66) - 0.055 }
}

fn decode(encoded: f32) -> f32 {
    if encoded <= 0.04045 { encoded / 12.92 } else { powf((encoded + 0.055) / 1.055, 2.4) }
}

/// The colour of a black body, by the curves that OpenSim fits to it.
fn of_temperature(kelvin: f32) -> Vector {
    let polynomial = |x: f32, terms: [f32; 4]| terms.iter().fold(0.0, |sum, term| sum * x + term);
    let falling = |exponent| powf(0.01 * (kelvin - 6000.0), exponent);
    let channels = match kelvin {
        ..=1000.0 => return Vector::new(1.0, 0.0401, 0.0),
        40000.0.. => return Vector::new(0.3277, 0.5022, 1.0),
        ..6600.0 => [
            1.0,
            polynomial(kelvin - 1000.0, [-7.87308e-13, -7.10085e-9, 2.2693e-4, 0.037_424_9]),
            polynomial(kelvin - 1900.0, [-5.97e-12, 5.49e-8, 8.85465e-5, -0.005_895_9]),
        ],
        _ => [
            1.897_315 * falling(-0.346_837) + 0.062_204_4,
            1.261_989 * falling(-0.251_708) + 0.200_836,
            1.0,
        ],
    };
    let [red, green, blue] = channels.map(|channel| f64::from(channel.clamp(0.0, 1.0)));
    Vector::new(red, green, blue)
}
