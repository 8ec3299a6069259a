//! Progress bars, and the callbacks through which Ctrl-C reaches a library's long job.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use ferrotone::Progress;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::{console, interrupt};

/// Notes each stage of a job as it begins.
pub struct Stages;

impl Progress for Stages {
    fn advance(&mut self, _done: u64, _total: u64) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    fn stage(&mut self, description: &str) {
        console::note(description);
    }
}

/// A bar that shows only on a terminal and clears itself when dropped.
pub fn bar(label: &'static str, length: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}% {eta}")
        .expect("the template is valid");
    let bar = ProgressBar::new(length).with_style(style).with_message(label);
    bar.with_finish(ProgressFinish::AndClear)
}

/// Shows a bar, and breaks off at Ctrl-C.
pub fn watch(label: &'static str) -> impl FnMut(u64, u64) -> ControlFlow<()> {
    interrupt::flag();
    let bar = bar(label, 0);
    move |done, total| {
        bar.set_length(if total == 0 { u64::MAX } else { total });
        bar.set_position(done);
        interrupt::poll()
    }
}

/// As [`watch`], for a job that only reads and writes files, any of which may be a stalled pipe.
pub fn watch_files(label: &'static str) -> impl FnMut(u64, u64) -> ControlFlow<()> {
    interrupt::abandon_if_stalled();
    watch(label)
}

/// As [`watch_files`], for a job that may be over too soon to need a bar.
pub fn watch_if_slow(label: &'static str) -> impl Progress + Send + 'static {
    const QUIET_FOR: Duration = Duration::from_millis(300);
    interrupt::abandon_if_stalled();
    let started = Instant::now();
    let mut shown = None;
    move |done, total| {
        if total > 0 && started.elapsed() > QUIET_FOR {
            shown.get_or_insert_with(|| bar(label, total)).update(|state| {
                state.set_len(total);
                state.set_pos(done);
            });
        }
        interrupt::poll()
    }
}
