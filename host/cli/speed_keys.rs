//! `--speed`, and the keys that change it while sound plays.

use std::io::{self, IsTerminal, Read, Write};
use std::ops::RangeInclusive;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::ensure;
use crossterm::terminal;
use ferrotone::sampler::Speed;
use ferrotone::{stretch, units};

use crate::{console, interrupt};

pub const STEP: f64 = 0.05;
const CTRL_C: u8 = 3;

#[derive(clap::Args)]
#[group(id = "speeds")]
pub struct SpeedFlags {
    /// Play this many times as fast at the same pitch, from 0.25 to 4; + and - change it as it plays
    #[arg(long, value_name = "R", value_parser = speed)]
    pub speed: Option<f64>,

    /// How to keep the pitch [default: spectral]
    #[arg(long, requires = "speed")]
    method: Option<Method>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Method {
    /// For speech and single notes
    Picola,
    /// For chords and drums
    Spectral,
}

fn speed(text: &str) -> anyhow::Result<f64> {
    let (speed, (slowest, fastest)) = (units::ratio(text)?, Speed::RANGE.into_inner());
    ensure!(Speed::RANGE.contains(&speed), "expected a speed from {slowest} to {fastest}");
    Ok(speed)
}

impl SpeedFlags {
    pub fn names_method(&self) -> bool {
        self.method.is_some()
    }

    pub fn method(&self) -> stretch::Method {
        match self.method {
            Some(Method::Picola) => stretch::Method::Picola,
            Some(Method::Spectral) | None => stretch::Method::Spectral,
        }
    }
}

/// Reads keys from standard input. Dropping it gives the terminal back.
pub struct Keys {
    is_raw: bool,
}

impl Keys {
    pub fn listen(speed: &Speed) -> Self {
        Self::listen_within(speed, STEP, Speed::RANGE)
    }

    pub fn listen_within(speed: &Speed, step: f64, range: RangeInclusive<f64>) -> Self {
        let (speed, stop, is_terminal) =
            (speed.clone(), interrupt::flag(), io::stdin().is_terminal());
        if is_terminal {
            console::note("Keys: + faster, - slower, 0 the original speed, q stops");
        }
        let is_raw = is_terminal && terminal::enable_raw_mode().is_ok();
        std::thread::spawn(move || {
            // Steps land on whole hundredths, so that they lead back to exactly 1.
            let change = |step: f64| {
                let wanted = ((speed.get() + step) * 100.0).round() / 100.0;
                speed.set(wanted.clamp(*range.start(), *range.end()));
            };
            for key in io::stdin().lock().bytes().map_while(Result::ok) {
                match key {
                    b'+' | b'=' => change(step),
                    b'-' | b'_' => change(-step),
                    b'0' => speed.set(1.0),
                    b'q' | CTRL_C => return stop.store(true, Relaxed),
                    _ => continue,
                }
                // A raw terminal neither clears the progress bar nor returns the carriage.
                let (start, end) = if is_raw { ("\r\x1b[K", "\r\n") } else { ("", "\n") };
                let _ = write!(io::stderr(), "{start}speed {:.2}{end}", speed.get());
            }
        });
        Self { is_raw }
    }
}

impl Drop for Keys {
    fn drop(&mut self) {
        if self.is_raw {
            let _ = terminal::disable_raw_mode();
        }
    }
}
