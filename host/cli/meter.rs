//! The level meter that shows while recording, and the warnings that follow a take.

use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use ferrotone::record::{Action, Ending, Level, Meter};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::{console, interrupt};

/// The level at the bar's left end, in decibels below full scale.
const RANGE: u64 = 60;
/// How long a peak stays up, so that it can be read.
const HOLD: Duration = Duration::from_millis(400);

/// A bar on a terminal; elsewhere, a line at each change of state.
pub struct Display {
    bar: ProgressBar,
    waiting: &'static str,
    state: &'static str,
    held: (Level, Instant),
    clipped: bool,
}

impl Display {
    /// `waiting` names the state before the take begins.
    pub fn new(waiting: &'static str) -> Self {
        interrupt::flag();
        let style = ProgressStyle::with_template("{prefix:20} {bar:36} {msg}")
            .expect("the template is valid");
        let bar = ProgressBar::new(RANGE).with_style(style).with_finish(ProgressFinish::AndClear);
        Self { bar, waiting, state: "", held: (Level::default(), Instant::now()), clipped: false }
    }

    /// Shows a reading, and asks to stop after Ctrl-C.
    pub fn show(&mut self, meter: Meter) -> Action {
        let state = meter.recorded.map_or(self.waiting, |_| "Recording");
        if std::mem::replace(&mut self.state, state) != state && self.bar.is_hidden() {
            console::note(state);
        }
        if meter.level >= self.held.0 || self.held.1.elapsed() > HOLD {
            self.held = (meter.level, Instant::now());
        }
        self.clipped |= meter.level.is_full_scale();
        let (level, clip) = (self.held.0, if self.clipped { "  CLIP" } else { "" });
        let time = meter.recorded.map(|seconds| format!(" {seconds:.1} s")).unwrap_or_default();
        self.bar.set_prefix(format!("{state}{time}"));
        self.bar.set_position((level.decibels() + RANGE as f64) as u64);
        self.bar.set_message(format!("{level:>8}{clip}"));
        if interrupt::flag().load(Relaxed) { Action::Stop } else { Action::Continue }
    }
}

pub fn warn_of_damage(clipped: bool, dropped: u64) {
    if clipped {
        console::warn("the input clipped; turn it down and record again");
    }
    warn_of_gaps(dropped);
}

pub fn warn_of_gaps(dropped: u64) {
    if dropped > 0 {
        console::warn(format_args!(
            "the computer fell behind, and {dropped} frames became silence; close other programs"
        ));
    }
}

/// How `--json` names an ending.
pub fn name(ending: &Ending) -> &'static str {
    match ending {
        Ending::Length => "length",
        Ending::InputEnded => "input_ended",
        Ending::MemoryFull => "memory_full",
        Ending::Fault(_) => "fault",
        _ => "stopped",
    }
}

/// Fails if a fault ended the take, which has been saved and reported all the same.
pub fn conclude(ending: Ending) -> anyhow::Result<()> {
    match ending {
        Ending::Fault(error) => Err(anyhow::Error::new(error).context("the take was cut short")),
        _ => Ok(()),
    }
}
