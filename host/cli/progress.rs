//! Progress bars, and the callbacks through which Ctrl-C reaches a library's long job.

use std::ops::ControlFlow;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use ferrotone::Progress;
use ferrotone::song::Project;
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
        bar.set_length(total);
        bar.set_position(done);
        interrupt::poll()
    }
}

/// As [`watch`], for a job that only reads and writes files, any of which may be a stalled pipe.
pub fn watch_files(label: &'static str) -> impl FnMut(u64, u64) -> ControlFlow<()> {
    interrupt::abandon_if_stalled();
    watch(label)
}

/// As [`watch_files`], for a project's long jobs. The bar goes when the project is dropped.
pub fn watch_project(mut project: Project, label: &'static str) -> Project {
    const QUIET_FOR: Duration = Duration::from_millis(300);
    interrupt::abandon_if_stalled();
    let (started, shown) = (Instant::now(), OnceLock::new());
    project.on_progress(move |done, total| {
        if total > 0 && started.elapsed() > QUIET_FOR {
            shown.get_or_init(|| bar(label, total)).update(|state| {
                state.set_len(total);
                state.set_pos(done);
            });
        }
        interrupt::poll()
    });
    project
}
