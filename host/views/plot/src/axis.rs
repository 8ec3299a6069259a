//! Round numbers to label an axis with.

use std::ops::Range;

use ferrotone_audio::clock;

/// A labelled place on an axis.
#[derive(Debug, PartialEq)]
pub(crate) struct Tick {
    /// How far along the axis, from 0 to 1.
    pub(crate) place: f64,
    pub(crate) label: String,
}

/// At most `most + 1` ticks over `seconds`, labelled as times that the commands accept.
pub(crate) fn times(seconds: Range<f64>, most: usize) -> Vec<Tick> {
    const CLOCK_STEPS: [f64; 8] = [10.0, 15.0, 30.0, 60.0, 120.0, 300.0, 600.0, 1800.0];
    let least = (seconds.end - seconds.start) / most.max(1) as f64;
    let step = match CLOCK_STEPS.into_iter().find(|&step| step >= least) {
        _ if least <= 5.0 => round_step(least),
        Some(step) => step,
        None => 3600.0 * round_step(least / 3600.0).max(1.0),
    };
    let with_minutes = seconds.end > 60.0;
    ticks(seconds, step, |time, decimals| match with_minutes {
        true => clock(time, decimals),
        false => format!("{time:.decimals$}s"),
    })
}

/// At most `most + 1` ticks over `values`, labelled as plain numbers.
pub(crate) fn numbers(values: Range<f64>, most: usize) -> Vec<Tick> {
    let step = round_step((values.end - values.start) / most as f64);
    ticks(values, step, |value, decimals| format!("{value:.decimals$}"))
}

/// The smallest of 1, 2 and 5 times a power of ten that is at least `least`.
fn round_step(least: f64) -> f64 {
    let power = 10f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= least).unwrap_or(10.0) * power
}

fn ticks(range: Range<f64>, step: f64, label: impl Fn(f64, usize) -> String) -> Vec<Tick> {
    if range.is_empty() || !step.is_normal() {
        return Vec::new();
    }
    let decimals = (-step.log10() - 1e-9).ceil().max(0.0) as usize;
    let tick = |index: i64| {
        let value = index as f64 * step;
        let place = (value - range.start) / (range.end - range.start);
        Tick { place, label: label(value, decimals) }
    };
    ((range.start / step).ceil() as i64..=(range.end / step).floor() as i64).map(tick).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(seconds: Range<f64>, most: usize) -> String {
        times(seconds, most).into_iter().map(|tick| tick.label).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn times_are_round_at_every_scale() {
        assert_eq!(labels(0.0..0.0011, 3), "0.0000s 0.0005s 0.0010s");
        assert_eq!(labels(0.0..3.2, 4), "0s 1s 2s 3s");
        assert_eq!(labels(0.0..100.0, 4), "0:00 0:30 1:00 1:30");
        assert_eq!(labels(59.85..60.15, 4), "0:59.9 1:00.0 1:00.1");
        assert_eq!(labels(0.0..20_000.0, 3), "0:00 120:00 240:00");
        assert_eq!(labels(0.0..0.0, 4), "");
    }
}
