//! `llListStatistics`.

use super::rules::rules;
use crate::convert::whole_float;
use crate::exec::binding::library;
use crate::meter::Meter;
use crate::trap::Attempt;
use crate::value::{Value, View};

const RANGE: i32 = 0;
const MIN: i32 = 1;
const MAX: i32 = 2;
const MEAN: i32 = 3;
const MEDIAN: i32 = 4;
const STD_DEV: i32 = 5;
const SUM: i32 = 6;
const SUM_SQUARES: i32 = 7;
const NUM_COUNT: i32 = 8;
const GEOMETRIC_MEAN: i32 = 9;
const HARMONIC_MEAN: i32 = 100;

library! {
    llListStatistics(integer, list) -> float = statistic;
}

/// Zero for whatever is not defined.
fn statistic(meter: &mut Meter, operation: i32, items: &[Value]) -> Attempt<f64> {
    let mut numbers = numbers(meter, items)?;
    let count = numbers.len() as f64;
    let sum = |term: &dyn Fn(f64) -> f64| numbers.iter().fold(0.0, |sum, x| sum + term(*x));
    let min = || numbers.iter().copied().fold(f64::NAN, libm::fminimum_num);
    let max = || numbers.iter().copied().fold(f64::NAN, libm::fmaximum_num);
    Ok(match operation {
        _ if numbers.is_empty() => 0.0,
        RANGE => max() - min(),
        MIN => min(),
        MAX => max(),
        MEAN => sum(&|x| x) / count,
        MEDIAN => median(&mut numbers),
        STD_DEV if count > 1.0 => {
            let mean = sum(&|x| x) / count;
            (sum(&|x| (x - mean) * (x - mean)) / (count - 1.0)).sqrt()
        }
        SUM => sum(&|x| x),
        SUM_SQUARES => sum(&|x| x * x),
        NUM_COUNT => count,
        GEOMETRIC_MEAN if !numbers.iter().any(|x| *x <= 0.0) => libm::exp(sum(&libm::log) / count),
        HARMONIC_MEAN if rules(meter).has_harmonic_mean => count / sum(&f64::recip),
        _ => 0.0,
    })
}

fn numbers(meter: &mut Meter, items: &[Value]) -> Attempt<Vec<f64>> {
    meter.work(items.len() * 3)?;
    let mut numbers = Vec::with_capacity(items.len());
    for item in items {
        numbers.extend(match item.view() {
            View::Integer(number) => Some(number.into()),
            View::Float(number) => Some(number),
            View::String(text) if rules(meter).strings_stand_in => {
                meter.work(text.len())?;
                whole_float(text)
            }
            _ => None,
        });
    }
    Ok(numbers)
}

/// NaN counts as the greatest, whatever sign the hardware gave it.
fn median(numbers: &mut [f64]) -> f64 {
    let key = |x: f64| if x.is_nan() { x.abs() } else { x };
    let middles = [(numbers.len() - 1) / 2, numbers.len() / 2];
    let [low, high] =
        middles.map(|at| *numbers.select_nth_unstable_by(at, |a, b| key(*a).total_cmp(&key(*b))).1);
    low.midpoint(high)
}
