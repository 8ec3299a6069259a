//! Times and ranges, as users spell them.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;
use std::time::Duration;

use crate::{ParseError, units};

const NANOS_A_SECOND: u64 = 1_000_000_000;
/// Far past any recording, and low enough that sums of times cannot overflow.
const MAX_FRAMES: u64 = 1 << 56;
const FRAME_UNITS: [&str; 3] = ["smp", "sample", "samples"];

/// A position or length, spelt `1.5`, `1.5s`, `250ms`, `1m30s`, `1:02.5`, `1:00:00` or `4800smp`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Time {
    /// A time on the clock.
    Clock(Duration),
    /// A count of frames, at whichever rate applies.
    Frames(u64),
}

impl Time {
    /// The start, or no time at all.
    pub const ZERO: Self = Self::Clock(Duration::ZERO);

    /// The nearest frame at `rate`.
    pub fn frames(self, rate: u32) -> u64 {
        match self {
            Self::Frames(frames) => frames,
            Self::Clock(time) => {
                let second = u128::from(NANOS_A_SECOND);
                let frames = (time.as_nanos() * u128::from(rate) + second / 2) / second;
                frames.min(MAX_FRAMES.into()) as u64
            }
        }
    }

    /// The time in seconds at `rate`.
    pub fn seconds(self, rate: u32) -> f64 {
        match self {
            Self::Frames(frames) => frames as f64 / f64::from(rate),
            Self::Clock(time) => time.as_secs_f64(),
        }
    }

    fn parse(text: &str) -> Option<Self> {
        if let Some(frames) = FRAME_UNITS.iter().find_map(|unit| text.strip_suffix(unit)) {
            return whole(frames.trim_end())
                .filter(|&frames| frames <= MAX_FRAMES)
                .map(Self::Frames);
        }
        let nanos = match text.rsplit_once(':') {
            None => sum_of_parts(text)?,
            Some((larger, seconds)) => {
                let minutes = match larger.split_once(':') {
                    Some((hours, minutes)) => sexagesimal(whole(hours)?, whole(minutes)?, 1)?,
                    None => whole(larger)?,
                };
                sexagesimal(minutes, billionths(seconds)?, NANOS_A_SECOND)?
            }
        };
        Some(Self::Clock(Duration::from_nanos(nanos)))
    }
}

/// The nanoseconds of `1.5`, `250ms` or `1h 2m 30s`, whose units must get smaller.
fn sum_of_parts(mut text: &str) -> Option<u64> {
    let is_numeral = |letter: char| letter.is_ascii_digit() || letter == '.';
    let mut total = 0_u128;
    let mut last_unit = None;
    loop {
        let (amount, rest) = text.split_at(text.find(|it| !is_numeral(it)).unwrap_or(text.len()));
        let (name, rest) = rest.split_at(rest.find(is_numeral).unwrap_or(rest.len()));
        let millis = match (name.trim(), last_unit) {
            ("h" | "hr" | "hour" | "hours", _) => 3_600_000,
            ("m" | "min" | "mins" | "minute" | "minutes", _) => 60_000,
            ("s" | "sec" | "secs" | "second" | "seconds", _) => 1000,
            ("ms" | "msec", _) => 1,
            // A last number with no unit has the next one down, as in `1m30` and `1h30`.
            ("", Some(3_600_000)) if rest.is_empty() => 60_000,
            ("", None | Some(60_000)) if rest.is_empty() => 1000,
            _ => return None,
        };
        if last_unit.replace(millis).is_some_and(|last| last <= millis) {
            return None;
        }
        total += u128::from(billionths(amount)?) * millis / 1000;
        if rest.is_empty() {
            return total.try_into().ok();
        }
        text = rest;
    }
}

