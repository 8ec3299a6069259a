//! Times and ranges, as users spell them.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;
use std::time::Duration;

use crate::ParseError;

const NANOS_A_SECOND: u64 = 1_000_000_000;
/// Far past any recording, and low enough that sums of times cannot overflow.
const MAX_FRAMES: u64 = 1 << 56;

/// A position or length, spelt `1.5`, `1.5s`, `250ms`, `1:02.5`, `1:00:00` or `4800smp`.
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
        if let Some(frames) = text.strip_suffix("smp") {
            return whole(frames.trim_end())
                .filter(|&frames| frames <= MAX_FRAMES)
                .map(Self::Frames);
        }
        let nanos = match (text.strip_suffix("ms"), text.rsplit_once(':')) {
            (Some(millis), _) => billionths(millis.trim_end())? / 1000,
            (None, None) => billionths(text.strip_suffix('s').unwrap_or(text).trim_end())?,
            (None, Some((larger, seconds))) => {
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
        let expected = "a time; write 1.5, 1.5s, 250ms, 1:02.5 or 4800smp";
        Self::parse(text.trim()).ok_or_else(|| ParseError::new(text, expected))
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
        match backwards {
            true => Err(ParseError::new(text, "a range, since it ends before it starts")),
            false => Ok(Self { start, end }),
        }
    }
}

impl fmt::Display for TimeRange {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}..", self.start)?;
        self.end.map_or(Ok(()), |end| end.fmt(f))
    }
}