/// `seconds` as `m:ss` with `decimals` places, such as `1:02.500`, which reads back as a [`Time`].
pub fn clock(seconds: f64, decimals: usize) -> String {
    let scale = 10f64.powi(decimals as i32);
    let seconds = (seconds * scale).round() / scale;
    let width = if decimals == 0 { 2 } else { decimals + 3 };
    format!("{}:{:0width$.decimals$}", (seconds / 60.0).floor(), seconds % 60.0)
}

fn whole(digits: &str) -> Option<u64> {
    digits.parse().ok().filter(|_| !digits.starts_with('+'))
}

/// Reads a decimal exactly, so that a time on a frame boundary never lands beside it.
fn billionths(decimal: &str) -> Option<u64> {
    let (units, fraction) = decimal.split_once('.').unwrap_or((decimal, ""));
    if units.len() + fraction.len() == 0 || !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    whole(&format!("{units}{fraction:0<9.9}"))
}

/// Joins two fields of a clock time, of which `low` counts in `unit`s and must be below sixty.
fn sexagesimal(high: u64, low: u64, unit: u64) -> Option<u64> {
    high.checked_mul(60 * unit)?.checked_add(low).filter(|_| low < 60 * unit)
}

impl FromStr for Time {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let expected = "a time; write 1.5, 1.5s, 250ms, 1m30s, 1:02.5 or 4800smp";
        Self::parse(&units::plain(text)?).ok_or_else(|| ParseError::new(text, expected))
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Frames(frames) => write!(f, "{frames}smp"),
            Self::Clock(time) => {
                let decimal = format!("{}.{:09}", time.as_secs(), time.subsec_nanos());
                write!(f, "{}s", decimal.trim_end_matches('0').trim_end_matches('.'))
            }
        }
    }
}

/// A half-open range, spelt `A..B`. Without `A` it runs from the start, without `B` to the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TimeRange {
    /// The first instant inside.
    pub start: Time,
    /// The first instant outside, or `None` for the end of the audio.
    pub end: Option<Time>,
}

impl TimeRange {
    /// The frames at `rate`, where an open end means `length`. The result is not clamped to
    /// `length`, and may be empty.
    pub fn frames(self, rate: u32, length: u64) -> Range<u64> {
        self.start.frames(rate)..self.end.map_or(length, |end| end.frames(rate))
    }
}

impl FromStr for TimeRange {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let expected = "a range; write START..END, such as 1.5..2 or 0smp..4800smp";
        let (start, end) = text.split_once("..").ok_or_else(|| ParseError::new(text, expected))?;
        let side = |text: &str| (!text.trim().is_empty()).then(|| text.parse()).transpose();
        let (start, end) = (side(start)?.unwrap_or(Time::ZERO), side(end)?);
        let backwards = match (start, end) {
            (Time::Clock(start), Some(Time::Clock(end))) => end < start,
            (Time::Frames(start), Some(Time::Frames(end))) => end < start,
            _ => false,
        };
        if backwards {
            return Err(ParseError::new(text, "a range, since it ends before it starts"));
        }
        Ok(Self { start, end })
    }
}

impl fmt::Display for TimeRange {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}..", self.start)?;
        self.end.map_or(Ok(()), |end| end.fmt(f))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_is_read_as_people_type_it() {
        let spellings =
            "90|90S|90 sec|90,0|1m30s|1M30|1 min 30 s|1.5m|1,5 min|0.025h|90000MS|1:30,000";
        for text in spellings.split('|') {
            assert_eq!(text.parse(), Ok(Time::Clock(Duration::from_secs(90))), "{text}");
        }
        assert_eq!("1h30".parse::<Time>(), "1:30:00".parse());
        assert_eq!("480 Samples".parse(), Ok(Time::Frames(480)));
        for text in ["30s1m", "1m1m", "1s30", "1 2", "m", "1m-3s", "1d", "9999999999h"] {
            assert!(text.parse::<Time>().is_err(), "{text}");
        }
        assert!("1,500".parse::<Time>().unwrap_err().to_string().contains("comma"));
    }
}
